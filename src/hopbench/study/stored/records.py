"""A job's result file. A checksum shows damage, and a fingerprint shows what produced it."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hopbench.errors import HopbenchError, InputError
from hopbench.files import write_atomically


@dataclass(frozen=True)
class JobRecord:
    """What one job measured."""

    neurons: int
    weights: int
    maximize: list[str]
    random_tour_length: float | None
    hardware: dict[str, str]
    runs: list[dict[str, Any]]
    identical_runs: bool
    trace: dict[str, list[float]] | None
    picture: dict[str, Any] | None


def write_record(path: Path, record: JobRecord, fingerprint: str) -> None:
    content = vars(record)
    stored = {"fingerprint": fingerprint, "checksum": _checksum(content), "record": content}
    write_atomically(path, json.dumps(stored) + "\n")


def read_record(path: Path, fingerprint: str) -> JobRecord:
    try:
        stored = json.loads(path.read_bytes())
        intact = stored["checksum"] == _checksum(stored["record"])
        current = stored["fingerprint"] == fingerprint
    except (ValueError, KeyError, TypeError):
        intact = False
    if not intact:
        raise InputError(path, "damaged")
    if not current:
        raise InputError(path, "made by another job, or with other settings or code")
    return JobRecord(**stored["record"])


def read_records(fingerprints: dict[Path, str]) -> list[JobRecord]:
    """Read every file, or name all those that cannot be trusted."""
    records, faults = [], []
    for path, fingerprint in fingerprints.items():
        try:
            records.append(read_record(path, fingerprint))
        except InputError as fault:
            faults.append(str(fault))
    if faults:
        advice = "Delete the files named above and run again; only their jobs will be repeated."
        raise HopbenchError("\n".join([*faults, advice]))
    return records


def _checksum(content: Any) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()
