"""Other people's files, against their published answers."""

import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
import scipy.io

from hopbench.formats import load_problem
from hopbench.search import search

OPTIMA = {
    "burma14": 3323,
    "ulysses16": 6859,
    "gr17": 2085,
    "gr24": 1272,
    "bays29": 2020,
    "dantzig42": 699,
    "att48": 10628,
    "berlin52": 7542,
    "brazil58": 25395,
}
BQP50 = [2098, 3702, 4626, 3544, 4012, 3693, 4520, 4216, 3780, 3507]
GRAPHS = {
    "gset/G1.txt": (800, 19176),
    "gset/G11.txt": (800, 1600),
    "gset/G22.txt": (2000, 19990),
    "gset/G55.txt": (5000, 12498),
    "gset/G81.txt": (20000, 40000),
    "graphs/3elt.graph": (4720, 13722),
    "graphs/add20.graph": (2395, 7462),
    "graphs/karate.graph": (34, 78),
    "graphs/lesmis.graph": (77, 254),
    "graphs/chesapeake.mtx": (39, 170),
    "graphs/jean.col": (80, 254),
    "graphs/johnson8-2-4.clq": (28, 210),
}


@pytest.mark.parametrize("name", GRAPHS)
def test_graphs_load(shared_data, name):
    adjacency = load_problem(shared_data / name, "maxcut").adjacency
    assert (adjacency.shape[0], adjacency.nnz // 2) == GRAPHS[name]


def test_graphs_agree_with_other_libraries(shared_data):
    def read(name):
        return load_problem(shared_data / "graphs" / name, "maxcut").adjacency.toarray()

    karate, novel = nx.karate_club_graph(), nx.to_numpy_array(nx.les_miserables_graph())
    np.testing.assert_array_equal(read("karate.graph"), nx.to_numpy_array(karate, weight=None))
    assert sorted(read("lesmis.graph").sum(axis=1)) == sorted(novel.sum(axis=1))
    market = scipy.io.mmread(shared_data / "graphs/chesapeake.mtx")
    np.testing.assert_array_equal(read("chesapeake.mtx"), market.toarray())


@pytest.mark.parametrize("name", [name for name in GRAPHS if name.startswith("graphs")])
def test_halves_are_balanced_and_beat_chance(shared_data, name):
    problem = load_problem(shared_data / name, "bipartition")
    answer = search(problem)
    assert answer.valid_runs == answer.runs >= 30
    assert abs(answer.state.sum()) == len(problem.labels) % 2
    assert answer.objective < problem.adjacency.sum() / 4


@pytest.mark.parametrize("name", ["ulysses16", "gr24", "bays29", "att48", "berlin52"])
def test_optimal_tours_have_the_published_length(shared_data, hopbench_solve, name):
    stem = shared_data / "tsplib" / name
    answer = hopbench_solve(f"{stem}.tsp", "--evaluate", f"{stem}.opt.tour", "--json").json
    assert (answer["valid"], answer["objective"]) == (True, OPTIMA[name])


@pytest.mark.parametrize("name", OPTIMA)
def test_default_settings_give_a_tour(shared_data, hopbench_solve, name):
    answer = hopbench_solve(shared_data / "tsplib" / f"{name}.tsp", "--json").json
    assert answer["valid"]
    assert sorted(answer["solution"]) == list(range(1, int(name[-2:]) + 1))
    assert OPTIMA[name] <= answer["objective"] < 2 * OPTIMA[name]


@pytest.mark.parametrize("name", ["burma14", "gr17"])
def test_polished_tours_of_small_instances_are_optimal(shared_data, name):
    problem = load_problem(shared_data / "tsplib" / f"{name}.tsp")
    assert search(problem, polish=True).objective == OPTIMA[name]


def test_the_largest_instance_loads(shared_data):
    distances = load_problem(shared_data / "tsplib/si175.tsp").distances
    assert distances.shape == (175, 175)
    assert (distances[0, 1], distances[174, 173]) == (113, 337)


@pytest.mark.parametrize(
    ("name", "index", "best"),
    [
        *(("bqp50.txt", index, best) for index, best in enumerate(BQP50, 1)),
        ("bqp50-1.sparse", None, -2098),
        ("bqp100-1.sparse", None, -7970),
        ("bqp250-1.sparse", None, -45607),
        ("gka1b.sparse", None, -133),
    ],
)
def test_qubos_reach_their_best_values(shared_data, name, index, best):
    problem = load_problem(shared_data / "qubo" / name, "qubo", index=index)
    assert search(problem, runs=None if "bqp50" in name else 5000).objective == best


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak from /proc")
@pytest.mark.parametrize(
    ("name", "kind"), [("gset/G81.txt", "maxcut"), ("graphs/3elt.graph", "bipartition")]
)
def test_large_graphs_need_under_a_gigabyte(shared_data, name, kind):
    script = (
        "import sys; from hopbench.formats import load_problem; from hopbench.search import search;"
        "assert search(load_problem(*sys.argv[1:])).valid;"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    kibibytes = subprocess.check_output([sys.executable, "-c", script, shared_data / name, kind])
    assert int(kibibytes) * 1024 < 10**9
