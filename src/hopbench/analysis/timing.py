"""Every verdict on time. docs/timing.md has the method.

Runs of one job share whatever the machine was doing then, so they are never the units here. A unit
is a visit of the replay or, where a dynamics was not replayed, an instance's job.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats as distributions

from hopbench.analysis.frames import failures_last, mixed_hardware, tidy, unfinished
from hopbench.analysis.model import ProblemFindings, Ranking
from hopbench.analysis.time_ratio import TimeRatio, TimeRatios, TimingMethod
from hopbench.stats import compare_paired
from hopbench.stats.design.power import units_needed
from hopbench.stats.methods.outcome import holm
from hopbench.stats.results import Comparison, Interval, Omnibus, Pair, Verdict
from hopbench.stats.verdicts import rank_groups
from hopbench.study.definition.config import AnalysisConfig
from hopbench.study.stored.columns import TIMED_OUT

# Where a study cannot show how far two jobs drift apart, this standard deviation of the logarithm
# of their ratio is assumed. It is about twice what jobs that share two cores give.
ASSUMED_DRIFT = 0.5
LARGE_A12 = 0.71  # Vargha and Delaney's

_PERCENTILES = np.linspace(0.005, 0.995, 100)
_DRAWS = 2000
_UNFINISHED = "Unfinished runs count as slowest; the ratio is of the rest."


@dataclass(frozen=True)
class _LogRatio:
    """A mean over units, with its standard error."""

    mean: float
    error: float
    units: int

    @classmethod
    def of(cls, values: pd.Series) -> "_LogRatio":
        values = values.dropna()
        error = ASSUMED_DRIFT if len(values) == 1 else values.sem()
        return cls(float(values.mean()), float(error), len(values))

    @property
    def _freedom(self) -> float:
        return self.units - 1 or math.inf

    def interval(self, alpha: float) -> Interval:
        reach = distributions.t.isf(alpha / 2, self._freedom) * self.error
        return Interval(*np.exp([self.mean, self.mean - reach, self.mean + reach]).tolist())

    def p_beyond(self, distance: float) -> float:
        """The chance that noise alone moves the mean this far in one direction."""
        return float(distributions.t.sf(distance / max(self.error, 1e-12), self._freedom))


def judge_times(
    sizes: Mapping[int, pd.DataFrame], timings: pd.DataFrame, settings: AnalysisConfig
) -> tuple[dict[int, Comparison], dict[int, TimeRatios]]:
    """Judge every pair at every size of one problem and engine. All these pairs are one family."""
    found = {
        neurons: [
            _with_failures(runs, timings[timings["neurons"] == neurons], a, b, settings)
            for a, b in combinations(runs["dynamics"].drop_duplicates().sort_values(), 2)
        ]
        for neurons, runs in sizes.items()
        if runs["valid"].any() and runs["dynamics"][runs["valid"] | unfinished(runs)].nunique() > 1
    }
    family = [pair for measured in found.values() for pair, _ in measured]
    adjusted = zip(holm(x.p for x in family), holm(x.p_equivalence for x in family), strict=True)
    tests = sum(not math.isnan(pair.p) for pair in family)
    comparisons = {}
    ratios: dict[int, TimeRatios] = {neurons: {} for neurons in sizes}
    for neurons, measured in found.items():
        pairs = [_judged(pair, ratio, *next(adjusted), tests, settings) for pair, ratio in measured]
        comparisons[neurons] = _comparison(sizes[neurons], pairs, tests, settings)
        for pair, ratio in measured:
            ratios[neurons].setdefault(pair.a, {})[pair.b] = ratio
    return comparisons, ratios


def _with_failures(
    runs: pd.DataFrame, timings: pd.DataFrame, a: str, b: str, settings: AnalysisConfig
) -> tuple[Pair, TimeRatio]:
    """An unfinished run is slower than any other. Its rule is never the faster for having lost it.

    The counts of timeouts are tested by themselves, which needs no clock; a crash may be an
    accident. The times of the rest count only if they point the way that all unfinished runs do,
    and the better of the two tests has its p doubled.
    """
    timed, ratio = _measure(runs, timings, a, b, settings)
    both = runs[runs["dynamics"].isin([a, b])]
    if not (lost := unfinished(both)).any():
        return timed, ratio
    counted, direction = _count_test(both, lost, a, b, settings)
    late, late_direction = _count_test(both, both["status"] == TIMED_OUT, a, b, settings)
    pair = replace(timed, p_equivalence=math.nan, failures=counted.failures, note=_UNFINISHED)
    clear = not 1 / ratio.floor <= ratio.value <= ratio.floor
    by_time = timed.p if clear and direction in (0, timed.direction) else math.nan
    by_count = late.p if direction and direction == late_direction else math.nan
    if not (math.isnan(by_count) or by_time < by_count):
        pair = replace(pair, test=f"{late.test} on failures", units=late.units)
    p = float(np.minimum(2 * np.fmin(by_time, by_count), 1))
    return replace(pair, p=p, direction=direction or timed.direction), ratio


def _count_test(
    runs: pd.DataFrame, lost: pd.Series, a: str, b: str, settings: AnalysisConfig
) -> tuple[Pair, int]:
    """The test on the counts of lost runs, and 1 or -1 if a loses more or fewer than b."""
    table = tidy(runs, "time").assign(value=np.where(lost, math.nan, 0.0), failed=lost)
    options = settings.model_dump(include={"alpha", "seed", "resamples"})
    shares = lost.groupby(runs["dynamics"], observed=True).mean()
    counted = compare_paired(table, shared_seeds=False, **options).pair(a, b)
    return counted, int(np.sign(shares[a] - shares[b]))


def _measure(
    runs: pd.DataFrame, timings: pd.DataFrame, a: str, b: str, settings: AnalysisConfig
) -> tuple[Pair, TimeRatio]:
    """All of a pair but what depends on its family."""
    both = runs[runs["dynamics"].isin([a, b]) & runs["valid"]]
    replayed = {a, b} & set(timings["dynamics"])
    method: TimingMethod = "replay" if len(replayed) == 2 else "jobs"
    units = _by_visit(timings, a, b) if method == "replay" else _by_job(both, a, b)
    logs, *controls = map(_LogRatio.of, units)
    if not logs.units:
        note = "No instance has timed, valid runs of both."
        return Pair(a, b, test="none", note=note), TimeRatio()
    if method == "jobs" and mixed_hardware(both):
        note = "Timed on different hardware."
        return Pair(a, b, test="none", note=note), TimeRatio(math.exp(logs.mean))

    known = [control.interval(settings.alpha) for control in controls if control.units]
    control = max(known, key=_far_end, default=Interval())
    floor = _far_end(control)
    if method == "jobs" and (both.loc[both["dynamics"].isin(replayed), "engine"] == "fast").any():
        # The run table holds one side's times from the replay, and the other's from a job.
        floor = float(np.fmax(floor, math.exp(ASSUMED_DRIFT)))
    ratio = TimeRatio(
        **vars(logs.interval(settings.alpha)),
        method=method,
        units=logs.units,
        spread=logs.error * math.sqrt(logs.units),
        control=control,
        floor=floor,
        large_beyond=_large_beyond(both, a, b),
    )
    pair = Pair(
        a,
        b,
        test=f"t test on {'visits' if method == 'replay' else 'jobs'}",
        p=2 * logs.p_beyond(abs(logs.mean)),
        units=logs.units,
        ratio=Interval(ratio.value, ratio.low, ratio.high),
        direction=int(np.sign(logs.mean)),
        p_equivalence=logs.p_beyond(math.log1p(settings.time_margin) - abs(logs.mean)),
        note="One job each, so the drift between them is assumed." if logs.units == 1 else "",
    )
    return pair, ratio


def _by_visit(timings: pd.DataFrame, a: str, b: str) -> list[pd.Series]:
    """Log ratios of a to b, and of either to itself: each visit's median over rounds."""
    logs = _log(timings.set_index(["dynamics", "visit", "round", "copy"])["time"]).sort_index()
    copies = [logs[name].unstack("copy").reindex(columns=[0, 1]) for name in (a, b)]
    paired = [logs[a] - logs[b], pd.concat(own[0] - own[1] for own in copies)]
    return [each.groupby("visit").median() for each in paired]


