"""One run is a whole search: anneal 32 lanes, merge them into the best state, and go on from it."""

import math
import threading
import time
from dataclasses import dataclass, field, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from hopbench.dynamics.fast.annealing.schedule import finish, flip_cost
from hopbench.dynamics.fast.merging.layout import Tiered, build_tiers
from hopbench.dynamics.fast.merging.population import Population
from hopbench.dynamics.fast.workers import Signals, run_threads
from hopbench.dynamics.request import Request
from hopbench.dynamics.result import Result, Trace
from hopbench.dynamics.rounds import Budget, Pace, search_sweeps
from hopbench.dynamics.seeds import run_keys
from hopbench.errors import HopbenchError
from hopbench.network import Network
from hopbench.validation import State

# Temperatures are multiples of the usual cost of a flip, and shares are of a run's whole effort.
_PROBED, _PROBE_SHARE, _PROBE_SWEEPS = (0.28, 0.02), 0.1, 1000
_REHEATED, _COOLED = (0.24, 0.34), 0.04
_REHEAT_SWEEPS, _PATIENCE = (50, 200), 4000
_SELECTED = 0.22, 0.03
_SELECTED_SWEEPS_A_NEURON = 60
_TOUCHED_UP, _TOUCH_UP_SHARE = (0.14, 0.24), 0.1

_LARGEST_COUPLED = 4096
_TRACE_POINTS = 4096

_layouts: WeakKeyDictionary[Network, Tiered] = WeakKeyDictionary()


@dataclass
class _Best:
    """The best state of one run, in the kernels' order, and what its threads have spent."""

    state: State
    history: list[tuple[int, float]]  # the sweeps so far and the energy, at each improvement
    key: int
    lock: threading.Lock = field(default_factory=threading.Lock)
    costs: Any = field(default_factory=lambda: np.zeros(4))  # sweeps, flips, work, CPU seconds
    seconds: float = 0.0
    reheated: bool = False


def merged(request: Request) -> Result:
    """Run merged-seq. Under a time limit all threads work on each run; else they share the runs."""
    network = request.network
    if network.coupling and network.size > _LARGEST_COUPLED:
        raise HopbenchError(
            "merged-seq needs clusters that do not touch, and this network couples all of its "
            f"{network.size} neurons; choose auto or annealed-seq"
        )
    if network not in _layouts:
        _layouts[network] = build_tiers(network, flip_cost(request))
    searches = _Searches(request, _layouts[network])
    populations = [Population(searches.layout) for _ in range(request.threads)]
    searches.budget = Budget(request.time_limit)
    interrupted = run_threads(
        searches.work, list(enumerate(populations)), searches.signals, tick=searches.report
    )
    return searches.result(interrupted)


