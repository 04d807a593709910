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
    filter_ties: str = "up",
    filter_counts: str = "changes",
) -> Indices | None:
    """Return the neurons to flip; none means stable, and None that every pick was idle."""
    fields = network.fields(state)
    candidates = network.unstable(state, ties, fields)
    if not candidates.size:
        return candidates
    ddf = build_filter(network, state, fields, candidates)
    chosen = candidates[run_filter(ddf, rng, filter_limit, filter_ties, filter_counts)]
    return chosen if chosen.size else None
