"""The modules that a user's Python file imports, found by reading it and not by running it."""

import ast
import sys
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path


def imported_by(file: Path) -> tuple[set[Path], set[str]]:
    """Return `file` with the user's modules that it reaches, and the libraries that they import."""
    files, libraries, pending = {file}, set(), [file]
    while pending:
        for module in _imports(pending.pop(), file.parent):
            if isinstance(module, str):
                libraries.add(module)
            else:
                pending += (new := set(_sources(module)) - files)
                files |= new
    return files, libraries - {""}


def syntax_of(file: Path) -> Iterator[ast.AST]:
    """Walk a Python file. One that is compiled or broken has nothing; importing it will say so."""
    try:
        return ast.walk(ast.parse(file.read_bytes()))
    except (SyntaxError, ValueError):
        return iter(())


def locate(dotted_name: str, beside: Path | None = None) -> Path | str:
    """Return a user's module as a path without .py, and a library as its name.

    Python's own modules, hopbench's and missing ones give an empty name.
    """
    top, *rest = dotted_name.split(".")
    if top in ("", "hopbench") or top in sys.stdlib_module_names:
        return ""
    try:
        spec = find_spec(top)
    except ValueError:
        spec = None
    places = [*(spec.submodule_search_locations or []), spec.origin] if spec else []
    place = Path(places[0].removesuffix(".py")) if places and places[0] else None
    if place and _is_installed(place):
        return top
    if beside and ((beside / top).is_dir() or (beside / f"{top}.py").is_file()):
        place = beside / top
    return place.joinpath(*rest) if place else ""


def _imports(file: Path, beside: Path) -> Iterator[Path | str]:
    for node in syntax_of(file):
        match node:
            case ast.Import(aliases):
                yield from (locate(alias.name, beside) for alias in aliases)
            case ast.ImportFrom(name, aliases, level) if level <= len(file.parents):
                dotted = name or ""
                relative = file.parents[level - 1] / dotted.replace(".", "/") if level else None
                yield (module := relative or locate(dotted, beside))
                if isinstance(module, Path):  # what it takes from there may be a module too
                    yield from (module / alias.name for alias in aliases)
            case ast.Call(function, [ast.Constant(str(dotted)), *_]):
                if ast.unparse(function).endswith(("import_module", "__import__")):
                    yield locate(dotted, beside)


def _sources(module: Path) -> Iterator[Path]:
    """A module's own file, and those of the packages that hold it."""
    candidates = (module / "__init__.py", module.parent / f"{module.name}.py", module)
    yield from [path for path in candidates if path.is_file()][:1]
    if (module.parent / "__init__.py").is_file():
        yield from _sources(module.parent)


def _is_installed(place: Path) -> bool:
    usual = place.parent.name in ("site-packages", "dist-packages")
    return usual or any(place.parent.glob(f"{place.name}-*.dist-info/RECORD"))
