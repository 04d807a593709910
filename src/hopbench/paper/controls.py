"""Negative controls: answers for which the paper's statements are false."""

import math
from typing import TYPE_CHECKING

import numpy as np

from hopbench.study.stored.confirm_table import CONFIRM_KEY
from hopbench.validation import State

if TYPE_CHECKING:
    import pandas as pd

RANDOM_ANSWER, WORSE_RULE, SWAPPED = "a random answer", "a worse rule", "swapped labels"
HALF_THE_SPEED = "SD-DDF at half its speed"
_WORST_OF = 3


def random_answers(problem: str, neurons: int, runs: int, seed: int) -> State:
    """Return random permutations of queens or cities, and elsewhere random halves."""
    permuted = problem in ("nq", "tsp")
    side = math.isqrt(neurons) if permuted else neurons
    orders = np.random.default_rng(seed).permuted(np.tile(np.arange(side), (runs, 1)), axis=1)
    on = orders[:, :, None] == np.arange(side) if permuted else orders % 2 == 1
    return np.where(on.reshape(runs, neurons), 1, -1).astype(np.int8)


def worse(label: str) -> str:
    return f"{label}/worse"


def with_worse(runs: "pd.DataFrame") -> "pd.DataFrame":
    """Add each dynamics' slightly worse twin, whose run is the worst of three in a row.

    On normal energies that is 0.85 standard deviations higher. An invalid run is the worst.
    """
    runs = runs.sort_values(list(CONFIRM_KEY), kind="stable", ignore_index=True)
    jobs = runs.groupby(list(CONFIRM_KEY), sort=False, observed=True)["energy"]
    place, count = jobs.cumcount().to_numpy(), jobs.transform("size").to_numpy()
    rivals = np.arange(len(runs)) - place + (place + np.arange(_WORST_OF)[:, None]) % count
    energies = runs["energy"].where(runs["valid"], np.inf).to_numpy()
    worst = rivals[energies[rivals].argmax(axis=0), np.arange(len(runs))]
    both = runs.iloc[np.concatenate([runs.index, worst])].reset_index(drop=True)
    return both.assign(dynamics=[*runs["dynamics"], *map(worse, runs["dynamics"])])
