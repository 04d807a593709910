"""One algorithm against another, with no look at a third. docs/statistics.md has the method."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from math import isnan, log, nan
from typing import Any

import numpy as np

from hopbench.stats.design.grid import Grid
from hopbench.stats.design.rounding import Floats, tied_differences
from hopbench.stats.design.scale import Extent, Scale
from hopbench.stats.design.settings import Settings, instances_for_equivalence
from hopbench.stats.methods import proportions, rank_tests
from hopbench.stats.methods.bayes import signed_rank_chances, student_chances
from hopbench.stats.methods.differences import Differences, Estimate
from hopbench.stats.methods.equivalence import Margin, beyond_noise, differs_by_instance
from hopbench.stats.methods.outcome import Outcome
from hopbench.stats.methods.rank_tests import Pseudomedian
from hopbench.stats.results import Chances, Interval, Pair, Scope

# An instance carries a difference if its own is this many times that on any other.
_CARRYING = 5
# Added to the rank of a failed run, so that to fail costs twice as much as to lose.
_PENALTY = 0.5

#: Some of the fields of a Pair.
_Fields = dict[str, Any]


@dataclass(frozen=True)
class MetricRuns:
    """One metric's runs, and what the tests of all its pairs have in common."""

    grid: Grid
    settings: Settings
    _with_blanks: dict[int, Grid] = field(default_factory=dict)

    @cached_property
    def extents(self) -> list[Extent]:
        return [Extent.of(self.grid.sample(x).values) for x in range(len(self.grid.algorithms))]

    @cached_property
    def ranked(self) -> Grid:
        return self.grid.failures_worst(self.settings.maximize)

    def blanks_worst(self, column: int) -> Grid:
        """Like `ranked`, but that one algorithm's blanks are failures too."""
        if column not in self._with_blanks:
            failed = self.grid.failed.copy()
            failed[:, column] |= self.grid.blank[:, column]
            with_blanks = replace(self.grid, failed=failed).failures_worst(self.settings.maximize)
            self._with_blanks[column] = with_blanks
        return self._with_blanks[column]


