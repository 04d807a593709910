"""The files and libraries that a function can reach, found by reading source, not running it.

Within hopbench, names are followed and not whole modules: a step that takes one constant from a
package does not depend on all that the package imports. Of a user's module, everything counts.
"""

import ast
import sys
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from hopbench.study.bundle import PACKAGE

_ON_IMPORT = "<import>"  # stands for the statements that run whenever a module is imported


class Symbol(NamedTuple):
    """A chain of attributes of a module; with none, all of it.

    `module` is its path, where .py may be left out, or for an installed library just its name.
    """

    module: Path | str
    names: tuple[str, ...] = ()


_ByName = dict[str, set[Symbol]]


def own_module(dotted_name: str) -> Path:
    """Return the place of one of hopbench's modules."""
    return PACKAGE.joinpath(*dotted_name.split(".")[1:])


def reach(
    roots: Iterable[Symbol], without: Collection[Path] = (), beside: Path | None = None
) -> set[Path | str]:
    """Return the source files and library names behind `roots`, never entering `without`.

    `beside` is a plugin's folder, from which it may import.
    """
    pending, seen = list(roots), set[Symbol]()
    while pending:
        if (symbol := pending.pop()) not in seen and symbol.module not in without:
            seen.add(symbol)
            if isinstance(symbol.module, Path):
                pending += _behind(symbol.module, symbol.names, beside)
    found = (_source(module) if isinstance(module, Path) else module for module, _ in seen)
    return {each for each in found if each}


def _behind(module: Path, names: tuple[str, ...], beside: Path | None) -> Iterator[Symbol]:
    if inner := bool(names) and _exists(module, names[0]):
        yield Symbol(module / names[0], names[1:])
    if (file := _source(module)) is None:
        return
    ours = _is_ours(file)
    uses, imports = _outline(file, None if ours else beside)
    yield Symbol(module, (_ON_IMPORT,))
    if names == (_ON_IMPORT,) and _exists(module.parent, "__init__"):
        yield Symbol(module.parent, names)
    if not names or not ours:
        yield from (symbol for each in (*uses.values(), *imports.values()) for symbol in each)
    elif names[0] in imports:
        yield from (Symbol(at, given + names[1:]) for at, given in imports[names[0]])
    elif not inner:
        yield from uses.get(names[0] if names[0] in uses else "__getattr__", ())


@cache
def _outline(file: Path, beside: Path | None) -> tuple[_ByName, _ByName]:
    """Return what each top-level definition uses, and what each imported name stands for."""
    uses: _ByName = defaultdict(set, {_ON_IMPORT: set()})
    imports: _ByName = defaultdict(set)
    mentions = set()
    try:
        statements = ast.parse(file.read_bytes()).body
    except (SyntaxError, ValueError):  # compiled, or broken; importing it will say so
        statements = []
    for statement in statements:
        if isinstance(statement, ast.Import | ast.ImportFrom):
            for name, symbol in _imported(statement, file, beside):
                imports[name].add(symbol)
        elif isinstance(statement, ast.If) and _chain(statement.test) == ("TYPE_CHECKING",):
            if file.name == "__init__.py":  # a package that loads on demand lists its names here
                statements += statement.body
        else:
            used = uses[name := _defined(statement)]
            for node in _nodes(statement):
                if chain := _chain(node):
                    mentions.add((name, chain))
                else:
                    used.update(symbol for _, symbol in _imported(node, file, beside))
    here = file.parent if file.name == "__init__.py" else file.with_suffix("")
    for name, chain in mentions:
        if chain[0] in uses or chain[0] in imports:
            uses[name].add(Symbol(here, chain))
    if here != file.parent:  # outside __init__.py, an import that nothing uses is for its effects
        idle = imports.keys() - {chain[0] for _, chain in mentions}
        uses[_ON_IMPORT].update(*(imports[name] for name in idle))
    return uses, imports


def _defined(statement: ast.stmt) -> str:
    """Name what a statement defines. A decorator may register it elsewhere, so it always counts."""
    match statement:
        case ast.FunctionDef(name, decorator_list=[]) | ast.ClassDef(name, decorator_list=[]):
            return name
        case ast.Assign([ast.Name(name)]) | ast.AnnAssign(ast.Name(name)):
            return name
    return _ON_IMPORT


def _nodes(statement: ast.AST) -> Iterator[ast.AST]:
    """Walk a statement for its imports, its calls, and its names with their attributes."""
    pending = [statement]
    while pending:
        named = _chain(node := pending.pop())
        if named or isinstance(node, (ast.Import, ast.ImportFrom, ast.Call)):
            yield node
        if not named:
            pending += ast.iter_child_nodes(node)


def _chain(node: ast.AST) -> tuple[str, ...]:
    if isinstance(node, ast.Attribute):
        return (*start, node.attr) if (start := _chain(node.value)) else ()
    return (node.id,) if isinstance(node, ast.Name) else ()


def _imported(node: ast.AST, file: Path, beside: Path | None) -> Iterator[tuple[str, Symbol]]:
    """Yield each name that a node imports, and what it stands for."""
    match node:
        case ast.Import(aliases):
            for alias in aliases:
                yield alias.asname or alias.name, Symbol(locate(alias.name, beside))
        case ast.ImportFrom(source, aliases, level) if level <= len(file.parents):
            dotted = source or ""
            at = file.parents[level - 1] / dotted.replace(".", "/") if level else None
            for alias in aliases:
                names = () if alias.name == "*" else (alias.name,)
                yield alias.asname or alias.name, Symbol(at or locate(dotted, beside), names)
        case ast.Call(function, [ast.Constant(str(dotted)), *_]):
            if _chain(function)[-1:] in (("import_module",), ("__import__",)):
                yield dotted, Symbol(locate(dotted, beside))


@cache
def locate(dotted_name: str, beside: Path | None) -> Path | str:
    """Return a module's place, a library's name, or nothing for Python's own and the missing."""
    top, *rest = dotted_name.split(".")
    if top == "hopbench":
        return own_module(dotted_name)
    if not top or top in sys.stdlib_module_names:
        return ""
    try:
        spec = find_spec(top)
    except ValueError:
        spec = None
    places = [*(spec.submodule_search_locations or []), spec.origin] if spec else []
    place = Path(places[0].removesuffix(".py")) if places and places[0] else None
    if place and _is_installed(place):
        return top
    if beside and _exists(beside, top):
        place = beside / top
    return place.joinpath(*rest) if place else ""


def _is_installed(place: Path) -> bool:
    usual = place.parent.name in ("site-packages", "dist-packages")
    return usual or any(place.parent.glob(f"{place.name}-*.dist-info/RECORD"))


@cache
def _source(module: Path) -> Path | None:
    candidates = (module / "__init__.py", module.parent / f"{module.name}.py", module)
    return next((path for path in candidates if path.is_file()), None)


@cache
def _exists(package: Path, name: str) -> bool:
    return (package / name).is_dir() or (package / f"{name}.py").is_file()


@cache
def _is_ours(file: Path) -> bool:
    return file.is_relative_to(PACKAGE)
