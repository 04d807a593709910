"""Is a mean in the paper's tables a plausible draw from our runs?"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from hopbench.paper import published
from hopbench.paper.programs import Program
from hopbench.paper.scenarios import SharedScenario

METRICS = {
    "bp": ("energy", "normalized_cut"),
    "rg": ("energy",),
    "nq": ("energy", "nq_cal_rel"),
    "tsp": ("energy", "tour_length", "valid"),
}
# The last place that the paper prints.
_PRINTED_TO = {"energy": 0.01, "tour_length": 0.01, "normalized_cut": 1e-4, "nq_cal_rel": 1e-4}


@dataclass(frozen=True)
class Prediction:
    """Where a mean over the paper's five instances would fall, and where the paper's does."""

    value: float
    error: float
    #: The part of `error` that the paper's rounding makes.
    rounding: float
    quantile: float
    theirs: float

    @property
    def distance(self) -> float:
        """The paper's less ours, in standard errors."""
        return (self.theirs - self.value) / self.error

    @property
    def covers(self) -> bool:
        return abs(self.distance) <= self.quantile

    @property
    def misses(self) -> bool:
        """With a number missing, it neither covers nor misses."""
        return abs(self.distance) > self.quantile


@dataclass(frozen=True)
class TableEntry:
    """One mean of the tables. `alpha` is its share of the chance that any true one is missed."""

    scenario: SharedScenario
    dynamics: str
    metric: str
    alpha: float

    def label(self, program: Program) -> str:
        return self.scenario.label(self.dynamics, program)

    def predicted(self, label: str) -> Prediction:
        """From the runs with this label, which may be those of a control."""
        evidence = self.scenario.evidence
        ours = evidence.mean(label, self.metric)
        counted = self.scenario.published(self.dynamics, "valid", "count")
        if self.metric == "valid":
            runs = float(published.RUNS_A_CELL)
            theirs, valid, printed_to = counted / runs, 1.0, 1 / runs
        else:
            theirs, runs = self.scenario.published(self.dynamics, self.metric), counted
            valid, printed_to = evidence.mean(label, "valid").value, _PRINTED_TO[self.metric]
        # Where the paper kept fewer runs an instance than we have, its mean varies more.
        share = max(1 / published.INSTANCES, valid * evidence.runs / runs)
        rounding = printed_to / math.sqrt(12)
        error = math.sqrt(ours.spread**2 * share + ours.error**2 + rounding**2)
        return Prediction(ours.value, error, rounding, ours.quantile(self.alpha), theirs)


def entries(scenarios: Iterable[SharedScenario], alpha: float) -> list[TableEntry]:
    """Bonferroni's correction spans all the tables, so that the true program passes them whole."""
    places = [
        (s, d, metric) for s in scenarios for d in s.filled() for metric in METRICS[s.problem]
    ]
    return [TableEntry(*place, alpha / len(places)) for place in places]
