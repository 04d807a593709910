"""Update rules, and `solve`, which runs them."""

from hopbench.dynamics.reference.ddf import differential_filter
from hopbench.dynamics.registry import ENGINES
from hopbench.dynamics.result import Result, Trace
from hopbench.dynamics.seeds import random_states
from hopbench.dynamics.solver import solve

__all__ = [
    "ENGINES",
    "Result",
    "Trace",
    "differential_filter",
    "random_states",
    "solve",
]
