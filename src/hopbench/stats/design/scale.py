"""Choose between differences and ratios, and take the logarithms for the second."""

from dataclasses import dataclass, replace

import numpy as np

from hopbench.errors import HopbenchError
from hopbench.stats.design.grid import Grid, Sample
from hopbench.stats.design.rounding import Floats
from hopbench.stats.design.settings import Settings


@dataclass(frozen=True)
class Extent:
    """What the choice of scale needs to know of one algorithm's values."""

    negative: bool
    positive: bool
    #: The least size above 0, or infinity.
    least: float
    wide: bool
    binary: bool

    @classmethod
    def of(cls, values: Floats) -> "Extent":
        sizes = np.sort(np.abs(values[values != 0]))
        tail = len(sizes) // 20
        # Counts and gaps touch zero, and a ratio to zero is a convention: ask more of them.
        factor = 10 if values.all() else 1000
        return cls(
            negative=bool((values < 0).any()),
            positive=bool((values > 0).any()),
            least=float(sizes.min(initial=np.inf)),
            wide=len(sizes) > 0 and bool(sizes[-1 - tail] / factor >= sizes[tail]),
            binary=bool(np.isin(values, (0, 1)).all()),
        )


@dataclass(frozen=True)
class Scale:
    """`sign` is 0 on the linear scale. On the log scale it is the sign that the values share."""

    reason: str
    sign: int = 0
    #: The size that stands for a value of 0 on the log scale.
    zero: float = 0.0
    #: Whether every run is a trial that gave 0 or 1.
    binary: bool = False

    @classmethod
    def of(cls, extents: list[Extent], settings: Settings) -> "Scale":
        negative, positive = any(x.negative for x in extents), any(x.positive for x in extents)
        if negative and positive:
            if settings.scale == "log":
                raise HopbenchError("a log scale needs values of one sign; give --scale linear")
            return cls("the values have both signs")
        if not (negative or positive) or (
            settings.scale != "log" and all(x.binary for x in extents)
        ):
            return cls("the values are 0 or 1", binary=True)
        if settings.scale != "auto":
            log, reason = settings.scale == "log", "that was asked for"
        elif settings.kind in ("time", "score"):
            log, reason = settings.kind == "time", f"the values are {settings.kind}s"
        elif log := any(x.wide for x in extents):
            reason = "an algorithm's values span orders of magnitude"
        else:
            reason = "no algorithm's values span orders of magnitude"
        sign = (1 if positive else -1) if log else 0
        return cls(reason, sign, min(x.least for x in extents) / 2)

    def of_sample(self, sample: Sample) -> Sample:
        return replace(sample, **self._logarithms(sample)) if self.sign else sample

    def of_grid(self, grid: Grid) -> Grid:
        return replace(grid, **self._logarithms(grid)) if self.sign else grid

    def _logarithms(self, data: Sample | Grid) -> dict:
        sizes = np.maximum(np.abs(data.values), self.zero)
        reported = data.reported and (data.reported[0] / sizes, data.reported[1])
        return {"values": self.sign * np.log(sizes), "reported": reported}
