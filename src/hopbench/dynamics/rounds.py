"""How effort is spread over rounds. The caller does each round, and stops once it is content."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field

DEFAULT_RUNS = 30
DEFAULT_SWEEPS = 1000

_LONGEST_FOR_TARGET = 1 << 14  # with no time limit, an unreachable target must not hang the call
_RESTART_GROWTH = 4


@dataclass
class Budget:
    """A time limit, or none, counted from now. `reserve` seconds are kept for finishing."""

    limit: float | None
    reserve: float = 0.0
    began: float = field(default_factory=time.monotonic)

    def elapsed(self) -> float:
        return time.monotonic() - self.began

    def spent(self) -> bool:
        return self.elapsed() + self.reserve >= (self.limit or math.inf)

    def left(self) -> float:
        """Return the seconds that remain; never zero, so that they can be a limit in turn."""
        return max(1e-6, (self.limit or math.inf) - self.reserve - self.elapsed())

    def share(self, without_limit: float) -> float:
        """Return the share of the work that is done."""
        return 1 - self.left() / self.limit if self.limit else without_limit


def anneal_lengths(
    budget: Budget, first: int, growth: int, sweeps: int | None
) -> Iterator[tuple[int, bool]]:
    """Yield the sweeps of ever longer anneals, and whether the clock should pace one instead.

    It paces the last, to use a time limit in full. `sweeps` is the length of every round under a
    time limit, and of the longest without one.

    >>> list(anneal_lengths(Budget(None), 16, 2, sweeps=50))
    [(16, False), (32, False), (50, False)]
    """
    if sweeps and budget.limit:
        first, growth = sweeps, 1
    longest = math.inf if budget.limit else sweeps or _LONGEST_FOR_TARGET
    length, expected = first, 0.0
    while True:
        began, paced = budget.elapsed(), budget.left() < expected * (1 + growth)
        yield int(min(length, longest)), paced
        if paced or length >= longest or budget.spent():
            return
        length, expected = length * growth, (budget.elapsed() - began) * growth


def restart_counts(budget: Budget, most: int) -> Iterator[int]:
    """Yield ever larger numbers of descents, until the time is up."""
    runs = min(DEFAULT_RUNS, most)
    while True:
        before = budget.left()
        yield runs
        if budget.spent():
            return
        # Half of what would fit, since a round that the limit cuts short may give nothing.
        affordable = math.ceil(runs * budget.left() / max(before - budget.left(), 1e-6) / 2)
        runs = min(runs * _RESTART_GROWTH, most, max(affordable, DEFAULT_RUNS))
