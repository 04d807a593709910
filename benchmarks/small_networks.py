"""Where does the reference engine's time go on small networks?"""

from collections.abc import Iterator
from unittest.mock import patch

from common import run, table

from hopbench import Network, Result, solve
from hopbench.dynamics.reference.ddf import Filter
from hopbench.paper import programs as readings
from hopbench.paper import published
from hopbench.problems import generate

SCENARIOS = (("bp", 100), ("bp", 200), ("bp", 400), ("rg", 100), ("nq", 8), ("tsp", 8))
ROUNDS = 7


def timed(network: Network, dynamics: tuple[str, ...]) -> list[tuple[float, Result]]:
    """The least mean time of a run for each dynamics, from interleaved rounds."""
    rounds = [
        [solve(network, each, engine="reference") for each in dynamics] for _ in range(ROUNDS)
    ]
    return [(min(r.times.mean() for r in each), each[0]) for each in zip(*rounds, strict=True)]


def rows() -> Iterator[list[object]]:
    for problem, size in SCENARIOS:
        network = generate(problem, size).network
        (slow, sequential), (quick, synchronous) = timed(network, ("c-seq", "sd-ddf"))
        ties = readings.BY_KEY["c-seq"].options
        counts = [solve(network, "c-seq", runs=1000, ties=each).steps.mean() for each in ties]
        with patch.object(Filter, "fields", autospec=True, side_effect=Filter.fields) as products:
            solve(network, engine="reference")
        theirs = [published.value(problem, network.size, d, "time") for d in ("c-seq", "sd-ddf")]
        steps = sequential.steps.mean()
        yield [
            f"{problem} {network.size}",
            ", ".join(f"{each:.0f}" for each in counts),
            f"{synchronous.steps.mean():.0f} + {products.call_count / len(synchronous.steps):.0f}",
            f"{1e6 * slow / steps:.0f}",
            f"{1e6 * theirs[0] / steps:.0f}",
            f"{slow / quick:.2f}",
            f"{theirs[0] / theirs[1]:.2f}",
        ]


def small_networks() -> None:
    header = [
        "scenario",
        "C-SEQ's steps: keep, up, literal",
        "SD-DDF's steps + filter steps",
        "µs a C-SEQ step",
    ]
    header += ["in the paper", "speed-up", "in the paper"]
    table("SD-DDF against C-SEQ on the reference engine, 30 runs.", header, rows())


if __name__ == "__main__":
    run(small_networks)
