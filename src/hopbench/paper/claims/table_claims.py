"""Do our energies and scores match the paper's tables?"""

from collections.abc import Iterator, Sequence
from functools import partial

from hopbench.analysis import wording
from hopbench.metrics import built_in
from hopbench.paper import programs as readings
from hopbench.paper import published
from hopbench.paper.claims import checks
from hopbench.paper.entries import METRICS, TableEntry
from hopbench.paper.evidence import FOUR_IN_FIVE
from hopbench.paper.model import Check, Claim, Readings
from hopbench.paper.multiverse import Question
from hopbench.paper.programs import RANDOM, Reading
from hopbench.paper.ranking import made_the_choice
from hopbench.paper.scenarios import basis
from hopbench.stats.results import Interval

_RULE = (
    "An entry holds if the paper's mean lies in our prediction interval for a mean of 5 instances "
    "× 30 runs, and fails if it lies outside. The intervals of all the tables hold together."
)
_FITTED = (
    "We closed the gaps in this problem's definition to fit this table, so agreement is no "
    "independent evidence for how we closed them."
)


def questions(entries: Sequence[TableEntry], found: Readings, engine: str) -> Iterator[Question]:
    columns = [(problem, metric) for problem, metrics in METRICS.items() for metric in metrics]
    for problem, metric in sorted(columns, key=lambda column: column[1] != "energy"):
        column = [e for e in entries if (e.scenario.problem, e.metric) == (problem, metric)]
        number = published.PROBLEMS.index(problem) + 1
        what = "share of runs that end in a tour" * (metric == "valid")
        statement = checks.Statement(
            f"{problem}-{metric.removeprefix('nq_').replace('_', '-')}",
            "tables",
            f"{problem.upper()}: {what or f'mean {built_in(metric).label}'}",
            f"4.{number}, Table {number + 1}",
            _RULE,
            _FITTED * (problem != "bp"),
        )
        yield Question([problem], partial(_judge, statement, column, found, engine))


def _judge(
    statement: checks.Statement,
    column: Sequence[TableEntry],
    found: Readings,
    engine: str,
    reading: Reading,
) -> Claim:
    fresh = [e for e in column if not made_the_choice(e.scenario, e.dynamics, found)]
    made = [e.predicted(e.scenario.run(e.dynamics, reading)) for e in fresh]
    gaps = ((p.quantile + FOUR_IN_FIVE) * p.error / abs(p.theirs) for p in made)
    spent = len(column) - len(fresh)
    note = f"{spent} more entries chose the readings, so they are no test." * bool(spent)
    claim = statement.judged(
        engine,
        [_check(entry, reading) for entry in fresh],
        checks.would_show("A difference of {}", gaps, lambda x: f"{wording.rough(100 * x)}%"),
        note,
        basis(entry.scenario for entry in column),
    )
    verdict = "uninformative" if spent and not fresh else claim.verdict
    aside = _beside_random_tours(column, reading)
    return claim.model_copy(update={"verdict": verdict, "note": note, "aside": aside})


def _check(entry: TableEntry, reading: Reading) -> Check:
    scenario = entry.scenario
    label = scenario.run(entry.dynamics, reading)
    ours = entry.predicted(label)
    reach = ours.quantile * ours.error
    form = _share if entry.metric == "valid" else wording.number
    check = Check(
        case=scenario.title(entry.dynamics),
        paper=form(ours.theirs),
        ours=wording.interval(Interval(ours.value, ours.value - reach, ours.value + reach), form),
        outcome=checks.outcome(ours.covers, ours.misses),
        margin=1 - abs(ours.distance) / ours.quantile,
        problem=scenario.label,
        value=(ours.value - ours.theirs) / abs(ours.theirs),
    )
    controls = {
        checks.RANDOM_ANSWER: scenario.run(RANDOM, reading),
        checks.WORSE_RULE: readings.worse(label),
    }
    ran = {name: each for name, each in controls.items() if each in scenario.evidence.labels}
    return checks.controlled(check, {n: not entry.predicted(c).misses for n, c in ran.items()})


def _share(valid: float) -> str:
    return wording.percent(min(max(valid, 0), 1))


def _beside_random_tours(column: Sequence[TableEntry], reading: Reading) -> str:
    theirs, ours = [], []
    for entry in column:
        if entry.metric == "tour_length" and RANDOM in entry.scenario.evidence.labels:
            random = entry.predicted(RANDOM).value
            made = entry.predicted(entry.scenario.run(entry.dynamics, reading))
            theirs.append(1 - made.theirs / random)
            ours.append(1 - made.value / random)
    if not theirs:
        return ""
    most = (wording.percent(max(each), 0) for each in (theirs, ours))
    return "The paper's tours are at most {} shorter than random ones, and ours {}.".format(*most)
