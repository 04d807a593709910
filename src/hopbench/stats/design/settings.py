"""The choices that a comparison takes, checked in one place."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from hopbench.errors import HopbenchError, unknown_choice


def check_choice(kind: str, given: str, *choices: str) -> None:
    if given not in choices:
        raise HopbenchError(unknown_choice(kind, given, choices))


def instances_for_problem(alpha: float, scenarios: int = 1) -> int:
    """The fewest instances for a verdict on the problem, in each of so many scenarios.

    With fewer, all could favour one side by chance more often than alpha.

    >>> instances_for_problem(0.05), instances_for_problem(0.05, scenarios=5)
    (6, 8)
    """
    return math.ceil(1 + math.log2(max(scenarios, 1) / alpha))


def instances_for_equivalence(alpha: float) -> int:
    """With fewer, a kind that makes up a tenth of the problem could well be missing.

    >>> instances_for_equivalence(0.05)
    29
    """
    return math.ceil(math.log(alpha) / math.log(0.9))


@dataclass(frozen=True)
class Settings:
    alpha: float = 0.05
    #: The margin of equivalence in within-instance standard deviations.
    margin: float | None = None
    maximize: bool = False
    test: str = "auto"
    scope: str = "auto"
    seed: int = 0
    resamples: int = 2000
    scale: str = "auto"
    #: The margin as a share, such as "5%", or as an amount in the values' units.
    within: str | float | None = None
    baseline: str | None = None
    posthoc: str = "auto"
    bayes: bool = False
    #: What the values are: "time", "score" (bounded, as accuracy is) or anything else.
    kind: str = "other"
    #: If the runs are folds of cross-validation, the size of a test set over a training set's.
    overlap: float = 0.0
    #: Whether blank results are runs that were not made, and so say nothing.
    skip_blanks: bool = False
    #: For times, each algorithm's noise floor as a factor. Instances are then always the units.
    noise: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        check_choice("test", self.test, "auto", "friedman", "anova")
        check_choice("scope", self.scope, "auto", "instances", "problem")
        check_choice("scale", self.scale, "auto", "linear", "log")
        check_choice("posthoc", self.posthoc, "auto", "nemenyi")
        if not 0 < self.alpha < 1:
            raise HopbenchError(f"alpha must lie between 0 and 1, not {self.alpha}")
        if self.margin is not None and not 0 <= self.margin < math.inf:
            raise HopbenchError(f"margin must be a number of 0 or more, not {self.margin}")
        if self.seed < 0:
            raise HopbenchError(f"seed must be 0 or more, not {self.seed}")
        if self.resamples < 2:
            raise HopbenchError(f"resamples must be 2 or more, not {self.resamples}")
        if self.posthoc == "nemenyi" and self.test == "anova":
            raise HopbenchError("Nemenyi's test follows Friedman's, so it cannot go with ANOVA")
        if self.bayes and self.margin is not None and self.within is None:
            raise HopbenchError("--bayes takes its margin from --within, and not from --margin")
        self.share_and_amount()

    def share_and_amount(self) -> tuple[float, float]:
        """`within` as a share or as an amount; the other, or both, are NaN."""
        if self.within is None:
            return math.nan, math.nan
        text = str(self.within).strip()
        try:
            size = float(text.removesuffix("%"))
        except ValueError:
            size = math.nan
        if not 0 <= size < math.inf:
            raise HopbenchError(
                f"within must be a share such as 5%, or an amount such as 0.01, not {text!r}"
            )
        return (size / 100, math.nan) if text.endswith("%") else (math.nan, size)
