"""Do the paper's own tests, on a design like its own, find no difference in energy?"""

import math

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis, Check, Claim
from hopbench.analysis.paper import published
from hopbench.analysis.paper.checks import Case, cases, claim, outcome
from hopbench.stats.results import PaperScheme


def no_difference(analysis: Analysis, engine: str) -> Claim:
    alpha, blocks = analysis.settings.alpha, analysis.settings.blocks
    tested = cases(analysis, engine, largest=published.LARGEST_TESTED)
    compared = [case for case in tested if case.pairs() and "energy" in case.scenario.comparisons]
    checks, otherwise = [], 0
    for case in compared:
        comparison = case.scenario.comparisons["energy"]
        p, fair = _smallest_p(case, comparison.scheme), _could_find(case, comparison.scheme)
        checks.append(
            Check(
                case=case.title(),
                paper=f"p > {alpha:g}",
                ours=f"smallest p = {wording.p_value(p)}{'' if fair else ', on too few blocks'}",
                outcome=outcome(fair and p >= alpha, p < alpha / len(compared)),
                margin=p,
            )
        )
        otherwise += _smallest_p(case, comparison.other_scheme) < alpha
    names = {"runs": "runs", "instances": "instance means"}
    used = names.pop(blocks)
    return claim(
        "no-significant-difference",
        "energy",
        "The paper's tests find no difference in energy",
        engine,
        f"The paper's scheme is run with {used} as blocks. A scenario holds if no pair differs at "
        f"alpha = {alpha:g}, with at least the paper's {published.RUNS_A_CELL} runs and a test "
        "that could reach alpha. It fails if a pair differs at alpha divided by the number of "
        "scenarios. As the claim is that nothing is found anywhere, one failure refutes it.",
        checks,
        f"Blocks are {used}; the paper does not say which it used. With {names.popitem()[1]}, "
        f"a difference shows in {otherwise} of {len(compared)}.",
        one_refutes=True,
    )


def _smallest_p(case: Case, scheme: PaperScheme | None) -> float:
    """The smallest post-hoc p among the paper's dynamics; the global test must pass first."""
    if scheme is None:
        return math.nan
    found = [scheme.pair(a, b) for a, b in case.pairs()]
    known = [pair.p_adjusted for pair in found if pair and not math.isnan(pair.p_adjusted)]
    return max(min(known), scheme.omnibus.p) if known else math.nan


def _could_find(case: Case, scheme: PaperScheme) -> bool:
    """Finding nothing says nothing with fewer runs than the paper's, or a test that never could."""
    runs = min(case.scenario.cells[dynamics].runs for dynamics in case.filled())
    least_wilcoxon = len(scheme.pairs) * 2.0 ** (1 - scheme.omnibus.units)
    reachable = scheme.branch == "parametric" or least_wilcoxon < scheme.alpha
    return runs >= published.RUNS_A_CELL and reachable
