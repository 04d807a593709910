"""How likely are the paper's tests, on a design like its own, to find no difference in energy?

One study of five instances would answer by luck. So the chance comes from the tests' power at the
effects that we measure on many more.
"""

import math
from collections.abc import Sequence
from functools import cache

from scipy.special import ndtr, ndtri
from scipy.stats import ttest_ind_from_stats

from hopbench.analysis import wording
from hopbench.paper import controls, published
from hopbench.paper.claims import checks
from hopbench.paper.evidence import FOUR_IN_FIVE
from hopbench.paper.model import Check, Claim
from hopbench.paper.programs import RANDOM, Program
from hopbench.paper.scenarios import SharedScenario
from hopbench.stats.results import Interval

_ALPHA, _PAIRS = 0.05, 3  # the paper names no level, so its tests are taken to have the usual one
_CRITICAL = float(ndtri(1 - _ALPHA / _PAIRS / 2))
# Of a difference of means, in SD. Wilcoxon's test has 3/π of the t-test's efficiency.
_ERROR = math.sqrt(2 / (published.RUNS_A_CELL * 3 / math.pi))

_STATEMENT = checks.Statement(
    "no-significant-difference",
    "energy",
    "Its tests find no difference in energy",
    "4.5",
    "From the differences that we measure follows the chance that the paper's tests, on 5 "
    "instances × 30 runs, find nothing in any scenario. The check holds if that chance is shown "
    "to be above alpha, and fails if it is shown to be below.",
)
_DEPENDS = (
    "The paper does not say what its tests paired. On single runs they would have found a "
    "difference. On five instance means Wilcoxon's test never could, since p cannot go below "
    "0.0625."
)


def claim(scenarios: Sequence[SharedScenario], program: Program, alpha: float) -> Claim:
    tested = [each for each in scenarios if each.small and each.pairs()]
    if not tested:
        return _STATEMENT.judged([], "")
    chance = _chance_of_nothing(tested, alpha, program)
    check = Check(
        case=f"{wording.counted(len(tested), 'scenario')}, with runs paired",
        paper="nothing found",
        ours=f"chance of that: {wording.interval(chance, _probability)}",
        outcome=checks.outcome(chance.low > alpha, chance.high < alpha),
        margin=chance.value - alpha,
    )
    names = (controls.WORSE_RULE, controls.RANDOM_ANSWER)
    chances = {name: _chance_of_nothing(tested, alpha, program, name).low for name in names}
    passes = {name: low > alpha for name, low in chances.items() if not math.isnan(low)}
    detectable = f"A difference of {(_CRITICAL + FOUR_IN_FIVE) * _ERROR:.2f} SD would have shown."
    found = _STATEMENT.judged([checks.controlled(check, passes)], detectable)
    if found.verdict == "not reproduced":
        return found.model_copy(update={"verdict": "depends", "note": _DEPENDS})
    return found


def chance_to_miss(effect: float) -> float:
    """That Wilcoxon's test on 150 pairs, with Holm's correction, misses an effect of so many SD."""
    return float(ndtr(_CRITICAL - effect / _ERROR) - ndtr(-_CRITICAL - effect / _ERROR))


def _probability(chance: float) -> str:
    return "<0.001" if chance < 0.001 else wording.fixed(chance, 3)


def _chance_of_nothing(
    tested: Sequence[SharedScenario], alpha: float, program: Program, control: str = ""
) -> Interval:
    """A `control` takes the place of each scenario's newest dynamics."""
    level = alpha / sum(len(each.pairs()) for each in tested)
    value = low = high = 1.0
    for scenario in tested:
        labels = {dynamics: scenario.label(dynamics, program) for dynamics in scenario.dynamics}
        newest = scenario.dynamics[-1]
        if control == controls.RANDOM_ANSWER:
            labels[newest] = scenario.label(RANDOM, program)
        elif control == controls.WORSE_RULE:
            labels[newest] = controls.worse(labels[newest])
        found = [scenario.evidence.effect(labels[a], labels[b]) for a, b in scenario.pairs()]
        sizes = [(abs(each.value), each.quantile(level) * each.error) for each in found]
        if any(math.isnan(size + reach) for size, reach in sizes):
            return Interval()
        value *= chance_to_miss(max(size for size, _ in sizes))
        # At worst every pair is a chance to find something. At best only the widest is, and the
        # scheme takes its ANOVA branch, where the spread between instances hides the difference.
        low *= math.prod(chance_to_miss(size + reach) for size, reach in sizes)
        diluted = min(map(scenario.evidence.within_share, labels.values()))
        high *= chance_to_miss(diluted * max(0, *(size - reach for size, reach in sizes)))
    return Interval(value, low, high)


@cache
def clearest_difference() -> tuple[float, str, int]:
    """By Welch's test on the paper's own figures for SD-DDF and C-SEQ: the least p, and where."""

    def p_value(problem: str, neurons: int) -> float:
        wanted = (("energy", "mean"), ("energy", "std"), ("valid", "count"))
        both = [
            published.value(problem, neurons, d, *x) for d in ("sd-ddf", "c-seq") for x in wanted
        ]
        return float(ttest_ind_from_stats(*both, equal_var=False).pvalue)

    places = ((p, n) for p in published.PROBLEMS for n in published.tested_sizes(p))
    return min((p_value(*place), *place) for place in places)
