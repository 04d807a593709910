"""Posterior chances that a difference lies below, inside or above a margin.

See Benavoli, Corani, Demšar and Zaffalon, "Time for a change", JMLR 18 (2017).
"""

import numpy as np
from scipy.special import stdtr

from hopbench.stats.design.rounding import Floats
from hopbench.stats.methods.differences import Estimate

_PRIOR_WEIGHT = 0.5
_MOST_DRAWS, _FEWEST_DRAWS, _BUDGET_VALUES, _BATCH_VALUES = 50_000, 500, 10_000_000, 1 << 18


def signed_rank_chances(shifts: Floats, margin: float, seed: int) -> list[float]:
    """The Bayesian signed-rank test: how often each region holds most of the pairwise means.

    The prior is half an observation at 0. Sorting makes a draw linear in the instances.
    """
    values = np.append(shifts, 0)
    order = np.argsort(values, kind="stable")
    values, prior = values[order], np.append(np.ones(len(shifts)), _PRIOR_WEIGHT)[order]
    # For each value, the partners whose sum with it is under an edge, without and with ties.
    slack = 1e-9 * margin
    edges = [
        (
            np.searchsorted(values, edge - values - slack, "left"),
            np.searchsorted(values, edge - values + slack, "right"),
        )
        for edge in (-2 * margin, 2 * margin)
    ]
    rng = np.random.default_rng(seed)
    draws = int(np.clip(_BUDGET_VALUES // len(values), _FEWEST_DRAWS, _MOST_DRAWS))
    batch, wins = max(1, _BATCH_VALUES // len(values)), np.zeros(3)
    for done in range(0, draws, batch):
        weights = rng.dirichlet(prior, min(batch, draws - done))
        mass = np.pad(weights.cumsum(axis=1), ((0, 0), (1, 0)))
        low, high = ((weights * (mass[:, i] + mass[:, j])).sum(axis=1) / 2 for i, j in edges)
        wins += np.bincount(np.argmax([low, high - low, 1 - high], axis=0), minlength=3)
    return (wins / draws).tolist()


def student_chances(shift: Estimate, margin: float) -> list[float]:
    """Student's posterior under a flat prior; on folds, the Bayesian correlated t test."""
    with np.errstate(divide="ignore", invalid="ignore"):
        low, high = stdtr(shift.freedom, (np.array([-margin, margin]) - shift.value) / shift.error)
    return [float(low), float(high - low), float(1 - high)]
