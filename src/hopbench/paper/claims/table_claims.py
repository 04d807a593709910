"""Do our energies and scores match the means in the paper's tables?"""

from collections.abc import Iterator, Sequence

from hopbench.analysis import wording
from hopbench.metrics import built_in
from hopbench.paper import controls, published
from hopbench.paper.claims import checks
from hopbench.paper.entries import METRICS, TableEntry
from hopbench.paper.evidence import FOUR_IN_FIVE
from hopbench.paper.model import Check, Claim
from hopbench.paper.programs import RANDOM, Program
from hopbench.stats.results import Interval

_RULE = (
    "An entry holds if the paper's mean lies in our prediction interval for a mean of 5 instances "
    "× 30 runs, and fails if it lies outside. The intervals of all the tables hold together."
)
_FITTED = (
    "We closed the gaps in this problem's definition to fit this table, so agreement is no "
    "independent evidence for how we closed them."
)


def claims(entries: Sequence[TableEntry], program: Program) -> Iterator[Claim]:
    columns = [(problem, metric) for problem, metrics in METRICS.items() for metric in metrics]
    for problem, metric in sorted(columns, key=lambda column: column[1] != "energy"):
        column = [e for e in entries if (e.scenario.problem, e.metric) == (problem, metric)]
        number = published.PROBLEMS.index(problem) + 1
        what = "share of valid tours" if metric == "valid" else f"mean {built_in(metric).label}"
        statement = checks.Statement(
            f"{problem}-{metric.removeprefix('nq_').replace('_', '-')}",
            "tables",
            f"{problem.upper()}: {what}",
            f"4.{number}, Table {number + 1}",
            _RULE,
            "" if problem == "bp" else _FITTED,
        )
        yield _judge(statement, column, program)


def _judge(statement: checks.Statement, column: Sequence[TableEntry], program: Program) -> Claim:
    fresh = [entry for entry in column if not entry.scenario.chose_program(entry.dynamics)]
    made = [entry.predicted(entry.label(program)) for entry in fresh]
    gaps = ((p.quantile + FOUR_IN_FIVE) * p.error / abs(p.theirs) for p in made)
    detectable = checks.would_show(
        "A difference of {}", gaps, lambda x: f"{wording.rough(100 * x)}%"
    )
    left_out = len(column) - len(fresh)
    note = f"{left_out} more entries chose the program, so they are no test." if left_out else ""
    return statement.judged([_check(entry, program) for entry in fresh], detectable, note, left_out)


def _check(entry: TableEntry, program: Program) -> Check:
    scenario, label = entry.scenario, entry.label(program)
    ours = entry.predicted(label)
    reach = ours.quantile * ours.error
    form = _share if entry.metric == "valid" else wording.number
    check = Check(
        case=scenario.title(entry.dynamics),
        paper=form(ours.theirs),
        ours=wording.interval(Interval(ours.value, ours.value - reach, ours.value + reach), form),
        outcome=checks.outcome(ours.covers, ours.misses),
        margin=1 - abs(ours.distance) / ours.quantile,
    )
    stand_ins = {
        controls.RANDOM_ANSWER: scenario.label(RANDOM, program),
        controls.WORSE_RULE: controls.worse(label),
    }
    ran = {name: each for name, each in stand_ins.items() if each in scenario.evidence.labels}
    return checks.controlled(check, {n: not entry.predicted(c).misses for n, c in ran.items()})


def _share(valid: float) -> str:
    return wording.percent(min(max(valid, 0), 1))


def tour_gains(entries: Sequence[TableEntry], program: Program) -> tuple[float, float] | None:
    """The most by which the paper's mean tours, and ours, are shorter than random ones."""
    theirs, ours = [], []
    for entry in entries:
        if entry.metric == "tour_length" and RANDOM in entry.scenario.evidence.labels:
            random, made = entry.predicted(RANDOM).value, entry.predicted(entry.label(program))
            theirs.append(1 - made.theirs / random)
            ours.append(1 - made.value / random)
    return (max(theirs), max(ours)) if theirs else None
