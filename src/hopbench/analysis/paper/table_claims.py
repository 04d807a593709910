"""Do our energies and scores match the paper's tables?"""

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis, Claim
from hopbench.analysis.paper import published
from hopbench.analysis.paper.checks import cases, check, claim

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


def claims(analysis: Analysis, engine: str) -> list[Claim]:
    columns = [(problem, "energy") for problem in published.PROBLEMS] + list(_SCORE_TOLERANCES)
    means = [_means(analysis, engine, problem, metric) for problem, metric in columns]
    return [*means, _valid_tours(analysis, engine)]


def _means(analysis: Analysis, engine: str, problem: str, metric: str) -> Claim:
    checks, lower = [], 0
    for case in cases(analysis, engine, problem):
        for dynamics in case.filled():
            theirs, ours = case.published(dynamics, metric), case.scenario.mean(dynamics, metric)
            distance = (ours.value - theirs) / abs(theirs)
            margin = 1 - abs(distance) / tolerance(problem, case.neurons, metric)
            shown = f"{wording.interval(ours)} ({wording.change(distance)})"
            checks.append(check(case.title(dynamics), wording.number(theirs), shown, margin))
            lower += margin < 0 and distance < 0
    limits = {tolerance(problem, size, metric): size for size in published.sizes(problem)}
    rule = ", then ".join(f"{limit:.1%} up to {size} neurons" for limit, size in limits.items())
    misses = sum(each.outcome == "fails" for each in checks)
    return claim(
        f"{problem}-{metric.removeprefix('nq_').replace('_', '-')}",
        TOPIC,
        f"{problem.upper()}: mean {wording.metric_name(metric)}",
        engine,
        f"A cell holds if our mean is this close to the paper's: {rule}.",
        checks,
        f"Ours is lower, so better, in {lower} of the {misses} that miss." if misses else "",
    )


def _valid_tours(analysis: Analysis, engine: str) -> Claim:
    checks = []
    for case in cases(analysis, engine, "tsp"):
        for dynamics in case.filled():
            theirs = case.published(dynamics, "valid", "count") / published.RUNS_A_CELL
            ours = case.scenario.cells[dynamics].valid_share
            shown = wording.percent(theirs), wording.interval(ours, wording.percent)
            checks.append(check(case.title(dynamics), *shown, ours.value - VALID_TOURS))
    rule = f"A cell holds if at least {VALID_TOURS:.1%} of its runs end in a tour."
    return claim("tsp-valid", TOPIC, "TSP: most runs end in a tour", engine, rule, checks)
