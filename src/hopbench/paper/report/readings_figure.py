"""Each claim's verdict under each reading, above the choices that make the reading."""

from collections.abc import Iterator, Sequence
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from hopbench.analysis.model import Analysis
from hopbench.paper.model import Claim, Readings
from hopbench.paper.programs import BY_KEY, CHOICES, Reading
from hopbench.report import style
from hopbench.report.document import Plot
from hopbench.report.study import lookups
from hopbench.report.study.figures import panels

_COLOURS = {
    "reproduced": style.BLUE,
    "partly": "#F2C14E",
    "not reproduced": "#8F3200",
    "uninformative": "#A9B0BC",
    "undecided": "#E9EBEF",
}
_DRAWN = [choice for choice in CHOICES if choice.dynamics]
_ROW = 0.19  # inches


def plot(analysis: Analysis) -> Plot | None:
    claims = [claim for claim in lookups.tested_claims(analysis) if claim.under]
    found = analysis.readings
    if not (found and claims and any(choice.dynamics for choice in lookups.open_choices(found))):
        return None
    caption = (
        "Each column is a reading of the paper that is left in play, and the dots below "
        "say which. A claim in bold depends on the reading."
    )
    if found.own not in found.in_play:
        caption += " The column set apart is this study's own reading, which the tables reject."
    return Plot("readings", caption, partial(_figure, claims, found))


def _columns(found: Readings) -> list[Reading]:
    """What the tests pair bears on one claim, which gets two rows. So it needs no columns."""
    every = [each for each in found.in_play if each["blocks"] == found.own["blocks"]]
    # SD-DDF's choices change most verdicts, so they lead.
    order = sorted(_DRAWN, key=lambda choice: choice.dynamics != (lookups.PROPOSED,))
    return sorted(every, key=lambda each: [list(c.options).index(each[c.key]) for c in order])


def _rows(
    claims: Sequence[Claim], found: Readings, columns: Sequence[Reading]
) -> Iterator[tuple[str, bool, list[str]]]:
    """Each row's name, whether its claim depends on the reading, and its verdicts."""
    for claim in claims:
        split = "blocks" in claim.deciding
        for blocks in BY_KEY["blocks"].options if split else [found.own["blocks"]]:
            wanted = ({**each, "blocks": blocks} for each in columns)
            verdicts = [
                claim.under[found.shown.index(r)] if r in found.shown else "" for r in wanted
            ]
            yield claim.statement + f" ({blocks})" * split, bool(claim.deciding), verdicts


def _figure(claims: Sequence[Claim], found: Readings) -> Figure:
    columns = _columns(found)
    places = list(map(float, range(len(columns))))
    if found.own not in columns:
        columns, places = [found.own, *columns], [-1 - len(places) / 40, *places]
    options = [
        (c, each) for c in _DRAWN for each in c.options if any(r[c.key] == each for r in columns)
    ]
    names, depending, verdicts = zip(*_rows(claims, found, columns), strict=True)
    rows = len(names), len(options)
    figure = style.new_figure(panels.WIDTH, _ROW * sum(rows) + 1.1)
    above, below = figure.subplots(2, sharex=True, height_ratios=rows)
    for row, each in enumerate(verdicts):
        above.bar(places, 0.84, 0.9, row - 0.42, color=[_COLOURS.get(v, "white") for v in each])
    _name_rows(above, names)
    for text, bold in zip(above.get_yticklabels(), depending, strict=True):
        text.set_fontweight("bold" if bold else "normal")
    for row, (choice, option) in enumerate(options):
        made = [x for x, each in zip(places, columns, strict=True) if each[choice.key] == option]
        below.plot(made, [row] * len(made), "o", color=style.INK, ms=min(4, 300 / len(places)))
        if CHOICES.index(choice) % 2 == 0:
            below.axhspan(row - 0.5, row + 0.5, color=panels.BAND, lw=0, zorder=0)
    _name_rows(below, [choice.options[option] for choice, option in options])
    closest, own = (places[columns.index(each)] for each in (found.in_play[0], found.own))
    marks = {closest: "closest to\nthe tables"}
    if abs(own - closest) > len(places) / 8:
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
