"""The critical-difference diagram: mean ranks on a line, and bars over those not told apart."""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hopbench.report import style
from hopbench.report.escape import one_line

_BAR_GAP = 0.45
_NAME_WIDTH = 34


def diagram_height(ranks: Mapping[str, float], groups: Sequence[Iterable[str]]) -> float:
    """The inches that `draw_diagram` needs."""
    return 0.75 + 0.24 * (_BAR_GAP * len(groups) + _row_height(ranks) * math.ceil(len(ranks) / 2))


def critical_difference(
    ranks: Mapping[str, float], groups: Sequence[Iterable[str]], title: str = ""
) -> Figure:
    """A figure of one diagram. Rank 1 is best; each group holds names that no test separates."""
    with style.applied():
        figure = style.new_figure(7.5, diagram_height(ranks, groups) + (0.25 if title else 0))
        draw_diagram(figure.subplots(), ranks, groups)
        if title:
            figure.suptitle(one_line(title), fontweight="bold", fontsize=9.5)
    return figure


def draw_diagram(axes: Axes, ranks: Mapping[str, float], groups: Sequence[Iterable[str]]) -> None:
    """Draw the diagram on existing axes, the best at the left."""
    order = sorted(ranks, key=lambda name: (ranks[name], name))
    last = max(len(order), 2)
    spans = [[ranks[name] for name in group] for group in groups]
    bars = sorted((min(span), max(span)) for span in spans if len(span) > 1)
    overhang = 0.012 * (last - 1)
    for row, (low, high) in enumerate(bars, start=1):
        ends = [low - overhang, high + overhang]
        axes.plot(ends, [_BAR_GAP * row] * 2, color=style.INK, lw=3.5, zorder=3, clip_on=False)

    half = math.ceil(len(order) / 2)
    first_row, row_height = _BAR_GAP * len(bars) + 0.8, _row_height(ranks)
    for place, name in enumerate(order):
        left = place < half
        depth = first_row + row_height * (place if left else len(order) - 1 - place)
        edge = 1 - 3 * overhang if left else last + 3 * overhang
        rank = ranks[name]
        axes.plot([rank, rank, edge], [0, depth, depth], color=style.BLUE, lw=1, clip_on=False)
        axes.plot(rank, 0, "o", color=style.BLUE, clip_on=False, zorder=4)
        axes.annotate(
            f"{_wrapped(name)} ({rank:.2f})",
            (edge, depth),
            xytext=(-4 if left else 4, 0),
            textcoords="offset points",
            ha="right" if left else "left",
            va="center",
            annotation_clip=False,
        )

    axes.set(xlim=(1, last), ylim=(first_row + row_height * (half - 0.5), 0), yticks=[])
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.xaxis.tick_top()
    axes.xaxis.set_label_position("top")
    axes.set_xlabel("mean rank (1 is best)", fontsize=8, color=style.GREY)
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)


def _wrapped(name: str) -> str:
    return textwrap.fill(one_line(name), _NAME_WIDTH, max_lines=3, placeholder="…")


def _row_height(names: Iterable[str]) -> float:
    return 1 + 0.65 * max((_wrapped(name).count("\n") for name in names), default=0)
