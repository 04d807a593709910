"""Where does the reference engine's time go on small networks, and does a reading change it?"""

from collections.abc import Iterator
from typing import Any
from unittest.mock import patch

from common import run, table

from hopbench import Network, Result, solve
from hopbench.analysis.paper import published
from hopbench.dynamics.reference.ddf import Filter
from hopbench.problems import generate
from hopbench.study import readings

SCENARIOS = (("bp", 100), ("bp", 200), ("bp", 400), ("rg", 100), ("nq", 8), ("tsp", 8))
ROUNDS = 7


def timed(network: Network, settings: list[dict[str, Any]]) -> list[tuple[float, Result]]:
    """The least mean time of a run for each setting, from interleaved rounds."""
    rounds = [
        [solve(network, engine="reference", **each) for each in settings] for _ in range(ROUNDS)
    ]
    return [(min(r.times.mean() for r in each), each[0]) for each in zip(*rounds, strict=True)]


def ways(problem: str, dynamics: str) -> list[dict[str, Any]]:
    """The settings of each reading, with the default first."""
    choices = [c for c in readings.bearing_on(problem, dynamics) if c.argument]
    return [
        {"dynamics": dynamics} | {c.argument: reading[c.key] for c in choices}
        for reading in readings.varied({}, choices)
    ]


def rows() -> Iterator[list[object]]:
    for problem, size in SCENARIOS:
        network = generate(problem, size).network
        rivals = ways(problem, "c-seq")
        found = timed(network, rivals + ways(problem, "sd-ddf"))
        one_by_one, filtered = found[: len(rivals)], found[len(rivals) :]
        slow, sequential = one_by_one[0]
        with patch.object(Filter, "fields", autospec=True, side_effect=Filter.fields) as products:
            solve(network, engine="reference")
        quick, synchronous = filtered[0]
        theirs = [published.value(problem, network.size, d, "time") for d in ("c-seq", "sd-ddf")]
        steps = sequential.steps.mean()
        yield [
            f"{problem} {network.size}",
            f"{steps:.0f}",
            f"{synchronous.steps.mean():.0f} + {products.call_count / len(synchronous.steps):.0f}",
            f"{1e6 * slow / steps:.0f}",
            f"{1e6 * theirs[0] / steps:.0f}",
            f"{slow / quick:.2f}",
            f"{max(time for time, _ in one_by_one) / min(time for time, _ in filtered):.2f}",
            f"{theirs[0] / theirs[1]:.2f}",
        ]


def small_networks() -> None:
    header = ["scenario", "C-SEQ's steps", "SD-DDF's steps + filter steps", "µs a C-SEQ step"]
    header += ["in the paper", "speed-up", "under the kindest reading", "in the paper"]
    table("SD-DDF against C-SEQ on the reference engine, 30 runs.", header, rows())


if __name__ == "__main__":
    run(small_networks)
