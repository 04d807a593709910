"""Find passwords, tokens and keys in text: by the names before them, and by their shapes."""

import ast
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from hopbench.study.definition.variables import names_a_secret

_SHORTEST = 4
_VALUE = (
    r"""[rbf]?(?:"{3}|'{3})?"""
    r"""(?:"(?P<double>[^"\n]*)"|'(?P<single>[^'\n]*)'|(?P<bare>[^\s"'&,;)]+))"""
)
# Each is a lookahead, so that one pair cannot hide another that begins inside it.
_LABELLED = [
    re.compile(rf"(?<![\w-])(?={label}{_VALUE})")
    for label in (
        r"""(?P<name>--?[\w-]+)(?:["'],)?\s+(?!-)""",  # --key X, or "--key", "X"
        r"""(?P<name>[\w-]+)["']?\]?(?:: *\w+)? *(?:==?|:) *(?:\(\s*)?(?:Bearer )?""",  # key = X
        r"""(?:get|getenv|setdefault)\(["'](?P<name>\w+)["'], *""",  # a variable's default
    )
]
_PRIVATE_KEY = re.compile(r"(?s)-----BEGIN [A-Z0-9 ]*PRIVATE KEY.*?(-----END [A-Z0-9 ]+-----|\Z)")
_LOGIN = re.compile(r"""(?<!\S)(?:-u ?|--user[ =])["']?[^\s:]+:([^\s"']+)""")  # as curl takes it
# A key that opens nothing, such as a sort key.
_PLAIN_KEY = re.compile(r"(?i)(?!.*(api|access|secret|private|auth|licen))\w+_key")
_FILLED_IN = re.compile(r"\{[\w.]+\}")


def secrets_in(text: str, is_code: bool = False) -> set[str]:
    """Return what looks like a secret. In code, a word outside quotes is mostly a variable.

    >>> sorted(secrets_in("./solve --key hunter2 --token ${TOKEN} --host https://ann:pw12@host"))
    ['ann:pw12', 'hunter2']
    >>> secrets_in("API_TOKEN = 'hunter2'; login(token=API_TOKEN); sort(key='energy')", True)
    {'hunter2'}
    """
    found = set(_by_shape(text))
    found |= {value for value in _LOGIN.findall(text) if is_secret("password", value)}
    if is_code:
        found |= {value for name, value in _assigned(text) if is_secret(name, value, True)}
    for match in (match for pattern in _LABELLED for match in pattern.finditer(text)):
        value = match["double"] or match["single"] or match["bare"] or ""
        if is_code and match["bare"] and not re.fullmatch(r"(?=.*\d)[\w+/=-]{8,}", value):
            continue
        if is_secret(match["name"], value, is_code):
            found.add(value)
    return found


def is_secret(name: str, value: str, words_are_plain: bool = False) -> bool:
    """Whether a literal under this name is one. A word under `key` may say how to sort."""
    if words_are_plain and name == "key" and re.fullmatch("[a-z_ -]+", value):
        return False
    if _PLAIN_KEY.fullmatch(name) and re.fullmatch("[a-z_]{1,12}", value):
        return False
    return names_a_secret(name) and len(value) >= _SHORTEST and not _FILLED_IN.search(value)


def _assigned(code: str) -> Iterator[tuple[str, str]]:
    """Each text that Python code gives to a name, also within a list or among several names."""
    with suppress(SyntaxError, ValueError):  # a crash's message is no program
        for node in ast.walk(ast.parse(code)):
            if isinstance(node, ast.keyword):
                yield from _texts(ast.Name(node.arg or ""), node.value)
            elif isinstance(node, ast.Assign):
                yield from (found for name in node.targets for found in _texts(name, node.value))
            elif isinstance(node, ast.AnnAssign) and node.value:
                yield from _texts(node.target, node.value)


def _texts(target: ast.expr, value: ast.expr) -> Iterator[tuple[str, str]]:
    if isinstance(value, ast.Tuple | ast.List | ast.Set):
        targets = target.elts if isinstance(target, ast.Tuple) else [target] * len(value.elts)
        for each, item in zip(targets, value.elts, strict=False):
            yield from _texts(each, item)
    elif isinstance(value, ast.Constant) and isinstance(value.value, str):
        yield getattr(target, "id", getattr(target, "attr", "")), value.value


def _by_shape(text: str) -> Iterator[str]:
    """Private keys, the formats of known services, and long random words."""
    if len(text) < 8:  # which spares most studies the import
        return
    from detect_secrets.plugins.high_entropy_strings import (
        Base64HighEntropyString,
        HexHighEntropyString,
    )

    for pattern in (_PRIVATE_KEY, *_known_formats()):
        found = (match[0].strip(" \t\n:/@=\"'") for match in pattern.finditer(text))
        yield from (each for each in found if not _FILLED_IN.search(each))
    for detector, word in (
        (Base64HighEntropyString(), r"[\w+=-]{20,}"),
        (HexHighEntropyString(), r"[0-9a-fA-F]{32,}"),
    ):
        for each in re.findall(word, text):
            mixed = re.search(r"\d", each) and not each.isdigit()
            if mixed and detector.calculate_shannon_entropy(each) > detector.entropy_limit:
                yield each


@cache
def _known_formats() -> list[re.Pattern[str]]:
    """The detectors' patterns alone: a detector itself may send what it finds to the service."""
    from detect_secrets.core.plugins.util import get_mapping_from_secret_type_to_class

    detectors: dict[str, type] = get_mapping_from_secret_type_to_class()
    return [
        pattern
        for kind, detector in detectors.items()
        if not kind.startswith("Public IP")
        for pattern in getattr(detector, "denylist", ())
    ]
