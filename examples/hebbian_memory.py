"""Associative memory: random patterns stored by Hebb's rule, scored by how well one is recalled."""

import numpy as np
from numpy.typing import ArrayLike

from hopbench import Network
from hopbench.problems import Problem

TITLE = "Hebbian memory"


class Memory(Problem):
    maximize = frozenset({"recall"})

    def __init__(self, patterns: np.ndarray) -> None:
        weights = patterns.T @ patterns
        np.fill_diagonal(weights, 0)
        super().__init__(Network(weights))
        self.patterns = patterns

    def score(self, state: ArrayLike) -> dict[str, float]:
        """Recall is the overlap with the nearest pattern or its negative: 1 is a perfect one."""
        overlaps = self.patterns @ np.asarray(state) / self.network.size
        return {"valid": True, "recall": np.abs(overlaps).max()}


def generate(size: int, rng: np.random.Generator, *, load: float = 0.05) -> Memory:
    """Store `load` patterns for each neuron."""
    return Memory(rng.choice([-1.0, 1.0], size=(max(1, round(load * size)), size)))
