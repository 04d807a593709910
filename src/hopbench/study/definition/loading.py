"""Validate a config, and word each fault with its file, its line and the nearest valid choice."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from datetime import date
from pathlib import Path
from typing import Any, get_args

import yaml
from pydantic import ValidationError

from hopbench.errors import HopbenchError, InputError, unknown_choice
from hopbench.formats.text.decoding import read_bytes, read_text
from hopbench.study.bundle import DEFAULT_CONFIG
from hopbench.study.definition import config as models
from hopbench.study.definition.config import StudyConfig

Place = tuple[str | int, ...]

MAX_DEPTH, MAX_VALUES = 20, 100_000

_TOO_DEEP = f"a config may be nested at most {MAX_DEPTH} levels deep"
_SECTIONS: dict[Any, Any] = {
    "problems": models.ProblemConfig,
    "dynamics": models.DynamicsConfig,
    "analysis": models.AnalysisConfig,
}
_CHOICES: dict[Any, tuple[str, tuple[str, ...]]] = {
    "engines": ("engine", get_args(models.Engine)),
    "ties": ("tie rule", get_args(models.Ties)),
    "filter_ties": ("tie rule of the filter", get_args(models.FilterTies)),
    "filter_counts": ("thing to count", get_args(models.FilterCounts)),
    "tune_for": ("aim", get_args(models.TuningAim)),
    "figure_formats": ("figure format", get_args(models.FigureFormat)),
    "blocks": ("kind of block", get_args(models.AnalysisConfig.model_fields["blocks"].annotation)),
}


class ConfigSource:
    """The files behind a config, and the values that Snakemake merged from them and --config.

    `typed` holds the words that followed --config.
    """

    def __init__(
        self,
        files: Sequence[Path],
        values: Mapping[str, Any] | None = None,
        typed: Sequence[str] = (),
    ) -> None:
        self._documents = {path: _compose(path) for path in files}
        self._stored = {path: _values(path, node) for path, node in self._documents.items()}
        if values is None:
            values = {key: item for stored in self._stored.values() for key, item in stored.items()}
        self._values = dict(values)
        self._typed = dict(word.partition("=")[::2] for word in typed)

    def validate(self) -> StudyConfig:
        """Return the config, or raise every fault of its keys and types at once."""
        if not self._documents and "problems" not in self._values:
            raise HopbenchError(
                f"there is no {DEFAULT_CONFIG} here: name a config with --configfile, "
                "or start a study with `hopbench init DIR`"
            )
        name = next((path.stem for path in reversed(self._documents)), "study")
        try:
            return StudyConfig.model_validate({"name": name} | self._as_written())
        except ValidationError as error:
            faults = [self.word(fault["loc"], cause_of(fault)) for fault in error.errors()]
            raise HopbenchError("\n".join(faults)) from None

    def word(self, place: Place, cause: str) -> str:
        """Say where a fault is, as in `smoke.yaml, line 7: problems[0].sizes: ...`."""
        keys = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in place)
        cause = f"{keys.removeprefix('.')}: {cause}"
        section = str(place[0])
        if path := self._file_of(section):
            line = _follow(self._documents[path], place)[0].start_mark.line + 1
            return str(InputError(path, cause, line))
        from_command_line = section in self._values or not self._documents
        return f"{'--config' if from_command_line else list(self._documents)[-1]}: {cause}"

    def _file_of(self, section: str) -> Path | None:
        for path, stored in reversed(self._stored.items()):
            if section in stored and stored[section] == self._values.get(section):
                return path
        return None

    def _as_written(self) -> dict[str, Any]:
        """Give back the text that was taken for something else: 1.10, 007, no or 2026-01-31."""
        values = deepcopy(self._values)
        entries: list[tuple[Place, Any, Any]] = [((), values, StudyConfig)]
        for section, model in _SECTIONS.items():
            if isinstance(listed := values.get(section), list):
                entries += [((section, index), each, model) for index, each in enumerate(listed)]
        for place, entry, model in entries:
            for key, field in model.model_fields.items():
                value = entry.get(key) if isinstance(entry, dict) else None
                if field.annotation in (str, str | None) and isinstance(value, int | float | date):
                    entry[key] = self._text((*place, key)) or value
        return values

    def _text(self, place: Place) -> str | None:
        section = str(place[0])
        if section in self._typed or not (path := self._file_of(section)):
            return self._typed.get(section) if len(place) == 1 else None
        node = _follow(self._documents[path], place)[1]
        return node.value if isinstance(node, yaml.ScalarNode) else None


def check_readable(path: Path) -> None:
    """Refuse a file that Snakemake's own reader would stumble on without naming the place."""
    try:
        read_bytes(path)  # names a file that cannot be read
        path.read_text(encoding="utf-8")
    except UnicodeDecodeError:
        raise InputError(path, "Snakemake reads a config only as UTF-8; save it so") from None
    _values(path, _compose(path))


