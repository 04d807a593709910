"""Problems: each builds a network, decodes its states and scores them."""

import inspect
from hashlib import blake2b
from types import ModuleType
from typing import Any

import numpy as np
import psutil

from hopbench.errors import HopbenchError, unknown_choice
from hopbench.metrics import Metric
from hopbench.problems.base import Problem
from hopbench.problems.generated import bipartition, queens, random_network, tsp
from hopbench.validation import whole_number

__all__ = ["GENERATORS", "Metric", "Problem", "generate", "instance_rng"]

GENERATORS: dict[str, ModuleType] = {
    "bp": bipartition,
    "rg": random_network,
    "nq": queens,
    "tsp": tsp,
}


def instance_rng(name: str, size: int, instance: int, seed: int) -> np.random.Generator:
    """Return the generator that draws one instance, whatever other instances are drawn."""
    digest = blake2b(f"{seed}/{name}/{size}/{instance}".encode(), digest_size=16).digest()
    return np.random.default_rng(int.from_bytes(digest, "little"))


def generate(name: str, size: int, instance: int = 0, seed: int = 0, **parameters: Any) -> Problem:
    """Draw an instance of one of the paper's problems.

    Args:
        name: "bp" (graph bipartition), "rg" (random network), "nq" (N-Queens) or "tsp".
        size: Vertices, neurons, queens or cities.
        instance: Which instance of that size.
        seed: Which family of instances.
        parameters: Those of the problem's own `generate`; the paper's by default.

    >>> generate("tsp", size=8).network.size
    64
    """
    if name not in GENERATORS:
        raise HopbenchError(unknown_choice("problem", name, GENERATORS))
    generator = GENERATORS[name]
    size = whole_number(f"the size of {name}", size, generator.MIN_SIZE)
    known = list(inspect.signature(generator.generate).parameters)[2:]
    for key in sorted(parameters.keys() - known):
        raise HopbenchError(unknown_choice(f"{name} parameter", key, known))
    needed, memory = generator.memory(size), psutil.virtual_memory().total
    if needed > memory:
        raise HopbenchError(
            f"{name} of size {size} needs {needed / 1e9:.3g} GB, "
            f"and this machine has {memory / 1e9:.3g} GB"
        )
    rng = instance_rng(
        name, size, whole_number("instance", instance, 0), whole_number("seed", seed, 0)
    )
    return generator.generate(size, rng, **parameters)
