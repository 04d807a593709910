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


class CuedMemory(Memory):
    """Each run starts from the first pattern with some of its neurons turned over."""

    def __init__(self, patterns: np.ndarray, noise: float) -> None:
        super().__init__(patterns)
        self.wrong = round(noise * self.network.size)

    def initial_state(self, rng: np.random.Generator) -> np.ndarray:
        cue = self.patterns[0].copy()
        cue[rng.choice(cue.size, self.wrong, replace=False)] *= -1
        return cue

    def score(self, state: ArrayLike) -> dict[str, float]:
        """Recall is the overlap with the pattern that was cued."""
        return {"valid": True, "recall": self.patterns[0] @ np.asarray(state) / self.network.size}


def generate(
    size: int, rng: np.random.Generator, *, load: float = 0.05, noise: float | None = None
) -> Memory:
    """Store `load` patterns for each neuron. With `noise`, that share of a cue is wrong."""
    patterns = rng.choice([-1.0, 1.0], size=(max(1, round(load * size)), size))
    return Memory(patterns) if noise is None else CuedMemory(patterns, noise)
