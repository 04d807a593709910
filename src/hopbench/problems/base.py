"""What every problem offers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from hopbench.metrics import Metric
from hopbench.network import Network
from hopbench.validation import State, checked_states


class Problem:
    """A network, and how to read its states in the terms of the task that it encodes.

    A problem of your own subclasses it, and overrides `score`; docs/extending.md has an example.

    Args:
        network: The weights and thresholds whose energy the dynamics lower.
    """

    #: Its scores, the one that runs aim at first.
    metrics: Sequence[Metric] = ()
    #: Further scores for which larger is better.
    maximize: frozenset[str] = frozenset()

    def __init__(self, network: Network) -> None:
        self.network = network

    def initial_state(self, rng: Generator) -> ArrayLike | None:
        """Return where one run of a study starts, such as a noisy cue; None is a random state."""
        return None

    def score(self, state: ArrayLike) -> dict[str, float]:
        """Return `valid`, whether the state is an answer at all, and any named scores."""
        return {"valid": True}

    def score_rows(self, states: State) -> dict[str, NDArray[Any]]:
        """Return what `score` does for each row of checked states, as arrays."""
        scores = [self.score(state) for state in states]
        return {name: np.array([each[name] for each in scores]) for name in scores[0]}

    def baselines(self) -> dict[str, float]:
        """Return figures of the instance to set its scores against."""
        return {}

    def picture(self, state: ArrayLike) -> dict[str, Any] | None:
        """Describe the state for drawing, as plain data; None if there is nothing to draw."""
        return None


class ScoredInRows(Problem):
    """A problem that overrides `score_rows`, because a study scores millions of its states."""

    def score(self, state: ArrayLike) -> dict[str, float]:
        rows = checked_states("state", state, self.network.size)[None]
        return {name: values.item() for name, values in self.score_rows(rows).items()}
