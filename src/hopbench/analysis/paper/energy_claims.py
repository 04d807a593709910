"""Do the three dynamics reach the same energies, and who leads on each problem?"""

import math
from collections.abc import Iterable

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis, Check, Claim
from hopbench.analysis.paper import published
from hopbench.analysis.paper.checks import Case, cases, check, claim, outcome
from hopbench.stats.results import PaperScheme

TOPIC = "energy"
_WINNERS = {"bp": ["c-seq"], "rg": ["c-seq", "seq"], "nq": ["sd-ddf", "seq"]}


def claims(analysis: Analysis, engine: str) -> list[Claim]:
    tested = list(cases(analysis, engine, largest=published.LARGEST_TESTED))
    everywhere = list(cases(analysis, engine))
    tours = [case for case in tested if case.problem == "tsp"]
    same = "SD-DDF reaches the same energy as the others"
    return [
        _similar(everywhere, engine),
        _no_difference(tested, analysis, engine),
        _equivalent("same-energy", same, everywhere, analysis, engine, only="sd-ddf"),
        *(_winners(problem, tested, engine) for problem in _WINNERS),
        _equivalent("tsp-winner", "TSP: none of the three leads", tours, analysis, engine),
    ]


def _spread(means: Iterable[float]) -> float:
    known = [abs(mean) for mean in means if not math.isnan(mean)]
    return 1 - min(known) / max(known) if len(known) > 1 and max(known) else math.nan


def _similar(shared: list[Case], engine: str) -> Claim:
    widest = max(
        _spread(published.value(problem, size, d, "energy") for d in published.DYNAMICS)
        for problem in published.PROBLEMS
        for size in published.sizes(problem)
    )
    checks = []
    for case in filter(Case.pairs, shared):
        theirs = _spread(case.published(d, "energy") for d in case.filled())
        ours = _spread(case.scenario.mean(d, "energy").value for d in case.filled())
        shown = [f"{wording.percent(spread, 2)} apart" for spread in (theirs, ours)]
        checks.append(check(case.title(), shown[0], shown[1], widest - ours))
    rule = (
        f"A scenario holds if its mean energies are at most {widest:.1%} apart, "
        "which is the widest spread in the paper's own tables."
    )
    return claim("similar-energy", TOPIC, "Mean energies are similar", engine, rule, checks)


def _smallest_p(case: Case, scheme: PaperScheme | None) -> float:
    """The smallest post-hoc p among the paper's dynamics; the global test must pass first."""
    if scheme is None:
        return math.nan
    found = [scheme.pair(a, b) for a, b in case.pairs()]
    known = [pair.p_adjusted for pair in found if pair and not math.isnan(pair.p_adjusted)]
    return max(min(known), scheme.omnibus.p) if known else math.nan


def _no_difference(tested: list[Case], analysis: Analysis, engine: str) -> Claim:
    alpha, blocks = analysis.settings.alpha, analysis.settings.blocks
    compared = [case for case in tested if case.pairs() and "energy" in case.scenario.comparisons]
    checks, otherwise = [], 0
    for case in compared:
        comparison = case.scenario.comparisons["energy"]
        p = _smallest_p(case, comparison.scheme)
        result = outcome(p >= alpha, p < alpha / len(compared))
        ours = f"smallest p = {wording.p_value(p)}"
        checks.append(
            Check(case=case.title(), paper=f"p > {alpha:g}", ours=ours, outcome=result, margin=p)
        )
        otherwise += _smallest_p(case, comparison.other_scheme) < alpha
    names = {"runs": "runs", "instances": "instance means"}
    used = names.pop(blocks)
    return claim(
        "no-significant-difference",
        TOPIC,
        "The paper's tests find no difference in energy",
        engine,
        f"The paper's scheme is run with {used} as blocks. A scenario holds if no pair differs at "
        f"alpha = {alpha:g}, and fails if one does at alpha divided by the number of scenarios. "
        "As the claim is that nothing is found anywhere, one failure refutes it.",
        checks,
        f"Blocks are {used}; the paper does not say which it used. With {names.popitem()[1]}, "
        f"a difference shows in {otherwise} of {len(compared)}.",
        one_refutes=True,
    )


def _published_effect(case: Case, a: str, b: str) -> str:
    """The paper gives only deviations over all instances, so its effects are in those."""
    deviation = math.hypot(*(case.published(d, "energy", "std") for d in (a, b))) / math.sqrt(2)
    difference = case.published(a, "energy") - case.published(b, "energy")
    return f"{wording.signed(difference / deviation)} SD"


def _equivalent(
    key: str, statement: str, shared: list[Case], analysis: Analysis, engine: str, only: str = ""
) -> Claim:
    margin = analysis.settings.margin
    checks, inside = [], 0
    for case in shared:
        for a, b in case.pairs():
            if only in ("", a) and (pair := case.scenario.pair("energy", a, b)):
                result = outcome(pair.verdict == "equivalent", pair.verdict in ("better", "worse"))
                checks.append(
                    Check(
                        case=case.title(a, b),
                        paper=_published_effect(case, a, b),
                        ours=f"{wording.interval(pair.effect, wording.signed)} SD",
                        outcome=result,
                        margin=margin - abs(pair.effect.value),
                    )
                )
                inside += pair.different and result == "holds"
    rule = (
        f"A pair holds if it is shown equivalent within {margin:g} within-instance standard "
        "deviations (SD), and fails if one is shown better or worse. The paper's figure is in its "
        "own SD, which includes the spread between instances."
    )
    note = f"In {inside} that hold, a real difference lies inside the margin." if inside else ""
    return claim(key, TOPIC, statement, engine, rule, checks, note)


def _winners(problem: str, tested: list[Case], engine: str) -> Claim:
    winners = _WINNERS[problem]
    checks, significant = [], 0
    for case in tested:
        for a, b in case.pairs() if case.problem == problem else []:
            if (a in winners) == (b in winners):
                continue
            winner, other = (a, b) if a in winners else (b, a)
            if pair := case.scenario.pair("energy", winner, other):
                theirs = _published_effect(case, winner, other)
                ours = f"{wording.interval(pair.effect, wording.signed)} SD"
                lead = -pair.effect.value or math.nan
                checks.append(check(case.title(winner, other), theirs, ours, lead))
                significant += pair.different
    leaders = wording.listing(map(wording.name, winners))
    return claim(
        f"{problem}-winner",
        TOPIC,
        f"{problem.upper()}: {leaders} {'leads' if len(winners) == 1 else 'lead'} on energy",
        engine,
        "The paper ranks means and claims no significance, so a pair holds if the named leader's "
        "mean energy is the lower. Where the interval covers zero, chance decides that.",
        checks,
        f"Significant differences among these: {significant} of {len(checks)}.",
    )
