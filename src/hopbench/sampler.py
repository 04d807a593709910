"""Hopfield dynamics as a dimod sampler."""

import secrets
from typing import Any

import numpy as np

from hopbench.convert import from_bqm
from hopbench.dynamics import random_states, solve
from hopbench.dynamics.registry import DEFAULT_DYNAMICS, DYNAMICS, lookup
from hopbench.errors import HopbenchError, unknown_choice
from hopbench.validation import State, checked_states, finite_number, whole_number

try:
    import dimod
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "hopbench.sampler needs dimod: pip install 'hopbench[dimod]'", name="dimod"
    ) from error

_ANNEALER = "annealed-seq"  # the nearest to dwave-samplers' simulated annealing
_GENERATORS = ("random", "tile", "none")
_SOLVE_OPTIONS = (
    *("engine", "threads", "ties", "filter_limit", "filter_ties", "filter_counts"),
    *("max_steps", "time_limit", "sweeps"),
)


class HopfieldSampler(dimod.Sampler):
    """Samples a binary quadratic model with one of the dynamics of `hopbench.solve`.

    >>> samples = HopfieldSampler().sample_ising({"a": 1}, {("a", "b"): -2}, num_reads=20, seed=0)
    >>> float(samples.first.energy)
    -3.0
    """

    @property
    def parameters(self) -> dict[str, list[str]]:
        """The keyword arguments of `sample`, each with the properties that bear on it."""
        plain = ("num_reads", "seed", "initial_states", "num_sweeps", "target", *_SOLVE_OPTIONS)
        described = ("dynamics", "initial_states_generator")
        return {name: [name] if name in described else [] for name in plain + described}

    @property
    def properties(self) -> dict[str, Any]:
        """The choices of the parameters that have a fixed list of them."""
        return {"dynamics": tuple(DYNAMICS), "initial_states_generator": _GENERATORS}

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        *,
        dynamics: str | None = None,
        num_reads: int | None = None,
        seed: int | None = None,
        initial_states: Any = None,
        initial_states_generator: str = "random",
        num_sweeps: int | None = None,
        target: float | None = None,
        **options: Any,
    ) -> dimod.SampleSet:
        """Return one sample a run, with its steps, flips, time and whether it converged.

        Args:
            bqm: The model, binary or spin, with any labels.
            dynamics: One of `properties["dynamics"]`; "auto" finds the best samples. By default
                the paper's "sd-ddf", or "annealed-seq" if sweeps or a target ask for an annealer.
            num_reads: Runs; by default one for each initial state, or else one.
            seed: Fixes every random choice. By default one is drawn, and kept in `info`.
            initial_states: Samples to start from, in any form that dimod takes.
            initial_states_generator: What to do when they are fewer than `num_reads`: add
                "random" ones, "tile" them, or "none", which is an error.
            num_sweeps: The name that dimod's annealers have for `sweeps`. As with them, 0 returns
                the initial states.
            target: An annealer stops at this energy of the model, its offset included.
            options: `engine`, `threads`, `ties`, `filter_limit`, `filter_ties`, `filter_counts`,
                `max_steps`, `time_limit` and `sweeps`, as for `hopbench.solve`.
        """
        options = self.remove_unknown_kwargs(**options)
        if num_sweeps is not None and options.setdefault("sweeps", num_sweeps) != num_sweeps:
            raise HopbenchError("sweeps and num_sweeps are one setting; give only one of them")
        if dynamics is None:
            annealed = options.get("sweeps") is not None or target is not None
            dynamics = _ANNEALER if annealed else DEFAULT_DYNAMICS
        seed = secrets.randbits(32) if seed is None else whole_number("seed", seed, 0)
        network, offset = from_bqm(bqm)
        starts = _starts(bqm, initial_states, initial_states_generator, num_reads, seed)
        energy = None if target is None else finite_number("target", target) - offset
        if options.get("sweeps") == 0 or not network.size:
            lookup(dynamics)  # nothing runs, but a wrong name is still wrong
            result = solve(network, initial_states=starts, engine="reference", max_steps=0)
        else:
            options |= {"seed": seed, "initial_states": starts, "target": energy}
            result = solve(network, dynamics, **options)
        samples = result.states if bqm.vartype is dimod.SPIN else (result.states + 1) // 2
        # The model's own energies: beside a huge penalty, the network's have lost digits.
        return dimod.SampleSet.from_samples_bqm(
            (samples, list(bqm.variables)),
            bqm,
            info={"dynamics": dynamics, "seed": seed}
            | {name: getattr(result, name) for name in ("interrupted", "method", "optimal")},
            sort_labels=False,
            steps=result.steps,
            flips=result.flips,
            time=result.times,
            converged=result.converged,
        )


def _starts(
    bqm: dimod.BinaryQuadraticModel, given: Any, generator: str, reads: int | None, seed: int
) -> State:
    """Complete the initial states with the random ones that `solve` itself would use."""
    if generator not in _GENERATORS:
        raise HopbenchError(unknown_choice("initial_states_generator", generator, _GENERATORS))
    states = np.empty((0, len(bqm.variables)), np.int8) if given is None else _spins(bqm, given)
    reads = len(states) or 1 if reads is None else whole_number("num_reads", reads, 1)
    if len(states) >= reads:
        return states[:reads]
    if generator == "random":
        return np.vstack([states, random_states(states.shape[1], reads, seed)[len(states) :]])
    if generator == "none" or not len(states):
        raise HopbenchError(f"num_reads is {reads}, but there are {len(states)} initial_states")
    return states[np.arange(reads) % len(states)]


def _spins(bqm: dimod.BinaryQuadraticModel, given: Any) -> State:
    values, labels = dimod.as_samples(given)
    column = {label: place for place, label in enumerate(labels)}
    for label in set(bqm.variables).symmetric_difference(labels):
        raise HopbenchError(f"variable {label!r} is in only one of initial_states and the model")
    values = values[:, [column[label] for label in bqm.variables]]
    if np.isin(values, (0, 1)).all():
        values = np.where(values, 1, -1)
    return checked_states("initial_states", values, len(labels), several=True)
