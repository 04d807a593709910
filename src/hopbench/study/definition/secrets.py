"""Find passwords, tokens and keys in text: by the names before them, and by their shapes."""

import re
from collections.abc import Iterator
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
_FILLED_IN = re.compile(r"\{[\w.]+\}")


def secrets_in(text: str, is_code: bool = False) -> set[str]:
    """Return what looks like a secret. In code, a word outside quotes is mostly a variable.

    >>> sorted(secrets_in("./solve --key hunter2 --token ${TOKEN} --host https://ann:pw12@host"))
    ['ann:pw12', 'hunter2']
    >>> secrets_in("API_TOKEN = 'hunter2'; login(token=API_TOKEN); sort(key='energy')", True)
    {'hunter2'}
    """
    found = set(_by_shape(text))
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
    return names_a_secret(name) and len(value) >= _SHORTEST and not _FILLED_IN.search(value)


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
