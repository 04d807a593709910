"""Checks that a difference in energy lies within bounds, decided by its confidence interval."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from hopbench import stats
from hopbench.analysis import wording
from hopbench.paper.claims.checks import controlled, outcome
from hopbench.paper.evidence import FOUR_IN_FIVE, InstanceMean
from hopbench.paper.model import Check, CheckOutcome

_units_needed = lru_cache(1024)(stats.units_needed)


@dataclass(frozen=True)
class Bound:
    """The paper is right here if the true effect, in deviations, lies between `low` and `high`."""

    title: str
    neurons: int
    theirs: float
    estimate: InstanceMean
    low: float
    high: float = math.inf
    #: An effect that is exactly `low` is never shown to lie on either side of it. So a check that
    #: does not hold may fail once the effect is shown to exceed `low` by less than this.
    negligible: float = 0
    #: The same estimate where the paper would be wrong.
    controls: Mapping[str, InstanceMean] = field(default_factory=dict)

    def check(self, alpha: float) -> Check:
        found, result = self.estimate.interval(alpha), self._outcome(self.estimate, alpha)
        inside = min(found.value - self.low, self.high - found.value)
        check = Check(
            case=self.title,
            paper="not run" if math.isnan(self.theirs) else f"{wording.signed(self.theirs)} SD",
            ours=f"{wording.interval(found, wording.signed)} SD",
            outcome=result,
            margin=inside,
            neurons=self.neurons,
            needed=self._needed(inside, alpha) if result == "undecided" else None,
        )
        ran = {name: control for name, control in self.controls.items() if control.instances}
        return controlled(check, {n: self._outcome(c, alpha) == "holds" for n, c in ran.items()})

    def resolution(self, alpha: float) -> float:
        """How far from a bound the truth must lie to be told from it four times in five."""
        return (self.estimate.quantile(alpha) + FOUR_IN_FIVE) * self.estimate.error

    def _outcome(self, estimate: InstanceMean, alpha: float) -> CheckOutcome:
        found = estimate.interval(alpha)
        holds = self.low < found.low and found.high < self.high
        return outcome(holds, found.high < self.low + self.negligible or self.high < found.low)

    def _needed(self, inside: float, alpha: float) -> int | None:
        if math.isnan(inside + self.estimate.spread):
            return None
        distance = max(inside, self.negligible - inside)
        needed = _units_needed(distance, self.estimate.spread, alpha=alpha)
        return needed and max(needed, self.estimate.instances + 1)
