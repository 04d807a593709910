"""What the solver benchmarks share: one thread, side-by-side timing, and tables with targets."""

import os
import platform
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
# Best known values, as the README of the data folder credits them.
BEST_CUTS = {"G1": 11624, "G22": 13359, "G35": 7687, "G55": 10299, "G60": 14188}
BEST_CUTS |= {"G11": 564, "G32": 1410, "G72": 7008, "G81": 14060}

_missed: list[str] = []


def side_by_side(*contenders: Callable[[], Any], repeats: int) -> list[tuple[float, Any]]:
    """Call the contenders in turn, `repeats` times; return each one's median time and last result.

    Taking turns lets a drift of the machine's speed hit all alike.
    """
    seconds: list[list[float]] = [[] for _ in contenders]
    results: list[Any] = [None] * len(contenders)
    for _ in range(repeats):
        for index, contender in enumerate(contenders):
            start = time.perf_counter()
            results[index] = contender()
            seconds[index].append(time.perf_counter() - start)
    return [(float(np.median(each)), result) for each, result in zip(seconds, results, strict=True)]


def against(name: str, met: bool, target: str) -> str:
    """Return the target as a table cell, and remember a miss."""
    if not met:
        _missed.append(f"{name}: {target}")
    return target if met else f"{target} MISSED"


def table(title: str, header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """Print a Markdown table, each row as soon as it is measured."""
    columns = list(header)
    print(f"\n{title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def has_data() -> bool:
    if not DATA.is_dir():
        print("\nSkipping the public files: they are not in ../shared/data.")
    return DATA.is_dir()


def run(*sections: Callable[[], None], names: Sequence[str] = ()) -> None:
    """Describe the machine, run the sections, and exit with 1 if a target was missed.

    With `names`, only those sections are run.
    """
    from llvmlite.binding import get_host_cpu_features, get_host_cpu_name

    packages = ", ".join(f"{name} {version(name)}" for name in ("numba", "numpy", "dwave-samplers"))
    processor = os.environ.get("NUMBA_CPU_NAME") or get_host_cpu_name()
    features = os.environ.get("NUMBA_CPU_FEATURES", get_host_cpu_features().flatten()).split(",")
    vectors = next((name for name in ("avx512bw", "avx2", "neon") if f"+{name}" in features), "?")
    print(
        f"\n{processor} with {vectors}, {os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}; "
        f"Python {platform.python_version()}, {packages}"
    )
    if names:
        named = {section.__name__: section for section in sections}
        if unknown := set(names) - set(named):
            sys.exit(f"No section {', '.join(sorted(unknown))}; there are {', '.join(named)}")
        sections = tuple(named[name] for name in names)
    with threadpool_limits(1):
        for section in sections:
            section()
    if _missed:
        sys.exit("Missed: " + "; ".join(_missed))
