"""Is SD-DDF as much faster as the paper says? Each engine gets its own verdicts."""

import math
from itertools import groupby

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis, Check, Claim, Growth
from hopbench.analysis.paper import published
from hopbench.analysis.paper.checks import Case, cases, claim, outcome
from hopbench.analysis.time_ratio import TimeRatio
from hopbench.analysis.timing import LARGE_A12, instances_needed
from hopbench.stats.growth import fit_exponent
from hopbench.stats.results import Interval

TOPIC = "time"
SAVING_SHORTFALL = 0.15
TIME_LEFT_FACTOR = 2
GOOD_FIT = 0.99

_ORDER_RULE = (
    "A pair holds if the speed-up is shown to be above 1, and fails if it is shown to be below: "
    "by its test, with Holm's correction, and by more than the noise floor."
)
_EVIDENCE = "The whole interval, widened to the noise floor, must lie on one side."


def claims(analysis: Analysis, engine: str) -> list[Claim]:
    shared, alpha = list(cases(analysis, engine)), analysis.settings.alpha
    return [
        _faster("fastest", "SD-DDF is the fastest", shared, engine, "sd-ddf", ["seq", "c-seq"]),
        _faster("second", "C-SEQ is faster than SEQ", shared, engine, "c-seq", ["seq"]),
        _saving(shared, engine, "seq", alpha),
        _saving(shared, engine, "c-seq", alpha),
        _widening(shared, engine),
        _large_effects(analysis, engine),
        _quadratic(analysis, engine),
    ]


def _speed_up(case: Case, quick: str, slow: str) -> TimeRatio | None:
    """None where the two did not both run."""
    return case.scenario.time_ratio(slow, quick) if {quick, slow} <= set(case.dynamics) else None


def _at_least(
    least: float, speed_up: TimeRatio, alpha: float, title: str, paper: str, ours: str
) -> Check:
    sure = speed_up.beyond_noise()
    result = outcome(sure.low >= least, sure.high < least)
    return Check(
        case=title,
        paper=paper,
        ours=ours,
        outcome=result,
        margin=1 - least / speed_up.value,
        needed=instances_needed(speed_up, least, alpha) if result == "undecided" else None,
    )


def _published_speed_up(case: Case, quick: str, slow: str) -> str:
    ratio = case.published(slow, "time") / case.published(quick, "time")
    return "not run" if math.isnan(ratio) else wording.factor(ratio)


def _faster(
    key: str, statement: str, shared: list[Case], engine: str, quick: str, rivals: list[str]
) -> Claim:
    checks, notes = [], []
    for rival in rivals:
        upsets = []
        for case in shared:
            if ratio := _speed_up(case, quick, rival):
                pair = case.scenario.pair("time", quick, rival)
                lead = -pair.direction if pair and pair.different else 0
                checks.append(
                    Check(
                        case=f"{case.title()}, speed-up over {wording.name(rival)}",
                        paper=_published_speed_up(case, quick, rival),
                        ours=wording.interval(ratio, wording.factor),
                        outcome=outcome(lead > 0, lead < 0),
                        margin=ratio.value - 1,
                        needed=pair.needed if pair else None,
                    )
                )
                upsets += [case.title()] * (lead < 0)
        if upsets:
            notes.append(f"{wording.name(rival)} is faster at {wording.listing(upsets, 2)}.")
    return claim(f"{key}-{engine}", TOPIC, statement, engine, _ORDER_RULE, checks, " ".join(notes))


def _saving(shared: list[Case], engine: str, rival: str, alpha: float) -> Claim:
    checks = []
    for case in shared:
        quoted = published.savings().get((case.problem, case.neurons, rival))
        if quoted and (ratio := _speed_up(case, "sd-ddf", rival)):
            left = ratio.inverted()
            saved = Interval(value=1 - left.value, low=1 - left.high, high=1 - left.low)
            allowed = min(TIME_LEFT_FACTOR * (1 - quoted), 1 - quoted + SAVING_SHORTFALL)
            theirs = f"over {quoted:.0%}" if rival == "seq" else wording.percent(quoted)
            ours = wording.interval(saved, wording.percent)
            checks.append(_at_least(1 / allowed, ratio, alpha, case.title(), theirs, ours))
    quotes = [saving for key, saving in published.savings().items() if key[2] == rival]
    return claim(
        f"saving-{rival}-{engine}",
        TOPIC,
        f"SD-DDF saves {min(quotes):.0%} to {max(quotes):.0%} of {wording.name(rival)}'s time",
        engine,
        f"Each quoted saving holds if ours is at most {100 * SAVING_SHORTFALL:g} points smaller, "
        f"and leaves at most {TIME_LEFT_FACTOR} times as much of the rival's time. {_EVIDENCE}",
        checks,
    )


