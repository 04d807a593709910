import itertools

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from hopbench import HopbenchError, Network

STATES = np.array(list(itertools.product([-1, 1], repeat=4)))
MATRIX = np.random.default_rng(0).integers(-9, 9, (4, 4))


def as_dictionary(matrix):
    return dict(reversed(list(np.ndenumerate(matrix))))


@pytest.mark.parametrize("form", [np.array, np.ndarray.tolist, sparse.coo_matrix, as_dictionary])
def test_qubo_and_ising_energies(form):
    constant = (MATRIX.sum() + MATRIX.trace()) / 4
    values = [x @ MATRIX @ x for x in (STATES + 1) // 2]
    assert (Network.from_qubo(form(MATRIX)).energy(STATES) + constant).tolist() == values

    h, couplings = [1, 0, -2, 0.5], MATRIX - np.diag(MATRIX.diagonal())
    energies = [s @ h + s @ couplings @ s for s in STATES]
    assert Network.from_ising(h, form(couplings)).energy(STATES).tolist() == energies


def test_the_order_of_labels():
    qubo = {("b", "b"): 2, ("a", "a"): 4}
    assert Network.from_qubo(qubo).thresholds.tolist() == [1, 2]
    assert Network.from_qubo(qubo, variables="acb").thresholds.tolist() == [2, 0, 1]
    assert Network.from_ising({9: 1, 3: 2}, {}).thresholds.tolist() == [2, 1]
    assert Network.from_ising({}, {}).size == 0


def test_networkx_weights_thresholds_and_cuts():
    graph = nx.MultiGraph([("c", "a", {"weight": 2.5}), ("a", "c"), ("a", "b"), ("b", "b")])
    graph.add_node("d", threshold=3)
    network = Network.from_networkx(graph)
    assert network.dense()[1].tolist() == [3.5, 0, 1, 0]
    assert network.thresholds.tolist() == [0, 0, 0, 3]
    assert Network.from_networkx(graph, weight=None).dense()[0, 1] == 2

    kite = nx.diamond_graph()
    cuts = [nx.cut_size(kite, np.flatnonzero(state > 0)) for state in STATES]
    assert ((5 - Network.from_networkx(kite, maxcut=True).energy(STATES)) / 2).tolist() == cuts


@pytest.mark.parametrize(
    ("convert", "message"),
    [
        (lambda: Network.from_qubo(np.ones((2, 3))), "qubo must be a square"),
        (lambda: Network.from_qubo([[np.nan]]), "qubo must be finite"),
        (lambda: Network.from_qubo({("a", "b"): np.inf}), r"inf at \('a', 'b'\)"),
        (lambda: Network.from_qubo({"ab": 1}), "pairs of variables"),
        (lambda: Network.from_qubo({("a", "b"): 1}, variables="a"), "'b' is not among"),
        (lambda: Network.from_qubo({}, variables="aa"), "'a' twice"),
        (lambda: Network.from_ising({}, {("a", "a"): 1}), "'a' to itself"),
        (lambda: Network.from_ising([1, 2, 3], np.zeros((2, 2))), "not among the 2"),
        (lambda: Network.from_networkx(nx.DiGraph([(0, 1)])), "undirected"),
        (lambda: Network.from_networkx(nx.Graph([(0, 1, {"weight": "x"})])), "real numbers"),
    ],
)
def test_bad_models_are_named(convert, message):
    with pytest.raises(HopbenchError, match=message):
        convert()
