"""How likely are the paper's tests, on a design like its own, to find no difference in energy?

One study of five instances would answer by luck. So the chance comes from the tests' power at the
effects that we measure on many more.
"""

import math
from collections.abc import Sequence
from functools import cache, partial

from scipy.special import ndtr, ndtri
from scipy.stats import ttest_ind_from_stats

from hopbench.analysis import wording
from hopbench.paper import programs as readings
from hopbench.paper import published
from hopbench.paper.claims import checks
from hopbench.paper.evidence import FOUR_IN_FIVE
from hopbench.paper.model import Check, Claim
from hopbench.paper.multiverse import Question
from hopbench.paper.programs import RANDOM, Reading
from hopbench.paper.scenarios import Sampled, basis
from hopbench.stats.results import Interval, PaperScheme

_ALPHA, _PAIRS = 0.05, 3  # the paper names no level, so its tests are taken to have the usual one
_CRITICAL = float(ndtri(1 - _ALPHA / _PAIRS / 2))
# Of a difference of means, in SD. Wilcoxon's test has 3/π of the t-test's efficiency.
_ERROR = math.sqrt(2 / (published.RUNS_A_CELL * 3 / math.pi))


def question(scenarios: Sequence[Sampled], alpha: float, engine: str) -> Question:
    tested = [each for each in scenarios if each.tested and each.pairs()]
    statement = checks.Statement(
        "no-significant-difference",
        "energy",
        "Its tests find no difference in energy",
        "4.5",
        "From the differences that we measure follows the chance that the paper's tests, on 5 "
        "instances × 30 runs, find nothing in any scenario. The claim holds if that chance is "
        f"shown to be above {alpha:.0%}, and fails if it is shown to be below. On five instance "
        "means Wilcoxon's test cannot go below p = 0.0625. The scheme's ANOVA can, but the paper "
        "does not say which it took, so on means no finding of ours could refute the claim.",
    )
    judge = partial(_judge, statement, tested, alpha, engine)
    return Question({each.problem for each in tested}, judge, on_tests=True)


def chance_to_miss(effect: float) -> float:
    """That Wilcoxon's test on 150 pairs, with Holm's correction, misses an effect of so many SD."""
    return float(ndtr(_CRITICAL - effect / _ERROR) - ndtr(-_CRITICAL - effect / _ERROR))


def _judge(
    statement: checks.Statement,
    tested: Sequence[Sampled],
    alpha: float,
    engine: str,
    reading: Reading,
) -> Claim:
    if not tested:
        return statement.judged(engine, [], "")
    chance = _chance_of_nothing(tested, alpha, reading)
    check = Check(
        case=wording.share_of(len(tested), len(tested), "scenario").capitalize(),
        paper="nothing found",
        ours=f"chance of that: {wording.interval(chance, _probability)}",
        outcome=checks.outcome(chance.low > alpha, chance.high < alpha),
        margin=chance.value - alpha,
        value=chance.value,
    )
    controls = {checks.WORSE_RULE: readings.WORSE, checks.RANDOM_ANSWER: RANDOM}
    chances = {n: _chance_of_nothing(tested, alpha, reading, c).low for n, c in controls.items()}
    passes = {name: low > alpha for name, low in chances.items() if not math.isnan(low)}
    seen = (_CRITICAL + FOUR_IN_FIVE) * _ERROR
    detectable = f"With runs paired, a difference of {seen:.2f} SD would have shown."
    note = f"{_on_our_runs(tested, engine)} {_on_their_tables()}"
    return statement.judged(
        engine, [checks.controlled(check, passes)], detectable, note, basis(tested)
    )


def _probability(chance: float) -> str:
    return "<0.001" if chance < 0.001 else wording.fixed(chance, 3)


def _chance_of_nothing(
    tested: Sequence[Sampled], alpha: float, reading: Reading, control: str = ""
) -> Interval:
    """A `control` takes the place of each scenario's newest dynamics."""
    if reading["blocks"] == "instances":
        return Interval(1, 1, 1)  # in Wilcoxon's branch, which we cannot rule out
    level = alpha / sum(len(each.pairs()) for each in tested)
    value = low = high = 1.0
    for scenario in tested:
        labels = {dynamics: scenario.run(dynamics, reading) for dynamics in scenario.filled()}
        newest = scenario.filled()[-1]
        stand_ins = {RANDOM: scenario.run(RANDOM, reading), "": labels[newest]}
        labels[newest] = stand_ins.get(control, readings.worse(labels[newest]))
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


def _on_our_runs(tested: Sequence[Sampled], engine: str) -> str:
    found = {"runs": 0, "instances": 0}
    for scenario in tested:
        if tests := scenario.scenario.comparisons.get("energy"):
            for scheme in filter(None, (tests.scheme, tests.other_scheme)):
                found[scheme.blocks] += _finds(scenario, scheme)
    return (
        f"On our {engine} engine's runs, the scheme finds a difference in {found['runs']} of "
        f"{len(tested)} scenarios with runs as the units, and in {found['instances']} with means."
    )


@cache
def _on_their_tables() -> str:
    """This needs no run of ours, and no reading."""

    def summary(problem: str, neurons: int, dynamics: str) -> list[float]:
        wanted = (("energy", "mean"), ("energy", "std"), ("valid", "count"))
        return [published.value(problem, neurons, dynamics, *each) for each in wanted]

    p, problem, size = min(
        (
            ttest_ind_from_stats(
                *summary(problem, size, "sd-ddf"), *summary(problem, size, "c-seq"), equal_var=False
            ).pvalue,
            problem,
            size,
        )
        for problem in published.PROBLEMS
        for size in published.sizes(problem)
        if size <= published.LARGEST_TESTED
    )
    return (
        f"The paper's own means and deviations separate SD-DDF from C-SEQ at {problem.upper()} "
        f"{size}, with p = {p:.0e} by Welch's test on runs."
    )


def _finds(scenario: Sampled, scheme: PaperScheme) -> bool:
    pairs = (scheme.pair(a, b) for a, b in scenario.pairs())
    return scheme.omnibus.p < scheme.alpha and any(pair and pair.significant for pair in pairs)
