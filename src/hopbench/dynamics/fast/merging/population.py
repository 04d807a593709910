"""One thread's 32 states, and what can be done with them."""

import numpy as np

from hopbench.dynamics.fast.draws import TABLE_SIZE, exponential_table
from hopbench.dynamics.fast.jit import Array, compile_for
from hopbench.dynamics.fast.merging.kernel import cool, measure, merge
from hopbench.dynamics.fast.merging.layout import Tiered
from hopbench.dynamics.fast.vectors import LANES, aligned_zeros
from hopbench.dynamics.rounds import Pace
from hopbench.validation import Floats, State

_ENTRIES_A_CALL = 2_000_000  # about a millisecond, after which the clock and Ctrl-C are heard
# Measuring the lanes costs as much as 15 sweeps, so selections keep this far apart.
_SWEEPS_A_SELECTION, _SELECTIONS = 200, 100
# With weights exp(-Δβ E) in full, 32 lanes would soon all descend from one.
_PRESSURE = 0.4


class Population:
    """Call `begin` before each run. Temperatures are multiples of the usual cost of a flip."""

    def __init__(self, layout: Tiered) -> None:
        self.layout = layout
        wiring, size = layout.wiring, len(layout.order)
        self.lanes = aligned_zeros((size, LANES), np.int8)
        self._draws = exponential_table(0)
        tables = tuple(aligned_zeros(TABLE_SIZE + LANES, t.steps.dtype) for t in layout.tiers)
        self._cooling = (wiring, layout.tiers, tables, self._draws, self.lanes)
        self._stream, self._scratch = np.zeros(1, np.uint64), np.zeros((3, size + 1), np.uint32)
        self._mirror = not wiring.thresholds.any()
        self._cool = compile_for(cool, *self._cooling, np.zeros(1), self._stream)
        self._measure = compile_for(measure, wiring, self.lanes, np.zeros(1))
        self._merge = compile_for(merge, *self._merging(self.state(0), LANES))

    def begin(self, seed: list[int], pace: Pace, stop: Array) -> None:
        self.rng, self.pace, self._stop = np.random.default_rng(seed), pace, stop
        self._stream[0] = self.rng.integers(1 << 63)
        self.flips = self.reads = 0

    def scatter(self) -> None:
        self.lanes[:] = self.rng.integers(-1, 1, self.lanes.shape, np.int8)

    def fill(self, state: State) -> None:
        self.lanes.view(np.int64)[:] = (-(state > 0).astype(np.int64))[:, None]

    def state(self, lane: int) -> State:
        return np.where(self.lanes[:, lane], np.int8(1), np.int8(-1))

    def energies(self) -> Floats:
        """Return the lanes' energies, apart from a constant."""
        energies = np.zeros(LANES)
        self._measure(self.layout.wiring, self.lanes, energies)
        self.reads += LANES * len(self.layout.wiring.weights)
        return energies

    def merge_into(self, best: State, lanes: int = LANES) -> float:
        """Improve `best` by the clusters of the first lanes, and return the change of energy."""
        change, reads = self._merge(*self._merging(best, lanes))
        self.reads += reads
        return change

    def _merging(self, best: State, lanes: int) -> tuple[object, ...]:
        wiring = self.layout.wiring
        return wiring, self.lanes, lanes, best, self._scratch, self._mirror, self._stream

    def anneal(
        self, hot: float, cold: float, share: float, longest: int, selecting: bool = False
    ) -> None:
        """Cool for a share of the run's effort, or for `longest` sweeps if they take less.

        With `selecting`, low lanes replace high ones on the way: population annealing.
        """
        layout, entries = self.layout, len(self.layout.wiring.weights)
        step = 1 + _ENTRIES_A_CALL // (entries + 4 * len(self.lanes) + TABLE_SIZE // 8)
        heat = selected_heat = hot
        selected_at = self.pace.made
        for sweeps, done in self.pace.pieces(share, longest, min(step, _SWEEPS_A_SELECTION)):
            before, heat = heat, hot + (cold - hot) * done
            heats = before + (heat - before) / sweeps * np.arange(1, sweeps + 1)
            temperatures = heats * (layout.flip_cost / layout.unit)
            self.flips += self._cool(*self._cooling, temperatures, self._stream)
            self.reads += LANES * entries * sweeps
            if self._stop[0]:
                return
            cooled = selected_heat - heat >= (hot - cold) / _SELECTIONS
            if selecting and cooled and self.pace.made - selected_at >= _SWEEPS_A_SELECTION:
                self._select(_PRESSURE * (1 / heat - 1 / selected_heat) / layout.flip_cost)
                selected_heat, selected_at = heat, self.pace.made

    def _select(self, beta: float) -> None:
        energies = self.energies()
        weights = np.cumsum(np.exp(beta * (energies.min() - energies)))
        marks = (np.arange(LANES) + self.rng.random()) / LANES * weights[-1]
        self.lanes[:] = self.lanes.take(np.searchsorted(weights, marks), axis=1, mode="clip")
