"""Hopfield network dynamics: fast solvers, a reproducible comparison and careful statistics.

>>> import hopbench
>>> problem = hopbench.problems.generate("nq", size=8)
>>> result = hopbench.solve(problem.network, dynamics="sd-ddf", runs=5, engine="reference")
>>> bool(result.converged.all())
True
"""

from typing import Any

from hopbench import problems
from hopbench.dynamics import Result, Trace, differential_filter, solve
from hopbench.errors import HopbenchError
from hopbench.network import Network

__version__ = "0.2.0"
__all__ = [
    "HopbenchError",
    "Network",
    "Result",
    "Trace",
    "differential_filter",
    "problems",
    "solve",
]


def __getattr__(name: str) -> Any:
    # Loaded on demand, because it brings pandas and the statistics libraries with it.
    if name == "compare":
        from hopbench.stats import compare

        return compare
    raise AttributeError(f"module 'hopbench' has no attribute {name!r}")
