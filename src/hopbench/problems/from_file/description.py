"""How a file was read, so that whoever gets an answer can see what it is an answer to."""

from dataclasses import asdict, dataclass, field
from typing import Any


@dataclass
class FileDescription:
    """What a reader made of a file. A fact that does not apply to it is None.

    >>> str(FileDescription("biqmac", 5, 10, index_base=1, header="5 10", couplings="twice"))
    "biqmac format; size 5 with 10 entries; numbered from 1; header '5 10'; a coupling counts twice"
    """

    format: str
    size: int = 0  # vertices, variables or cities
    entries: int | None = None  # pairs, as the file lists them
    index_base: int | None = None
    header: str | None = None
    weights: str | None = None  # where a graph's weights or a tour's distances come from
    couplings: str | None = None  # how often the value of a pair counts: "once" or "twice"
    offset: float | None = None
    forbidden_legs: int | None = None
    notes: list[str] = field(default_factory=list)  # what was left out or taken for granted

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        entries = "entry" if self.entries == 1 else "entries"
        facts = [
            f"{self.format} format",
            f"size {self.size:,}" + (f" with {self.entries:,} {entries}" if self.entries else ""),
            "labels as written" if self.index_base is None else f"numbered from {self.index_base}",
            "no header" if self.header is None else f"header {self.header!r}",
            self.weights,
            self.couplings and f"a coupling counts {self.couplings}",
            self.offset and f"offset {self.offset:.15g}",
            self.forbidden_legs and f"{self.forbidden_legs:,} legs are forbidden",
        ]
        return "; ".join(str(fact) for fact in facts if fact)
