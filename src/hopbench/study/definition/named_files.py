"""The data files and scripts that a user's code names, and those that `depends` adds."""

import ast
import glob
import os
import re
from collections.abc import Iterable, Iterator
from fnmatch import fnmatch
from pathlib import Path

from hopbench.errors import HopbenchError
from hopbench.study.definition.imports import imported_by, syntax_of
from hopbench.study.definition.variables import Entry, leaves

_SCRIPTS = (".sh", ".bash", ".jl", ".js", ".rb", ".pl", ".R")
# What a study writes, and what only looks like a file.
_NO_INPUTS = ("results/*", "reports/*", "logs/*", "*.log", "/dev/*", "/proc/*", "/sys/*")
_WORD = r"[\w./+~-]+"
# The functions by which Python code commonly writes a file, and lists a folder.
_WRITING = re.compile(r"write_\w+|touch|save\w*|to_csv")
_LISTING = re.compile(r"[ir]?glob|iterdir|listdir|scandir")


def files_behind(entry: Entry, start: Iterable[Path]) -> set[Path]:
    """Return the `start` files, those that the entry names, and all that they name in turn."""
    parameters = [value for _, value in leaves(entry.parameters)]
    pending = [*start, *_listed(entry.depends), *_existing(parameters, Path())]
    found: set[Path] = set()
    while pending:
        file = Path(os.path.normpath(pending.pop()))
        if file not in found and not is_exempt(entry, file):
            found.add(file)
            pending += _named_in(file)
    return found


def is_exempt(entry: Entry, file: Path) -> bool:
    """Whether `depends` lists the file as !name, which says that it is no input."""
    patterns = (os.path.normpath(name[1:]) for name in entry.depends if name.startswith("!"))
    return any(fnmatch(str(file), x) or file.is_relative_to(x) for x in patterns)


def check_depends(entry: Entry) -> None:
    """Refuse a name that matches no file."""
    for name in entry.depends:
        if not name.startswith("!") and not list(_listed([name])):
            raise HopbenchError(f"{name} matches no file")


def _listed(depends: Iterable[str]) -> Iterator[Path]:
    """Each name is a file, a folder or a pattern."""
    for name in (str(Path(name).expanduser()) for name in depends if not name.startswith("!")):
        matches = [name] if Path(name).exists() else glob.glob(name, recursive=True)  # noqa: PTH207
        for path in map(Path, matches):
            inside = path.rglob("*") if path.is_dir() else [path]
            yield from (x for x in inside if x.is_file() and "__pycache__" not in x.parts)


def _named_in(file: Path) -> Iterator[Path]:
    if file.suffix == ".py":
        folder = file.resolve().parent
        beside = (x for x in imported_by(file.resolve())[0] if x.is_relative_to(folder))
        yield from (file.parent / x.relative_to(folder) for x in beside)
        yield from _named_in_python(file)
    elif _is_script(file):
        yield from _named_in_script(file)


def _named_in_script(file: Path) -> Iterator[Path]:
    """Its words, but for those in comments and those that it redirects output to."""
    text = re.sub(r"(^|\s)#.*", " ", file.read_text(encoding="utf-8", errors="replace"))
    words = set(re.findall(_WORD, text)) - set(re.findall(rf">\s*[\"']?({_WORD})", text))
    words |= {word.partition("/")[2] for word in words}  # as in $HERE/solver
    words |= {f"{name.replace('.', '/')}.py" for name in re.findall(r"\s-m\s+([\w.]+)", text)}
    for folder in (file.parent, *map(Path, re.findall(rf"\bcd\s+({_WORD})", text))):
        yield from _existing(words, folder)


def _is_script(file: Path) -> bool:
    with file.open("rb") as stream:
        return file.suffix in _SCRIPTS or stream.read(2) == b"#!"


def _named_in_python(file: Path) -> Iterator[Path]:
    """Its literal strings and the folders that it lists, but not the files that it writes."""
    nodes = list(syntax_of(file))
    names = _strings(nodes)
    for call in (node for node in nodes if isinstance(node, ast.Call)):
        function = ast.unparse(call.func).rpartition(".")[2]
        places = _strings(part for x in (call.func, *call.args[:1]) for part in ast.walk(x))
        modes = _strings([*call.args, *(keyword.value for keyword in call.keywords)])
        creates = function == "open" and any(re.fullmatch("[wax][bt]?", x) for x in modes)
        if creates or _WRITING.fullmatch(function):
            names -= places
        elif _LISTING.fullmatch(function):
            # Not the study's own folder, whose files come and go.
            inside = [place for place in places if re.match(r"(\./)?\w", place)]
            names |= set(map(str, _listed([*inside, *(str(file.parent / x) for x in inside)])))
    return _existing(names, file.parent)


def _strings(nodes: Iterable[ast.AST]) -> set[str]:
    return {x.value for x in nodes if isinstance(x, ast.Constant) and isinstance(x.value, str)}


def _existing(names: Iterable[str], beside: Path) -> Iterator[Path]:
    """A name counts from the study's folder, and from that of the file in which it stands."""
    for name in set(names):
        for path in {os.path.normpath(name), os.path.normpath(beside / name)}:
            is_input = not any(fnmatch(path, pattern) for pattern in _NO_INPUTS)
            if is_input and os.path.isfile(path):  # noqa: PTH113 (a Path fails on long text)
                yield Path(path)
