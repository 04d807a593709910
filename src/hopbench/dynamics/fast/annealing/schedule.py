"""The descents around an anneal: those that find its temperatures, and the one that ends it."""

from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np

from hopbench.dynamics.fast.descent.engine import sd_ddf
from hopbench.dynamics.request import Request
from hopbench.dynamics.result import Result, keep_better
from hopbench.dynamics.seeds import random_states
from hopbench.validation import State

_HOT, _COLD = 0.28, 0.02
_PROBED_NEURONS = 4000
_USUAL_SHARE, _OUTLYING = 0.75, 50
_GRACE_SECONDS = 0.4  # for the descent after Ctrl-C


class Schedule(NamedTuple):
    """The temperature falls linearly from `hot` to `cold`."""

    hot: float
    cold: float


def find_schedule(request: Request) -> Schedule:
    """Scale the temperatures to the network."""
    scale = flip_cost(request)
    return Schedule(_HOT * scale, _COLD * scale)


def flip_cost(request: Request) -> float:
    """Return the mean cost of one flip out of a local minimum, whatever the caller's settings.

    The size of the weights would be a poor guide: in a penalty encoding most of them cancel.
    Costs far above most others are left out, or one pinned neuron would melt all the rest.
    """
    network = request.network
    states = random_states(network.size, min(16, 1 + _PROBED_NEURONS // max(network.size, 1)), 0)
    usual = replace(
        request, seed=0, ties="keep", filter_limit=100, filter_ties="up", filter_counts="changes"
    )
    minima = finish(usual, states)
    if minima.interrupted:
        raise KeyboardInterrupt
    costs = 2 * np.abs(network.fields(minima.states))
    costs = costs[costs > 2 * network.tolerance]
    if not costs.size:
        return float(network.reach.max(initial=0)) or 1.0
    return float(costs[costs <= _OUTLYING * np.quantile(costs, _USUAL_SHARE)].mean())


def finish_some(request: Request, states: State, seconds: float) -> Result:
    """Finish as many of the first states as can be in about this time, and at least one."""
    result = _descend(request, states, max(seconds, _GRACE_SECONDS))
    if result.interrupted or result.converged.all():
        return result
    # From a stable state a descent takes no step, so this costs only the first one's end.
    count = max(1, int(result.converged.argmin()))
    return keep_better(finish(request, result.states[:count].copy()), _first(result, count))


def _first(result: Result, count: int) -> Result:
    arrays = {name: x[:count] for name, x in vars(result).items() if isinstance(x, np.ndarray)}
    return replace(result, **cast(Any, arrays))


def finish(request: Request, states: State, interrupted: bool = False) -> Result:
    """Take states down to stable ones by SD-DDF, in place."""
    result = _descend(request, states, _GRACE_SECONDS if interrupted else None)
    return replace(result, interrupted=interrupted or result.interrupted)


def _descend(request: Request, states: State, seconds: float | None) -> Result:
    plain = replace(request, dynamics="sd-ddf", states=states, trace=False, progress=None)
    return sd_ddf(replace(plain, time_limit=seconds))
