"""Random instances, written by the libraries that people use, read back as the same instance.

With a writer's default options nothing may be refused. With others, a refusal must name a cause.
"""

import io
import json
import os
import warnings
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from scipy import sparse

from hopbench.errors import InputError
from hopbench.formats import load_problem

ROUNDS = int(os.environ.get("HOPBENCH_ROUNDS", 10))
AWKWARD = [
    *(
        "#tag",
        "%5",
        "C#",
        "007",
        "1.10",
        "1.1",
        "-3",
        "1e5",
        "NA",
        "nan",
        "null",
        "True",
        "é",
        "名",
    ),
    *("=1+1", "a,b", "x;y", "p|q", "it's", "<b>", "[k]", "a&b", "c", "p", "e", "graph", "node"),
    *("weight", "source", "to", "v1", "V1", "12", "0", "*", "a-b", "a/b", "{z}", "(q)"),
]
SPACED = ["New York", "Gate #3", "Paris, TX", 'the "hub"', "a 1", "# x"]


def random_labels(rng, size, spaces):
    families = [
        range(size),
        range(1, size + 1),
        rng.choice(1000, size, replace=False).tolist(),
        [f"v{n}" for n in rng.permutation(size)],
        rng.choice(AWKWARD + SPACED * spaces, size, replace=False).tolist(),
    ]
    return list(families[min(rng.integers(6), 4)])


def random_values(rng, count):
    families = [rng.integers(1, 9, count), rng.integers(1, 99, count) * rng.choice([-1, 1], count)]
    families += [rng.integers(1, 999, count) / 8, rng.normal(size=count) * 1e-6]
    return families[rng.integers(4)].tolist()


def random_graph(rng, spaces, weighted):
    size = int(rng.integers(3, 10))
    labels, graph = random_labels(rng, size, spaces), nx.Graph()
    graph.add_nodes_from(labels)
    pairs = list(combinations(labels, 2))
    chosen = rng.permutation(len(pairs))[: rng.integers(2, len(pairs) + 1)]
    for place, value in zip(chosen, random_values(rng, len(chosen)), strict=True):
        graph.add_edge(*pairs[place], **({"weight": value} if weighted else {}))
    return graph


def saved(write, *arguments, **options):
    buffer = io.BytesIO()
    write(*(buffer if a is ... else a for a in arguments), **options)
    return buffer.getvalue()


def read_back(write, content, kind, default, **options):
    """Return the problem, or None if it is refused as it may be."""
    try:
        return load_problem(write(content, "instance"), kind, **options)
    except InputError as error:
        assert not default, f"{error}\n{content}"
        assert len(error.cause) > 15
        return None


def edges_of(graph):
    return {frozenset(map(str, e)): w for *e, w in graph.edges(data="weight", default=1)}


def read_edges(problem):
    upper, names = sparse.triu(problem.adjacency).tocoo(), list(map(str, problem.labels))
    listed = zip(upper.row, upper.col, upper.data, strict=True)
    return {frozenset((names[i], names[j])): w for i, j, w in listed}


def frame(graph, **names):
    return nx.to_pandas_edgelist(graph, **names)


def bare(graph):
    return pd.DataFrame(frame(graph).astype(object).to_numpy().tolist())


def node_link(graph, key):
    return json.dumps(nx.node_link_data(graph, edges=key), indent=len(graph) % 2 or None)


def dot(graph):
    pytest.importorskip("pydot")
    return nx.nx_pydot.to_pydot(graph).to_string()


