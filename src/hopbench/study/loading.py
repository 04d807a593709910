"""Validate a config, and word each fault with its file, its line and the nearest valid choice."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

import yaml
from pydantic import ValidationError

from hopbench.errors import HopbenchError, InputError, unknown_choice
from hopbench.formats.text import read_text
from hopbench.study import config as models
from hopbench.study.bundle import DEFAULT_CONFIG
from hopbench.study.config import StudyConfig

Place = tuple[str | int, ...]

_SECTIONS: dict[Any, Any] = {
    "problems": models.ProblemConfig,
    "dynamics": models.DynamicsConfig,
    "analysis": models.AnalysisConfig,
}
_CHOICES: dict[Any, tuple[str, tuple[str, ...]]] = {
    "engines": ("engine", get_args(models.Engine)),
    "ties": ("tie rule", get_args(models.Ties)),
    "figure_formats": ("figure format", get_args(models.FigureFormat)),
    "blocks": ("kind of block", get_args(models.AnalysisConfig.model_fields["blocks"].annotation)),
}


class ConfigSource:
    """The files behind a config, and the values that Snakemake merged from them and --config."""

    def __init__(self, files: Sequence[Path], values: Mapping[str, Any] | None = None) -> None:
        self._documents = {path: _compose(path) for path in files}
        self._stored = {path: _values(path, node) for path, node in self._documents.items()}
        if values is None:
            values = {key: item for stored in self._stored.values() for key, item in stored.items()}
        self._values = dict(values)

    def validate(self) -> StudyConfig:
        """Return the config, or raise every fault of its keys and types at once."""
        if not self._documents and "problems" not in self._values:
            raise HopbenchError(
                f"there is no {DEFAULT_CONFIG} here: name a config with --configfile, "
                "or start a study with `hopbench init DIR`"
            )
        name = next((path.stem for path in reversed(self._documents)), "study")
        try:
            return StudyConfig.model_validate({"name": name} | self._values)
        except ValidationError as error:
            faults = [self.word(fault["loc"], _cause(fault)) for fault in error.errors()]
            raise HopbenchError("\n".join(faults)) from None

    def word(self, place: Place, cause: str) -> str:
        """Say where a fault is, as in `smoke.yaml, line 7: problems[0].sizes: ...`."""
        keys = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in place)
        cause = f"{keys.removeprefix('.')}: {cause}"
        section = str(place[0])
        for path, stored in reversed(self._stored.items()):
            if section in stored and stored[section] == self._values.get(section):
                return str(InputError(path, cause, _line(self._documents[path], place)))
        from_command_line = section in self._values or not self._documents
        return f"{'--config' if from_command_line else list(self._documents)[-1]}: {cause}"


def check_readable(path: Path) -> None:
    """Refuse a file that Snakemake's own reader would stumble on without naming the place."""
    try:
        path.read_text(encoding="utf-8")
    except UnicodeDecodeError:
        raise InputError(path, "Snakemake reads a config only as UTF-8; save it so") from None
    _values(path, _compose(path))


def _compose(path: Path) -> yaml.MappingNode:
    try:
        node = yaml.compose(read_text(path), yaml.SafeLoader)
    except yaml.YAMLError as error:
        raise _not_yaml(path, error) from None
    if not isinstance(node, yaml.MappingNode):
        raise InputError(path, "a config is a list of `key: value` lines, and this is not")
    _refuse_repeated_keys(path, node, set())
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


def _refuse_repeated_keys(path: Path, node: yaml.Node, visited: set[yaml.Node]) -> None:
    """YAML readers keep the last of two equal keys, and say nothing."""
    if node in visited or isinstance(node, yaml.ScalarNode):
        return
    visited.add(node)
    children = node.value
    if isinstance(node, yaml.MappingNode):
        names = [key.value for key, _ in node.value]
        for index, (key, _) in enumerate(node.value):
            if key.value in names[:index]:
                raise InputError(path, f"{key.value!r} is given twice", key.start_mark.line + 1)
        children = [value for _, value in node.value]
    for child in children:
        _refuse_repeated_keys(path, child, visited)


def _line(node: yaml.Node, place: Place) -> int:
    """Follow `place` as far as the document goes."""
    line = node.start_mark.line
    for key in place:
        children: dict[Any, tuple[yaml.Node, yaml.Node]] = {}
        if isinstance(node, yaml.MappingNode):
            children = {name.value: (name, value) for name, value in node.value}
        elif isinstance(node, yaml.SequenceNode):
            children = {index: (value, value) for index, value in enumerate(node.value)}
        if key not in children:
            break
        marker, node = children[key]
        line = marker.start_mark.line
    return line + 1


def _cause(fault: Mapping[str, Any]) -> str:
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