def _compose(path: Path) -> yaml.MappingNode:
    try:
        node = yaml.compose(read_text(path), yaml.SafeLoader)
    except yaml.YAMLError as error:
        raise _not_yaml(path, error) from None
    except RecursionError:
        raise InputError(path, _TOO_DEEP) from None
    if not isinstance(node, yaml.MappingNode):
        raise InputError(path, "a config is a list of `key: value` lines, and this is not")
    _check_shape(path, node)
    return node


def _values(path: Path, node: yaml.MappingNode) -> dict[str, Any]:
    try:
        return yaml.SafeLoader("").construct_document(node)
    except (yaml.YAMLError, ValueError) as error:
        raise _not_yaml(path, error) from None


def _not_yaml(path: Path, error: Exception) -> InputError:
    mark = getattr(error, "problem_mark", None)
    cause = getattr(error, "problem", None) or getattr(error, "reason", error)
    return InputError(path, f"not valid YAML: {cause}", mark.line + 1 if mark else None)


def _check_shape(path: Path, root: yaml.Node) -> None:
    """Walk the config with its aliases expanded, which may be without end."""
    pending, count = [(root, 1)], 0
    while pending:
        node, depth = pending.pop()
        if isinstance(node, yaml.ScalarNode):
            continue
        if depth > MAX_DEPTH:
            raise InputError(path, _TOO_DEEP, node.start_mark.line + 1)
        children = node.value
        if isinstance(node, yaml.MappingNode):
            _refuse_repeated_keys(path, node)
            children = [child for pair in node.value for child in pair]
        if (count := count + len(children)) > MAX_VALUES:
            raise InputError(path, f"a config may hold at most {MAX_VALUES:,} keys and values")
        pending += [(child, depth + 1) for child in children]


def _refuse_repeated_keys(path: Path, node: yaml.MappingNode) -> None:
    """YAML readers keep the last of two equal keys, and say nothing."""
    seen = set()
    for key in (key for key, _ in node.value if isinstance(key, yaml.ScalarNode)):
        if key.value in seen:
            raise InputError(path, f"{key.value!r} is given twice", key.start_mark.line + 1)
        seen.add(key.value)


def _follow(node: yaml.Node, place: Place) -> tuple[yaml.Node, yaml.Node]:
    """Follow `place` as far as the document goes, and return the last key and its value."""
    marker = node
    for key in place:
        children: dict[Any, tuple[yaml.Node, yaml.Node]] = {}
        if isinstance(node, yaml.MappingNode):
            children = {name.value: (name, value) for name, value in node.value}
        elif isinstance(node, yaml.SequenceNode):
            children = {index: (value, value) for index, value in enumerate(node.value)}
        if key not in children:
            break
        marker, node = children[key]
    return marker, node


def cause_of(fault: Mapping[str, Any]) -> str:
    """Word one of Pydantic's errors."""
    kind, place, given = fault["type"], fault["loc"], fault["input"]
    if kind == "extra_forbidden":
        model = _SECTIONS[place[0]] if len(place) > 1 else StudyConfig
        return unknown_choice("key", place[-1], model.model_fields)
    if kind == "literal_error":
        what, choices = next(_CHOICES[key] for key in reversed(place) if key in _CHOICES)
        return unknown_choice(what, given, choices)
    if kind == "missing":
        return "this key is required"
    if kind == "value_error":
        return str(fault["ctx"]["error"])
    if kind == "too_short":
        return "list at least one"
    if kind == "model_type":
        return f"expected `key: value` lines, not {given!r}"
    if kind == "list_type" and isinstance(given, dict):
        return "expected a list, with `- name: ...` starting each entry"
    return f"{fault['msg'].removeprefix('Input ').lower()}, not {given!r}"
