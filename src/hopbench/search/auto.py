"""`auto` for the problems with constraints, on which classical methods beat a network."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from hopbench.dynamics.exact import LARGEST_ENUMERATED, lowest_state
from hopbench.dynamics.rounds import ANNEALS_A_THREAD, DEFAULT_RUNS, Pace, preparing, search_sweeps
from hopbench.problems.from_file.cuts import Bisection
from hopbench.problems.from_file.polish import LARGEST_EXACT_TOUR, kicked, shortest_tour
from hopbench.problems.from_file.tour import Tour
from hopbench.search.stages import Search
from hopbench.validation import State

# Without a time limit, effort is counted in sweeps, and these stand for that many.
_SWEEPS_A_KICK, _SWEEPS_A_CYCLE = 20, 500
# Beyond this, building the stages' networks would take seconds that local search uses better.
_LARGEST_NETWORK_TOUR = 80
_TRIAL_SHARE = 0.08


def tour(search: Search, problem: Tour, runs: int | None, sweeps: int | None) -> None:
    """Solve a tiny tour exactly. Polish and kick any other, starting from the network's best."""
    size, answer = len(problem.labels), search.answer
    if size <= LARGEST_EXACT_TOUR:
        method = "the Held-Karp recursion over all tours (classical, not a network)"
        _proven(search, problem.state(shortest_tour(problem.costs)), method)
        return
    rng, start = np.random.default_rng(search.seed), "a random tour"
    answer.method = "sd-ddf, polished by 2-opt and Or-opt (classical local search, not a network)"
    if size <= _LARGEST_NETWORK_TOUR:
        search.polish, start = True, "sd-ddf's best"
        search.round("sd-ddf", runs or DEFAULT_RUNS)
    order = problem.order(answer.state)
    tours = kicked(problem.costs, rng.permutation(size) if order is None else order, rng)
    answer.method = (
        f"{start}, polished by 2-opt and Or-opt between random kicks "
        "(classical local search, not a network)"
    )

    def kick() -> list[State]:
        shorter = next(tours)
        return [] if shorter is None else [problem.state(shorter)]

    pace = Pace(search.budget, sweeps or search_sweeps(problem.network))
    _repeat(search, kick, pace, _SWEEPS_A_KICK, until=1)


def bisection(search: Search, problem: Bisection, runs: int | None, sweeps: int | None) -> None:
    """Enumerate a tiny graph. On any other, try two methods briefly and go on with the better."""
    answer, size = search.answer, problem.network.size
    if size <= LARGEST_ENUMERATED:
        _proven(search, lowest_state(problem.network, balanced=True), "trying all halves")
        return
    with preparing():
        from hopbench.dynamics.fast.multilevel.engine import Bisector
    limit = search.budget.limit
    threads = search.threads if limit else 1
    pace = Pace(search.budget, sweeps or search_sweeps(problem.network))
    rngs = np.random.default_rng(search.seed).spawn(threads)
    bisectors = [Bisector(problem.adjacency, rng) for rng in rngs]

    def cycle() -> list[State]:
        best = answer.state if answer.valid else None
        return list(pool.map(lambda bisector: bisector.improve(best), bisectors))

    def anneal(until: float) -> None:
        share = until - pace.done()
        if share > 0 and not search.finished():
            length = max(1, round(share * pace.sweeps))
            pace.made += length
            effort = {"time_limit": share * limit} if limit else {"sweeps": length}
            search.round("annealed-seq", runs or ANNEALS_A_THREAD * threads, **effort)

    answer.method = "multilevel refinement (classical local search, not a network)"
    with ThreadPoolExecutor(threads) as pool:
        _repeat(search, cycle, pace, _SWEEPS_A_CYCLE, until=_TRIAL_SHARE)
        classical = answer.objective
        anneal(until=2 * _TRIAL_SHARE)
        if answer.objective < classical:
            answer.method = f"annealed-seq, which won a short trial, then {answer.method}"
            anneal(until=1 - _TRIAL_SHARE)
        _repeat(search, cycle, pace, _SWEEPS_A_CYCLE, until=1)


def _proven(search: Search, state: State, method: str) -> None:
    search.offer(state[None])
    answer = search.answer
    answer.runs, answer.valid_runs = 1, int(answer.valid)
    answer.method, answer.optimal = method, True


def _repeat(
    search: Search, step: Callable[[], list[State]], pace: Pace, sweeps: int, until: float
) -> None:
    """Offer what each step finds, until a share of the effort is spent. It counts as one run."""
    answer = search.answer
    while not answer.runs or (pace.done() < until and not search.finished()):
        if states := step():
            search.offer(np.array(states), sideways=True)
        answer.runs = max(answer.runs, 1)
        answer.valid_runs = max(answer.valid_runs, int(answer.valid))
        pace.made += sweeps
        search.report(min(pace.done(), 1))
