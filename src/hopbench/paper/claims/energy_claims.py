"""Do the three dynamics reach the same energies, and who leads on each problem?"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import combinations

from hopbench.analysis import wording
from hopbench.paper import controls, published
from hopbench.paper.claims.bounds import Bound
from hopbench.paper.claims.checks import Statement, counted, would_show
from hopbench.paper.model import Claim, EnergyGap
from hopbench.paper.programs import RANDOM, Program
from hopbench.paper.scenarios import SharedScenario
from hopbench.study.definition.config import AnalysisConfig

_Pair = tuple[SharedScenario, str, str]
_LEADERS = {"bp": ["c-seq"], "rg": ["c-seq", "seq"], "nq": ["sd-ddf", "seq"]}
_UNITS = (
    "SD is the standard deviation of energy within an instance; the paper's figure is in its own, "
    "which includes the spread between instances. A claim's intervals hold together."
)


def claims(
    scenarios: Sequence[SharedScenario], program: Program, settings: AnalysisConfig
) -> Iterator[Claim]:
    pairs = [(each, a, b) for each in scenarios for a, b in each.pairs()]
    judge = partial(_judge, program=program, alpha=settings.alpha)

    def close(key: str, said: str, some: list[_Pair], margin: float, why: str) -> Claim:
        rule = (
            f"A pair holds if its difference is shown to lie within {margin:.2f} SD, and fails if "
            f"it is shown to lie beyond. {_UNITS}"
        )
        addition = f"The margin of {margin:.2f} SD is ours: {why}."
        statement = Statement(
            key, "energy", f"{said} (within {margin:.2f} SD)", "4.5", rule, addition
        )
        return judge(statement, some, partial(_within, margin))

    why = "the widest gap in the tables, all of which the paper calls similar"
    yield close("similar-energy", "Mean energies are similar", pairs, widest_gap(), why)
    margin, why = settings.margin, "the paper infers equality from tests that found no difference"
    rivals = [pair for pair in pairs if pair[1] == "sd-ddf"]
    yield close("same-energy", "SD-DDF reaches the same energy as the others", rivals, margin, why)
    for problem, leaders in _LEADERS.items():
        led = [
            (each, a, b) if a in leaders else (each, b, a)
            for each, a, b in pairs
            if each.problem == problem and (a in leaders) != (b in leaders)
        ]
        yield judge(_leading(problem, leaders), led, _ahead)
    tours, why = [pair for pair in pairs if pair[0].problem == "tsp"], "the paper names none"
    yield close("tsp-winner", "TSP: all three reach similar energies", tours, margin, why)


def _leading(problem: str, leaders: Sequence[str]) -> Statement:
    names = wording.listing(map(wording.name, leaders))
    return Statement(
        f"{problem}-winner",
        "energy",
        f"{problem.upper()}: {names} {'leads' if len(leaders) == 1 else 'lead'} on energy",
        "4.5",
        "A pair holds if the named leader's energy is shown to be the lower. Failing that, it "
        f"fails if any lead is shown to be under {smallest_lead():.2f} SD, the smallest that the "
        f"paper's tables give a leader. {_UNITS}",
        "The paper reads the leader off its means. To ask for a significant lead is ours.",
    )


def _judge(
    statement: Statement,
    pairs: Sequence[_Pair],
    bound: Callable[..., Bound],
    program: Program,
    alpha: float,
) -> Claim:
    """Two dynamics that were both fitted to the paper's means differ as those do, by design."""
    fresh: list[Bound] = []
    fitted: list[Bound] = []
    for scenario, a, b in pairs:
        chose = scenario.chose_program(a) and scenario.chose_program(b)
        (fitted if chose else fresh).append(bound(scenario, a, b, program))
    level = alpha / max(1, len(fresh))
    leads = any(math.isinf(each.high) for each in fresh)
    sizes = (each.resolution(level) + (0 if leads else each.high) for each in fresh)
    detectable = would_show(
        "A lead of {} SD" if leads else "A difference of {} SD", sizes, wording.fixed
    )
    note = ""
    if fitted:
        note = (
            f"The paper tests this up to {published.LARGEST_TESTED} neurons. Those sizes chose the "
            "program, so the larger ones stand in for them. Of the pairs that are left out, "
            f"{counted([each.check(alpha / len(fitted)) for each in fitted])}."
        )
    return statement.judged([each.check(level) for each in fresh], detectable, note, len(fitted))