# Each writer, and whether it has default options, keeps isolated vertices, and can write spaces.
GRAPH_WRITERS = {
    "gml": (lambda g: saved(nx.write_gml, g, ...), True, True, True),
    "graphml": (lambda g: saved(nx.write_graphml, g, ...), True, True, True),
    "gexf": (lambda g: saved(nx.write_gexf, g, ...), True, True, True),
    "gexf 1.3": (lambda g: saved(nx.write_gexf, g, ..., version="1.3"), True, True, True),
    "pajek": (lambda g: saved(nx.write_pajek, g, ...), True, True, False),
    "links": (lambda g: node_link(g, "links"), True, True, True),
    "edges": (lambda g: node_link(g, "edges"), True, True, True),
    "dot": (dot, True, True, False),
    "edgelist": (lambda g: saved(nx.write_edgelist, g, ...), True, False, False),
    "edgelist, spaces": (lambda g: saved(nx.write_edgelist, g, ...), False, False, True),
    "edgelist, tabs": (lambda g: saved(nx.write_edgelist, g, ..., delimiter="\t"), 0, 0, True),
    "edgelist, commas": (lambda g: saved(nx.write_edgelist, g, ..., delimiter=","), 0, 0, True),
    "weighted": (lambda g: saved(nx.write_weighted_edgelist, g, ...), False, False, False),
    "multiline": (lambda g: saved(nx.write_multiline_adjlist, g, ...), True, True, False),
    "pandas": (lambda g: frame(g).to_csv(), True, False, True),
    "no index": (lambda g: frame(g).to_csv(index=False), False, False, True),
    "no header": (lambda g: frame(g).to_csv(header=False), False, False, True),
    "neither": (lambda g: frame(g).to_csv(index=False, header=False), False, False, True),
    "tabs": (lambda g: frame(g).to_csv(sep="\t", index=False), False, False, True),
    "spaces": (lambda g: frame(g).to_csv(sep=" ", index=False), False, False, True),
    "european": (lambda g: frame(g).to_csv(sep=";", decimal=","), False, False, True),
    "quoted": (lambda g: frame(g).to_csv(quoting=1), False, False, True),
    "any names": (lambda g: frame(g, source="fox", target="hen").to_csv(), True, False, True),
    "own names": (lambda g: frame(g, source="fox", target="hen").to_csv(index=False), 0, 0, True),
    "unnamed": (lambda g: bare(g).to_csv(), True, False, True),
    "unnamed, no index": (lambda g: bare(g).to_csv(index=False), False, False, True),
    "adjacency": (lambda g: nx.to_pandas_adjacency(g).to_csv(), True, True, True),
    "tuples": (lambda g: "\n".join(map(str, g.edges(data="weight", default=1))), 0, 0, True),
}


@pytest.mark.parametrize("name", GRAPH_WRITERS)
def test_graphs(write, name):
    writer, default, whole, spaces = GRAPH_WRITERS[name]
    read = 0
    for seed in range(ROUNDS):
        graph = random_graph(np.random.default_rng(seed), spaces, weighted=seed % 3 > 0)
        if name == "dot":  # pydot writes these as HTML or as a keyword, not as names
            graph = nx.relabel_nodes(graph, {n: f"_{len(n)}" for n in ("<b>", "node", "graph")})
        content = writer(graph)
        if problem := read_back(write, content, "maxcut", default):
            read += 1
            assert read_edges(problem) == pytest.approx(edges_of(graph), rel=1e-12), content
            vertices = [str(v) for v, degree in graph.degree if degree or whole]
            assert sorted(map(str, problem.labels)) == sorted(vertices), content
    assert read > ROUNDS / 2


def labelled(matrix):
    names = [f"n{k}" for k in range(len(matrix))][::-1]
    return pd.DataFrame(matrix, names, names)


MATRIX_WRITERS = {
    "npy": (lambda m: saved(np.save, ..., m), True),
    "npz": (lambda m: saved(np.savez, ..., m), True),
    "savetxt": (lambda m: saved(np.savetxt, ..., m), True),
    "savetxt, commas": (lambda m: saved(np.savetxt, ..., m, delimiter=",", fmt="%.17g"), False),
    "savetxt, header": (lambda m: saved(np.savetxt, ..., m, header="made by me"), False),
    "mmwrite": (lambda m: saved(scipy.io.mmwrite, ..., m), True),
    "sparse mmwrite": (lambda m: saved(scipy.io.mmwrite, ..., sparse.coo_array(m)), True),
    "save_npz": (lambda m: saved(sparse.save_npz, ..., sparse.csr_array(m)), True),
    "pandas": (lambda m: pd.DataFrame(m).to_csv(), True),
    "no index": (lambda m: pd.DataFrame(m).to_csv(index=False), False),
    "no header": (lambda m: pd.DataFrame(m).to_csv(header=False), False),
    "neither": (lambda m: pd.DataFrame(m).to_csv(index=False, header=False), False),
    "labelled": (lambda m: labelled(m).to_csv(), True),
    "labelled tabs": (lambda m: labelled(m).to_csv(sep="\t", index_label="name"), False),
    "as R does": (lambda m: labelled(m).to_csv(sep=" ", index_label=False), False),
}


