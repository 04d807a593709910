"""Networks from dimod models and back."""

from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from hopbench.network import Network

if TYPE_CHECKING:
    import dimod


def from_bqm(bqm: "dimod.BinaryQuadraticModel") -> tuple[Network, float]:
    """Return a network in the order of `bqm.variables`, and the offset to the model's energy.

    >>> from_bqm(to_bqm(Network([[0, 2], [2, 0]])))[0].energy([1, 1])
    -2.0
    """
    import dimod

    # Float32 biases would be rounded again on the way from binary to spin.
    spins = dimod.BinaryQuadraticModel(bqm, dtype=np.float64).change_vartype(dimod.SPIN)
    linear, (rows, columns, values), offset, *_ = spins.to_numpy_vectors(list(bqm.variables))
    half = sparse.csr_array((-values, (rows, columns)), shape=(len(linear),) * 2)
    return Network(half + half.T, linear, copy=False), float(offset)


def to_bqm(network: Network) -> "dimod.BinaryQuadraticModel":
    """Return the spin model on variables 0 to n - 1 that has the network's energy.

    >>> to_bqm(Network([[0, 2], [2, 0]])).energy({0: 1, 1: 1}).item()
    -2.0
    """
    import dimod

    upper = sparse.triu(network.dense() if network.coupling else network.weights, 1, format="coo")
    quadratic = (upper.row, upper.col, -upper.data)
    return dimod.BinaryQuadraticModel.from_numpy_vectors(
        network.thresholds.copy(), quadratic, 0.0, dimod.SPIN
    )
