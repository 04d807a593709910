"""The best valid answer to a user's problem: stages of penalties, restarts and time limits."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from hopbench.dynamics import Result, solve
from hopbench.dynamics.registry import DEFAULT_DYNAMICS, lookup
from hopbench.dynamics.rounds import DEFAULT_RUNS, Budget, anneal_lengths, restart_counts
from hopbench.dynamics.solver import check_effort
from hopbench.errors import HopbenchError
from hopbench.network import Network
from hopbench.problems.from_file.tour import Tour
from hopbench.problems.from_file.user import UserProblem
from hopbench.validation import State, finite_number, whole_number

ANNEALS_A_THREAD = 32

_DEFAULT_WORK, _MOST_DEFAULT_RUNS = 10_000_000, 1000  # weights times runs; runs
_ROUND_BYTES = 1 << 24
# The runs of the lowest energies, which are scored in the user's own terms.
_FINALISTS = 32
_POLISHED_NEURONS = 200_000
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


def search(
    problem: UserProblem,
    dynamics: str = DEFAULT_DYNAMICS,
    *,
    runs: int | None = None,
    seed: int = 0,
    threads: int = 1,
    time_limit: float | None = None,
    sweeps: int | None = None,
    target: float | None = None,
    polish: bool = False,
    progress: Callable[[float], object] | None = None,
) -> Answer:
    """Solve a problem from `load_problem`. Ctrl-C returns the best so far.

    The arguments are those of `solve`, but `target` is an objective, not an energy. Without `runs`,
    a descent restarts until `time_limit` is used, or else 30 to 1000 times by the network's size.
    `polish` shortens the best tours of each round by classical local search.
    """
    if time_limit is not None:
        time_limit = finite_number("time_limit", time_limit, positive=True)
    if target is not None:
        target = finite_number("target", target)
    check_effort(dynamics, sweeps=sweeps)
    if polish and not isinstance(problem, Tour):
        raise HopbenchError(f"polish shortens tours, and does not apply to {problem.kind}")
    seed, threads = whole_number("seed", seed, 0), whole_number("threads", threads, 1)
    job = _Search(problem, dynamics, seed, threads, time_limit, target, polish, progress)
    try:
        if job.anneals:
            job.anneal(ANNEALS_A_THREAD * threads if runs is None else runs, sweeps)
        else:
            job.descend(runs)
    except KeyboardInterrupt:
        if not job.answer.runs:
            raise
        job.answer.interrupted = True
    job.answer.seconds = job.budget.elapsed()
    return job.answer


def meets(problem: UserProblem, objective: float, target: float) -> bool:
    """Say whether an objective is as good as the target, rounding apart."""
    better = objective > target if problem.sense == "max" else objective < target
    return better or math.isclose(objective, target, rel_tol=1e-12)


def _default_descents(network: Network) -> int:
    """Take more than the usual runs where they cost next to nothing."""
    weights = network.weights
    entries = int(np.count_nonzero(weights)) if isinstance(weights, np.ndarray) else weights.nnz
    return min(max(DEFAULT_RUNS, _DEFAULT_WORK // (entries + network.size)), _MOST_DEFAULT_RUNS)


@dataclass
class _Search:
    problem: UserProblem
    dynamics: str
    seed: int
    threads: int
    time_limit: float | None
    target: float | None
    polish: bool
    progress: Callable[[float], object] | None

    def __post_init__(self) -> None:
        self.anneals = lookup(self.dynamics).anneals
        self.stages = self.problem.stages(annealed=self.anneals)
        self.answer = Answer(np.full(self.problem.network.size, -1, dtype=np.int8))
        self.calls = 0
        self.budget = Budget(self.time_limit)

    def descend(self, runs: int | None) -> None:
        if runs is None and self.time_limit is None:
            runs = _default_descents(self.problem.network)
        if runs is not None:
            self._round(runs, time_limit=self.time_limit)
            return
        most = max(self.threads, _ROUND_BYTES // self.problem.network.size)
        for count in restart_counts(self.budget, most):
            self._round(count, time_limit=self.budget.left())
            if self._finished():
                return

    def anneal(self, runs: int, sweeps: int | None) -> None:
        energy = None if self.target is None else self.problem.energy_at(self.target)
        if self.target is None or energy is not None:
            self._round(runs, time_limit=self.time_limit, sweeps=sweeps, target=energy)
            return
        # An invalid state could reach the target's energy, so look at the answers between rounds.
        for length, paced in anneal_lengths(self.budget, sweeps or _FIRST_SWEEPS, 2, sweeps):
            if paced:
                self._round(runs, time_limit=self.budget.left(), sweeps=sweeps)
            else:
                self._round(runs, sweeps=length)
            if self._finished():
                return

    def _out_of_time(self) -> bool:
        return self.answer.interrupted or self.budget.spent()

    def _finished(self) -> bool:
        best = self.answer
        reached = self.target is not None and meets(self.problem, best.objective, self.target)
        return self._out_of_time() or (best.valid and reached)

    def _round(self, runs: int | None, **effort: Any) -> None:
        """Start runs on the first stage, and take those that are invalid through the others."""
        first, *later = self.stages
        result = self._solve(first(), self.dynamics, runs=runs, **effort)
        invalid = self._keep_best(result)
        self.answer.runs += len(result.states)
        descent = "sd-ddf" if self.anneals else self.dynamics
        # An anneal has used up its time by now, and still deserves its finish.
        patient = self.anneals or not self.answer.valid
        for stage in later:
            if not len(invalid) or (self._out_of_time() and not patient):
                self.answer.runs -= len(invalid)  # unfinished, rather than invalid
                return
            if self.answer.interrupted and stage is not later[-1]:
                continue
            try:
                invalid = self._keep_best(self._solve(stage(), descent, initial_states=invalid))
            except KeyboardInterrupt:  # while the stage was being built
                if stage is later[-1]:
                    raise
                self.answer.interrupted = True

    def _solve(self, network: Network, dynamics: str, **settings: Any) -> Result:
        seed = self.seed + (self.calls << 64)
        self.calls += 1
        result = solve(
            network, dynamics, seed=seed, threads=self.threads, progress=self._report, **settings
        )
        self.answer.interrupted |= result.interrupted
        return result

    def _report(self, share_of_call: float) -> None:
        if self.progress:
            self.progress(self.budget.share(share_of_call))

    def _keep_best(self, result: Result) -> State:
        """Note the best of a result, and return its invalid states."""
        problem, best = self.problem, self.answer
        valid = problem.valid(result.states)
        best.valid_runs += int(valid.sum())
        if valid.any():
            ranked = np.flatnonzero(valid)[np.argsort(result.energies[valid], kind="stable")]
            self._consider(result.states[ranked[:_FINALISTS]])
        elif len(valid) and not best.valid:
            best.state = result.states[result.best].copy()
        return result.states[~valid]

    def _consider(self, states: State) -> None:
        problem, best = self.problem, self.answer
        if self.polish and isinstance(problem, Tour):
            best.unpolished = min(best.unpolished or math.inf, problem.objectives(states).min())
            affordable = max(1, _POLISHED_NEURONS // problem.network.size)
            states = np.array([problem.polished(state) for state in states[:affordable]])
        objectives = problem.objectives(states)
        place = objectives.argmax() if problem.sense == "max" else objectives.argmin()
        if not (best.valid and meets(problem, best.objective, objectives[place])):
            best.state, best.objective, best.valid = states[place], float(objectives[place]), True
