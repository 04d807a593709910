"""How effort is spread over rounds. The caller does each round, and stops once it is content."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from hopbench.network import Network

DEFAULT_RUNS = 30
DEFAULT_SWEEPS = 1000
ANNEALS_A_THREAD = 32

_LONGEST_FOR_TARGET = 1 << 14  # with no time limit, an unreachable target must not hang the call
_RESTART_GROWTH = 4
_SEARCH_SWEEPS, _SEARCH_SWEEPS_A_NEURON, _SEARCH_ENTRIES = 10_000, 50, 10**10

_preparing = [0.0]  # seconds that this process has spent in `preparing`


@contextmanager
def preparing() -> Iterator[None]:
    """Stop the clock of every budget, while code is loaded or compiled."""
    before, began = _preparing[0], time.monotonic()
    try:
        yield
    finally:
        _preparing[0] = before + time.monotonic() - began


def _now() -> float:
    return time.monotonic() - _preparing[0]


@dataclass
class Budget:
    """A time limit, or none, counted from now. `reserve` seconds are kept for finishing."""

    limit: float | None
    reserve: float = 0.0
    began: float = field(default_factory=_now)

    def elapsed(self) -> float:
        return _now() - self.began

    def spent(self) -> bool:
        return self.elapsed() + self.reserve >= (self.limit or math.inf)

    def left(self) -> float:
        """Return the seconds that remain; never zero, so that they can be a limit in turn."""
        return max(1e-6, (self.limit or math.inf) - self.reserve - self.elapsed())

    def share(self, without_limit: float) -> float:
        """Return the share of the work that is done."""
        return min(1, (self.elapsed() + self.reserve) / self.limit) if self.limit else without_limit


@dataclass
class Pace:
    """The effort of one search: its budget's seconds if that has a limit, and else `sweeps`."""

    budget: Budget
    sweeps: int
    made: int = 0

    def done(self) -> float:
        return self.budget.share(self.made / self.sweeps)

    def pieces(self, share: float, longest: int, step: int) -> Iterator[tuple[int, float]]:
        """Cut up an anneal that lasts a share of the effort, or `longest` sweeps if that is less.

        Yields the sweeps of each piece, and how much of the anneal is done at its end.

        >>> list(Pace(Budget(None), sweeps=100).pieces(0.5, longest=80, step=20))
        [(20, 0.4), (20, 0.8), (10, 1.0)]
        """
        if not self.budget.limit:
            longest = min(longest, max(1, round(share * self.sweeps)))
        began, made, done = self.done(), 0, 0.0
        while done < 1:
            sweeps = min(step, longest - made)
            made, self.made = made + sweeps, self.made + sweeps
            by_clock = (self.done() - began) / max(share, 1e-9) if self.budget.limit else 0
            done = 1.0 if self.budget.spent() else max(done, made / longest, min(by_clock, 1))
            yield sweeps, done


def search_sweeps(network: Network) -> int:
    """Return the default effort of a whole search: a moment if it is small, else a few seconds."""
    affordable = _SEARCH_ENTRIES // (network.entries + 4 * network.size + 1)
    useful = _SEARCH_SWEEPS + _SEARCH_SWEEPS_A_NEURON * network.size
    return max(DEFAULT_SWEEPS, min(useful, affordable))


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
