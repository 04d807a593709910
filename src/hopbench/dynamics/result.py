"""What `solve` returns."""

from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hopbench.validation import Floats, State


class Trace(NamedTuple):
    """The energy of one run at step 0 and after later steps, the last included.

    Idle steps are left out, and the fast engine thins a very long trace evenly.
    """

    steps: NDArray[np.int64]
    energies: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """One entry, or row, for each run.

    Attributes:
        states: The final states, -1 or +1.
        energies: Their energies.
        steps: Time steps. SEQ's idle steps count, up to its last flip; an annealer's step is a
            sweep.
        flips: Changes of a neuron's state, over all steps.
        times: Seconds on the clock, with the initial fields and without compilation.
        cpu_times: Seconds of processor time, likewise.
        converged: Whether the run ended at a stable state.
        traces: The energy along each run, if asked for.
        interrupted: Whether Ctrl-C cut the work short.
        work: The weights that the run read, each one multiply-add: a cost that no machine
            changes. NaN where it is unknown, as for a step function that takes the whole matrix.
        method: What `auto` chose, and why.
        optimal: Whether every state is proven to have the lowest energy.
    """

    states: State
    energies: Floats
    steps: NDArray[np.int64]
    flips: NDArray[np.int64]
    times: Floats
    cpu_times: Floats
    converged: NDArray[np.bool_]
    traces: list[Trace] | None = None
    interrupted: bool = False
    work: Floats = field(default_factory=lambda: np.empty(0))
    method: str | None = None
    optimal: bool = False

    def __post_init__(self) -> None:
        if len(self.work) != len(self.energies):
            object.__setattr__(self, "work", np.full(len(self.energies), np.nan))

    @property
    def best(self) -> int:
        """The index of the run with the lowest energy."""
        return int(np.argmin(self.energies))

    def __repr__(self) -> str:
        return (
            f"<Result of {len(self.energies)} runs, {self.converged.sum()} converged, "
            f"best energy {self.energies[self.best]:.12g}, {self.times.sum():.3g} s>"
        )


def keep_better(earlier: Result, later: Result) -> Result:
    """Merge two rounds of the same runs: the lower energy stands, and the efforts add up.

    Either round may have been cut short, and lack the last runs.
    """
    longer, shorter = sorted((earlier, later), key=lambda result: -len(result.energies))
    both = slice(len(shorter.energies))
    better = np.flatnonzero(shorter.energies < longer.energies[both])
    merged = deepcopy(replace(longer, interrupted=earlier.interrupted or later.interrupted))
    for name in ("steps", "flips", "times", "cpu_times", "work"):
        getattr(merged, name)[both] += getattr(shorter, name)
    for name in ("states", "energies", "converged"):
        getattr(merged, name)[better] = getattr(shorter, name)[better]
    if merged.traces and shorter.traces:
        for run in better:
            merged.traces[run] = shorter.traces[run]
    return merged
