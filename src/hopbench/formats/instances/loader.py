"""From a file to a problem."""

import logging
from collections.abc import Collection, Sequence
from os import PathLike
from pathlib import Path

from hopbench.errors import HopbenchError, InputError, unknown_choice
from hopbench.formats.instances.detect import FORMATS, read_instance
from hopbench.formats.instances.entries import Entries
from hopbench.formats.instances.instance_file import GRAPHS, MODELS, PROBLEMS, InstanceFile
from hopbench.formats.instances.tours.cities import Cities
from hopbench.formats.instances.tours.distances import cities_from_roads
from hopbench.formats.text.decoding import lookalikes
from hopbench.problems.from_file.cuts import Bisection, MaxCut
from hopbench.problems.from_file.qubo import Ising, Qubo
from hopbench.problems.from_file.tour import Tour
from hopbench.problems.from_file.user import UserProblem
from hopbench.validation import whole_number

log = logging.getLogger(__name__)

_MOST_LOOKALIKES = 5


def load_problem(
    path: str | PathLike[str],
    problem: str | None = None,
    *,
    format: str | None = None,
    index: int | None = None,
    sense: str | None = None,
    penalty: float | None = None,
    repeats: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    columns: str | Sequence[str | int] | None = None,
    weight: str | None = None,
    couplings: str | None = None,
    directed: bool | None = None,
    zeros: str | None = None,
) -> UserProblem:
    """Read an instance file. Where it leaves its meaning open, the error names the option needed.

    The problem's `reading` says how the file was read, and its notes are logged as warnings.

    Args:
        path: The file, compressed or not.
        problem: "maxcut", "bipartition", "qubo", "ising" or "tsp"; optional if the file says.
        format: One of `FORMATS`; by default, told from the content.
        index: Which instance of an OR-Library file, from 1.
        sense: "min" or "max", for a QUBO or an Ising model. OR-Library and QPLIB files say.
        penalty: Fixes the weight of the constraints of a bipartition or a tour.
        repeats: "sum" adds up the values of a pair that is listed again; "once" counts one.
        encoding: Of a file that is not UTF-8 and has no byte-order mark, such as "cp1252".
        header: Whether the first row of a table is a header.
        columns: The two ends and any weight, or the coordinates; by name, or by number from 1.
        weight: The column or attribute that weighs the edges, or "none".
        couplings: Whether the value of a pair of variables counts "once" or "twice".
        directed: Whether a road that is listed in one direction only is one-way.
        zeros: Whether a leg of length 0 is "free" or "forbidden".

    Returns:
        The problem, with its `network`.

    Example:
        search(load_problem("G1.txt", "maxcut"), "auto", time_limit=10)
    """
    _check_choice("problem", problem, PROBLEMS)
    _check_choice("format", format, FORMATS)
    _check_choice("sense", sense, ("min", "max"))
    _check_choice("rule for repeats", repeats, ("sum", "once"))
    _check_choice("rule for couplings", couplings, ("once", "twice"))
    _check_choice("rule for zeros", zeros, ("free", "forbidden"))
    for name, value in {"header": header, "directed": directed}.items():
        if value is not None and not isinstance(value, bool):
            raise HopbenchError(f"{name} must be true or false, not {value!r}")
    listed = columns if isinstance(columns, list | tuple) else str(columns).split(",")
    file = InstanceFile(
        Path(path),
        problem,
        format,
        None if index is None else whole_number("index", index, 1),
        repeats,
        header,
        None if columns is None else [str(column).strip() for column in listed],
        None if weight is None else str(weight),
        couplings,
        directed,
        zeros,
    )
    content = read_instance(file, encoding)
    _check_options(file, sense, penalty)
    if file.mentions_maximising and not (sense or file.sense):
        cause = "a comment speaks of maximising, but such a file is usually minimised"
        raise InputError(path, f"{cause}; give --sense max or --sense min")
    built = _build(file, content, sense, penalty)
    _record(file, content)
    built.reading, built.faithful = file.reading, file.faithful
    for note in file.reading.notes:
        log.warning("%s: %s", path, note)
    return built


def _check_choice(kind: str, given: str | None, choices: Collection[str]) -> None:
    if given is not None and given not in list(choices):
        raise HopbenchError(unknown_choice(kind, given, choices))


def _check_options(file: InstanceFile, sense: str | None, penalty: float | None) -> None:
    kind = file.problem
    if file.index not in (None, 1) and file.reading.format != "orlib":
        raise file.error(f"there is no instance {file.index}: the file holds only one")
    if penalty is not None and kind not in ("bipartition", "tsp"):
        raise HopbenchError(f"--penalty does not apply to {kind}, which has no constraint")
    if kind not in MODELS and sense not in (None, "max" if kind == "maxcut" else "min"):
        raise HopbenchError(f"--sense {sense} does not apply to {kind}, only to qubo and ising")
    for option, kinds in {"couplings": MODELS, "directed": ["tsp"], "zeros": ["tsp"]}.items():
        if getattr(file, option) is not None and kind not in kinds:
            raise HopbenchError(
                f"--{option} does not apply to {kind}, only to {' and '.join(kinds)}"
            )


def _build(
    file: InstanceFile, content: Entries | Cities, sense: str | None, penalty: float | None
) -> UserProblem:
    if isinstance(content, Cities) or file.problem == "tsp":
        cities = content if isinstance(content, Cities) else cities_from_roads(content)
        return Tour(cities.distances, cities.labels, cities.coordinates, penalty)
    if file.problem == "maxcut":
        return MaxCut(content.adjacency(), content.labels)
    if file.problem == "bipartition":
        return Bisection(content.adjacency(), content.labels, penalty)
    sense = sense or file.sense or "min"
    model = Qubo if file.problem == "qubo" else Ising
    return model(content.quadratic_form(), content.labels, sense, file.reading.offset or 0.0)


def _record(file: InstanceFile, content: Entries | Cities) -> None:
    """Complete the reading with what holds for every format."""
    reading, labels = file.reading, content.labels
    reading.size = len(labels)
    if isinstance(content, Entries):
        reading.entries = len(content.pairs)
        if file.problem in GRAPHS and reading.weights is None:
            unweighted = content.values is None or (content.values == 1).all()
            reading.weights = "every edge weighs 1" if unweighted else "weighted"
    if isinstance(labels[0], int):
        first = labels[0] if isinstance(labels, range) else min(map(int, labels))
        reading.index_base = first if first in (0, 1) else None
        return
    thing = "city" if file.problem == "tsp" else "variable" if file.problem in MODELS else "vertex"
    for name, other in list(lookalikes(map(str, labels)).items())[:_MOST_LOOKALIKES]:
        file.note(f"{name!r} looks like {other!r}, but counts as another {thing}")
