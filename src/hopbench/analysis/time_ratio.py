"""A ratio of times, as analysis.json stores it."""

from dataclasses import dataclass, field, replace
from math import isnan, nan
from typing import Literal

from hopbench.stats.results import Interval

TimingMethod = Literal["replay", "jobs"]


@dataclass(frozen=True)
class TimeRatio(Interval):
    """The time of one dynamics over another's, and what a dynamics gives against itself."""

    method: TimingMethod = "jobs"
    #: The visits or jobs behind the interval, and the deviation of one's log ratio.
    units: int = 0
    spread: float = nan
    #: The same ratio with one dynamics on both sides.
    control: Interval = field(default_factory=Interval)
    #: The factor, 1 or more, within which a ratio is noise. NaN where there is no control.
    floor: float = nan
    #: The ratios below and above which A12 would call the effect on single runs large.
    large_beyond: tuple[float, float] = (nan, nan)

    def inverted(self) -> "TimeRatio":
        below, above = self.large_beyond
        turned = vars(super().inverted())
        return replace(self, **turned, large_beyond=(1 / above, 1 / below))

    def scaled(self, factor: Interval) -> "TimeRatio":
        """Doubt about the factor widens both the interval and the noise floor."""
        doubt = factor.high / factor.value
        # Further instances would not remove that doubt.
        spread = self.spread if doubt == 1 else nan
        limits = vars(super().scaled(factor))
        return replace(self, **limits, floor=self.floor * doubt, spread=spread)

    def beyond_noise(self) -> Interval:
        """The interval, widened to the noise floor. A threshold outside it is decided."""
        if isnan(self.low + self.floor):
            return Interval(self.value, self.low, self.high)
        low, high = self.value / self.floor, self.value * self.floor
        return Interval(self.value, min(self.low, low), max(self.high, high))


# For a, then b: the time of a over that of b. Each pair is stored one way round.
TimeRatios = dict[str, dict[str, TimeRatio]]
