"""SD-DDF: flip, all at once, the unstable neurons that the filter lets through."""

from numpy.random import Generator

from hopbench.dynamics.reference.ddf import build_filter, run_filter
from hopbench.network import Network
from hopbench.validation import Indices, State


def step(
    network: Network,
    state: State,
    rng: Generator,
    ties: str = "keep",
    filter_limit: int | None = 100,
    filter_counts: str = "changes",
) -> Indices:
    """Return the neurons to flip; none means the state is stable."""
    fields = network.fields(state)
    candidates = network.unstable(state, ties, fields)
    if not candidates.size:
        return candidates
    ddf = build_filter(network, state, fields, candidates)
    return candidates[run_filter(ddf, rng, filter_limit, filter_counts)]
