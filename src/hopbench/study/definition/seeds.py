"""Seeds come from identity, so nothing depends on job order or on the rest of the grid."""

import hashlib


def solver_seed(study_seed: int, problem: str, size: int, instance: int | str) -> int:
    """Return the seed that all dynamics and engines share on one instance.

    It has 31 bits, which every sampler accepts and no spreadsheet rounds.

    >>> solver_seed(0, "rg", 100, 0)
    1386497737
    """
    identity = f"{study_seed}/{problem}/{size}/{instance}".encode(errors="surrogateescape")
    return int.from_bytes(hashlib.sha256(identity).digest()[:4]) >> 1
