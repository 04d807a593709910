"""Which readings do the paper's tables leave in play? Small sizes choose, and large ones test."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from hopbench.metrics import built_in
from hopbench.paper import programs as readings
from hopbench.paper import published
from hopbench.paper.entries import TableEntry
from hopbench.paper.model import ColumnFit, Misfit, Readings
from hopbench.paper.programs import CHOICES, Choice, Reading
from hopbench.paper.scenarios import Sampled


def weigh_readings(entries: Sequence[TableEntry], own: Reading) -> Readings:
    bearing = {
        c: [e for e in entries if c.bears_on(e.scenario.problem, e.dynamics)] for c in CHOICES
    }
    not_run = [c for c, some in bearing.items() if not all(_ran(e, c, own) for e in some)]
    live = [c for c, some in bearing.items() if (some or not c.dynamics) and c not in not_run]
    columns = {d: _column(d, entries, live, own) for d in published.DYNAMICS}
    columns = {dynamics: fits for dynamics, fits in columns.items() if fits}
    kept = {dynamics: _kept(fits) for dynamics, fits in columns.items()}
    fitting = [fits for fits in kept.values() if fits]
    allowed = [r for r in readings.varied(own, live) if all(_fit(fits, r) for fits in fitting)]
    # The graphs are common to all columns, so one column alone cannot reject a reading of them.
    exact = [fit for fits in fitting for fit in fits if not fit.choosing.missed]
    graphs = {fit.options.get("graphs") for fit in exact}
    in_play = [r for r in allowed if r["graphs"] in graphs] or allowed
    playing = {d: [any(_fit([fit], r) for r in in_play) for fit in columns[d]] for d in columns}

    def distance(reading: Reading) -> tuple[float, int]:
        fits = (_fit(column, reading) for column in columns.values())
        changed = sum(reading[key] != own[key] for key in own)
        return sum(fit.choosing.squares for fit in fits if fit), changed

    return Readings(
        own=dict(own),
        in_play=[dict(reading) for reading in sorted(in_play, key=distance)],
        fits=[
            fit.model_copy(update={"in_play": stays})
            for dynamics, fits in columns.items()
            for fit, stays in zip(fits, playing[dynamics], strict=True)
        ],
        unfit=[dynamics for dynamics, fits in kept.items() if not fits],
        chosen=[d for d, fits in kept.items() if fits and not all(playing[d])],
        not_run=[choice.key for choice in not_run],
    )


def made_the_choice(scenario: Sampled, dynamics: str, found: Readings) -> bool:
    """Whether the readings in play were chosen to match these runs, which then cannot test them."""
    bears = readings.bearing_on(scenario.problem, dynamics)
    return scenario.tested and dynamics in found.chosen and bool(bears)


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
        missed=[_title(each) for each, found in known if found.misses],
        squares=sum(found.distance**2 for _, found in known),
        worst=abs(worst.distance),
        where=_title(entry),
    )


def _title(entry: TableEntry) -> str:
    return f"{entry.scenario.title()}, {built_in(entry.metric).label}"


def _kept(column: Sequence[ColumnFit]) -> list[ColumnFit]:
    """An entry tells against a rule only if it is missed whatever BP's graphs are.

    The larger sizes may refute the whole choice. To narrow it would spoil them as a test.
    """
    rules = defaultdict(list)
    for fit in column:
        rules[tuple(option for key, option in fit.options.items() if key != "graphs")].append(fit)
    kept = [fits for fits in rules.values() if not _missed_by_all(fit.choosing for fit in fits)]
    refuted = all(_missed_by_all(fit.testing for fit in fits) for fits in kept)
    return [] if refuted else [fit for fits in kept for fit in fits]


def _missed_by_all(misfits: Iterable[Misfit]) -> set[str]:
    return set.intersection(*(set(misfit.missed) for misfit in misfits))


def _fit(fits: Iterable[ColumnFit], reading: Reading) -> ColumnFit | None:
    return next((fit for fit in fits if fit.options.items() <= reading.items()), None)
