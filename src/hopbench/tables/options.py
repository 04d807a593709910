"""From flags to a mapping: names are matched to the table's own, and nothing is added."""

from dataclasses import replace
from typing import Any

from hopbench.errors import unknown_choice
from hopbench.tables.derived import provide
from hopbench.tables.mapping import KINDS, LEVELS, PARTS, ColumnMapping
from hopbench.tables.model import Names, TableOptions
from hopbench.tables.source import UserTable, match_names


def _words(given: Names | int) -> tuple[str, ...]:
    return (str(given),) if isinstance(given, str | int) else tuple(map(str, given or ()))


def reading_of(options: TableOptions, source: UserTable) -> ColumnMapping:
    """The mapping that the flags spell out, however little that is."""
    parts: dict[str, Any] = {}
    for part in (*PARTS, "ignore"):
        given = _words(getattr(options, part))
        if part == "count" and len(given) == 1 and given[0].isdecimal():
            parts[part] = given
            continue
        for name in (name for listed in given for name in (listed, *listed.split(","))):
            provide(source, name)
        parts[part] = tuple(match_names("column", given, list(source.frame.columns), source))
    # Whether a run succeeded is a result as well as a status.
    named = [column for part, columns in parts.items() if part != "status" for column in columns]
    named += [column for column in parts["status"] if column not in parts["value"]]
    if twice := [column for column in named if named.count(column) > 1]:
        raise source.error(f"the column {twice[0]!r} cannot play two parts")
    choices = [level + ("s" if level != "by" else "") for level in LEVELS]
    levels = [
        LEVELS[choices.index(found)]
        for word in _words(options.columns)
        for name in word.split(",")
        for found in match_names("--columns", name, choices, source)
    ]
    for entry in _words(options.kind):
        if (kind := entry.rpartition("=")[2]) not in KINDS:
            raise source.error(unknown_choice("--kind", kind, KINDS))
    if options.maximize is True and options.minimize is True:
        raise source.error("--maximize and --minimize cannot both apply to all; name the metrics")
    for name in ("maximize", "minimize"):
        parts[name] = getattr(options, name) is True or _words(getattr(options, name) or None)
    for name in ("where", "success", "normalize", "kind"):
        parts[name] = _words(getattr(options, name))
    for name in ("rows", "paired", "folds", "at", "timeout", "missing", "decimal"):
        parts[name] = getattr(options, name)
    return ColumnMapping(**parts, columns=tuple(levels))


def with_metrics(mapping: ColumnMapping, metrics: list[str], source: UserTable) -> ColumnMapping:
    """Match the metrics that the flags speak of to those that the table turned out to have."""
    named: dict[str, Any] = {
        flag: given if given is True else tuple(match_names("metric", given or (), metrics, source))
        for flag, given in (("maximize", mapping.maximize), ("minimize", mapping.minimize))
    }
    if both := set.intersection(*(set(() if x is True else x) for x in named.values())):
        raise source.error(f"{min(both)} cannot be both maximised and minimised")
    kinds = []
    for name, _, kind in (entry.rpartition("=") for entry in mapping.kind):
        found = match_names("metric", name, metrics, source) if name else []
        kinds += [f"{metric}={kind}" for metric in found] or [kind]
    return replace(mapping, **named, kind=tuple(kinds))
