"""Writing an instance in a format that other solvers read, and that reads back as the same."""

import json
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from hopbench.errors import HopbenchError, unknown_choice
from hopbench.formats.instances.instance_file import VARTYPES
from hopbench.formats.text.limits import BYTES_PER_ENTRY
from hopbench.memory import available_memory
from hopbench.problems.from_file.cuts import Cut, MaxCut
from hopbench.problems.from_file.qubo import QuadraticModel
from hopbench.problems.from_file.tour import Tour
from hopbench.problems.from_file.user import UserProblem


class Written(NamedTuple):
    text: str
    meaning: str  # what the numbers in it stand for


class _Polynomial(NamedTuple):
    """To be minimised. `upper` has the linear terms on its diagonal, and each pair once."""

    kind: str
    upper: sparse.csr_array
    offset: float
    labels: list[int | str] | list[list[int | str]]
    meaning: str


def format_instance(problem: UserProblem, format: str) -> Written:
    """Return the text of a problem in one of `WRITERS`."""
    if format not in WRITERS:
        raise HopbenchError(unknown_choice("format to write", format, WRITERS))
    return WRITERS[format](problem)


def _gset(problem: UserProblem) -> Written:
    if isinstance(problem, Tour) and (problem.forbidden != problem.forbidden.T).any():
        raise HopbenchError("Gset has no one-way roads; give --to matrixmarket")
    listed, offset, meaning = _listing(problem)
    if problem.kind == "qubo":
        listed.data = np.where(listed.row == listed.col, listed.data, listed.data / 2)
        meaning += "; as in Biq Mac, a coupling is halved and counts twice"
    header = [*_offset_comment("#", offset), f"{listed.shape[0]} {listed.nnz}"]
    return Written(_text(header, _rows(listed)), meaning + _numbering(problem))


def _matrix_market(problem: UserProblem) -> Written:
    listed, offset, meaning = _listing(problem)
    symmetric = isinstance(problem, Cut) or (isinstance(problem, Tour) and _two_way(problem))
    header = [
        f"%%MatrixMarket matrix coordinate real {'symmetric' if symmetric else 'general'}",
        *_offset_comment("%", offset),
    ]
    if _numbering(problem):
        header += [f"% {n} is {json.dumps(name)}" for n, name in enumerate(problem.labels, 1)]
    header.append(f"{listed.shape[0]} {listed.shape[0]} {listed.nnz}")
    rows = _rows(listed.T if symmetric else listed)
    return Written(_text(header, rows), meaning + _numbering(problem))


def _dimod(problem: UserProblem) -> Written:
    model = _polynomial(problem)
    pairs = sparse.triu(model.upper, 1, format="coo")
    document = {
        "type": "BinaryQuadraticModel",
        "version": {"bqm_schema": "3.0.0"},
        "use_bytes": False,
        "index_type": "int32",
        "bias_type": "float64",
        "num_variables": len(model.labels),
        "num_interactions": pairs.nnz,
        "variable_labels": model.labels,
        "variable_type": _vartype(model),
        "offset": model.offset,
        "info": {},
        "linear_biases": model.upper.diagonal().tolist(),
        "quadratic_biases": pairs.data.tolist(),
        "quadratic_head": pairs.row.tolist(),
        "quadratic_tail": pairs.col.tolist(),
    }
    return Written(json.dumps(document) + "\n", model.meaning)


def _coo(problem: UserProblem) -> Written:
    model = _polynomial(problem)
    pairs = sparse.triu(model.upper, 1, format="coo")
    # Every variable gets a row, or one without terms would be lost. dimod skips exponents.
    linear = ((i, i, value) for i, value in enumerate(model.upper.diagonal()))
    terms = [*linear, *zip(pairs.row, pairs.col, pairs.data, strict=True)]
    rows = (f"{i} {j} {np.format_float_positional(value, trim='0')}" for i, j, value in terms)
    header = [f"# vartype={_vartype(model)}", *_offset_comment("#", model.offset)]
    lost = "; dimod does not read the offset, which is in a comment" if model.offset else ""
    return Written(_text(header, rows), f"{model.meaning}; numbered from 0{lost}")


