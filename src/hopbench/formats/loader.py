"""From a file to a problem."""

from collections.abc import Collection
from os import PathLike
from pathlib import Path

from hopbench.errors import HopbenchError, InputError, unknown_choice
from hopbench.formats.cities import Cities
from hopbench.formats.detect import FORMATS, PROBLEMS, InstanceFile
from hopbench.formats.entries import REPEATS
from hopbench.formats.grid import cities_from_matrix
from hopbench.problems.from_file.cuts import Bisection, MaxCut
from hopbench.problems.from_file.qubo import Qubo
from hopbench.problems.from_file.reading import Reading
from hopbench.problems.from_file.tour import Tour
from hopbench.problems.from_file.user import UserProblem
from hopbench.validation import whole_number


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
) -> UserProblem:
    """Read an instance file. Where it leaves its meaning open, the error names the option needed.

    Args:
        path: The file, compressed or not.
        problem: "maxcut", "bipartition", "qubo" or "tsp"; optional if the format allows only one.
        format: One of `FORMATS`; by default, told from the content.
        index: Which instance of an OR-Library file, from 1.
        sense: "min" or "max", for a QUBO. OR-Library files maximise, and others minimise.
        penalty: Fixes the weight of the constraints of a bipartition or a tour.
        repeats: "sum" adds up the values of a pair that is listed again; "once" counts one.
        encoding: Of a file that is neither Unicode nor Windows-1252.
    """
    _check_choice("problem", problem, PROBLEMS)
    _check_choice("format", format, FORMATS)
    _check_choice("sense", sense, ("min", "max"))
    _check_choice("rule for repeats", repeats, REPEATS)
    source = InstanceFile(Path(path), problem, format)
    content = source.read(encoding, None if index is None else whole_number("index", index, 1))
    if index not in (None, 1) and source.format != "orlib":
        raise InputError(path, f"there is no instance {index}: the file holds only one")
    kind = source.problem
    if penalty is not None and kind in ("maxcut", "qubo"):
        raise HopbenchError(f"--penalty does not apply to {kind}, which has no constraint")
    if kind != "qubo" and sense not in (None, "max" if kind == "maxcut" else "min"):
        raise HopbenchError(f"--sense {sense} does not apply to {kind}, only to qubo")
    if isinstance(content, Cities) or kind == "tsp":
        cities = content if isinstance(content, Cities) else cities_from_matrix(content)
        built: UserProblem = Tour(cities.distances, cities.labels, cities.coordinates, penalty)
    elif kind == "qubo":
        sense = sense or ("max" if source.format == "orlib" else "min")
        built = Qubo(content.quadratic_form(repeats), content.labels, sense)
    elif kind == "maxcut":
        built = MaxCut(content.adjacency(repeats), content.labels)
    else:
        built = Bisection(content.adjacency(repeats), content.labels, penalty)
    built.reading = Reading(str(source.format), len(built.labels))
    return built


def _check_choice(kind: str, given: str | None, choices: Collection[str]) -> None:
    if given is not None and given not in list(choices):
        raise HopbenchError(unknown_choice(kind, given, choices))
