"""What the claims on energy and scores rest on: means whose units are instances."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from hopbench.paper.controls import with_worse
from hopbench.paper.programs import Program
from hopbench.stats.results import Interval
from hopbench.study.stored.confirm_table import CONFIRM_KEY, MEANS, TIME, by_instance
from hopbench.validation import Floats

# The normal quantile: a true difference this much beyond a limit shows four times in five.
FOUR_IN_FIVE = 0.8416
_BEYOND_CHANCE = 1e-6
_NUMBERS = ["runs", "valid_runs", "sd_energy", "mean_valid", *MEANS.values(), TIME]


@dataclass(frozen=True)
class InstanceMean:
    """The mean of one number for each instance, and their standard deviation."""

    value: float = math.nan
    spread: float = math.nan
    instances: int = 0

    @classmethod
    def of(cls, values: Floats, least_spread: float = 0) -> "InstanceMean":
        known = values[~np.isnan(values)]
        spread = max(known.std(ddof=1), least_spread) if len(known) > 1 else math.nan
        return cls(float(known.mean()), float(spread), len(known)) if len(known) else cls()

    @property
    def error(self) -> float:
        return self.spread / math.sqrt(max(1, self.instances))

    def quantile(self, alpha: float) -> float:
        """Student's, for both tails. There is none with one instance."""
        return float(stdtrit(self.instances - 1, 1 - alpha / 2))

    def interval(self, alpha: float) -> Interval:
        reach = self.quantile(alpha) * self.error
        return Interval(self.value, self.value - reach, self.value + reach)


class ClaimEvidence:
    """One scenario, instance by instance, for each label that was run: see `Program.label`.

    A label that was not run gives NaN.
    """

    def __init__(self, table: pd.DataFrame, confirmatory: bool = False, caution: str = "") -> None:
        self.confirmatory, self.caution = confirmatory, caution
        self.instances, self.runs = table["instance"].nunique(), int(table["runs"].max())
        table = table.assign(mean_valid=table["valid_runs"] / table["runs"])
        columns = table.columns.intersection(_NUMBERS).tolist()
        wide = table.pivot(index="instance", columns="dynamics", values=columns).astype(float)
        self._columns = dict(zip(wide.columns, wide.to_numpy().T, strict=True))
        self.labels = set(table["dynamics"])
        # Each is asked for under several programs.
        self.mean, self.effect = cache(self._mean), cache(self._effect)

    def _column(self, name: str, label: str) -> Floats:
        return self._columns.get((name, label), np.full(self.instances, np.nan))

    def _mean(self, label: str, metric: str) -> InstanceMean:
        """The metric "valid" is the share of valid runs."""
        if metric != "valid":
            return InstanceMean.of(self._column(f"mean_{metric}", label))
        valid, runs = self._column("valid_runs", label), self._column("runs", label)
        # A few instances may show the same share by chance, so it varies at least as a binomial.
        chance = (np.nansum(valid) + 1) / (np.nansum(runs) + 2)
        return InstanceMean.of(valid / runs, math.sqrt(chance * (1 - chance) / self.runs))

    def _effect(self, a: str, b: str) -> InstanceMean:
        """The energy of a minus that of b, as Hedges' g within each instance."""
        freedoms = [self._column("valid_runs", label) - 1 for label in (a, b)]
        deviations = [np.nan_to_num(self._column("sd_energy", label)) for label in (a, b)]
        freedom = np.where(freedoms[0] + freedoms[1] > 1, freedoms[0] + freedoms[1], np.nan)
        squares = sum(n * sd**2 for n, sd in zip(freedoms, deviations, strict=True))
        unit = np.sqrt(np.where(squares > 0, squares, np.nan) / freedom)
        difference = self._column("mean_energy", a) - self._column("mean_energy", b)
        # No difference is none in any unit; any other cannot be measured in a unit of zero.
        cohen = np.where(difference == 0, 0, difference / unit)
        return InstanceMean.of((1 - 3 / (4 * freedom - 1)) * cohen)

    def correlation(self, label: str, metrics: list[str]) -> Floats:
        """Between the metrics' means, over instances."""
        means = pd.DataFrame({metric: self._column(f"mean_{metric}", label) for metric in metrics})
        return means.corr().to_numpy()

    def time_ratio(self, a: str, b: str, alpha: float) -> Interval:
        """The time of a over that of b on the reference engine, where both were timed."""
        if a == b:
            return Interval(1, 1, 1)
        logs = InstanceMean.of(np.log(self._column(TIME, a) / self._column(TIME, b)))
        return Interval(*np.exp(logs.interval(alpha).limits()).tolist())

    def within_share(self, label: str) -> float:
        """The deviation of energy within an instance, over that of all runs together."""
        within = InstanceMean.of(self._column("sd_energy", label) ** 2).value
        between = max(0, self.mean(label, "energy").spread ** 2 - within / self.runs)
        return math.sqrt(within / (within + between)) if within > 0 else 0


def gather_evidence(
    runs: pd.DataFrame, confirmation: pd.DataFrame | None, problem: str, own: Program
) -> ClaimEvidence:
    """`runs` are those of one scenario. The confirmatory table stands in if it carries them on."""
    names = {name: own.label(problem, name) for name in set(runs["dynamics"])}
    runs = runs.astype({"dynamics": str}).sort_values(["instance", "dynamics", "run"])
    table = by_instance(with_worse(runs.replace({"dynamics": names})))
    if confirmation is None:
        return ClaimEvidence(table)
    further = table[["problem", "neurons"]].drop_duplicates().merge(confirmation)
    if further.empty:
        return ClaimEvidence(table)
    if not _carries_on(further, by_instance(runs)):
        return ClaimEvidence(table, caution="confirm.csv does not continue the runs")
    further = further.replace({"dynamics": names})
    # An earlier release stored no controls.
    lacking = table[~table["dynamics"].isin(further["dynamics"])]
    return ClaimEvidence(pd.concat([further, lacking]), confirmatory=True)


def engines_differ(a: pd.DataFrame, b: pd.DataFrame) -> bool:
    """Whether one scenario's energies on two engines cannot come from one random process."""
    first, second = (by_instance(runs).query("valid_runs > 1") for runs in (a, b))
    for _, both in first.merge(second, on=list(CONFIRM_KEY)).groupby("dynamics", observed=True):
        variance = sum((both[f"sd_energy_{x}"] ** 2 / both[f"valid_runs_{x}"]).sum() for x in "xy")
        gap = (both["mean_energy_x"] - both["mean_energy_y"]).sum()
        freedom = (both[["valid_runs_x", "valid_runs_y"]].min(axis="columns") - 1).sum()
        if 0 < stdtrit(freedom, 1 - _BEYOND_CHANCE) * math.sqrt(variance) < abs(gap):
            return True
    return False


def _carries_on(further: pd.DataFrame, own: pd.DataFrame) -> bool:
    """Whether its first instances are these very runs, and not another study's."""
    columns = ["runs", "valid_runs", *MEANS.values()]
    shared = own[list(CONFIRM_KEY)].merge(further, how="left")[columns].astype(float)
    # The table keeps ten digits.
    return np.allclose(shared, own[columns].astype(float), rtol=2e-9, atol=0, equal_nan=True)
