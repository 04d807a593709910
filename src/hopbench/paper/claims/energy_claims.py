"""Do the three dynamics reach the same energies, and who leads on each problem?"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import combinations

from hopbench.analysis import wording
from hopbench.paper import programs as readings
from hopbench.paper import published
from hopbench.paper.claims import checks
from hopbench.paper.claims.bounds import Bound
from hopbench.paper.model import Claim, EnergyGap, Readings
from hopbench.paper.multiverse import Question
from hopbench.paper.programs import RANDOM, Reading
from hopbench.paper.ranking import made_the_choice
from hopbench.paper.scenarios import Sampled, basis
from hopbench.study.definition.config import AnalysisConfig

_Pair = tuple[Sampled, str, str]
_WINNERS = {"bp": ["c-seq"], "rg": ["c-seq", "seq"], "nq": ["sd-ddf", "seq"]}
_UNITS = (
    "SD is the standard deviation of energy within an instance; the paper's figure is in its own, "
    "which includes the spread between instances. A claim's intervals hold together."
)


def questions(
    scenarios: Sequence[Sampled], found: Readings, settings: AnalysisConfig, engine: str
) -> Iterator[Question]:
    pairs = [(each, a, b) for each in scenarios if each.tested for a, b in each.pairs()]

    def ask(text: checks.Statement, some: list[_Pair], bound: Callable[..., Bound]) -> Question:
        judge = partial(_judge, text, some, bound, found, settings.alpha, engine)
        return Question({each.problem for each, _, _ in some}, judge)

    def close(key: str, said: str, some: list[_Pair], margin: float, why: str) -> Question:
        rule = (
            f"A pair holds if its difference is shown to lie within {margin:.2f} SD, and fails if "
            f"it is shown to lie beyond. {_UNITS}"
        )
        addition = f"The margin of {margin:.2f} SD is ours: {why}."
        text = checks.Statement(key, "energy", said, "4.5", rule, addition)
        return ask(text, some, partial(_within, margin))

    why = "the widest gap in the paper's tables at these sizes"
    yield close("similar-energy", "Mean energies are similar", pairs, widest_gap(), why)
    margin, why = settings.margin, "the paper infers equality from tests that found no difference"
    rivals = [pair for pair in pairs if pair[1] == "sd-ddf"]
    yield close("same-energy", "SD-DDF reaches the same energy as the others", rivals, margin, why)
    for problem, winners in _WINNERS.items():
        led = [
            (each, a, b) if a in winners else (each, b, a)
            for each, a, b in pairs
            if each.problem == problem and (a in winners) != (b in winners)
        ]
        yield ask(_leading(problem, winners), led, _ahead)
    tours, why = [pair for pair in pairs if pair[0].problem == "tsp"], "the paper names none"
    yield close("tsp-winner", "TSP: all three reach similar energies", tours, margin, why)


def _leading(problem: str, winners: Sequence[str]) -> checks.Statement:
    leaders = wording.listing(map(wording.name, winners))
    return checks.Statement(
        f"{problem}-winner",
        "energy",
        f"{problem.upper()}: {leaders} {'leads' if len(winners) == 1 else 'lead'} on energy",
        "4.5",
        "A pair holds if the named leader's energy is shown to be the lower. Failing that, it "
        f"fails if any lead is shown to be under {smallest_lead():.2f} SD, the smallest that the "
        f"paper's tables give a leader. {_UNITS}",
        "The paper reads the leader off its means. To ask for a significant lead is ours.",
    )


def _judge(
    statement: checks.Statement,
    pairs: Sequence[_Pair],
    bound: Callable[..., Bound],
    found: Readings,
    alpha: float,
    engine: str,
    reading: Reading,
) -> Claim:
    fresh = [(s, *two) for s, *two in pairs if not all(made_the_choice(s, d, found) for d in two)]
    spent = len(pairs) - len(fresh)
    level = alpha / max(1, len(fresh))
    bounds = [bound(*pair, reading) for pair in fresh]
    leads = any(math.isinf(each.high) for each in bounds)
    sizes = (each.resolution(level) + (0 if leads else each.high) for each in bounds)
    what = "A lead of {} SD" if leads else "A difference of {} SD"
    return statement.judged(
        engine,
        [each.check(level) for each in bounds],
        checks.would_show(what, sizes, wording.fixed),
        f"In {spent} more pairs both sides chose the readings, so they are no test." * bool(spent),
        basis(each for each, _, _ in pairs),
    )


def _within(margin: float, scenario: Sampled, a: str, b: str, reading: Reading) -> Bound:
    """A control takes the place of whichever is behind."""
    effect, labels = scenario.evidence.effect, [scenario.run(d, reading) for d in (a, b)]
    behind, ahead = labels if effect(*labels).value > 0 else reversed(labels)
    controls = {
        checks.RANDOM_ANSWER: effect(scenario.run(RANDOM, reading), ahead),
        checks.WORSE_RULE: effect(readings.worse(behind), ahead),
    }
    theirs = _published_effect(scenario.problem, scenario.neurons, a, b)
    title = scenario.title(a, b)
    return Bound(title, scenario.label, theirs, effect(*labels), -margin, margin, controls=controls)


def _ahead(scenario: Sampled, leader: str, other: str, reading: Reading) -> Bound:
    effect = scenario.evidence.effect
    first, second = (scenario.run(dynamics, reading) for dynamics in (leader, other))
    return Bound(
        f"{scenario.title(leader)}'s lead over {wording.name(other)}",
        scenario.label,
        _published_effect(scenario.problem, scenario.neurons, other, leader),
        effect(second, first),
        low=0,
        negligible=smallest_lead(),
        controls={
            checks.RANDOM_ANSWER: effect(second, scenario.run(RANDOM, reading)),
            checks.SWAPPED: effect(first, second),
        },
    )


def _published_effect(problem: str, neurons: int, a: str, b: str) -> float:
    """The paper gives only deviations over all instances, so its effects are in those."""
    x, y = (published.value(problem, neurons, d, "energy") for d in (a, b))
    deviations = (published.value(problem, neurons, d, "energy", "std") for d in (a, b))
    return (x - y) * math.sqrt(2) / math.hypot(*deviations)


def _tested_sizes(problem: str) -> list[int]:
    return [size for size in published.sizes(problem) if size <= published.LARGEST_TESTED]


@cache
def widest_gap() -> float:
    """The most, in SD, by which two mean energies that the paper calls similar differ."""
    return max(
        abs(_published_effect(problem, size, a, b))
        for problem in published.PROBLEMS
        for size in _tested_sizes(problem)
        for a, b in combinations(published.DYNAMICS, 2)
    )


@cache
def smallest_lead() -> float:
    """The least, in SD, by which a named leader is ahead of another dynamics in the paper."""
    return min(
        _published_effect(problem, size, other, winner)
        for problem, winners in _WINNERS.items()
        for size in _tested_sizes(problem)
        for winner in winners
        for other in published.DYNAMICS
        if other not in winners
    )


def energy_gaps(scenarios: Sequence[Sampled], found: Readings, alpha: float) -> list[EnergyGap]:
    """SD-DDF against each rival at every size. The intervals behind the signs hold together."""
    pairs = [(each, b) for each in scenarios for a, b in each.pairs() if a == "sd-ddf"]
    gaps = []
    for scenario, rival in pairs:
        labels = ([scenario.run(d, each) for d in ("sd-ddf", rival)] for each in found.in_play)
        effects = [scenario.evidence.effect(*pair).interval(alpha / len(pairs)) for pair in labels]
        gaps.append(
            EnergyGap(
                problem=scenario.label,
                neurons=scenario.neurons,
                rival=rival,
                closest=effects[0].value,
                sign=all(e.low > 0 for e in effects) - all(e.high < 0 for e in effects),
            )
        )
    return gaps