def random_matrix(rng, kind):
    """Return a matrix to write, and the one that it stands for."""
    size = int(rng.integers(4, 9))
    full = np.reshape(random_values(rng, size * size), (size, size))
    if kind == "qubo":
        matrix = full * (rng.random(full.shape) < 0.8)
        matrix = [matrix, np.triu(matrix), matrix + matrix.T][rng.integers(3)]
        return matrix, matrix
    upper = np.triu(abs(full) if kind == "tsp" else full * (rng.random(full.shape) < 0.7), 1)
    matrix = meant = upper + upper.T
    if kind == "tsp" and rng.random() < 0.3:
        matrix = meant = upper + np.tril(abs(full), -1)
    elif rng.random() < 0.4:
        matrix = [upper, upper.T][rng.integers(2)]
    if kind == "tsp" and (diagonal := rng.choice([0, 0, np.inf, np.nan, -1, 9999])):
        matrix = np.where(np.eye(size, dtype=bool), diagonal, matrix)
    return matrix, meant


@pytest.mark.parametrize("kind", ["maxcut", "qubo", "tsp"])
@pytest.mark.parametrize("name", MATRIX_WRITERS)
def test_matrices(write, name, kind):
    writer, default = MATRIX_WRITERS[name]
    read = 0
    for seed in range(ROUNDS):
        matrix, meant = random_matrix(np.random.default_rng(seed), kind)
        content = writer(matrix)
        if problem := read_back(write, content, kind, default):
            read += 1
            held = {"maxcut": "adjacency", "qubo": "matrix", "tsp": "distances"}[kind]
            found = sparse.coo_array(getattr(problem, held)).toarray()
            assert found.shape == meant.shape, content
            np.testing.assert_allclose(found, meant, rtol=1e-12, err_msg=str(content))
    assert read > ROUNDS / 2


POINT_WRITERS = {
    "npy": (lambda p: saved(np.save, ..., p), True),
    "savetxt": (lambda p: saved(np.savetxt, ..., p), True),
    "named in a comment": (lambda p: saved(np.savetxt, ..., p[:, ::-1], header="y x"), False),
    "pandas": (lambda p: pd.DataFrame(p).to_csv(), True),
    "no index": (lambda p: pd.DataFrame(p).to_csv(index=False), False),
    "no header": (lambda p: pd.DataFrame(p).to_csv(header=False), False),
    "x and y": (lambda p: pd.DataFrame(p, AWKWARD[: len(p)], ["x", "y"]).to_csv(), True),
}


@pytest.mark.parametrize("name", POINT_WRITERS)
def test_points(write, name):
    writer, default = POINT_WRITERS[name]
    read = 0
    for seed in range(ROUNDS):
        rng = np.random.default_rng(seed)
        points = np.reshape(random_values(rng, 2 * rng.integers(4, 9)), (-1, 2))
        if problem := read_back(write, content := writer(points), "tsp", default):
            read += 1
            meant = np.linalg.norm(points[:, None] - points, axis=2)
            np.testing.assert_allclose(problem.distances, meant, err_msg=str(content))
    assert read > ROUNDS / 4


@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
@pytest.mark.parametrize("name", ["coo", "coo with header", "json"])
def test_dimod_models(write, name, vartype):
    dimod = pytest.importorskip("dimod")
    coo = pytest.importorskip("dimod.serialization.coo")
    for seed in range(ROUNDS):
        rng = np.random.default_rng(seed)
        graph = random_graph(rng, spaces=True, weighted=False)
        if name != "json":
            graph = nx.convert_node_labels_to_integers(graph, seed % 3)
        bqm = dimod.BQM(vartype)
        bqm.add_linear_from((v, rng.integers(-9, 9) / 4) for v in graph)
        bqm.add_quadratic_from((u, v, rng.integers(1, 99) / 8) for u, v in graph.edges)
        if name == "json":
            bqm.offset = seed
            with warnings.catch_warnings(action="ignore"):
                content = json.dumps(bqm.to_serializable())
        else:
            content = coo.dumps(bqm, vartype_header=name != "coo")
            bqm = coo.loads(content, vartype=vartype)
        kind = {"BINARY": "qubo", "SPIN": "ising"}[vartype] if name == "coo" else None
        problem = read_back(write, content, kind, default=True)
        variables = {str(v): v for v in bqm.variables}
        order = [variables[str(label)] for label in problem.labels]
        spins = rng.choice([-1, 1], (9, len(variables))).astype(np.int8)
        energies = bqm.energies((spins if vartype == "SPIN" else (spins + 1) // 2, order))
        np.testing.assert_allclose(problem.objectives(spins), energies, err_msg=content)
