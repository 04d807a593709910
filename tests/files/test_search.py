"""Restarts, targets, stages and interruptions."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import hopbench
from hopbench.problems.from_file.cuts import Bisection, MaxCut
from hopbench.problems.from_file.tour import Tour
from hopbench.search import search
from hopbench.search import stages as module

GRID = nx.to_scipy_sparse_array(nx.grid_2d_graph(6, 6), dtype=float)
LARGEST_CUT, BEST_HALVES = 60, 6
LINE = np.abs(np.arange(7.0)[:, None] - np.arange(7))  # out and back is 12


def problems():
    return [
        (MaxCut(GRID, range(36)), LARGEST_CUT),
        (Bisection(GRID, range(36)), BEST_HALVES),
        (Tour(LINE, range(7)), 12),
    ]


def test_the_answer_is_the_best_run_of_solve():
    problem = MaxCut(GRID, range(36))
    result = hopbench.solve(problem.network, runs=4, seed=5)
    answer = search(problem, runs=4, seed=5)
    assert answer.state.tolist() == result.states[result.best].tolist()


@pytest.mark.parametrize("dynamics", ["sd-ddf", "annealed-ddf"])
@pytest.mark.parametrize(("problem", "best"), problems())
def test_a_target_ends_the_search(problem, best, dynamics):
    answer = search(problem, dynamics, target=best, time_limit=3600)
    assert (answer.valid, answer.objective) == (True, best)


@pytest.mark.parametrize("dynamics", ["sd-ddf", "annealed-ddf"])
def test_a_time_limit_is_used_when_the_target_is_out_of_reach(dynamics):
    problem = Bisection(GRID, range(36))
    answer = search(problem, dynamics, target=0, time_limit=0.2)
    assert answer.valid
    assert answer.seconds >= 0.19


def test_descents_restart_with_fresh_seeds_until_the_time_is_used(monkeypatch):
    seeds = []

    def solve(*arguments, seed, **options):
        seeds.append(seed)
        return hopbench.solve(*arguments, seed=seed, **options)

    monkeypatch.setattr(module, "solve", solve)
    monkeypatch.setattr(module.Budget, "elapsed", lambda _: 100.0 * len(seeds))
    problem = MaxCut(GRID, range(36))
    assert search(problem, time_limit=500).runs > 30
    assert len(set(seeds)) == 5
    seeds.clear()
    assert search(problem, runs=7, time_limit=500).runs == 7


def test_annealers_take_32_runs_a_thread():
    assert search(MaxCut(GRID, range(36)), "annealed-ddf", sweeps=5, threads=2).runs == 64


@pytest.mark.parametrize(("problem", "best"), problems())
def test_threads_do_not_change_the_answer(problem, best):
    one, two = (search(problem, seed=3, threads=threads) for threads in (1, 2))
    assert one.state.tolist() == two.state.tolist()


@pytest.mark.parametrize("between_stages", [False, True])
def test_an_interrupted_search_still_ends_with_a_tour(monkeypatch, between_stages):
    calls = []

    def solve(*arguments, **options):
        calls.append(arguments)
        if between_stages and len(calls) == 2:
            raise KeyboardInterrupt
        result = hopbench.solve(*arguments, **options)
        return replace(result, interrupted=len(calls) == 1 and not between_stages)

    monkeypatch.setattr(module, "solve", solve)
    answer = search(Tour(LINE, range(7)), time_limit=3600)
    assert (answer.interrupted, answer.valid, len(calls)) == (True, True, 2 + between_stages)


def test_a_valid_run_beats_an_invalid_one_of_lower_energy():
    problem = Bisection(GRID, range(36), penalty=1 / 256)
    result = hopbench.solve(problem.network, runs=300)
    assert not problem.score(result.states[result.best])["valid"]
    answer = search(problem, runs=300)
    assert answer.valid_runs == problem.valid(result.states).sum()
    assert answer.objective == problem.objectives(result.states[problem.valid(result.states)]).min()


@pytest.mark.parametrize("dynamics", ["sd-ddf", "annealed-ddf"])
@pytest.mark.parametrize(("problem", "best"), problems())
def test_the_shortest_time_limit_still_gives_a_valid_answer(problem, best, dynamics):
    answer = search(problem, dynamics, time_limit=1e-9)
    assert answer.runs >= 1
    assert problem.score(answer.state)["objective"] == answer.objective
    assert answer.valid


@pytest.mark.parametrize("dynamics", ["sd-ddf", "annealed-ddf"])
@pytest.mark.parametrize("size", [1, 2, 5])
def test_a_graph_without_edges(size, dynamics):
    for kind in (MaxCut, Bisection):
        answer = search(kind(sparse.csr_array((size, size)), range(size)), dynamics)
        assert (answer.valid, answer.objective) == (True, 0)
