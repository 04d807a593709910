"""Each network against the penalty function that it is meant to encode."""

from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pytest

from hopbench import HopbenchError, solve
from hopbench.problems import generate


def assert_same_up_to_a_constant(problem, penalty, scale):
    states = np.random.default_rng(0).choice([-1, 1], (40, problem.network.size))
    offsets = {problem.network.energy(state) - scale * penalty(state) for state in states}
    assert len(offsets) == 1


def board(columns):
    return (2 * np.eye(len(columns), dtype=int)[list(columns)] - 1).ravel()


def test_bipartition_energy_is_its_penalty():
    problem = generate("bp", 12, balance=0.75)
    adjacency = problem.adjacency

    def penalty(s):
        return (adjacency * (1 - np.outer(s, s)) / 2).sum() + 0.75 * s.sum() ** 2

    assert_same_up_to_a_constant(problem, penalty, 1)


@pytest.mark.parametrize("empty_diagonals", [True, False])
def test_queens_energy_is_its_penalty(empty_diagonals):
    problem = generate("nq", 5, row=7, column=11, diagonal=3, empty_diagonals=empty_diagonals)

    def penalty(s):
        x = (s.reshape(5, 5) + 1) // 2
        counts = np.array([np.trace(y, k) for y in (x, x[::-1]) for k in range(-3, 4)])
        diagonals = (counts - 1) * (counts - 1 if empty_diagonals else counts)
        rows, columns = (x.sum(1) - 1) ** 2, (x.sum(0) - 1) ** 2
        return 7 * rows.sum() + 11 * columns.sum() + 3 * diagonals.sum()

    assert_same_up_to_a_constant(problem, penalty, 4)


@pytest.mark.parametrize("n", [3, 5])
def test_tsp_energy_is_its_penalty(n):
    problem = generate("tsp", n, position=13, city=17)

    def penalty(s):
        s = s.reshape(n, n)
        v = (s + 1) // 2
        length = sum(v[:, t] @ problem.distances @ v[:, (t + 1) % n] for t in range(n))
        stops, cities = (s.sum(0) - (2 - n)) ** 2, (s.sum(1) - (2 - n)) ** 2
        return 13 * stops.sum() + 17 * cities.sum() + length

    assert_same_up_to_a_constant(problem, penalty, 1)


def test_a_solved_board_has_the_papers_best_energy():
    problem, solved = generate("nq", 8), board([2, 4, 1, 7, 0, 6, 3, 5])
    assert problem.network.energy(solved) == -8168
    assert problem.score(solved) == {"valid": True, "nq_cal_rel": 0}


def test_queens_score_counts_attacking_pairs_and_missing_queens():
    problem = generate("nq", 6)
    for state in np.random.default_rng(1).choice([-1, 1], (20, 36), p=[0.8, 0.2]):
        queens = np.argwhere(state.reshape(6, 6) > 0)
        pairs = sum(
            a == c or b == d or abs(a - c) == abs(b - d)
            for (a, b), (c, d) in combinations(queens, 2)
        )
        assert problem.score(state)["nq_cal_rel"] == (abs(6 - len(queens)) + pairs) / 6


def test_tours_are_scored_and_other_states_refused():
    problem = generate("tsp", 5)
    lengths = []
    for stops in permutations(range(5)):
        order = np.argsort(stops)
        lengths.append(sum(problem.distances[order[t - 1], order[t]] for t in range(5)))
        assert problem.score(board(stops)) == {"valid": True, "tour_length": lengths[-1]}
    assert problem.baselines()["random_tour_length"] == pytest.approx(np.mean(lengths))
    assert not problem.score(board([0, 0, 1, 2, 3]))["valid"]


def test_the_papers_graph_and_its_normalised_cut():
    problem = generate("bp", 100, instance=3, graph_seed=42)
    graph = nx.from_numpy_array(problem.adjacency.astype(int))
    state = solve(problem.network, runs=1, engine="reference").states[0]
    assert graph.number_of_edges() == 976
    assert problem.score(state)["normalized_cut"] == pytest.approx(
        nx.normalized_cut_size(graph, np.flatnonzero(state > 0).tolist())
    )


@pytest.mark.parametrize("resolution", [2.0**-12, 0])
def test_random_weights_have_variance_one_half(resolution):
    weights = generate("rg", 700, resolution=resolution).network.weights
    assert weights[np.triu_indices(700, 1)].var() == pytest.approx(0.5, rel=0.02)
    assert (weights.astype(np.float32) == weights).all() == bool(resolution)


@pytest.mark.parametrize("name", ["bp", "rg", "tsp"])
def test_an_instance_depends_on_its_number_and_seed_alone(name):
    first, again, *others = (
        generate(name, 9, *key).network.dense() for key in [(0, 0), (0, 0), (1, 0), (0, 1)]
    )
    assert np.array_equal(first, again)
    assert not any(np.array_equal(first, other) for other in others)


@pytest.mark.parametrize(
    ("arguments", "parameters", "cause"),
    [
        (("tps", 8), {}, "did you mean 'tsp'"),
        (("tsp", 2), {}, "at least 3"),
        (("rg", 10**7), {}, "GB"),
        (("bp", 8), {"balence": 1}, "did you mean 'balance'"),
        (("bp", 8), {"edge_probability": 2}, "between 0 and 1"),
    ],
)
def test_bad_requests_are_named(arguments, parameters, cause):
    with pytest.raises(HopbenchError, match=cause):
        generate(*arguments, **parameters)
