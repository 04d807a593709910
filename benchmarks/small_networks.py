"""Where does the reference engine's time go on small networks?"""

from collections.abc import Iterator
from unittest.mock import patch

from common import run, table

from hopbench import Network, Result, solve
from hopbench.dynamics.reference.ddf import Filter
from hopbench.paper import published
from hopbench.paper.programs import BEST_FIT
from hopbench.problems import generate
from hopbench.problems.generated.bipartition import PAPER_GRAPH_SEED

SCENARIOS = (("bp", 100), ("bp", 200), ("bp", 400), ("rg", 100), ("nq", 8), ("tsp", 8))
ROUNDS = 7


def reference(network: Network, dynamics: str) -> Result:
    return solve(network, dynamics, engine="reference", **BEST_FIT.options(dynamics))


def rows() -> Iterator[list[object]]:
    for problem, size in SCENARIOS:
        graph = {"graph_seed": PAPER_GRAPH_SEED} if problem == "bp" else {}
        network = generate(problem, size, **graph).network
        rounds = [reference(network, "c-seq") for _ in range(ROUNDS)]
        seconds, steps = min(each.times.mean() for each in rounds), rounds[0].steps.mean()
        with patch.object(Filter, "fields", autospec=True, side_effect=Filter.fields) as products:
            synchronous = reference(network, "sd-ddf")
        theirs = published.value(problem, network.size, "c-seq", "time")
        yield [
            f"{problem} {network.size}",
            f"{steps:.0f}",
            f"{synchronous.steps.mean():.0f} + {products.call_count / len(synchronous.steps):.0f}",
            f"{1e6 * seconds / steps:.0f}",
            f"{1e6 * theirs / steps:.0f}",
        ]


def small_networks() -> None:
    header = ["scenario", "C-SEQ's steps", "SD-DDF's steps + filter steps"]
    header += ["µs a C-SEQ step", "in the paper"]
    table("SD-DDF against C-SEQ on the reference engine, 30 runs.", header, rows())


if __name__ == "__main__":
    run(small_networks)
