"""Do the three dynamics reach the same energies, and who leads on each problem?"""

import math
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import combinations

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis, Check
from hopbench.analysis.paper import published
from hopbench.analysis.paper.bounds import Bound, BoundedClaim
from hopbench.analysis.paper.checks import Case, cases
from hopbench.dynamics.registry import PAPER_DYNAMICS
from hopbench.stats.results import Interval

TOPIC = "energy"
_WINNERS = {"bp": ["c-seq"], "rg": ["c-seq", "seq"], "nq": ["sd-ddf", "seq"]}
_THEIR_SD = "The paper's figure is in its own SD, which includes the spread between instances."


def claims(analysis: Analysis, engine: str) -> list[BoundedClaim]:
    everywhere = list(cases(analysis, engine))
    tested = [case for case in everywhere if case.neurons <= published.LARGEST_TESTED]
    rivals = [(case, a, b) for case, a, b in _pairs(everywhere) if a == "sd-ddf"]
    tours = _pairs(case for case in tested if case.problem == "tsp")
    margin = analysis.settings.margin
    return [
        _similar(everywhere),
        _equivalent("same-energy", "SD-DDF reaches the same energy as the others", rivals, margin),
        *(_winners(problem, tested) for problem in _WINNERS),
        _equivalent("tsp-winner", "TSP: all three reach similar energies", tours, margin),
    ]


def _pairs(shared: Iterable[Case]) -> Iterator[tuple[Case, str, str]]:
    return ((case, a, b) for case in shared for a, b in case.pairs())


def _published_gap(problem: str, neurons: int, a: str, b: str) -> float:
    x, y = (published.value(problem, neurons, dynamics, "energy") for dynamics in (a, b))
    return (x - y) / max(abs(x), abs(y))


def _published_effect(problem: str, neurons: int, a: str, b: str) -> float:
    """The paper gives only deviations over all instances, so its effects are in those."""
    x, y = (published.value(problem, neurons, d, "energy") for d in (a, b))
    deviations = (published.value(problem, neurons, d, "energy", "std") for d in (a, b))
    return (x - y) * math.sqrt(2) / math.hypot(*deviations)


@cache
def widest_gap() -> float:
    """The largest share by which two mean energies of one scenario differ in the paper."""
    return max(
        abs(_published_gap(problem, size, a, b))
        for problem in published.PROBLEMS
        for a, b in combinations(PAPER_DYNAMICS, 2)
        for size in set(published.sizes(problem, a)) & set(published.sizes(problem, b))
    )


@cache
def smallest_lead() -> float:
    """The least, in SD, by which a named leader is ahead of another dynamics in the paper."""
    return min(
        _published_effect(problem, size, other, winner)
        for problem, winners in _WINNERS.items()
        for size in published.sizes(problem)
        for winner in winners
        for other in PAPER_DYNAMICS
        if other not in winners and size <= published.LARGEST_TESTED
    )


def _in_sd(effect: Interval) -> str:
    return f"{wording.interval(effect, wording.signed)} SD"


def _similar(shared: list[Case]) -> BoundedClaim:
    bounds = [
        Bound(
            case,
            (a, b),
            wording.change(_published_gap(case.problem, case.neurons, a, b)),
            case.evidence.gap(a, b),
            lambda gap: wording.interval(gap, wording.change),
            -widest_gap(),
            widest_gap(),
        )
        for case, a, b in _pairs(shared)
    ]
    rule = (
        f"A pair holds if its mean energies are shown to be within {widest_gap():.1%} of each "
        "other, the widest gap in the paper's own tables, and fails if they are shown not to be."
    )
    return BoundedClaim("similar-energy", TOPIC, "Mean energies are similar", rule, bounds)


def _equivalent(
    key: str, statement: str, pairs: Iterable[tuple[Case, str, str]], margin: float
) -> BoundedClaim:
    bounds = []
    for case, a, b in pairs:
        theirs = _in_sd(Interval(_published_effect(case.problem, case.neurons, a, b)))
        ours = case.evidence.effect(a, b)
        bounds.append(Bound(case, (a, b), theirs, ours, _in_sd, -margin, margin))
    rule = (
        f"A pair holds if its difference is shown to lie within {margin:g} within-instance "
        f"standard deviations (SD), and fails if it is shown to lie beyond. {_THEIR_SD}"
    )
    return BoundedClaim(key, TOPIC, statement, rule, bounds, _real_but_small)


def _real_but_small(found: list[tuple[Interval, Check]]) -> str:
    real = sum(check.outcome == "holds" and ours.low * ours.high > 0 for ours, check in found)
    return f"In {real} that hold, a real difference lies inside the margin." if real else ""


def _winners(problem: str, tested: list[Case]) -> BoundedClaim:
    winners, bounds = _WINNERS[problem], []
    for case, a, b in _pairs(case for case in tested if case.problem == problem):
        if (a in winners) != (b in winners):
            winner, other = (a, b) if a in winners else (b, a)
            theirs = _lead(Interval(_published_effect(problem, case.neurons, other, winner)))
            ours = case.evidence.effect(other, winner)
            bounds.append(
                Bound(case, (winner, other), theirs, ours, _lead, 0, negligible=smallest_lead())
            )
    leaders = wording.listing(map(wording.name, winners))
    return BoundedClaim(
        f"{problem}-winner",
        TOPIC,
        f"{problem.upper()}: {leaders} {'leads' if len(winners) == 1 else 'lead'} on energy",
        "A pair holds if the named leader's energy is shown to be the lower. Failing that, it "
        f"fails if any lead is shown to be under {smallest_lead():.2f} within-instance standard "
        f"deviations (SD), the smallest that the paper's tables give a leader. {_THEIR_SD}",
        bounds,
        _behind_or_level,
    )


def _lead(effect: Interval) -> str:
    return f"lead of {_in_sd(effect)}"


def _behind_or_level(found: list[tuple[Interval, Check]]) -> str:
    failed = [ours for ours, check in found if check.outcome == "fails"]
    behind = sum(ours.high < 0 for ours in failed)
    counts = {"behind": behind, "level with the other": len(failed) - behind}
    parts = [f"{place} in {wording.counted(n, 'pair')}" for place, n in counts.items() if n]
    return f"The named leader is {wording.listing(parts)}." if parts else ""
