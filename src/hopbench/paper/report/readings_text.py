"""What the paper's tables say of each reading, and the questions that would settle the rest."""

from collections.abc import Iterable

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis
from hopbench.paper import published
from hopbench.paper.model import ColumnFit, Misfit, Readings
from hopbench.paper.programs import BY_KEY, CHOICES
from hopbench.report.document import Part, Points, Text
from hopbench.report.study import lookups
from hopbench.report.tables import Cell, Table

_SMALL = f"up to {published.LARGEST_TESTED} neurons"


def explanation(analysis: Analysis) -> list[Part]:
    if not (found := analysis.readings):
        return []
    parts: list[Part] = []
    if found.not_run:
        subjects = wording.listing(BY_KEY[key].subject for key in found.not_run)
        warning = (
            f"The paper leaves open {subjects}, and this study ran one reading only. So it finds "
            "against no claim that these bear on. `confirm` in the config runs the others."
        )
        parts.append(Text(warning, "warning"))
    if found.fits and any(fit.options for fit in found.fits):
        method = (
            "The paper's text allows several readings, and we ran each. Its tables choose "
            f"among them on the sizes {_SMALL}, and the larger sizes test that choice. A verdict "
            f"covers all {len(found.in_play)} readings that stay in play."
        )
        columns = dict.fromkeys(fit.dynamics for fit in found.fits)
        parts += [
            Text(method),
            Points([(f"{wording.name(d)}.", _column(found, d)) for d in columns]),
        ]
    return parts


def _column(found: Readings, dynamics: str) -> str:
    column = [fit for fit in found.fits if fit.dynamics == dynamics]
    if dynamics in found.unfit:
        nearest = min(column, key=lambda fit: fit.choosing.squares)
        misfit = nearest.choosing if nearest.choosing.missed else nearest.testing
        return (
            f"No reading fits the paper's column, so all its rules stay in play. The nearest "
            f"({_options(nearest)}) is {misfit.worst:.1f} standard errors off at {misfit.where}."
        )
    if dynamics not in found.chosen:
        return f"The tables reject none of its {len(column)} readings."
    kept = [fit for fit in column if fit.in_play]
    choices = [choice for choice in CHOICES if choice.argument and choice.key in kept[0].options]
    rules = dict.fromkeys(
        " and ".join(c.options[fit.options[c.key]] for c in choices) for fit in kept
    )
    text = f"In play: {'; or '.join(rules)}."
    if not (unseen := max(fit.testing.entries for fit in kept)):
        return f"{text} No larger size tests that choice."
    text += f" Of {unseen} entries at larger sizes, that misses {_misses(kept)}"
    return f"{text}, and the rest miss {_misses(fit for fit in column if not fit.in_play)}."


def _misses(fits: Iterable[ColumnFit]) -> str:
    return wording.span((len(fit.testing.missed) for fit in fits), str)


def _options(fit: ColumnFit) -> str:
    return ", ".join(option.replace("-", " ") for option in fit.options.values())


def _worst(misfit: Misfit) -> Cell:
    return Cell(wording.fixed(misfit.worst, 1), misfit.worst, note=misfit.where)


def _missed(misfit: Misfit) -> str:
    return f"{len(misfit.missed)} of {misfit.entries}" if misfit.entries else wording.UNKNOWN


def fits(analysis: Analysis) -> Table:
    rows: list[list[Cell | str]] = [
        [
            wording.name(fit.dynamics),
            _options(fit),
            "yes" if fit.in_play else "no",
            *(_missed(fit.choosing), _worst(fit.choosing)),
            *(_missed(fit.testing), _worst(fit.testing)),
        ]
        for fit in (analysis.readings.fits if analysis.readings else [])
        if fit.options
    ]
    caption = (
        "The paper's entries that each reading misses, and the furthest one in standard errors of "
        "a mean of 5 instances × 30 runs. Only entries on which readings differ are counted. "
        "At a zero field a neuron stays (keep), goes to +1 (up), or is updated without being "
        "waited for (literal). The filter's limit counts changes or picks."
    )
    header = ["dynamics", "reading", "in play", *["missed", "furthest"] * 2]
    spans = [""] * 3 + [f"Choosing, {_SMALL}"] * 2 + ["Testing, larger sizes"] * 2
    return Table(header, rows, caption, "lllrrrr", grouped=True, spans=spans)


def questions(analysis: Analysis) -> list[Part]:
    """Those whose answers would change a verdict, and those that the tables themselves raise."""
    if not (found := analysis.readings):
        return []
    asked = []
    for choice in lookups.open_choices(found):
        turning = [f"“{c.statement}”" for c in analysis.claims if choice.key in c.deciding]
        if turning:
            why = f"It bears on {wording.listing(turning, 2)}."
            asked.append((choice.question, f"{why} See § {choice.section}."))
    for name in map(wording.name, found.unfit):
        why = "No reading that we tried gives its column, so a step may be missing from ours."
        asked.append((f"Could you share the code of {name}?", why))
    if not asked:
        return []
    counts = [
        published.value(problem, size, "c-seq", "valid", "count")
        for problem in ("bp", "nq")
        for size in published.sizes(problem)
    ]
    fewer = wording.span((n for n in counts if n < published.RUNS_A_CELL), "{:.0f}".format)
    why = (
        f"C-SEQ keeps {fewer} of {published.RUNS_A_CELL} runs on BP and NQ, and one entry counts "
        f"{max(counts):.0f}. We keep all. Unless runs were dropped at random, the means move."
    )
    asked.append(("Which runs count as valid cases, outside the TSP?", why))
    return [
        Text("These answers would settle what the paper's text and tables leave open."),
        Points(asked),
    ]
