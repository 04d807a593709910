"""A dynamics on a user's problem: stages of penalties, restarts and time limits."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hopbench.dynamics import random_states, solve
from hopbench.dynamics.fast.descent import uncompiled
from hopbench.dynamics.registry import lookup
from hopbench.dynamics.rounds import DEFAULT_RUNS, Budget, anneal_lengths, restart_counts
from hopbench.network import Network
from hopbench.problems.from_file.tour import Tour
from hopbench.problems.from_file.user import UserProblem
from hopbench.validation import Floats, State

_DEFAULT_WORK, _MOST_DEFAULT_RUNS = 10_000_000, 1000  # weights times runs; runs
_ROUND_BYTES = 1 << 24
# The runs of the lowest energies, which are scored in the user's own terms.
_FINALISTS = 32
_POLISHED_NEURONS = 200_000
_LATE_NEURONS = 200_000  # in all the runs that are made valid once the time is up
# Sweeps of the first round in which a constrained problem looks for its target.
_FIRST_SWEEPS = 128


@dataclass
class Answer:
    """The best valid run, or failing that the run of the lowest energy, and the work done."""

    state: State
    valid: bool = False
    objective: float = math.nan
    unpolished: float | None = None  # the best objective of the network alone
    runs: int = 0
    valid_runs: int = 0
    seconds: float = 0.0
    interrupted: bool = False
    method: str | None = None  # what `auto` chose
    optimal: bool = False  # proven: no answer is better, or if this is not valid, none is


class _Ends(NamedTuple):
    """Where the runs of one call ended."""

    states: State
    energies: Floats


def meets(problem: UserProblem, objective: float, target: float) -> bool:
    """Say whether an objective is as good as the target, rounding apart."""
    better = objective > target if problem.sense == "max" else objective < target
    return better or math.isclose(objective, target, rel_tol=1e-12)


def _default_descents(network: Network) -> int:
    """Take more than the usual runs where they cost next to nothing."""
    affordable = _DEFAULT_WORK // (network.entries + network.size)
    return min(max(DEFAULT_RUNS, affordable), _MOST_DEFAULT_RUNS)


@dataclass
class Search:
    """One call of `search`, with the best `answer` so far."""

    problem: UserProblem
    seed: int
    threads: int
    budget: Budget
    target: float | None
    polish: bool
    progress: Callable[[float], object] | None

    def __post_init__(self) -> None:
        self.answer = Answer(np.full(self.problem.neurons, -1, dtype=np.int8))
        self.calls = 0

    def descend(self, dynamics: str, runs: int | None) -> None:
        if runs is None and self.budget.limit is None:
            runs = _default_descents(self.problem.network)
        if runs is not None:
            self.round(dynamics, runs, time_limit=self.budget.limit)
            return
        most = max(self.threads, _ROUND_BYTES // self.problem.neurons)
        for count in restart_counts(self.budget, most):
            self.round(dynamics, count, time_limit=self.budget.left())
            if self.finished():
                return

    def anneal(self, dynamics: str, runs: int, sweeps: int | None) -> None:
        energy = None if self.target is None else self.problem.energy_at(self.target)
        if self.target is None or energy is not None:
            self.round(dynamics, runs, time_limit=self.budget.limit, sweeps=sweeps, target=energy)
            return
        # An invalid state could reach the target's energy, so look at the answers between rounds.
        for length, paced in anneal_lengths(self.budget, sweeps or _FIRST_SWEEPS, 2, sweeps):
            if paced:
                self.round(dynamics, runs, time_limit=self.budget.left(), sweeps=sweeps)
            else:
                self.round(dynamics, runs, sweeps=length)
            if self.finished():
                return

    def _out_of_time(self) -> bool:
        return self.answer.interrupted or self.budget.spent()

    def finished(self) -> bool:
        best = self.answer
        reached = self.target is not None and meets(self.problem, best.objective, self.target)
        return self._out_of_time() or (best.valid and reached)

    def round(self, dynamics: str, runs: int, **effort: Any) -> None:
        """Start runs on the first stage, and take those that are invalid through the others."""
        anneals = lookup(dynamics).anneals
        first, *later = self.problem.stages(annealed=anneals)
        result = self._solve(first(), dynamics, runs=runs, **effort)
        invalid = self._keep_best(result)
        self.answer.runs += len(result.states)
        descent = "sd-ddf" if anneals else dynamics
        # An anneal has used up its time by now, and still deserves its finish.
        patient = anneals or not self.answer.valid
        for stage in later:
            if not len(invalid) or (self._out_of_time() and not patient):
                self.answer.runs -= len(invalid)  # unfinished, rather than invalid
                return
            if self._out_of_time():
                most = max(1, _LATE_NEURONS // self.problem.neurons)
                self.answer.runs, invalid = self.answer.runs - len(invalid[most:]), invalid[:most]
            if self.answer.interrupted and stage is not later[-1]:
                continue
            try:
                invalid = self._keep_best(self._solve(stage(), descent, initial_states=invalid))
            except KeyboardInterrupt:  # while the stage was being built
                if stage is later[-1]:
                    raise
                self.answer.interrupted = True

    def _solve(self, network: Network, dynamics: str, **settings: Any) -> _Ends:
        seed = self.seed + (self.calls << 64)
        self.calls += 1
        starts = settings.get("initial_states")
        runs = settings["runs"] if starts is None else len(starts)
        brief = dynamics == "sd-ddf" and not settings.get("time_limit")
        if brief and "numba" not in sys.modules and uncompiled.suits(network, runs):
            starts = random_states(network.size, runs, seed) if starts is None else starts
            states = uncompiled.descend(network, starts, seed)
            return _Ends(states, network.energy(states))
        result = solve(
            network, dynamics, seed=seed, threads=self.threads, progress=self.report, **settings
        )
        self.answer.interrupted |= result.interrupted
        if result.method:
            self.answer.method, self.answer.optimal = result.method, result.optimal
        return _Ends(result.states, result.energies)

    def report(self, share_of_call: float) -> None:
        if self.progress:
            self.progress(self.budget.share(share_of_call))

    def _keep_best(self, result: _Ends) -> State:
        """Note the best of a result, and return its invalid states."""
        problem, best = self.problem, self.answer
        valid = problem.valid(result.states)
        best.valid_runs += int(valid.sum())
        if self.polish and isinstance(problem, Tour):
            if valid.any():
                own = problem.objectives(result.states[valid]).min()
                best.unpolished = own if best.unpolished is None else min(best.unpolished, own)
            # Polishing may also rid a tour of a forbidden leg.
            affordable = max(1, _POLISHED_NEURONS // problem.neurons)
            finalists = _finalists(result, problem.visits_all(result.states))[:affordable]
            states = np.array([_polished(problem, state) for state in finalists])
        else:
            states = _finalists(result, valid)
        if len(states):
            self.offer(states)
        elif len(valid) and not best.valid:
            best.state = result.states[result.energies.argmin()].copy()
        return result.states[~valid]

    def offer(self, states: State, sideways: bool = False) -> None:
        """Keep the best valid state if it beats the answer, or with `sideways` if it equals it."""
        problem, best = self.problem, self.answer
        valid = problem.valid(states)
        if not valid.any():
            best.state = best.state if best.valid else states[0]
            return
        states = states[valid]
        objectives = problem.objectives(states)
        place = objectives.argmax() if problem.sense == "max" else objectives.argmin()
        found = float(objectives[place])
        level = sideways and found == best.objective
        if level or not (best.valid and meets(problem, best.objective, found)):
            best.state, best.objective, best.valid = states[place], found, True


def _polished(problem: Tour, state: State) -> State:
    """Return a state that visits every city, after classical local search."""
    from hopbench.search.tours.local import polish  # it needs Numba

    order = problem.order(state)
    return state if order is None else problem.state(polish(problem.costs, order))


def _finalists(result: _Ends, eligible: NDArray[np.bool_]) -> State:
    ranked = np.flatnonzero(eligible)[np.argsort(result.energies[eligible], kind="stable")]
    return result.states[ranked[:_FINALISTS]]