def _within(margin: float, scenario: SharedScenario, a: str, b: str, program: Program) -> Bound:
    """A control takes the place of whichever is behind."""
    effect, labels = scenario.evidence.effect, [scenario.label(d, program) for d in (a, b)]
    behind, ahead = labels if effect(*labels).value > 0 else reversed(labels)
    stand_ins = {
        controls.RANDOM_ANSWER: effect(scenario.label(RANDOM, program), ahead),
        controls.WORSE_RULE: effect(controls.worse(behind), ahead),
    }
    theirs = _published_effect(scenario.problem, scenario.neurons, a, b)
    case = scenario.title(a, b), scenario.neurons
    return Bound(*case, theirs, effect(*labels), -margin, margin, controls=stand_ins)


def _ahead(scenario: SharedScenario, leader: str, other: str, program: Program) -> Bound:
    effect = scenario.evidence.effect
    first, second = (scenario.label(dynamics, program) for dynamics in (leader, other))
    return Bound(
        f"{scenario.title(leader)}'s lead over {wording.name(other)}",
        scenario.neurons,
        _published_effect(scenario.problem, scenario.neurons, other, leader),
        effect(second, first),
        low=0,
        negligible=smallest_lead(),
        controls={
            controls.RANDOM_ANSWER: effect(second, scenario.label(RANDOM, program)),
            controls.SWAPPED: effect(first, second),
        },
    )


def _published_effect(problem: str, neurons: int, a: str, b: str) -> float:
    """The paper gives only deviations over all instances, so its effects are in those."""
    x, y = (published.value(problem, neurons, d, "energy") for d in (a, b))
    deviations = (published.value(problem, neurons, d, "energy", "std") for d in (a, b))
    return (x - y) * math.sqrt(2) / math.hypot(*deviations)


@cache
def widest_gap() -> float:
    """The most, in SD, by which two mean energies that the paper calls similar differ."""
    return max(
        abs(_published_effect(problem, size, a, b))
        for problem in published.PROBLEMS
        for a, b in combinations(published.DYNAMICS, 2)
        for size in published.sizes(problem, a)
    )


@cache
def smallest_lead() -> float:
    """The least, in SD, by which a named leader is ahead of another dynamics in the paper."""
    return min(
        _published_effect(problem, size, other, leader)
        for problem, leaders in _LEADERS.items()
        for size in published.tested_sizes(problem)
        for leader in leaders
        for other in published.DYNAMICS
        if other not in leaders
    )


def energy_gaps(
    scenarios: Sequence[SharedScenario], program: Program, alpha: float
) -> list[EnergyGap]:
    """SD-DDF against each rival in every scenario. The intervals hold together."""
    pairs = [(each, b) for each in scenarios for a, b in each.pairs() if a == "sd-ddf"]
    gaps = []
    for scenario, rival in pairs:
        labels = [scenario.label(dynamics, program) for dynamics in ("sd-ddf", rival)]
        own, other = (scenario.evidence.mean(label, "energy").value for label in labels)
        gaps.append(
            EnergyGap(
                problem=scenario.problem,
                neurons=scenario.neurons,
                rival=rival,
                ours=scenario.evidence.effect(*labels).interval(alpha / len(pairs)),
                theirs=_published_effect(scenario.problem, scenario.neurons, "sd-ddf", rival),
                share=(own - other) / abs(other) if other else math.nan,
            )
        )
    return [gap for gap in gaps if not math.isnan(gap.ours.value)]