def _by_job(runs: pd.DataFrame, a: str, b: str) -> list[pd.Series]:
    """The same for each instance, with a control for each job: its two halves, by step."""
    jobs = [runs[runs["dynamics"] == name] for name in (a, b)]
    x, y = (_log(own.groupby("instance")["time"].mean()) for own in jobs)
    return [x - y, *map(_halves, jobs)]


def _halves(runs: pd.DataFrame) -> pd.Series:
    late = runs["run"] > runs.groupby("instance")["run"].transform("median")
    costs = runs[["instance", "time"]].assign(steps=runs["steps"].fillna(0) + 1)
    first, second = (half.groupby("instance").sum() for half in (costs[~late], costs[late]))
    return _log(first["time"] / first["steps"]) - _log(second["time"] / second["steps"])


def _log(times: pd.Series) -> pd.Series:
    """A time of zero was rounded away, and says nothing."""
    return np.log(times.where(times > 0))


def _far_end(ratio: Interval) -> float:
    return max(ratio.high, 1 / ratio.low)


def _large_beyond(runs: pd.DataFrame, a: str, b: str) -> tuple[float, float]:
    """Use only how runs spread within their job, since its mean has drifted with the machine."""
    jobs = [runs["dynamics"], runs["instance"]]
    # Capped, so that a run that was interrupted does not move the mean.
    times = runs["time"].clip(
        upper=3 * runs["time"].groupby(jobs, observed=True).transform("median")
    )
    spread = _log(times / times.groupby(jobs, observed=True).transform("mean"))
    if not spread.any():
        return math.nan, math.nan
    x, y = (spread[runs["dynamics"] == name].quantile(_PERCENTILES).to_numpy() for name in (a, b))
    below, above = np.exp(np.quantile(np.subtract.outer(y, x), [1 - LARGE_A12, LARGE_A12]))
    return float(below), float(above)


