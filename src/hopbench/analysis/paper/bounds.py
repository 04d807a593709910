"""Checks that a mean over instances lies within bounds, decided by its confidence interval."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from hopbench import stats
from hopbench.analysis import wording
from hopbench.analysis.model import Check, Claim, InstanceMean
from hopbench.analysis.paper.checks import Case, claim, outcome
from hopbench.stats.results import Interval


@dataclass(frozen=True)
class Bound:
    """The paper is right about this case if the true mean lies between `low` and `high`."""

    case: Case
    dynamics: tuple[str, ...]
    paper: str
    estimate: InstanceMean
    show: Callable[[Interval], str]
    low: float
    high: float = math.inf
    #: A mean that is exactly `low` is never shown to lie on either side of it. So a check that
    #: does not hold may fail once the mean is shown to exceed `low` by less than this.
    negligible: float = 0

    def check(self, alpha: float) -> Check:
        found = self.estimate.interval(alpha)
        holds = self.low < found.low and found.high < self.high
        fails = found.high < self.low + self.negligible or self.high < found.low
        inside = min(found.value - self.low, self.high - found.value)
        return Check(
            case=self.case.title(*self.dynamics),
            paper=self.paper,
            ours=self.show(found),
            outcome=outcome(holds, fails),
            margin=inside if math.isinf(self.high) else 2 * inside / (self.high - self.low),
            problem=self.case.label,
            value=found.value,
            needed=None if holds or fails else self._needed(inside, alpha),
        )

    def _needed(self, inside: float, alpha: float) -> int | None:
        if math.isnan(inside + self.estimate.spread):
            return None
        distance = max(inside, self.negligible - inside)
        needed = stats.units_needed(distance, self.estimate.spread, alpha=alpha)
        return needed and max(needed, self.estimate.instances + 1)


@dataclass(frozen=True)
class BoundedClaim:
    """A claim whose checks are all bounds. `remark` words a note on them, once they are decided."""

    key: str
    topic: str
    statement: str
    rule: str
    bounds: Sequence[Bound]
    remark: Callable[[list[tuple[Interval, Check]]], str] = lambda _: ""

    def level(self, alpha: float) -> float:
        """Bonferroni's correction, so that all of the claim's intervals hold together."""
        return alpha / max(1, len(self.bounds))

    def judge(self, engine: str, alpha: float) -> Claim:
        level = self.level(alpha)
        found = [(bound.estimate.interval(level), bound.check(level)) for bound in self.bounds]
        rule = (
            f"{self.rule} Instances are the units, and the intervals are widened so that all of "
            f"them hold together with {100 * (1 - alpha):g}% confidence."
        )
        checks = [check for _, check in found]
        made = claim(self.key, self.topic, self.statement, engine, rule, checks, self.remark(found))
        return made.model_copy(update={"basis": _basis(bound.case for bound in self.bounds)})


def _basis(cases: Iterable[Case]) -> str:
    if not (evidence := [case.evidence for case in cases]):
        return ""
    instances = wording.span((each.instances for each in evidence), "{:,}".format)
    runs = wording.counted(max(each.runs for each in evidence), "run")
    design = " (the confirmatory design)" if any(each.confirmatory for each in evidence) else ""
    return f"{instances} instance{'' if instances == '1' else 's'} of {runs}{design}"