WRITERS: dict[str, Callable[[UserProblem], Written]] = {
    "gset": _gset,
    "matrixmarket": _matrix_market,
    "dimod": _dimod,
    "coo": _coo,
}


def _listing(problem: UserProblem) -> tuple[sparse.coo_array, float, str]:
    """Return the entries that state a problem in its own terms, its offset, and their meaning."""
    if isinstance(problem, Cut):
        return sparse.triu(problem.adjacency, format="coo"), 0.0, "the edges of the graph"
    if isinstance(problem, Tour):
        legs = ~problem.forbidden & ~np.eye(len(problem.labels), dtype=bool)
        legs = np.triu(legs) if _two_way(problem) else legs
        roads = sparse.coo_array((problem.distances[legs], np.nonzero(legs)), shape=legs.shape)
        return roads, 0.0, "the length of each leg that is allowed"
    model = _polynomial(problem)
    return model.upper.tocoo(), model.offset, model.meaning


def _two_way(tour: Tour) -> bool:
    return bool((tour.distances == tour.distances.T).all())


def _polynomial(problem: UserProblem) -> _Polynomial:
    """Return a model whose energy is the objective, or minus one that is to be maximised."""
    labels = list(problem.labels)
    if isinstance(problem, QuadraticModel):
        sign = -1 if problem.sense == "max" else 1
        upper = sparse.triu(problem.matrix) + sparse.tril(problem.matrix, -1).T
        meaning = f"minus the {problem.measure}" if sign < 0 else f"the {problem.measure}"
        offset = sign * problem.offset + 0.0
        return _Polynomial(problem.kind, sign * upper, offset, labels, f"{meaning}, to minimise")
    if isinstance(problem, MaxCut):
        upper = sparse.triu(problem.adjacency, format="csr") / 2
        meaning = "spins whose energy is minus the cut"
        return _Polynomial("ising", upper, -float(upper.sum()), labels, meaning)
    return _penalised(problem)


def _penalised(problem: UserProblem) -> _Polynomial:
    """Take the network of the last stage, whose penalty is strong enough for the constraint."""
    network, size = problem.stages(annealed=False)[-1](), len(problem.labels)
    if network.coupling and size**2 * BYTES_PER_ENTRY > available_memory():
        cause = f"as a model, a bipartition couples all {size:,} vertices"
        raise HopbenchError(f"{cause}, which does not fit the memory; give --to gset")
    weights = sparse.csr_array(network.dense() if network.coupling else network.weights)
    upper = sparse.diags_array(network.thresholds) - sparse.triu(weights, 1)
    if isinstance(problem, Tour):
        order = np.arange(size)
        offset = problem.costs[order, np.roll(order, -1)].sum() - network.energy(
            problem.state(order)
        )
        stops = [[city, stop] for city in problem.labels for stop in range(size)]
        meaning = "a spin for each (city, stop); the energy of a tour is its length"
        return _Polynomial("ising", upper.tocsr(), float(offset), stops, meaning)
    halves = np.where(np.arange(size) % 2, 1, -1)
    offset = problem.score(halves)["objective"] - network.energy(halves) / 2
    meaning = "spins; the energy of two halves is their cut, and other splits pay a penalty"
    return _Polynomial("ising", upper.tocsr() / 2, offset, list(problem.labels), meaning)


def _vartype(model: _Polynomial) -> str:
    return next(vartype for vartype, kind in VARTYPES.items() if kind == model.kind)


def _numbering(problem: UserProblem) -> str:
    same = list(problem.labels) == list(range(1, len(problem.labels) + 1))
    return "" if same else "; the labels are numbered from 1, in their order"


def _number(value: float) -> str:
    return str(int(value)) if value.is_integer() and abs(value) < 2**53 else repr(value)


def _offset_comment(mark: str, offset: float) -> list[str]:
    return [f"{mark} ObjectiveOffset {_number(float(offset))}"] if offset else []


def _rows(listed: sparse.coo_array) -> Iterable[str]:
    columns = ((listed.row + 1).tolist(), (listed.col + 1).tolist(), listed.data.tolist())
    return (f"{i} {j} {_number(value)}" for i, j, value in zip(*columns, strict=True))


def _text(header: list[str], rows: Iterable[str]) -> str:
    return "\n".join([*header, *rows, ""])
