"""`${NAME}` in a parameter or a command. It is looked up when it is used, and never stored."""

import os
import re
from collections.abc import Iterator
from typing import Any

from hopbench.errors import HopbenchError
from hopbench.study.definition.config import DynamicsConfig, ProblemConfig, as_literals

Entry = DynamicsConfig | ProblemConfig

# Doubled braces stand for themselves, as they do around a placeholder.
_VARIABLE = re.compile(r"\$\{(\{[^\W\d]\w*\})\}|\$\{([^\W\d]\w*)\}")
_SECRET_NAME = re.compile(
    r"(token|secrets?|passw(or)?ds?|passphrase|apikey|credentials?)\d*(_|$)|(^|api_)tokens$"
    r"|(^|_)(key|licen[cs]e(_id|_code|_number)?|auth|authorization|bearer|login|pass|pwd)\d*$"
)


def names_a_secret(name: str) -> bool:
    """Whether a parameter, flag or variable of this name is likely to hold one.

    >>> [names_a_secret(name) for name in ("--key", "apiToken", "LICENCE", "key_length", "PWD")]
    [True, True, True, False, False]
    """
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|-", "_", name).lower()
    return name != "PWD" and bool(_SECRET_NAME.search(words))


def value_of(name: str) -> str:
    """An empty variable counts as missing: that is how CI services hand over an absent secret."""
    if not (value := os.environ.get(name)):
        raise HopbenchError(f"the environment variable {name} is not set")
    return value


def expanded_text(text: str) -> str:
    return _VARIABLE.sub(lambda found: f"${found[1]}" if found[1] else value_of(found[2]), text)


def expanded(value: Any, key: str = "") -> Any:
    """Fill the variables into parameters. One that is a number becomes one, unless it is secret."""
    if isinstance(value, dict):
        return {name: expanded(item, str(name)) for name, item in value.items()}
    if isinstance(value, list):
        return [expanded(item, key) for item in value]
    if not isinstance(value, str):
        return value
    whole = _VARIABLE.fullmatch(value)
    if whole and whole[2] and not _is_secret(key, whole[2]):
        return as_literals(value_of(whole[2]))
    return expanded_text(value)


def variables_of(entry: Entry, secret_too: bool = True) -> dict[str, str]:
    """Return the variables that an entry uses, with their values."""
    return {
        name: value_of(name)
        for label, text in labelled_values(entry)
        for _, name in _VARIABLE.findall(text)
        if name and (secret_too or not _is_secret(label, name))
    }


def labelled_values(entry: Entry) -> Iterator[tuple[str, str]]:
    """Each parameter's value with its key, and each word of a command with the flag before it."""
    yield from leaves(entry.parameters)
    if isinstance(entry, DynamicsConfig):
        yield from leaves(entry.grid or {})
        words = (entry.command or "").split()
        for before, word in zip(["", *words], words, strict=False):
            flag, equals, _ = word.partition("=")
            yield flag if equals or not before.startswith("-") else before, word


def leaves(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    """Each text or number within a value, with the key that it stands under."""
    if isinstance(value, dict):
        for name, item in value.items():
            yield from leaves(item, str(name))
    elif isinstance(value, list):
        for item in value:
            yield from leaves(item, key)
    elif value is not None and not isinstance(value, bool):
        yield key, str(value)


def _is_secret(label: str, variable: str) -> bool:
    return names_a_secret(label) or names_a_secret(variable)
