"""The best valid answer to a user's problem."""

from collections.abc import Callable

from hopbench.dynamics.registry import DEFAULT_DYNAMICS, lookup
from hopbench.dynamics.rounds import ANNEALS_A_THREAD, Budget
from hopbench.dynamics.solver import check_effort
from hopbench.errors import HopbenchError
from hopbench.problems.from_file.tour import Tour
from hopbench.problems.from_file.user import UserProblem
from hopbench.search import auto
from hopbench.search.stages import Answer, Search, meets
from hopbench.validation import finite_number, whole_number

__all__ = ["Answer", "meets", "search"]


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
    `polish` shortens each round's best tours by classical local search, as "auto" always does.

    Returns:
        The best state that was found, and what it took.

    Example:
        search(load_problem("berlin52.tsp"), "auto", time_limit=10)
    """
    if time_limit is not None:
        time_limit = finite_number("time_limit", time_limit, positive=True)
    if target is not None:
        target = finite_number("target", target)
    check_effort(dynamics, sweeps=sweeps)
    if polish and not isinstance(problem, Tour):
        raise HopbenchError(f"polish shortens tours, and does not apply to {problem.kind}")
    seed, threads = whole_number("seed", seed, 0), whole_number("threads", threads, 1)
    runs = None if runs is None else whole_number("runs", runs, 1)
    sweeps = None if sweeps is None else whole_number("sweeps", sweeps, 1)
    job = Search(problem, seed, threads, Budget(time_limit), target, polish, progress)
    traits = lookup(dynamics)
    try:
        if dynamics == "auto":
            auto.best_of(job, runs, sweeps)
        elif traits.anneals:
            usual = 1 if traits.searches else ANNEALS_A_THREAD * threads
            job.anneal(dynamics, runs or usual, sweeps)
        else:
            job.descend(dynamics, runs)
    except KeyboardInterrupt:
        if not job.answer.runs:
            raise
        job.answer.interrupted = True
    job.answer.seconds = job.budget.elapsed()
    return job.answer