def _judged(
    pair: Pair,
    ratio: TimeRatio,
    p: float,
    p_equivalence: float,
    family: int,
    settings: AnalysisConfig,
) -> Pair:
    significant = p <= settings.alpha
    lost_runs = not math.isnan(pair.failures.value)
    different = significant and (lost_runs or not 1 / ratio.floor <= ratio.value <= ratio.floor)
    verdict: Verdict = "inconclusive"
    note = pair.note
    if p_equivalence <= settings.alpha:
        verdict = "equivalent"
        note = "The difference is real, but smaller than the margin." if different else note
    elif different:
        verdict = "better" if pair.direction < 0 else "worse"
    elif significant:
        note = "The difference is under the noise floor."
    needed = None
    if verdict == "inconclusive" and not lost_runs:
        needed = instances_needed(ratio, 1, settings.alpha / max(family, 1), settings.time_margin)
    return replace(
        pair,
        needed=needed,
        p_adjusted=p,
        p_equivalence_adjusted=p_equivalence,
        different=different,
        verdict=verdict,
        note=note,
    )


def instances_needed(
    ratio: TimeRatio, threshold: float, alpha: float, margin: float = 0.0
) -> int | None:
    """How many would set the ratio apart from a threshold, or within `margin` of it.

    None where more would not help, since the noise floor and not the interval is in the way.
    """
    distance = math.log(ratio.value / threshold)
    needed = units_needed(distance, ratio.spread, math.log1p(margin), alpha)
    return needed if needed and needed > ratio.units else None


def _comparison(
    runs: pd.DataFrame, pairs: list[Pair], family: int, settings: AnalysisConfig
) -> Comparison:
    jobs = [runs["instance"], runs["dynamics"]]
    means = runs["time"].where(runs["valid"]).groupby(jobs, observed=True).mean().unstack()
    lost = unfinished(runs).groupby(jobs, observed=True).sum().unstack()
    means = means.mask(means.isna() & (lost > 0), math.inf).dropna(axis="columns", how="all")
    ranks = failures_last(means.dropna(), lost).mean().dropna().sort_values(kind="stable")
    instances = runs["instance"].nunique()
    revisited = any(pair.units > instances for pair in pairs)
    differing = {frozenset((pair.a, pair.b)) for pair in pairs if pair.different}
    return Comparison(
        scope="instances" if revisited or instances == 1 else "problem",
        paired=True,
        alpha=settings.alpha,
        margin=math.nan,
        margin_share=settings.time_margin,
        scale="log",
        maximize=False,
        instances=instances,
        resamples=0,
        omnibus=Omnibus("none"),
        reason="Runs of one job share the machine's state, so visits or jobs are the units.",
        ranks=ranks.to_dict(),
        pairs=tuple(pairs),
        family=family,
        groups=rank_groups(list(ranks.index), differing),
    )


def held_to_verdicts(ranking: Ranking, problems: Iterable[ProblemFindings]) -> Ranking:
    """Ranks of times know no noise floor, so two stay apart only if some verdict agrees."""
    if ranking.metric != "time":
        return ranking
    order = list(ranking.ranks)
    series = [each.engines[ranking.engine] for each in problems if ranking.engine in each.engines]
    compared = [scenario for each in series for scenario in each.scenarios]
    apart = {
        frozenset((a, b))
        for a, b in combinations(order, 2)
        if not any({a, b} <= set(group) for group in ranking.groups)
        and any((pair := s.pair("time", a, b)) and pair.verdict == "better" for s in compared)
    }
    return ranking.model_copy(update={"groups": list(map(list, rank_groups(order, apart)))})


def curvature(value: float, means: pd.Series, settings: AnalysisConfig) -> Interval:
    """Bound a parabola's x² coefficient, `value`, by how the instances' mean times vary."""
    sizes = means.groupby("neurons").agg(["mean", "sem", "count"])
    if len(sizes) < 3:
        return Interval()
    errors = sizes["sem"].fillna(ASSUMED_DRIFT * sizes["mean"]).to_numpy()
    freedom = np.maximum(sizes["count"] - 1, 1)
    draws = np.random.default_rng(settings.seed).standard_t(freedom, (_DRAWS, len(sizes)))
    largest = sizes.index.max()
    weights = np.linalg.pinv(np.vander(sizes.index / largest, 3))[0] / largest**2
    reach = float(np.quantile(np.abs(draws * errors @ weights), 1 - settings.alpha))
    return Interval(value, value - reach, value + reach)
