"""The evidence in docs/interpretations.md for the points that the tables settle beyond doubt."""

from collections.abc import Callable, Iterator
from itertools import permutations
from typing import Any

import numpy as np
from common import run, table

from hopbench import Network, solve
from hopbench.problems import Problem, generate, instance_rng
from hopbench.problems.generated.tsp import TravellingSalesman


def outcomes(build: Callable[[int], Problem], score: str, **settings: Any) -> np.ndarray:
    """Return a score, or the energy, of the valid runs among 5 instances x 30."""
    values = []
    for instance in range(5):
        problem = build(instance)
        result = solve(problem.network, seed=instance, **settings)
        for state, energy in zip(result.states, result.energies, strict=True):
            if (scores := problem.score(state))["valid"]:
                values.append(scores.get(score, energy))
    return np.array(values)


def random_weights() -> Iterator[list[str]]:
    mean = outcomes(lambda i: generate("rg", 1600, i), "energy", dynamics="c-seq").mean()
    yield ["RG 1600, c-seq, energy: variance 1/2, 1", f"{mean:.0f}", f"{mean * 2**0.5:.0f}"]


def corners() -> Iterator[list[str]]:
    board = generate("nq", 8)
    thresholds = board.network.thresholds.copy()
    thresholds[[0, 7, 56, 63]] += 2 * (1 - 2) * 3
    boards = [(2 * np.eye(8)[list(order)] - 1).ravel() for order in permutations(range(8))]
    networks = board.network, Network(board.network.weights, thresholds)
    lowest = (f"{network.energy(np.array(boards)).min():.0f}" for network in networks)
    yield ["8 queens, best energy: without, with corner diagonals", *lowest]


def tours() -> Iterator[list[str]]:
    def ours(instance: int) -> Problem:
        return generate("tsp", 8, instance)

    def doubled_weight(instance: int) -> Problem:
        problem = ours(instance)
        penalties = TravellingSalesman(np.zeros((8, 8))).network.weights
        network = problem.network
        problem.network = Network(2 * network.weights - penalties, network.thresholds)
        return problem

    def double_sum(instance: int) -> Problem:
        problem = ours(instance)
        thresholds = np.full(64, 4 * 20 * (8 - 2) + problem.distances.sum() / 2)
        problem.network = Network(problem.network.weights, thresholds)
        return problem

    def mirrored(instance: int) -> Problem:
        upper = np.triu(instance_rng("tsp", 8, instance, 0).integers(1, 101, (8, 8)), 1)
        return TravellingSalesman((upper + upper.T).astype(float))

    ours_, *others = (
        outcomes(build, "tour_length", dynamics="c-seq")
        for build in (ours, doubled_weight, double_sum, mirrored)
    )
    names = "-d/4, -d/2", "single, double sum in θ", "averaged, mirrored distances"
    for name, other in zip(names, others, strict=True):
        yield [f"8 cities, c-seq, tours: {name}", f"{len(ours_)}", f"{len(other)}"]
    spreads = (f"{each.std(ddof=1):.0f}" for each in (ours_, others[-1]))
    yield ["8 cities, c-seq, deviation of length: averaged, mirrored", *spreads]


def definitions() -> None:
    rows = (row for rows in (random_weights, corners, tours) for row in rows())
    table("5 instances x 30 runs.", ["what", "ours", "the alternative"], rows)


if __name__ == "__main__":
    run(definitions)
