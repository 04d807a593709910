"""The descents with 1600 neurons: against dwave-samplers, the reference engine and the memory."""

import sys
from collections.abc import Iterator
from functools import partial

import numpy as np
from common import against, run, side_by_side, table
from dwave.samplers import SteepestDescentSolver

from hopbench import Network, solve
from hopbench.convert import to_bqm
from hopbench.dynamics.fast.descent.rounding import rounded
from hopbench.dynamics.fast.packing import pack
from hopbench.dynamics.registry import PAPER_DYNAMICS
from hopbench.problems import generate

RUNS = 100
CASES = {
    "RG": (generate("rg", 1600).network, 30),
    "BP": (generate("bp", 1600).network, 60),
    "NQ": (generate("nq", 40).network, 20),
    "TSP": (generate("tsp", 40).network, 20),
    "RG, unrounded float64": (generate("rg", 1600, resolution=0).network, 25),
}


def peer() -> None:
    def rows() -> Iterator[list[str]]:
        for name, (network, target) in CASES.items():
            ours = [partial(solve, network, dynamics, RUNS) for dynamics in PAPER_DYNAMICS]
            side_by_side(*ours, repeats=1)
            theirs = partial(
                SteepestDescentSolver().sample, to_bqm(network), num_reads=RUNS, seed=0
            )
            *timed, (peer_time, samples) = side_by_side(*ours, theirs, repeats=7)
            ddf_time, result = timed[-1]
            energy = samples.record.energy.mean()
            ratio, worse = peer_time / ddf_time, (result.energies.mean() - energy) / abs(energy)
            yield [
                name,
                *(f"{1e3 * seconds / RUNS:.3f}" for seconds, _ in timed),
                f"{1e3 * peer_time / RUNS:.1f}",
                f"{ratio:.0f}",
                against(name, ratio >= target and worse <= 0.015, f"{target}"),
                f"{worse:+.2%}",
            ]

    header = ["problem", "SEQ", "C-SEQ", "SD-DDF", "peer", "peer / SD-DDF", "target", "energy"]
    table("Milliseconds a run; energy is SD-DDF's mean above the peer's.", header, rows())


def reference() -> None:
    network = CASES["RG"][0]
    engines = [partial(solve, network, runs=30, engine=name) for name in ("reference", "fast")]
    (slow, _), (fast, _) = side_by_side(*engines, repeats=3)
    cells = [f"{1e3 * slow / 30:.1f}", f"{1e3 * fast / 30:.3f}", f"{slow / fast:.0f}"]
    row = [*cells, against("reference", slow >= 50 * fast, "50")]
    table("SD-DDF on RG, milliseconds a run.", ["reference", "fast", "ratio", "target"], [row])


def threads() -> None:
    def rows() -> Iterator[list[str]]:
        network = generate("rg", 400).network
        for dynamics in PAPER_DYNAMICS:
            calls = [partial(solve, network, dynamics, 5000, threads=count) for count in (1, 2)]
            (one, _), (two, _) = side_by_side(*calls, repeats=41)
            target = against(f"threads, {dynamics}", one >= 1.7 * two, "1.7")
            yield [dynamics, f"{1e3 * one:.0f}", f"{1e3 * two:.0f}", f"{one / two:.2f}", target]

    header = ["dynamics", "one thread", "two threads", "ratio", "target"]
    table("5000 runs on RG with 400 neurons, milliseconds.", header, rows())


def traffic(name: str, network: Network) -> list[str]:
    """Count one row a flip, in the time that is left once the first fields are known."""
    packed = pack(network)
    matrix = (rounded(packed) or packed).weights[0]
    source = np.ones(matrix.nbytes, np.uint8)
    destination = source.copy()
    (seconds, result), (starting, _), (copying, _) = side_by_side(
        partial(solve, network, runs=RUNS),
        partial(solve, network, runs=RUNS, max_steps=0),
        lambda: [np.copyto(destination, source) for _ in range(RUNS)],
        repeats=9,
    )
    read = result.flips.sum() * matrix[0].nbytes
    rates = read / (seconds - starting), RUNS * matrix.nbytes / copying
    return [
        name,
        f"{matrix.dtype}, {matrix.nbytes / 1e6:.1f} MB",
        *(f"{r / 1e9:.0f}" for r in rates),
    ]


def bandwidth() -> None:
    header = ["problem", "weights", "SD-DDF reads", "a copy of that size"]
    # BP is left out: it is read as bits, which never leave the second-level cache.
    rows = (traffic(name, case[0]) for name, case in CASES.items() if name != "BP")
    table("GB a second.", header, rows)


if __name__ == "__main__":
    run(peer, reference, threads, bandwidth, names=sys.argv[1:])
