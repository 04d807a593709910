"""The errors that a user can cause, and therefore mend."""

from collections.abc import Iterable
from difflib import get_close_matches
from os import PathLike


class HopbenchError(ValueError):
    """Bad input. The command line prints the message alone, with no traceback."""


class InputError(HopbenchError):
    """A fault in a file, named by its place.

    >>> str(InputError("graph.txt", "vertex 9 is out of range", line=3))
    'graph.txt, line 3: vertex 9 is out of range'
    """

    def __init__(self, path: str | PathLike[str], cause: str, line: int | None = None) -> None:
        super().__init__(path, cause, line)
        self.path = path
        self.cause = cause
        self.line = line

    def __str__(self) -> str:
        place = "" if self.line is None else f", line {self.line}"
        return f"{self.path}{place}: {self.cause}"


def unknown_choice(kind: str, given: object, choices: Iterable[str]) -> str:
    """Word a wrong name, with the nearest valid one.

    >>> unknown_choice("engine", "fats", ["fast", "reference"])
    "unknown engine 'fats'; did you mean 'fast'? Choices: fast, reference"
    """
    names = list(choices)
    nearest = get_close_matches(str(given).lower(), names, n=1, cutoff=0.4)
    hint = f"; did you mean {nearest[0]!r}?" if nearest else "."
    listing = f" Choices: {', '.join(names)}" if names else ""
    return f"unknown {kind} {given!r}{hint}{listing}"
