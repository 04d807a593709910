"""Allocate for a descent, run its kernel, and collect the results."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from hopbench.dynamics.fast.descent.bit_filter import LARGEST_DRIFT, REACH, BitFiltered
from hopbench.dynamics.fast.descent.kernel import Rule, Runs, descend_all
from hopbench.dynamics.fast.descent.neurons import Neurons
from hopbench.dynamics.fast.descent.roster import Roster
from hopbench.dynamics.fast.descent.rounding import Exact, rounded
from hopbench.dynamics.fast.descent.rules import Filtered, Meter, Sequential, Walk
from hopbench.dynamics.fast.descent.scan import Scan
from hopbench.dynamics.fast.descent.screen import Screen
from hopbench.dynamics.fast.jit import compile_for
from hopbench.dynamics.fast.packing import Packed, pack
from hopbench.dynamics.fast.traces import Traces
from hopbench.dynamics.fast.vectors import LANES, aligned_zeros
from hopbench.dynamics.fast.weights import Dense, Sparse, new_backlog
from hopbench.dynamics.fast.workers import Signals, run_threads
from hopbench.dynamics.request import Request
from hopbench.dynamics.result import Result
from hopbench.dynamics.seeds import run_keys
from hopbench.network import NO_WAIT

_UNLIMITED = 1 << 62
# A batch of runs shares one pass over a dense matrix for its first inputs. Nothing interrupts that
# pass, so the batch shrinks as the matrix grows.
_BATCH_BYTES = 2 << 30
# A scan looks at about this many neurons in the time that a pool takes to review one.
_REVIEW_COST = 128
# Smaller networks stay in the cache by themselves.
_PREFETCH_ENTRIES = 1 << 18


def seq(request: Request) -> Result:
    """Run SEQ."""
    return _descend(request, lambda: Sequential(count_idle=True))


def c_seq(request: Request) -> Result:
    """Run C-SEQ."""
    return _descend(request, lambda: Sequential(count_idle=False))


def sd_ddf(request: Request) -> Result:
    """Run SD-DDF."""
    return _descend(request, lambda: _filter(request))


def _descend(request: Request, new_rule: Callable[[], Rule]) -> Result:
    packed, count = pack(request.network), len(request.states)
    packed = rounded(packed) or packed
    runs = Runs(
        states=request.states,
        keys=run_keys(request.seed, str(request.dynamics), count),
        max_steps=_limit(request.max_steps),
        energies=np.zeros(count),
        steps=np.zeros(count, np.int64),
        flips=np.zeros(count, np.int64),
        work=np.zeros(count),
        times=np.zeros(count),
        cpu_times=np.zeros(count),
        converged=np.zeros(count, bool),
        started=np.zeros(count, bool),
    )
    traces, signals = Traces.new(count, request.trace), Signals.new()
    threads = min(request.threads, count)
    batch_shape = (_batch_size(packed, math.ceil(count / threads)), packed.edges.shape[1])
    lanes = 1 + packed.mostly_zero * request.network.size
    arguments = [
        (
            new_rule(),
            _walk(request, packed, signals),
            runs,
            traces,
            aligned_zeros(batch_shape, packed.edges.dtype),
            aligned_zeros((lanes, LANES), packed.edges.dtype),
            signals.tickets,
        )
        for _ in range(threads)
    ]
    report = request.progress
    interrupted = run_threads(
        compile_for(descend_all, *arguments[0]),
        arguments,
        signals,
        request.time_limit,
        (lambda: report(float(runs.started.mean()))) if report else None,
    )
    kept: Any = slice(None) if runs.started.all() else runs.started
    all_traces = traces.collect(runs.steps, runs.energies)
    return Result(
        states=runs.states[kept],
        energies=runs.energies[kept],
        steps=runs.steps[kept],
        flips=runs.flips[kept],
        times=runs.times[kept],
        cpu_times=runs.cpu_times[kept],
        converged=runs.converged[kept],
        traces=all_traces and [all_traces[run] for run in np.flatnonzero(runs.started)],
        interrupted=interrupted,
        work=runs.work[kept],
    )


def _limit(count: int | None) -> int:
    return _UNLIMITED if count is None else min(count, _UNLIMITED)


def _batch_size(packed: Packed, runs_a_thread: int) -> int:
    if not isinstance(packed.weights, Dense):
        return 1
    largest = max(1, min(LANES, _BATCH_BYTES // (packed.weights.rows.nbytes + 1)))
    return math.ceil(runs_a_thread / math.ceil(runs_a_thread / largest))


def _filter(request: Request) -> Rule:
    limit, weights = _limit(request.filter_limit), pack(request.network).weights
    weight = abs(weights.links.weight) if isinstance(weights, Dense) else 0
    picks = request.filter_counts == "picks"
    usual = not picks and request.ties not in NO_WAIT
    if usual and isinstance(weights, Dense) and 0 < weight <= min(REACH, LARGEST_DRIFT // limit):
        return BitFiltered.new(limit, weights.links, weights.rows.shape[1])
    return Filtered(limit, picks, aligned_zeros(request.network.size + 1, np.uint32))


def _walk(request: Request, packed: Packed, signals: Signals) -> Walk:
    network, weights = request.network, packed.weights
    size, width, kind = network.size, packed.edges.shape[1], packed.edges.dtype
    candidates: Scan | Screen | Roster
    if (
        isinstance(weights, Sparse)
        and not weights.coupling
        and len(weights.values) * _REVIEW_COST < size**2
    ):
        pool, counts = aligned_zeros(size + 1, np.uint32), aligned_zeros(3, np.int64)
        candidates = Roster(pool, counts, size, len(weights.values) > _PREFETCH_ENTRIES)
        # All that is known of a neuron shares a cache line, since neighbours lie anywhere.
        records = aligned_zeros((width, 4), kind)
        records[:, 1:3] = packed.edges.T
        inputs, edges = records[:, 0], records[:, 1:3].T
        spins, marks = records.view(np.int8)[:, -2:].T
    else:
        inputs, edges = aligned_zeros(width, kind), packed.edges
        candidates = Scan.new(size, inputs)
        spins, marks = aligned_zeros((2, width), np.int8)
    shift, spare = aligned_zeros(1, kind), aligned_zeros(width + 1, np.uint32)
    reads = aligned_zeros(1, np.int64)
    ties = request.ties == "keep", request.ties == "literal", request.ties not in NO_WAIT
    strict = request.filter_ties == "keep"
    meter: Meter | Exact = Meter(packed.unit, packed.biases, network.thresholds, request.trace)
    exact = pack(network)
    if rough := packed is not exact:
        sums = aligned_zeros(LANES * LANES, np.float64)
        meter = Exact(
            exact.weights[0], exact.edges, exact.biases, network.thresholds, sums, request.trace
        )
        candidates = Screen(Scan.new(size, inputs), meter)
    backlog = new_backlog()
    return Walk(
        neurons=Neurons(
            weights, inputs, backlog, shift, edges, spins, marks, spare, reads, *ties, strict, rough
        ),
        candidates=candidates,
        meter=meter,
        stream=aligned_zeros(2, np.uint64),
        stop=signals.stop,
        last_opposed=aligned_zeros(1, np.int64),
    )
