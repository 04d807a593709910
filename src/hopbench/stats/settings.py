"""The choices that a comparison takes, checked in one place."""

import math
from dataclasses import dataclass

from hopbench.errors import HopbenchError, unknown_choice


def check_choice(kind: str, given: str, *choices: str) -> None:
    if given not in choices:
        raise HopbenchError(unknown_choice(kind, given, choices))


@dataclass(frozen=True)
class Settings:
    alpha: float = 0.05
    margin: float = 0.5
    maximize: bool = False
    test: str = "auto"
    scope: str = "auto"
    seed: int = 0
    resamples: int = 2000

    def __post_init__(self) -> None:
        check_choice("test", self.test, "auto", "friedman", "anova")
        check_choice("scope", self.scope, "auto", "instances", "problem")
        if not 0 < self.alpha < 1:
            raise HopbenchError(f"alpha must lie between 0 and 1, not {self.alpha}")
        if not 0 <= self.margin < math.inf:
            raise HopbenchError(f"margin must be a number of 0 or more, not {self.margin}")
        if self.seed < 0:
            raise HopbenchError(f"seed must be 0 or more, not {self.seed}")
        if self.resamples < 2:
            raise HopbenchError(f"resamples must be 2 or more, not {self.resamples}")
