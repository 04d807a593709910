"""Each claim's verdict under each reading, above the choices that make the reading."""

from collections.abc import Sequence
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from hopbench.analysis.model import Analysis, Claim, Readings
from hopbench.report import style
from hopbench.report.document import Plot
from hopbench.report.study import lookups, panels
from hopbench.study.readings import CHOICES

_COLOURS = {
    "reproduced": style.BLUE,
    "partly": "#F2C14E",
    "not reproduced": "#8F3200",
    "uninformative": "#A9B0BC",
    "undecided": "#E9EBEF",
}
_ROW = 0.19  # inches


def plot(analysis: Analysis) -> Plot | None:
    claims = [claim for claim in lookups.tested_claims(analysis) if claim.under]
    found = analysis.readings
    if not (found and claims and any(choice.dynamics for choice in lookups.open_choices(found))):
        return None
    caption = (
        "Each column is one reading of the paper that its tables do not reject, and the dots below "
        "say which. A claim in bold depends on the reading."
    )
    if found.own not in found.in_play:
        caption += " The column set apart is this study's own reading, which the tables reject."
    return Plot("readings", caption, partial(_figure, claims, found))


def _places(found: Readings) -> list[float]:
    """Readings stand in the order of their options, those that change most verdicts leading."""
    ranks = [[list(c.options).index(each[c.key]) for c in CHOICES] for each in found.in_play]
    order = sorted(ranks, key=lambda rank: (rank[-1], rank[2:], rank))
    apart = [-1 - len(ranks) / 40] * (len(found.shown) - len(ranks))
    return [*map(order.index, ranks), *apart]


def _figure(claims: Sequence[Claim], found: Readings) -> Figure:
    options = [
        (choice, option)
        for choice in CHOICES
        for option in choice.options
        if any(reading[choice.key] == option for reading in found.shown)
    ]
    rows, places = (len(claims), len(options)), _places(found)
    figure = style.new_figure(panels.WIDTH, _ROW * sum(rows) + 1.1)
    above, below = figure.subplots(2, sharex=True, height_ratios=rows)
    for row, claim in enumerate(claims):
        colours = [_COLOURS.get(verdict, "white") for verdict in claim.under]
        above.bar(places, 0.84, 0.9, row - 0.42, color=colours)
    _name_rows(above, [claim.statement for claim in claims])
    for text, claim in zip(above.get_yticklabels(), claims, strict=True):
        text.set_fontweight("bold" if claim.deciding else "normal")
    for row, (choice, option) in enumerate(options):
        made = [
            x for x, each in zip(places, found.shown, strict=True) if each[choice.key] == option
        ]
        below.plot(made, [row] * len(made), "o", color=style.INK, ms=min(4, 300 / len(places)))
        if CHOICES.index(choice) % 2 == 0:
            below.axhspan(row - 0.5, row + 0.5, color=panels.BAND, lw=0, zorder=0)
    _name_rows(below, [choice.options[option] for choice, option in options])
    marks = {places[0]: "closest to\nthe tables"}
    own = places[found.shown.index(found.own)]
    if abs(own - places[0]) > len(places) / 8:
        marks[own] = "this study's\nown"
    below.set_xticks(list(marks), list(marks.values()))
    below.set_xlim(min(places) - 0.6, max(places) + 0.6)
    above.tick_params(axis="x", length=0)
    used = {verdict for claim in claims for verdict in claim.under}
    key = [Patch(color=colour, label=name) for name, colour in _COLOURS.items() if name in used]
    figure.legend(handles=key, loc="outside upper right", ncols=len(key))
    return figure


def _name_rows(axes: Axes, names: Sequence[str]) -> None:
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.spines[:].set_visible(False)
