"""Choose the scope and the tests. docs/statistics.md draws these decisions."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy import stats

from hopbench.errors import HopbenchError
from hopbench.stats import anova, rank_tests
from hopbench.stats.grid import Grid, Sample
from hopbench.stats.outcome import Outcome
from hopbench.stats.results import Scope
from hopbench.stats.rounding import Floats, differences
from hopbench.stats.settings import Settings


@dataclass(frozen=True)
class ChosenTests:
    """The omnibus result and why that test; and the test for pairs, or else Tukey's results."""

    omnibus: Outcome
    reason: str
    pair_test: Callable[[Sample, Sample], Outcome]
    tukey: dict[tuple[int, int], tuple[Outcome, float]] = field(default_factory=dict)
    warning: str = ""


def choose_scopes(grid: Grid, settings: Settings) -> list[Scope]:
    """The scopes that the data allow, the leading one first."""
    instances = grid.used_instances
    if instances < 2:
        if settings.scope == "problem":
            raise HopbenchError("a verdict on the problem needs two or more instances")
        return ["instances"]
    if grid.counts.max() == 1:
        return ["problem"]
    if settings.scope == "problem" or (settings.scope == "auto" and _enough(instances, settings)):
        return ["problem", "instances"]
    return ["instances", "problem"]


def _runs_vary(grid: Grid) -> bool:
    return any(grid.sample(column).ranges.any() for column in grid.usable)


def _enough(instances: int, settings: Settings) -> bool:
    """Whether a signed-rank test on this many blocks can reach alpha."""
    return 2.0 ** (1 - instances) <= settings.alpha


def plan_tests(grid: Grid, scope: Scope, settings: Settings) -> ChosenTests:
    if scope == "problem":
        return _across_instances(grid, settings)
    if grid.paired:
        blocks, units = (
            grid.complete_blocks(),
            "Runs are paired, so each (instance, run) is a block",
        )
        if settings.test == "anova":
            return ChosenTests(
                anova.repeated_measures(blocks), f"{units}; ANOVA was asked for.", _paired_t
            )
        reason = f"{units}; ranks need no normality."
        return ChosenTests(rank_tests.friedman(blocks), reason, _signed_rank_of_runs)
    if grid.used_instances <= 1:
        return _independent_groups(grid, settings)
    units = "Runs are independent, and are compared within each instance"
    if settings.test == "anova":
        omnibus = anova.blocked(*_long(grid))
        return ChosenTests(omnibus, f"{units}; ANOVA was asked for.", anova.blocked_pair)
    reason = f"{units}; ranks need no normality."
    return ChosenTests(rank_tests.kruskal(*_long(grid)), reason, rank_tests.rank_sum)


def _across_instances(grid: Grid, settings: Settings) -> ChosenTests:
    blocks = grid.instance_means.complete_blocks()
    instances = grid.used_instances
    units = "Each instance is a block"
    units += ", holding the mean of each algorithm's runs" if grid.counts.max() > 1 else ""
    if settings.test == "anova":
        reason = f"{units}; ANOVA was asked for."
    elif settings.test == "auto" and not _enough(instances, settings) and _runs_vary(grid):
        reason = (
            f"{units}. With {instances} instances no rank test can reach alpha, so these means "
            "are taken as normal."
        )
    else:
        reason = f"{units}; ranks need no normality."
        return ChosenTests(rank_tests.friedman(blocks), reason, _signed_rank)
    return ChosenTests(anova.repeated_measures(blocks), reason, _paired_t)


def _independent_groups(grid: Grid, settings: Settings) -> ChosenTests:
    groups = [grid.sample(column).values for column in grid.usable]
    doubt = _doubt_about_anova(groups, settings.alpha)
    units = "The groups are independent"
    if settings.test == "friedman":
        reason = f"{units}, so Kruskal-Wallis stands in for Friedman's test, which needs blocks."
    elif settings.test == "auto" and doubt:
        reason = f"{units}, and {doubt}, so ranks are used."
    else:
        why = "ANOVA was asked for" if doubt else "normality and equal variances are not rejected"
        warning = f"ANOVA and Tukey's test may mislead here: {doubt}." if doubt else ""
        tukey = {(grid.usable[a], grid.usable[b]): x for (a, b), x in anova.tukey(groups).items()}
        return ChosenTests(
            anova.one_way(groups), f"{units}; {why}.", anova.blocked_pair, tukey, warning
        )
    return ChosenTests(rank_tests.kruskal(*_long(grid)), reason, rank_tests.rank_sum)


def _doubt_about_anova(groups: list[Floats], alpha: float) -> str:
    normality = np.array([anova.shapiro(group)[1] for group in groups])
    if len(groups) < 2 or np.isnan(normality).any():
        return "a group is constant or too small to test for normality"
    if (normality <= alpha).any():
        return f"Shapiro-Wilk rejects normality in {np.sum(normality <= alpha)} of {len(groups)}"
    with np.errstate(divide="ignore", invalid="ignore"):
        equal = stats.levene(*anova.normalised_groups(groups)).pvalue > alpha
    return "" if equal else "the Brown-Forsythe test rejects equal variances"


def _long(grid: Grid) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    rows, columns = np.nonzero(grid.valid)
    return grid.values[rows, columns], grid.instance[rows], columns


def _paired_t(x: Sample, y: Sample) -> Outcome:
    return anova.paired_t(differences(x.values, y.values))


def _signed_rank(x: Sample, y: Sample) -> Outcome:
    return rank_tests.signed_rank(differences(x.values, y.values))


def _signed_rank_of_runs(x: Sample, y: Sample) -> Outcome:
    """Put the instances on one scale first. It ignores signs, so the test stays exact."""
    shifts = differences(x.values, y.values)
    scale = Sample(np.abs(shifts), x.counts).means
    return rank_tests.signed_rank(shifts / np.where(scale > 0, scale, 1)[x.strata])