def _widening(shared: list[Case], engine: str) -> Claim:
    checks = []
    for label, group in groupby(shared, key=lambda case: case.label):
        timed = [
            (case, ratio)
            for case in group
            if "seq" in case.filled() and (ratio := _speed_up(case, "sd-ddf", "seq"))
        ]
        if len(timed) < 2:
            continue
        (small, first), (large, last) = timed[0], timed[-1]
        start, end = first.beyond_noise(), last.beyond_noise()
        checks.append(
            Check(
                case=f"{wording.name(label)} {small.neurons} to {large.neurons}",
                paper=" to ".join(_published_speed_up(c, "sd-ddf", "seq") for c in (small, large)),
                ours=" to ".join(wording.interval(r, wording.factor) for r in (first, last)),
                outcome=outcome(end.low > max(start.high, 1), end.high < max(start.low, 1)),
                margin=last.value - first.value,
            )
        )
    rule = (
        "A problem holds if the interval of SD-DDF's speed-up over SEQ at the largest size lies "
        "above 1 and above that at the smallest; it fails if it lies below either. Both are "
        "widened to the noise floor."
    )
    statement = "SEQ falls further behind as networks grow"
    return claim(f"widening-{engine}", TOPIC, statement, engine, rule, checks)


def _large_effects(analysis: Analysis, engine: str) -> Claim:
    checks = []
    for case in cases(analysis, engine, largest=published.LARGEST_TESTED):
        for quick, slow in (("sd-ddf", "c-seq"), ("c-seq", "seq")):
            if ratio := _speed_up(case, quick, slow):
                least, title = ratio.large_beyond[1], case.title(quick, slow)
                theirs = f"large (here from {wording.factor(least)})"
                ours = wording.interval(ratio, wording.factor)
                checks.append(_at_least(least, ratio, analysis.settings.alpha, title, theirs, ours))
    rule = (
        "A pair (SD-DDF against C-SEQ, or C-SEQ against SEQ) holds if the speed-up is at least the "
        f"one at which A12, the paper's effect size, is large ({LARGE_A12}), given how single runs "
        f"vary. {_EVIDENCE}"
    )
    return claim(
        f"large-effects-{engine}", TOPIC, "Effects on time are large", engine, rule, checks
    )


def _published_exponent(problem: str, dynamics: str) -> float:
    times = published.times(problem, dynamics)
    exponent = fit_exponent(list(times), list(times.values()))
    return exponent.value if exponent else math.nan


def _quadratic(analysis: Analysis, engine: str) -> Claim:
    theirs = {key: _published_exponent(*key) for key in published.fits()}
    band = min(theirs.values()), max(theirs.values())
    checks = [
        _growth_check(wording.name(problem.label), growth, theirs[problem.paper, dynamics], band)
        for problem in analysis.problems
        if engine in problem.engines
        for growth in problem.engines[engine].growth
        if (dynamics := growth.dynamics) in published.unaltered(analysis)
        and problem.paper
        # The exponent rises with size, so only a fit over all the paper's sizes is comparable.
        and set(growth.sizes) >= set(published.sizes(problem.paper, dynamics))
    ]
    rule = (
        f"A fit holds if its R² is shown to be at least {GOOD_FIT}, and the interval of the "
        "log-log exponent lies within the range of those that the paper's own times give, "
        f"{band[0]:.2f} to {band[1]:.2f}. It fails if R² is shown to be lower, or the interval "
        "lies outside. A parabola fits a straight line too, and any three points, so R² alone "
        "would not do."
    )
    statement = "Time grows about quadratically"
    return claim(f"quadratic-{engine}", TOPIC, statement, engine, rule, checks)


def _growth_check(problem: str, growth: Growth, theirs: float, band: tuple[float, float]) -> Check:
    exponent, r2 = growth.exponents.get("time", Interval()), growth.r2
    holds = band[0] <= exponent.low and exponent.high <= band[1] and r2.low >= GOOD_FIT
    fails = exponent.high < band[0] or exponent.low > band[1] or r2.high < GOOD_FIT
    fit = "three points" if growth.fit and growth.fit.exact else f"R² {wording.fixed(r2.value, 4)}"
    return Check(
        case=f"{problem}, {wording.name(growth.dynamics)}",
        paper=f"exponent {theirs:.2f}",
        ours=f"{wording.interval(exponent, wording.fixed)}, {fit}",
        outcome="undecided" if growth.mixed_hardware else outcome(holds, fails),
        margin=min(exponent.value - band[0], band[1] - exponent.value, r2.value - GOOD_FIT),
    )
