"""Is SD-DDF as much faster as the paper says?"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby

from scipy.special import ndtri

from hopbench.analysis import wording
from hopbench.paper import published
from hopbench.paper.claims.checks import Statement, controlled, outcome, would_show
from hopbench.paper.controls import HALF_THE_SPEED, SWAPPED
from hopbench.paper.model import Check, Claim
from hopbench.paper.programs import Program
from hopbench.paper.scenarios import LARGE_A12, SharedScenario
from hopbench.stats.design.power import units_needed
from hopbench.stats.results import Interval

_ORDER = (("sd-ddf", "c-seq"), ("c-seq", "seq"))
_EVIDENCE = "The whole interval, widened to the noise floor, must lie on one side."
_ORDER_RULE = f"A pair holds if the speed-up is above 1, and fails if it is below. {_EVIDENCE}"
_SAVING_RULES = {
    "seq": f"The paper gives lower bounds. One holds if our saving is above it. {_EVIDENCE}",
    "c-seq": "The paper gives measured values. One holds if our interval, widened to the noise "
    "floor, shows a saving and reaches that value. It fails if the interval falls short.",
}
# Each check comes with the factor in time that it could have told from noise.
_Checks = Iterator[tuple[Check, float]]


@dataclass(frozen=True)
class Times:
    """One engine's times under a `program`. The negative control has each pair's labels `swapped`.

    Another program's times are the study's `own`, multiplied by the ratio that the confirmatory
    design measured between the two.
    """

    scenarios: Sequence[SharedScenario]
    engine: str
    own: Program
    program: Program
    alpha: float
    swapped: bool = False

    def named(self, quick: str, slow: str) -> tuple[str, str]:
        return (slow, quick) if self.swapped else (quick, slow)

    def factor(self, shared: SharedScenario, dynamics: str) -> Interval:
        other, own = (shared.label(dynamics, each) for each in (self.program, self.own))
        return shared.evidence.time_ratio(other, own, self.alpha)

    @property
    def measured(self) -> bool:
        ran = ((s, d) for s in self.scenarios if (on := s.on(self.engine)) for d in on.cells)
        return not any(math.isnan(self.factor(*each).value) for each in ran)

    def speed_up(self, shared: SharedScenario, quick: str, slow: str) -> Interval | None:
        """None where the two did not both run."""
        quick, slow = self.named(quick, slow)
        scenario = shared.on(self.engine)
        if not (ratio := scenario and scenario.time_ratio(slow, quick)):
            return None
        return ratio.scaled(self.factor(shared, slow)).scaled(self.factor(shared, quick).inverted())


def claims(times: Times) -> Iterator[Claim]:
    """None for a program that was not timed."""
    for statement, build in _statements() if times.measured else ():
        found, swapped = list(build(times)), build(replace(times, swapped=True))
        checks = [
            controlled(check, check.controls | {SWAPPED: control.outcome == "holds"})
            for (check, _), (control, _) in zip(found, swapped, strict=True)
        ]
        seen = would_show("A factor of {} in time", (each for _, each in found), wording.fixed)
        yield replace(statement, key=f"{statement.key}-{times.engine}").judged(checks, seen)


def _statements() -> Iterator[tuple[Statement, Callable[[Times], _Checks]]]:
    fastest = Statement("fastest", "time", "SD-DDF is the fastest", "4.5", _ORDER_RULE)
    yield fastest, partial(_faster, "sd-ddf", ["seq", "c-seq"])
    second = Statement("second", "time", "C-SEQ is faster than SEQ", "4.5", _ORDER_RULE)
    yield second, partial(_faster, "c-seq", ["seq"])
    for rival, rule in _SAVING_RULES.items():
        quotes = [saving for key, saving in published.savings().items() if key[2] == rival]
        said = (
            f"SD-DDF saves {min(quotes):.0%} to {max(quotes):.0%} of {wording.name(rival)}'s time"
        )
        ours = "The paper says that its times are not for outside comparison. To ask is ours."
        statement = Statement(f"saving-{rival}", "time", said, "4.1 to 4.4", rule, ours)
        yield statement, partial(_saving, rival)
    rule = (
        "A problem holds if the interval of SD-DDF's speed-up over SEQ at the largest size lies "
        "above 1 and above that at the smallest; it fails if it lies below either. Both are "
        "widened to the noise floor."
    )
    said = "SEQ falls further behind as networks grow"
    ours = "The paper speaks of the difference in time. To take it as a ratio is ours."
    yield Statement("widening", "time", said, "4.5", rule, ours), _widening
    rule = (
        "A pair (SD-DDF against C-SEQ, or C-SEQ against SEQ) holds if the speed-up is at least the "
        f"one at which A12, the paper's effect size, is large ({LARGE_A12}), given how single runs "
        f"vary. {_EVIDENCE}"
    )
    yield Statement("large-effects", "time", "Effects on time are large", "4.5", rule), _large
    rule = (
        "A parabola is fitted to each dynamics' mean times at the paper's sizes. A pair holds if "
        "the slower one's coefficient of x² is shown to be positive and the larger, and fails if "
        "it is shown not to be. The paper also calls the growth polynomial, which three to five "
        "sizes cannot test."
    )
    said = "The x² coefficients of time are ordered SEQ > C-SEQ > SD-DDF"
    yield Statement("quadratic", "time", said, "4.1 to 4.4", rule), _curvatures


def _resolution(ratio: Interval) -> float:
    return ratio.high / ratio.value


def _needed(ratio: Interval, threshold: float, instances: int, alpha: float) -> int | None:
    """The instances that would set a ratio apart from a threshold."""
    spread = math.log(_resolution(ratio)) / ndtri(1 - alpha / 2) * math.sqrt(instances)
    return units_needed(math.log(ratio.value / threshold), spread, alpha=alpha)


def _at_least(
    least: float, ratio: Interval, times: Times, shared: SharedScenario, paper: str, *pair: str
) -> tuple[Check, float]:
    result = outcome(ratio.low >= least, ratio.high < least)
    needed = _needed(ratio, least, shared.runs["instance"].nunique(), times.alpha)
    check = Check(
        case=shared.title(*pair),
        paper=paper,
        ours=wording.interval(ratio, wording.factor),
        outcome=result,
        margin=1 - least / ratio.value,
        neurons=shared.neurons,
        needed=needed if result == "undecided" else None,
    )
    return check, _resolution(ratio)


def _published_speed_up(shared: SharedScenario, quick: str, slow: str) -> str:
    ratio = published.speed_up(shared.problem, shared.neurons, quick, slow)
    return "not run" if math.isnan(ratio) else wording.factor(ratio)


def _faster(quick: str, rivals: list[str], times: Times) -> _Checks:
    for rival in rivals:
        for shared in times.scenarios:
            if ratio := times.speed_up(shared, quick, rival):
                theirs = _published_speed_up(shared, quick, rival)
                yield _at_least(1, ratio, times, shared, theirs, quick, rival)


def _saving(rival: str, times: Times) -> _Checks:
    for shared in times.scenarios:
        quoted = published.savings().get((shared.problem, shared.neurons, rival))
        if quoted and (ratio := times.speed_up(shared, "sd-ddf", rival)):
            saved = ratio.inverted().complement()
            theirs = f"over {quoted:.0%}" if rival == "seq" else wording.percent(quoted)
            least = 1 / (1 - quoted)
            check, seen = _at_least(least, ratio, times, shared, theirs)
            check = check.model_copy(update={"ours": wording.interval(saved, wording.percent)})
            yield check if rival == "seq" else _reaching(check, least, ratio), seen


def _reaching(check: Check, least: float, sure: Interval) -> Check:
    """To ask for more than a measured value would fail even an exact replication."""
    if not (sure.low > 1 and sure.high >= least):
        return check.model_copy(update={"controls": {HALF_THE_SPEED: False}})
    controls = {HALF_THE_SPEED: sure.high / 2 >= least}
    return check.model_copy(update={"outcome": "holds", "needed": None, "controls": controls})


def _widening(times: Times) -> _Checks:
    for problem, group in groupby(times.scenarios, key=lambda shared: shared.problem):
        timed = [
            (shared, ratio)
            for shared in group
            if "seq" in shared.filled() and (ratio := times.speed_up(shared, "sd-ddf", "seq"))
        ]
        if len(timed) < 2:
            continue
        (small, first), (large, last) = timed[0], timed[-1]
        check = Check(
            case=f"{problem.upper()} {small.neurons} to {large.neurons}",
            paper=" to ".join(_published_speed_up(s, "sd-ddf", "seq") for s in (small, large)),
            ours=" to ".join(wording.interval(r, wording.factor) for r in (first, last)),
            outcome=outcome(last.low > max(first.high, 1), last.high < max(first.low, 1)),
            margin=last.value - first.value,
        )
        yield check, _resolution(first) * _resolution(last)


def _large(times: Times) -> _Checks:
    for shared in times.scenarios:
        for quick, slow in _ORDER:
            if shared.small and (ratio := times.speed_up(shared, quick, slow)):
                least = shared.large_effect_from(times.engine, *times.named(quick, slow))
                theirs = f"large (here from {wording.factor(least)})"
                yield _at_least(least, ratio, times, shared, theirs, quick, slow)


def _curvatures(times: Times) -> _Checks:
    form = partial(wording.number, digits=3)
    for findings, group in groupby(times.scenarios, key=lambda shared: shared.findings):
        by_size, problem = {shared.neurons: shared for shared in group}, findings.paper
        series = findings.engines.get(times.engine)
        # A coefficient changes with the range, so only a fit over all the paper's sizes compares.
        fits = {
            growth.dynamics: growth
            for growth in (series.growth if series else [])
            if set(growth.sizes) >= set(published.sizes(problem, growth.dynamics))
        }
        for pair in (pair for pair in _ORDER if set(pair) <= fits.keys()):
            # The largest size all but sets a coefficient, so its factor stands for all.
            small, large = (
                fits[d].curvature.scaled(times.factor(by_size[max(published.sizes(problem, d))], d))
                for d in times.named(*pair)
            )
            found = outcome(large.low > max(small.high, 0), large.high < max(small.low, 0))
            theirs = (published.fits()[problem, name].a for name in reversed(pair))
            check = Check(
                case=f"{problem.upper()}, {' > '.join(map(wording.name, pair[::-1]))}",
                paper=" and ".join(map(form, theirs)),
                ours=" and ".join(wording.interval(each, form) for each in (large, small)),
                outcome="undecided" if any(fits[name].mixed_hardware for name in pair) else found,
                margin=1 - small.value / large.value if large.value > 0 else -math.inf,
            )
            parts = [each.high / each.value for each in (large, small) if each.value > 0]
            yield check, math.prod(parts) if parts else math.nan
