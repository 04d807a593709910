"""Where does the reference engine's time go on small networks, and does a reading change it?"""

import math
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


def rows() -> Iterator[list[object]]:
    for problem, size in SCENARIOS:
        network = generate(problem, size).network
        choices = [c for c in readings.bearing_on(problem, "sd-ddf") if c.argument]
        ways = [{c.argument: r[c.key] for c in choices} for r in readings.varied({}, choices)]
        (slow, sequential), *filtered = timed(network, [{"dynamics": "c-seq"}, *ways])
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
            f"{slow / min((time for time, _ in filtered), default=math.nan):.2f}",
            f"{theirs[0] / theirs[1]:.2f}",
        ]


def small_networks() -> None:
    header = ["scenario", "C-SEQ's steps", "SD-DDF's steps + filter steps", "µs a C-SEQ step"]
    header += ["in the paper", "speed-up", "under the quickest reading", "in the paper"]
    table("SD-DDF against C-SEQ on the reference engine, 30 runs.", header, rows())


if __name__ == "__main__":
    run(small_networks)
