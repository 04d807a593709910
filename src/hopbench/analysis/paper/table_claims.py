"""Do our energies and scores match the paper's tables?"""

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis, Check, InstanceMean
from hopbench.analysis.paper import published
from hopbench.analysis.paper.bounds import Bound, BoundedClaim
from hopbench.analysis.paper.checks import Case, cases
from hopbench.stats.results import Interval

TOPIC = "tables"
VALID_TOURS = 2 / 3

# The paper's instances are not available, so these allow for drawing new ones.
_SCORE_TOLERANCES = {
    ("bp", "normalized_cut"): 0.03,
    ("nq", "nq_cal_rel"): 0.12,
    ("tsp", "tour_length"): 0.12,
}


def tolerance(problem: str, neurons: int, metric: str) -> float:
    """How far a mean may lie from the paper's, as a share of it."""
    if metric != "energy":
        return _SCORE_TOLERANCES[problem, metric]
    if problem == "nq":
        return 0.005
    return 0.06 if problem != "tsp" and neurons <= 200 else 0.03


def claims(analysis: Analysis, engine: str) -> list[BoundedClaim]:
    columns = [(problem, "energy") for problem in published.PROBLEMS] + list(_SCORE_TOLERANCES)
    means = [_means(analysis, engine, problem, metric) for problem, metric in columns]
    return [*means, _valid_tours(analysis, engine)]


def _means(analysis: Analysis, engine: str, problem: str, metric: str) -> BoundedClaim:
    bounds = [
        _near(case, dynamics, metric)
        for case in cases(analysis, engine, problem)
        for dynamics in case.filled()
    ]
    limits = {tolerance(problem, size, metric): size for size in published.sizes(problem)}
    near = ", then ".join(f"{limit:.1%} up to {size} neurons" for limit, size in limits.items())
    return BoundedClaim(
        f"{problem}-{metric.removeprefix('nq_').replace('_', '-')}",
        TOPIC,
        f"{problem.upper()}: mean {wording.metric_name(metric)}",
        "A cell holds if our mean is shown to be this close to the paper's, and fails if it is "
        f"shown to be further off: {near}.",
        bounds,
        _lower_or_higher,
    )


def _near(case: Case, dynamics: str, metric: str) -> Bound:
    """The distance of our mean from the paper's, as a share of it."""
    theirs, ours = case.published(dynamics, metric), case.evidence.mean(dynamics, metric)
    unit, limit = abs(theirs), tolerance(case.problem, case.neurons, metric)
    distance = InstanceMean(
        value=(ours.value - theirs) / unit, spread=ours.spread / unit, instances=ours.instances
    )

    def show(found: Interval) -> str:
        return f"{wording.number(ours.value)}: {wording.interval(found, wording.change)}"

    return Bound(case, (dynamics,), wording.number(theirs), distance, show, -limit, limit)


def _lower_or_higher(found: list[tuple[Interval, Check]]) -> str:
    lower = [ours.value < 0 for ours, check in found if check.outcome == "fails"]
    return (
        f"Ours is lower, so better, in {sum(lower)} of the {len(lower)} that miss." if lower else ""
    )


def _valid_tours(analysis: Analysis, engine: str) -> BoundedClaim:
    bounds = [
        Bound(
            case,
            (dynamics,),
            wording.percent(case.published(dynamics, "valid", "count") / published.RUNS_A_CELL),
            case.evidence.mean(dynamics, "valid"),
            lambda ours: wording.interval(ours, lambda x: wording.percent(min(max(x, 0), 1))),
            low=VALID_TOURS,
        )
        for case in cases(analysis, engine, "tsp")
        for dynamics in case.filled()
    ]
    rule = (
        f"A cell holds if more than {VALID_TOURS:.1%} of runs are shown to end in a tour, and "
        "fails if fewer are."
    )
    return BoundedClaim("tsp-valid", TOPIC, "TSP: most runs end in a tour", rule, bounds)
