"""The seal in study.json says what made the stored study, and shows any change to it since."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from hopbench.errors import InputError
from hopbench.files import file_version


@dataclass(frozen=True)
class Seal:
    """`fingerprint` is the key of the runs, and `inputs` a hash of the whole config.

    `files` has the SHA-256 of each further file of the study, by name.
    """

    fingerprint: str
    inputs: str = ""
    files: Mapping[str, str] = field(default_factory=dict)


def digest(*parts: Any) -> str:
    """Hash plain data."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:16]


def file_hash(path: Path) -> str:
    """Return a file's SHA-256. It is read again only if it may have changed."""
    return _hashed(path, file_version(path))


@cache
def _hashed(path: Path, _version: object) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def sealed_text(content: Mapping[str, Any], seal: Seal) -> str:
    plain = json.loads(json.dumps(content))  # as it will be read: keys that are numbers become text
    whole = plain | {"seal": vars(seal) | {"checksum": digest(plain, vars(seal))}}
    return json.dumps(whole, indent=2, ensure_ascii=False) + "\n"


def read_sealed(path: Path) -> tuple[dict[str, Any], Seal]:
    """Return the content and its seal. The files that it covers are not looked at."""
    try:
        content = json.loads(path.read_bytes())
    except ValueError:
        content = None
    if not (seal := seal_of(content)):
        raise InputError(path, "damaged")
    return {key: value for key, value in content.items() if key != "seal"}, seal


def seal_of(whole: Any) -> Seal | None:
    """Return the seal of a JSON file's content, unless it is missing or broken."""
    try:
        content, stated = dict(whole), dict(whole["seal"])
        del content["seal"]
        return Seal(**stated) if stated.pop("checksum") == digest(content, stated) else None
    except (KeyError, TypeError, ValueError):
        return None
