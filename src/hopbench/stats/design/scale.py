"""Put a metric's values on their scale, rank its failures worst, and fix its margin.

Nothing here looks at which algorithm a value belongs to, so no choice can favour one.
"""

from dataclasses import dataclass, replace
from math import isnan, nan

import numpy as np

from hopbench.errors import HopbenchError
from hopbench.stats.design.grid import Grid, Sample
from hopbench.stats.design.rounding import Floats
from hopbench.stats.design.settings import Settings

_TIME_SHARE, _OTHER_SHARE, _SUCCESS_AMOUNT = 0.05, 0.01, 0.05
USUAL_DEVIATIONS = 0.5


@dataclass(frozen=True)
class Margin:
    """Equivalence has to be shown within each of these that is not NaN."""

    share: float = nan
    amount: float = nan
    deviations: float = nan
    #: Whether a real difference inside it counts as none. A margin that is a guess hides nothing.
    decides: bool = True


@dataclass(frozen=True)
class Evidence:
    """One metric as given, on its scale, and on its scale with values in place of failures."""

    raw: Grid
    scaled: Grid
    ranked: Grid
    #: 0 on the linear scale. On the logarithmic one, the sign that the values share.
    log_sign: int
    scale_reason: str
    margin: Margin
    #: Whether every run is a trial that gave 0 or 1.
    binary: bool

    @classmethod
    def of(cls, grid: Grid, settings: Settings) -> "Evidence":
        values = grid.values[grid.valid]
        trials = grid.failed is None and grid.reported is None and len(values) > 0
        binary = trials and settings.scale != "log" and bool(np.isin(values, (0, 1)).all())
        log, reason = (False, "the values are 0 or 1") if binary else _wants_log(values, settings)
        sign, scaled = 0, grid
        if log:
            sign = 1 if values.max() > 0 else -1
            floor = float(np.abs(values[values != 0]).min()) / 2
            reason += "" if values.all() else f" (0 counts as {sign * floor:.3g})"
            scaled = _logarithms(grid, sign, floor)
        ranked = ranked_worst(scaled, settings.maximize)
        return cls(grid, scaled, ranked, sign, reason, _margin(grid, binary, settings), binary)


def _wants_log(values: Floats, settings: Settings) -> tuple[bool, str]:
    possible = values.any() and not values.min() < 0 < values.max()
    if settings.scale == "log" and not possible:
        if values.any():
            raise HopbenchError("a log scale needs values of one sign; give --scale linear")
    elif settings.scale != "auto":
        return settings.scale == "log", "that was asked for"
    if not possible:
        return False, "the values have both signs" if values.any() else "no value differs from 0"
    if settings.kind in ("time", "score"):
        return settings.kind == "time", f"the values are {settings.kind}s"
    sizes = np.sort(np.abs(values[values != 0]))
    tail = len(sizes) // 20
    # Counts and gaps touch zero, and a ratio to zero is a convention: ask more of them.
    factor = 10 if values.all() else 1000
    wide = bool(sizes[-1 - tail] / factor >= sizes[tail])
    return wide, f"the values span {'' if wide else 'less than '}a factor of {factor:,}" + (
        " or more" if wide else ""
    )


def _logarithms(grid: Grid, sign: int, floor: float) -> Grid:
    sizes = np.maximum(np.abs(grid.values), floor)
    reported = grid.reported and (grid.reported[0] / sizes, grid.reported[1])
    return replace(grid, values=sign * np.log(sizes), reported=reported)


def ranked_worst(grid: Grid, maximize: bool) -> Grid:
    """Give failed runs one value on each instance, worse than its worst.

    It lies beyond by twice the widest range of any instance, so that a difference which involves
    a failure outranks every difference between runs that finished.
    """
    if grid.failed is None:
        return grid
    sign = -1 if maximize else 1
    starts = np.flatnonzero(np.diff(grid.instance, prepend=-1))
    worst, best = (
        extreme.reduceat(extreme.reduce(sign * grid.values, axis=1), starts)
        for extreme in (np.fmax, np.fmin)
    )
    step = np.nan_to_num(worst - best).max() or np.abs(np.nan_to_num(worst)).max() or 1
    penalty = sign * (np.nan_to_num(worst) + 2 * step)
    return replace(grid, values=np.where(grid.failed, penalty[grid.instance, None], grid.values))


def failure_samples(evidence: Evidence, a: int, b: int, paired: bool) -> tuple[Sample, Sample]:
    """Two algorithms' runs, as 1 for a failure and 0 otherwise."""
    grid = evidence.ranked
    marks = np.where(grid.valid, 0.0 if grid.failed is None else grid.failed, nan)
    return replace(grid, values=marks, reported=None).samples(a, b, paired)


def _margin(grid: Grid, binary: bool, settings: Settings) -> Margin:
    share, amount = settings.share_and_amount()
    if settings.margin is not None or not (isnan(share) and isnan(amount)):
        return Margin(share, amount, nan if settings.margin is None else settings.margin)
    if binary:
        return Margin(amount=_SUCCESS_AMOUNT, decides=False)
    if settings.kind == "time":
        # Nemenyi's bars must keep to its critical difference.
        return Margin(_TIME_SHARE, decides=settings.posthoc != "nemenyi")
    # A share alone would say nothing of values with a large offset, such as energies.
    return Margin(_OTHER_SHARE, nan, USUAL_DEVIATIONS if grid.runs_vary else nan, decides=False)