class _Searches:
    """The runs of one call of `solve`."""

    def __init__(self, request: Request, layout: Tiered) -> None:
        self.request, self.layout = request, layout
        self.signals, self.budget = Signals.new(), Budget(None)
        network, count = request.network, len(request.states)
        self.sweeps = request.sweeps or search_sweeps(network)
        self.goal = -np.inf
        if request.target is not None:
            self.goal = request.target + network.tolerance.sum() + 1e-13 * abs(request.target)
        keys, energies = run_keys(request.seed, "merged-seq", count), network.energy(request.states)
        self.runs = [
            _Best(state[layout.order], [(0, energy)], key)
            for state, energy, key in zip(request.states, energies, keys.tolist(), strict=True)
        ]
        self.paces: list[Pace] = []

    def report(self) -> None:
        if self.request.progress:
            made = sum(pace.made for pace in self.paces) / (self.sweeps * len(self.runs))
            self.request.progress(self.budget.share(min(made, 1)))

    def work(self, thread: int, population: Population) -> None:
        together = bool(self.budget.limit)
        count, threads = len(self.runs), self.request.threads
        for number in range(count) if together else range(thread, count, threads):
            if number and (self.signals.stop[0] or self.budget.spent()):
                return
            run = self.runs[number]
            budget = Budget(self.budget.left() / (count - number) if together else None)
            self.paces.append(pace := Pace(budget, self.sweeps))
            cpu_start = time.thread_time()
            population.begin([run.key, thread * together], pace, self.signals.stop)
            self._search(run, population)
            with run.lock:
                cpu_time = time.thread_time() - cpu_start
                run.costs += (pace.made, population.flips, population.reads, cpu_time)
                run.seconds = max(run.seconds, budget.elapsed())

    def _search(self, run: _Best, population: Population) -> None:
        pace = population.pace
        own, clustered = self._probe(population)
        self._offer(run, population, own)
        if clustered:
            run.reheated = True
            self._reheat(run, population, _REHEATED, patience=_PATIENCE)
        # Reheating keeps a state's large domains, right or wrong. A fresh state brings others.
        while clustered and not self._over(run, pace):
            own, _ = self._probe(population)
            self._reheat(run, population, _REHEATED, patience=_PATIENCE, apart=own)
            self._offer(run, population, own)
            self._reheat(run, population, _REHEATED, patience=_PATIENCE)
        given = self.request.sweeps if self.budget.limit else None
        longest = given or _SELECTED_SWEEPS_A_NEURON * (len(own) + 1)
        while not self._over(run, pace):
            before = pace.done()
            population.scatter()
            share = (1 - before) * (1 - _TOUCH_UP_SHARE)
            population.anneal(*_SELECTED, share, longest, selecting=True)
            own = population.state(int(population.energies().argmin()))
            population.merge_into(own)
            self._offer(run, population, own)
            spent = (pace.done() - before) / (1 - _TOUCH_UP_SHARE)
            self._reheat(run, population, _TOUCHED_UP, until=min(before + spent, 1))

    def _probe(self, population: Population) -> tuple[State, bool]:
        """Merge short anneals into one state; say whether they differ in many small clusters."""
        population.scatter()
        population.anneal(*_PROBED, min(_PROBE_SHARE, 1 - population.pace.done()), _PROBE_SWEEPS)
        energies = population.energies()
        lowest = population.state(int(energies.argmin()))
        # If they do, merging gains more than luck does.
        return lowest, bool(-population.merge_into(lowest) > energies.std())

    def _reheat(
        self,
        run: _Best,
        population: Population,
        heats: tuple[float, float],
        until: float = 1,
        patience: float = math.inf,
        apart: State | None = None,
    ) -> None:
        """Improve the run's best state, or one `apart` from it, until `patience` sweeps fail to."""
        pace, rng = population.pace, population.rng
        own, known, gained_at = run.state if apart is None else apart, 0, pace.made
        while pace.done() < until and pace.made - gained_at < patience:
            if self._over(run, pace):
                return
            # Between improvements, a thread's own copy drifts by the clusters that cost nothing.
            with run.lock:
                if apart is None and known < len(run.history):
                    own, known = run.state.copy(), len(run.history)
            population.fill(own)
            longest = int(rng.integers(*_REHEAT_SWEEPS))
            population.anneal(rng.uniform(*heats), _COOLED, 1 - pace.done(), longest)
            if population.merge_into(own):
                gained_at = pace.made
                if apart is None:
                    self._offer(run, population, own)

    def _offer(self, run: _Best, population: Population, state: State) -> None:
        """Merge a thread's own best state into the one that all threads share."""
        population.fill(state)
        with run.lock:
            if change := population.merge_into(run.state, lanes=1):
                sweeps, energy = run.history[-1]
                run.history.append((max(population.pace.made, sweeps + 1), energy + change))

    def _over(self, run: _Best, pace: Pace) -> bool:
        return pace.done() >= 1 or run.history[-1][1] <= self.goal or bool(self.signals.stop[0])

    def result(self, interrupted: bool) -> Result:
        runs = [run for run in self.runs if run.seconds]
        states = np.array([run.state for run in runs])[:, np.argsort(self.layout.order)]
        final = finish(self.request, np.ascontiguousarray(states), interrupted)
        runs = runs[: len(final.energies)]
        sweeps, flips, work, cpu_times = np.array([run.costs for run in runs]).T
        steps = sweeps.astype(np.int64) + final.steps
        return replace(
            final,
            steps=steps,
            flips=flips.astype(np.int64) + final.flips,
            work=work + final.work,
            times=np.array([run.seconds for run in runs]) + final.times,
            cpu_times=cpu_times + final.cpu_times,
            traces=list(map(_trace, runs, steps, final.energies)) if self.request.trace else None,
            method="reheating the best state and merging clusters into it"
            if runs[final.best].reheated
            else "annealing a population and merging its clusters",
        )


def _trace(run: _Best, steps: int, energy: float) -> Trace:
    points = [point for point in run.history if point[0] < steps]
    points = [*points[:: 1 + len(points) // _TRACE_POINTS], (steps, energy)]
    return Trace(*map(np.array, zip(*points, strict=True)))
