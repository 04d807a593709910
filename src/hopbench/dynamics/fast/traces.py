"""Energy traces of bounded size, written by kernels."""

from typing import NamedTuple

import numpy as np

from hopbench.dynamics.fast.jit import Array, with_methods
from hopbench.dynamics.result import Trace

_CAPACITY = 4096


@with_methods
class Traces(NamedTuple):
    """One row a run. A full row drops every other point, and then takes half as many."""

    steps: Array
    energies: Array
    lengths: Array
    strides: Array
    wanted: bool

    @classmethod
    def new(cls, runs: int, wanted: bool) -> "Traces":
        shape = (runs if wanted else 0, _CAPACITY + 1)
        lengths, strides = np.zeros(shape[0], np.int64), np.ones(shape[0], np.int64)
        return cls(np.empty(shape, np.int64), np.empty(shape), lengths, strides, wanted)

    def takes(self, run: int, serial: int) -> bool:
        """Say whether the run's point number `serial`, counted from zero, would be kept."""
        return serial % self.strides[run] == 0

    def record(self, run: int, serial: int, step: int, energy: float) -> None:
        if not self.takes(run, serial):
            return
        length = self.lengths[run]
        if length == _CAPACITY:
            length //= 2
            self.strides[run] *= 2
            for point in range(length):
                self.steps[run, point] = self.steps[run, 2 * point]
                self.energies[run, point] = self.energies[run, 2 * point]
        self.steps[run, length] = step
        self.energies[run, length] = energy
        self.lengths[run] = length + 1

    def collect(self, last_steps: Array, last_energies: Array) -> list[Trace] | None:
        """Return the traces of the first runs, each closed with the point at which it ended."""
        if not self.wanted:
            return None
        traces = []
        for run, (step, energy) in enumerate(zip(last_steps, last_energies, strict=True)):
            kept = np.searchsorted(self.steps[run, : self.lengths[run]], step)
            steps, energies = self.steps[run, :kept], self.energies[run, :kept]
            traces.append(Trace(np.append(steps, step), np.append(energies, energy)))
        return traces
