"""Strong ties inside modules and weak ones between them: a problem made for self-modelling.

A descent settles each module at once, and can then turn none round, since that takes many flips.
"""

import numpy as np

from hopbench import Network
from hopbench.problems import Problem

TITLE = "Modular network"


def generate(
    size: int, rng: np.random.Generator, *, module: int = 5, between: float = 0.1
) -> Problem:
    """Every weight has a random sign. Its size is 1 inside a module, and `between` elsewhere."""
    members = np.arange(size) // module
    sizes = np.where(members[:, None] == members, 1, between)
    upper = np.triu(sizes * rng.choice([-1, 1], size=(size, size)), 1)
    return Problem(Network(upper + upper.T))