class PairwiseTest:
    """The columns a and b of one metric. A pair's correction and verdict come later."""

    def __init__(self, runs: MetricRuns, a: int, b: int) -> None:
        grid, settings = runs.grid, runs.settings
        self._runs, self._columns, self._settings = runs, (a, b), settings
        self._names = grid.algorithms[a], grid.algorithms[b]
        self._noise = max((settings.noise or {}).get(name, 0) for name in self._names)
        self._failed = bool(grid.failures[a] or grid.failures[b])
        self.scale = Scale.of([runs.extents[a], runs.extents[b]], settings)
        self._binary = self.scale.binary and not (grid.reported or settings.overlap or self._noise)
        self._margin = Margin.of(settings, self._binary)
        x, y = grid.samples(a, b, grid.paired)
        # Of the runs that finished: in the values' units, and on their scale.
        self._plain = Differences(x, y, grid.paired, settings.overlap)
        self._scaled = replace(self._plain, x=self.scale.of_sample(x), y=self.scale.of_sample(y))
        self._ranks = self._ranks_in(runs.ranked)

    def measure(self, scope: Scope) -> Pair:
        a, b = self._names
        if not len(self._ranks.x.values):
            return Pair(a, b, test="none", note="They have no results in common.")
        # Whether the units are instances. Times have no others.
        across = scope == "problem" or bool(self._noise)
        test, finished = self._test(across), self._of_finished_runs(scope, across)
        pair = Pair(
            a,
            b,
            test=test.test,
            statistic=test.statistic,
            statistic_is_signed=test.signed,
            p=nan if finished.get("identical") else test.p,
            units=test.units,
            direction=int(np.sign(test.direction)),
            on_ranks=self._on_ranks(across),
            a12=self._a12(across),
            improvement=self._improvement,
            noise_floor=self._noise or nan,
            **self._tally,
            **self._of_failures(across, test.direction),
            **finished,
        )
        if scope == "problem" and pair.differs_by_instance and pair.p <= self._settings.alpha:
            pair = replace(pair, differs_by_instance=False)  # this test has allowed for that
        return self._despite_blanks(pair, across)

    def _test(self, across: bool) -> Outcome:
        """The design chooses."""
        compared, x, y = self._scaled, self._scaled.x, self._scaled.y
        if self._failed:
            return _test_of_ranks(self._scores, across)
        if self._by_signed_ranks(across):
            return rank_tests.signed_rank(_tied(compared, across))
        if self._on_ranks(across):
            one_setting = len(compared.values) == 1
            return rank_tests.rank_sum(x, y) if one_setting else _test_of_ranks(self._ranks, across)
        if self._is_exact(across):
            return proportions.compare_shares(compared, compared.paired or across)
        return _t_test(compared, self._mean(compared, across), across, self._binary)

    def _by_signed_ranks(self, across: bool) -> bool:
        """One value on each of several instances need have no common scale, unless it is a time."""
        settings, compared = self._settings, self._scaled
        if settings.test == "friedman":
            return across or (compared.paired and not settings.overlap)
        single = across and compared.x.is_single and compared.y.is_single
        return single and settings.test == "auto" and settings.kind != "time" and not self._binary

    def _on_ranks(self, across: bool) -> bool:
        """Whether the test says nothing of the size of a difference."""
        independent = not (across or self._scaled.paired or self._runs.grid.reported)
        return self._failed or (self._settings.test == "friedman" and independent)

    def _is_exact(self, across: bool) -> bool:
        """Whether the units are independent trials that succeed or not."""
        x, y = self._scaled.x, self._scaled.y
        if not self._binary or self._settings.test != "auto":
            return False
        return x.is_single and y.is_single if across else not (x.shares_seeds or y.shares_seeds)

    def _estimate(self, compared: Differences, across: bool) -> Estimate | Pseudomedian:
        """The one quantity on which the test, the interval and equivalence all rest."""
        if self._by_signed_ranks(across):
            return Pseudomedian(_tied(compared, across))
        return self._mean(compared, across)

    def _mean(self, compared: Differences, across: bool) -> Estimate:
        if self._is_exact(across):
            return proportions.share_difference(compared, compared.paired or across)
        return compared.mean(across).reaching(log(self._noise or 1), self._settings.alpha)

    def _ranks_in(self, grid: Grid) -> Differences:
        x, y = rank_tests.ranks_within(*grid.samples(*self._columns, grid.paired))
        return replace(self._plain, x=x, y=y)

    def _marks_in(self, grid: Grid) -> Differences:
        return Differences(*grid.failure_marks.samples(*self._columns, grid.paired), grid.paired)

    def _scores_in(self, grid: Grid) -> Differences:
        """Ranks, with a penalty for each failure."""
        ranks, marks = self._ranks_in(grid), self._marks_in(grid)
        penalty = -_PENALTY if self._settings.maximize else _PENALTY
        x = replace(ranks.x, values=ranks.x.values + penalty * marks.x.values)
        y = replace(ranks.y, values=ranks.y.values + penalty * marks.y.values)
        return replace(ranks, x=x, y=y)

    @cached_property
    def _scores(self) -> Differences:
        return self._scores_in(self._runs.ranked)

    @cached_property
    def _marks(self) -> Differences:
        return self._marks_in(self._runs.ranked)

    def _a12(self, across: bool) -> Interval:
        excess = self._ranks.mean(across)
        if self._is_exact(across) and not self._failed:
            shares = self._mean(self._scaled, across)
            excess = replace(shares, value=excess.value, error=shares.error / 2)
        if not excess.error > 0 or abs(excess.value) > 0.5 - 1e-12:
            return Interval(round(0.5 + excess.value, 12))
        limits = excess.interval(self._settings.alpha).limits()
        return Interval(*(min(max(0.5 + each, 0), 1) for each in limits))

    @cached_property
    def _improvement(self) -> Interval:
        a12 = self._a12(across=False)
        return a12 if self._settings.maximize else a12.complement()

    @cached_property
    def _tally(self) -> _Fields:
        """The count of instances either way, and any one that carries the difference."""
        compared = self._scores if self._failed else self._scaled
        gains = compared.values if self._settings.maximize else -compared.values
        wins, losses = int((gains > 0).sum()), int((gains < 0).sum())
        found: _Fields = {"wins": wins, "ties": len(gains) - wins - losses, "losses": losses}
        if len(gains) > 2 and not self._failed:
            sizes = np.abs(gains)
            second, first = np.argsort(sizes)[-2:]
            if sizes[first] > np.fmax(_CARRYING * sizes[second], 3 * compared.errors[first]):
                found["carried_by"] = str(self._runs.grid.shared_instances(*self._columns)[first])
        return found

    def _of_failures(self, across: bool, direction: float) -> _Fields:
        """Ranks may favour one side against the other evidence, and a failure must never help."""
        if not self._failed:
            return {}
        marks, alpha = self._marks, self._settings.alpha
        paired = marks.paired or (marks.x.is_single and marks.y.is_single)
        failures = proportions.share_difference(marks, paired).interval(alpha)
        of_leader = failures if (direction > 0) == self._settings.maximize else failures.negated()
        finished = self._scaled.mean(across) if len(self._scaled.x.values) else Estimate()
        against = finished.value * direction < 0
        # One that fails more must also win on the finished runs, as it would with no failure.
        unproven = of_leader.value > 0 and not finished.p <= alpha
        return {
            "failures": failures,
            "rank_score": self._scores.mean(across).interval(alpha),
            "is_trade": bool(of_leader.low > 0 or unproven or (against and of_leader.high >= 0)),
        }

    def _of_finished_runs(self, scope: Scope, across: bool) -> _Fields:
        """The difference of means, and all that is said of it."""
        compared, sign = self._scaled, self.scale.sign
        if not len(compared.x.values):
            return {}
        mean = self._mean(compared, across)
        interval = self._estimate(compared, across).interval(self._settings.alpha)
        # A test on ranks says nothing of the mean, so limits could contradict it.
        shown = Interval(interval.value) if self._on_ranks(across) else interval
        found: _Fields = {
            "difference": float(self._plain.values.mean()),
            "of_median": self._by_signed_ranks(across),
            "effect": Interval() if self._binary else interval.times(compared.per_deviation),
            "by_seed": compared.seed_variance > mean.error**2 / 2,
        }
        found |= {"ratio": _ratio(shown, sign)} if sign else {"shift": shown}
        if self._settings.bayes and not self._failed:
            found["posterior"] = self._posterior(mean, scope)
        if self._failed and self._marks.values.any():
            return found
        return found | self._equivalence(scope, across)

    @cached_property
    def _untied(self) -> tuple[Differences, float, bool] | None:
        """The instances that can tell the two apart, their mean margin, and if they disagree."""
        compared = self._scaled
        telling = (compared.values != 0) | (compared.errors > 0)
        if not telling.any():
            return None
        compared = compared if telling.all() else compared.only(telling)
        margins = self._margin.on_instances(compared, self.scale.sign)
        disagree = differs_by_instance(compared, margins, self._settings.alpha)
        return compared, float(margins.mean()), disagree

    def _equivalence(self, scope: Scope, across: bool) -> _Fields:
        if not self._untied:
            return {"identical": True}
        compared, margin, disagree = self._untied
        estimate, alpha = self._estimate(compared, across), self._settings.alpha
        testable = across or self._binary or compared.mean(across).error
        p = estimate.p_within(margin) if testable and not isnan(margin) else nan
        too_few = scope == "problem" and len(compared.values) < instances_for_equivalence(alpha)
        if disagree:
            mixed = self._tally["ties"] or (self._tally["wins"] and self._tally["losses"])
            # Where it may be mere noise, it is worth a word only if all else is met.
            real = mixed and beyond_noise(compared, alpha)
            said = bool(real or (p <= alpha and not too_few))
            return {"differs_by_instance": said, "p_equivalence": 1.0}
        if too_few:
            return {"too_few_for_equivalence": p <= alpha}
        return {"p_equivalence": p}

    def _posterior(self, estimate: Estimate, scope: Scope) -> Chances:
        margins = self._margin.in_units(self._scaled, self.scale.sign)
        margin = float(margins.mean())
        if scope == "problem":
            # Each difference in the mean margin's terms, so that a share stays a share.
            factors = np.divide(margin, margins, out=np.ones_like(margins), where=margins > 0)
            chances = signed_rank_chances(
                self._scaled.values * factors, margin, self._settings.seed
            )
        else:
            chances = student_chances(estimate, margin)
        return Chances(*(chances[::-1] if self._settings.maximize else chances))

    def _despite_blanks(self, pair: Pair, across: bool) -> Pair:
        """A lead must survive counting the leader's blanks as failures. None allows equivalence."""
        grid, (a, b), alpha = self._runs.grid, self._columns, self._settings.alpha
        if self._settings.skip_blanks or not (grid.blanks[a] or grid.blanks[b]):
            return pair
        leader, rival = (a, b) if (pair.direction > 0) == self._settings.maximize else (b, a)
        lacking = grid.blank[:, leader] & (grid.counts[grid.instance, rival] > 0)
        decisive = pair.p_equivalence <= alpha
        if pair.p <= alpha and lacking.any():
            worst = _test_of_ranks(self._scores_in(self._runs.blanks_worst(leader)), across)
            p = worst.p if worst.direction * pair.direction > 0 else 1.0
            if p > alpha:
                pair, decisive = replace(pair.without_limits(), statistic=nan), True
            pair = replace(pair, p=max(p, pair.p))
        return replace(pair, p_equivalence=nan, rests_on_blanks=decisive)


