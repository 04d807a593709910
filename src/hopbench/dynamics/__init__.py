"""Update rules, and `solve`, which runs them."""

from hopbench.dynamics.reference.ddf import differential_filter
from hopbench.dynamics.registry import ANNEALERS, DESCENTS, ENGINES
from hopbench.dynamics.result import Result, Trace
from hopbench.dynamics.seeds import random_states
from hopbench.dynamics.solver import solve

__all__ = [
    "ANNEALERS",
    "DESCENTS",
    "ENGINES",
    "Result",
    "Trace",
    "differential_filter",
    "random_states",
    "solve",
]
