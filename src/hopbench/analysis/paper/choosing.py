"""Which readings do the paper's tables leave in play? Small sizes choose, and large ones test."""

from collections.abc import Iterable, Sequence

from hopbench.analysis import wording
from hopbench.analysis.model import ColumnFit, Misfit, Readings
from hopbench.analysis.paper import published
from hopbench.analysis.paper.entries import TableEntry
from hopbench.study import readings
from hopbench.study.readings import CHOICES, Choice, Reading


def weigh_readings(entries: Sequence[TableEntry], own: Reading) -> Readings:
    bearing = {
        c: [e for e in entries if c.bears_on(e.scenario.problem, e.dynamics)] for c in CHOICES
    }
    not_run = [c for c, some in bearing.items() if not all(_ran(e, c, own) for e in some)]
    live = [c for c, some in bearing.items() if (some or not c.dynamics) and c not in not_run]
    columns = {d: _column(d, entries, live, own) for d in published.DYNAMICS}
    columns = {dynamics: fits for dynamics, fits in columns.items() if fits}
    kept = {dynamics: _kept(fits) for dynamics, fits in columns.items()}
    everything = list(readings.varied(own, live))
    in_play = [r for r in everything if all(not fits or _fit(fits, r) for fits in kept.values())]
    if not in_play:  # the columns ask for different graphs, so together they fit nothing
        in_play, kept = everything, {dynamics: [] for dynamics in kept}

    def distance(reading: Reading) -> tuple[float, int]:
        fits = (_fit(column, reading) for column in columns.values())
        changed = sum(reading[key] != own[key] for key in own)
        return sum(fit.choosing.squares for fit in fits if fit), changed

    return Readings(
        own=dict(own),
        in_play=[dict(reading) for reading in sorted(in_play, key=distance)],
        fits=[
            fit.model_copy(update={"in_play": any(_fit([fit], each) for each in in_play)})
            for fits in columns.values()
            for fit in fits
        ],
        unfit=[dynamics for dynamics, fits in kept.items() if not fits],
        chosen=[d for d, fits in kept.items() if 0 < len(fits) < len(columns[d])],
        not_run=[choice.key for choice in not_run],
    )


def made_the_choice(entry: TableEntry, found: Readings) -> bool:
    """Whether the readings in play were chosen to pass this entry, so that it cannot test them."""
    bears = readings.bearing_on(entry.scenario.problem, entry.dynamics)
    return entry.scenario.tested and entry.dynamics in found.chosen and bool(bears)


def _ran(entry: TableEntry, choice: Choice, own: Reading) -> bool:
    labels = {entry.scenario.run(entry.dynamics, each) for each in readings.varied(own, [choice])}
    return labels <= entry.scenario.evidence.labels


def _column(
    dynamics: str, entries: Sequence[TableEntry], live: Sequence[Choice], own: Reading
) -> list[ColumnFit]:
    """Score each reading of one dynamics, on the entries where its readings differ."""
    choices = [choice for choice in live if dynamics in choice.dynamics]
    telling = [
        entry
        for entry in entries
        if entry.dynamics == dynamics and any(entry.scenario.problem in c.problems for c in choices)
    ]
    return [
        ColumnFit(
            dynamics=dynamics,
            options={choice.key: reading[choice.key] for choice in choices},
            choosing=_misfit((e for e in telling if e.scenario.tested), reading),
            testing=_misfit((e for e in telling if not e.scenario.tested), reading),
        )
        for reading in readings.varied(own, choices)
        if telling
    ]


def _misfit(entries: Iterable[TableEntry], reading: Reading) -> Misfit:
    made = ((e, e.predicted(e.scenario.run(e.dynamics, reading))) for e in entries)
    if not (known := [(entry, found) for entry, found in made if found.covers or found.misses]):
        return Misfit()
    entry, worst = max(known, key=lambda each: abs(each[1].distance))
    return Misfit(
        entries=len(known),
        misses=sum(found.misses for _, found in known),
        squares=sum(found.distance**2 for _, found in known),
        worst=abs(worst.distance),
        where=f"{entry.scenario.title()}, {wording.metric_name(entry.metric)}",
    )


def _kept(column: Sequence[ColumnFit]) -> list[ColumnFit]:
    """The larger sizes may refute the whole choice. To narrow it would spoil them as a test."""
    kept = [fit for fit in column if not fit.choosing.misses]
    return kept if any(not fit.testing.misses for fit in kept) else []


def _fit(fits: Iterable[ColumnFit], reading: Reading) -> ColumnFit | None:
    return next((fit for fit in fits if fit.options.items() <= reading.items()), None)