def _tied(compared: Differences, across: bool) -> Floats:
    x, y = compared.x, compared.y
    return tied_differences(x.means, y.means) if across else tied_differences(x.values, y.values)


def _t_test(compared: Differences, estimate: Estimate, across: bool, discrete: bool) -> Outcome:
    """On `discrete` values, p is no less than an exact test's least."""
    x, y = compared.x, compared.y
    if across:
        name, units = "paired t test", len(compared.values)
    elif compared.paired:
        name, units = "corrected t test" if compared.overlap else "paired t test", len(x.values)
    else:
        name, units = "Welch's t test", int(np.nansum([x.moments[1], y.moments[1]]))
    if not (estimate.error or discrete or across):
        return Outcome(name, units=units)  # repeats of one result are no evidence
    floor = rank_tests.least_p(x, y, compared.paired) if discrete else 0.0
    return Outcome(name, estimate.t, estimate.p, units, estimate.value, floor, signed=True)


def _test_of_ranks(ranks: Differences, across: bool) -> Outcome:
    """Single runs give only a few different values, on which the t test is too bold."""
    if ranks.x.is_single and ranks.y.is_single:
        return rank_tests.signed_rank(ranks.values)
    test = _t_test(ranks, ranks.mean(across), across, discrete=True)
    return replace(test, test=f"{test.test} on ranks")


def _ratio(logarithm: Interval, sign: int) -> Interval:
    with np.errstate(over="ignore"):
        return Interval(*np.exp((logarithm if sign > 0 else logarithm.negated()).limits()).tolist())
