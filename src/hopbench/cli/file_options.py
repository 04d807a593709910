"""The flags about an instance file, which `solve` and `convert` share."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any, TypeAlias

import typer

# Keyword arguments of `load_problem`.
FileOptions: TypeAlias = dict[str, Any]


def _flag(kind: type, metavar: str | None, help: str, *names: str) -> Any:
    option = typer.Option(*names, metavar=metavar, help=help, rich_help_panel="Reading the file")
    return Annotated[kind | None, option]


_FLAGS = {
    "problem": _flag(str, "NAME", "maxcut, bipartition, qubo, ising or tsp."),
    "format": _flag(str, "NAME", "If the content leaves it open; the error names the choices."),
    "index": _flag(int, "K", "Which instance of an OR-Library file, from 1."),
    "sense": _flag(str, "min|max", "For a QUBO or an Ising model. OR-Library and QPLIB files say."),
    "repeats": _flag(str, "sum|once", "How to count a pair that is listed again."),
    "encoding": _flag(str, "NAME", "If not UTF-8, such as cp1252."),
    "header": _flag(bool, None, "Whether the first row is a header.", "--header/--no-header"),
    "columns": _flag(str, "A,B[,C]", "The ends and weight, or coordinates; by name or from 1."),
    "weight": _flag(str, "NAME|none", "The column or attribute that weighs the edges."),
    "couplings": _flag(str, "once|twice", "How often the value of a pair of variables counts."),
    "directed": _flag(bool, None, "Whether roads are one-way.", "--directed/--undirected"),
    "zeros": _flag(str, "free|forbidden", "What a 0 between two cities means."),
}


def with_file_options(command: Callable[..., None]) -> Callable[..., None]:
    """Put the flags in the place of a command's `file_options`, and hand them over in it."""

    @wraps(command)
    def gathering(**arguments: Any) -> None:
        file_options = {name: arguments.pop(name) for name in _FLAGS}
        command(file_options=file_options, **arguments)

    keyword = inspect.Parameter.KEYWORD_ONLY
    flags = [inspect.Parameter(n, keyword, default=None, annotation=a) for n, a in _FLAGS.items()]
    parameters = []
    for name, parameter in inspect.signature(command).parameters.items():
        parameters += flags if name == "file_options" else [parameter.replace(kind=keyword)]
    gathering.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    vars(gathering)["__signature__"] = inspect.Signature(parameters)
    return gathering
