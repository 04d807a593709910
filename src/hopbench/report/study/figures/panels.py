"""The panels and marks from which a study's figures are put together."""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis
from hopbench.metrics import SHARE, Metric
from hopbench.report import style
from hopbench.report.escape import one_line
from hopbench.report.study.names import dynamics_name
from hopbench.stats.results import Interval

WIDTH = 10.5
BAND = "#E6EAF0"
_LEGEND_CHARACTERS = 130


@dataclass(frozen=True)
class Marks:
    """One series over a row of categories: None where it has nothing."""

    dynamics: str
    estimates: Sequence[Interval | None]
    hollow: bool = False
    boxes: Sequence[Interval | None] = ()


def short(text: str, most: int = 34) -> str:
    line = one_line(text)
    return line if len(line) <= most else f"{line[: most // 2]}…{line[-(most // 2 - 1) :]}"


def grid(count: int, height: float = 2.7, most_columns: int = 4) -> tuple[Figure, list[Axes]]:
    """`count` panels in even rows. A lone panel is not stretched across the page."""
    rows = math.ceil(count / most_columns)
    columns = math.ceil(count / rows)
    figure = style.new_figure(WIDTH if columns > 1 else 6.5, height * rows)
    places = figure.add_gridspec(rows, columns)
    return figure, [figure.add_subplot(places[index]) for index in range(count)]


def label(axes: Axes, title: str, x: str = "", y: str = "") -> None:
    axes.set_title(short(title, 60 if axes.get_position().width > 0.5 else 30))
    axes.set_xlabel(x)
    axes.set_ylabel(textwrap.fill(one_line(y), 25, max_lines=2, break_on_hyphens=False))
    axes.grid(axis="y")
    if axes.get_yscale() == "linear":
        axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    if not axes.has_data():
        axes.text(0.5, 0.5, "no data", color=style.GREY, ha="center", transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])


def marker(look: style.Look, hollow: bool = False) -> dict[str, Any]:
    face = "white" if hollow else look.color
    return {"color": look.color, "marker": look.marker, "markerfacecolor": face}


def legend(
    figure: Figure,
    analysis: Analysis,
    shown: Iterable[str],
    *,
    filled: str = "",
    hollow: str = "",
    lines: bool = False,
    prefix: str = "",
) -> None:
    """One legend under all panels. `filled` and `hollow` say what those markers stand for."""
    looks, wanted = style.looks(analysis.dynamics), set(shown)
    entries = [
        (Line2D([], [], **marker(look), ls=look.linestyle if lines else ""), prefix + name)
        for dynamics, look in looks.items()
        if dynamics in wanted and (name := short(dynamics_name(analysis, dynamics), 44))
    ]
    grey = style.Look(style.GREY, "o", "")
    for meaning, is_hollow in ((filled, False), (hollow, True)):
        if meaning:
            entries.append((Line2D([], [], **marker(grey, is_hollow), ls=""), short(meaning)))
    if not entries:
        return
    handles, names = zip(*entries, strict=True)
    room = int(_LEGEND_CHARACTERS * figure.get_figwidth() / WIDTH)
    columns = max(1, room // (max(map(len, names)) + 7))
    figure.set_figheight(figure.get_figheight() + 0.2 * math.ceil(len(names) / columns))
    figure.legend(handles, names, loc="outside lower center", ncols=columns)


def draw_marks(axes: Axes, series: Sequence[Marks], looks: Mapping[str, style.Look]) -> None:
    """Points with their intervals, side by side within each category."""
    step = min(0.2, 0.8 / max(1, len(series)))
    for place, marks in enumerate(series):
        look = looks[marks.dynamics]
        offset = step * (place - (len(series) - 1) / 2)
        for estimates, width in ((marks.estimates, 1.0), (marks.boxes, 3.5)):
            if (points := _points(estimates)).size:
                x, _, low, high = points.T
                axes.vlines(x + offset, low, high, color=look.color, lw=width)
        if (points := _points(marks.estimates)).size:
            hollow = marks.hollow or bool(marks.boxes)
            axes.plot(points[:, 0] + offset, points[:, 1], ls="", **marker(look, hollow))


def _points(estimates: Sequence[Interval | None]) -> np.ndarray:
    rows = [(x, e.value, e.low, e.high) for x, e in enumerate(estimates) if e]
    return np.array([row for row in rows if math.isfinite(row[1])])


def categories(axes: Axes, names: Sequence[str]) -> bool:
    """Name the categories at 0, 1, 2 and so on, and say whether they had to slant to fit."""
    inches = axes.bbox.width / axes.figure.dpi / len(names)
    slanted = max(map(len, names)) > 14 * inches
    turn: dict[str, Any] = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
    axes.set_xticks(range(len(names)), names, **(turn if slanted else {}))
    axes.set_xlim(-0.6, len(names) - 0.4)
    return slanted


def margin_band(axes: Axes, margin: float) -> None:
    axes.axhspan(-margin, margin, color=BAND, zorder=0, linewidth=0)
    axes.axhline(0, color=style.GREY, linewidth=0.8, zorder=1)


def noise_bands(axes: Axes, floors: Sequence[float]) -> None:
    """Shade each category from 1 / floor to floor."""
    for x, floor in enumerate(floors):
        if math.isfinite(floor):
            axes.fill_between([x - 0.5, x + 0.5], 1 / floor, floor, color=BAND, lw=0, zorder=0)


def ratio_axis(axes: Axes) -> None:
    axes.axhline(1, color=style.GREY, linewidth=0.8, zorder=1)
    low, high = axes.dataLim.intervaly
    low, high = min(low, 0.85) if low > 0 else 0.1, max(high, 1.3)
    room = (high / low) ** 0.08
    axes.set_ylim(low / room, high * room)
    style.log_axis(axes)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.9g}×"))


def time_axis(axes: Axes, which: str = "y") -> None:
    axis = axes.xaxis if which == "x" else axes.yaxis
    if axes.has_data() and axis.get_data_interval()[1] > 0:
        style.log_axis(axes, which)
        axis.set_major_formatter(FuncFormatter(lambda value, _: _round_time(value)))


def axis_for(axes: Axes, metric: Metric) -> None:
    """Give the y axis a metric's scale and unit. Call it after drawing the data."""
    if metric.scale == "log" and axes.has_data() and axes.dataLim.y0 > 0:
        style.log_axis(axes)
    if metric.unit == SHARE:
        percent_axis(axes)


def percent_axis(axes: Axes) -> None:
    axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:.4g}%"))


def _round_time(seconds: float) -> str:
    amount, unit = wording.seconds(seconds).split()
    return f"{float(amount.replace(',', '').replace('−', '-')):g} {unit}"
