"""The lowest state of a tiny model, by trying them all. It is plain NumPy: nothing to compile.

Each coefficient is cut into two whole numbers, so short that floats add them without rounding.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hopbench.network import Network
from hopbench.validation import Floats, State, equal_within, rounding_of

LARGEST_ENUMERATED = 24

_INNER = 16
_HALF_BITS = 42  # 24² such numbers add up to less than 2^53


class Lowest(NamedTuple):
    state: State
    proven: bool


@dataclass(frozen=True)
class Polynomial:
    """The sum of `terms[i, j] v_i v_j` off the diagonal and `terms[i, i] v_i` on it.

    `v` is 1 for a neuron at +1, and otherwise `off`: 0 or -1. A term may differ from what the user
    wrote by its entry in `doubts`.
    """

    terms: Floats
    doubts: Floats
    off: int

    @classmethod
    def of(cls, network: Network) -> "Polynomial":
        terms = np.triu(-network.dense()) + np.diag(network.thresholds)
        # A threshold may be a rounded sum of a QUBO's row.
        sums = rounding_of(4 * (network.reach + np.abs(network.thresholds))) * network.size
        return cls(terms, rounding_of(terms) + np.diag(sums), -1)

    def lowest(self, balanced: bool = False) -> Lowest:
        """Return a lowest state; if `balanced`, among those whose sides are halves.

        Of equal states it is the one with the most significant neurons at +1, which either tie
        rule leaves as it is. It is proven if it stays lowest when each doubt goes against it.

        >>> Polynomial.of(Network([[0, -1], [-1, 0]], thresholds=[1, 0])).lowest()
        Lowest(state=array([-1,  1], dtype=int8), proven=True)
        """
        largest = (np.abs(self.terms) + self.doubts).max(initial=0)
        grain = math.ldexp(1, max(math.frexp(largest)[1] - 2 * _HALF_BITS, -1000))
        grains = np.rint(self.terms / grain)
        doubts = np.ceil(self.doubts / grain) + (grains * grain != self.terms)
        high = np.rint(grains / 2**_HALF_BITS)
        low = grains - high * 2**_HALF_BITS
        values, _ = _search(high, low, self.off, balanced, None)
        state = np.where(values > 0, 1, -1).astype(np.int8)
        slack = equal_within(self.terms) / grain
        if 2 * doubts.sum() <= slack:
            return Lowest(state, True)
        products = np.outer(values, values)
        np.fill_diagonal(products, values)
        against = np.where(products > 0, doubts, -doubts)
        carry = np.rint(against / 2**_HALF_BITS)
        worst = high + carry, low + (against - carry * 2**_HALF_BITS)
        return Lowest(state, _search(*worst, self.off, balanced, values)[1] <= slack)


def _search(
    high: Floats, low: Floats, off: int, balanced: bool, rival: Floats | None
) -> tuple[Floats, float]:
    """Return the values of a lowest state, and by how much it is below the rival."""
    size = len(high)
    halves = np.array([high, low] if low.any() else [high])
    first, last = slice(_INNER), slice(_INNER, None)
    inner, outer = _all_states(min(size, _INNER), off), _all_states(max(size - _INNER, 0), off)
    within, beyond = _sums(halves[:, first, first], inner), _sums(halves[:, last, last], outer)
    across = halves[:, first, last] + halves[:, last, first].transpose(0, 2, 1)
    scales, sides = np.array([2.0**_HALF_BITS, 1])[: len(halves)], inner.sum(axis=1)
    lowest, best = np.array([np.inf, 0])[: len(halves)], np.zeros(0)
    for place, rest in enumerate(outer):
        sums = within + across @ rest @ inner.T + beyond[:, place, None]
        if balanced:
            sums[0, np.abs(sides + rest.sum()) > 1] = np.inf
        if (least := sums[0].min()) < np.inf:
            # Near the least, where alone it matters, this is exact.
            sums[0] -= least
            found = (scales @ sums).argmin()
            sums[0, found] += least
            if scales @ (sums[:, found] - lowest) < 0:
                lowest, best = sums[:, found], np.append(inner[found], rest)
    return best, 0.0 if rival is None else float(
        scales @ (_sums(halves, rival[None]).T[0] - lowest)
    )


def multiply_adds(size: int) -> int:
    """Return the products with weights that one pass over all states makes."""
    inner = min(size, _INNER)
    outer = size - inner
    return 2**inner * inner**2 + 2**outer * (outer**2 + inner * outer + 2**inner * inner)


def _all_states(size: int, off: int) -> Floats:
    return np.where(np.arange(1 << size)[:, None] >> np.arange(size) & 1, off, 1.0)


def _sums(halves: Floats, states: Floats) -> Floats:
    linear = np.einsum("hii->hi", halves)
    pairs = halves * (1 - np.eye(halves.shape[1]))
    return ((states @ pairs + linear[:, None]) * states).sum(axis=2)
