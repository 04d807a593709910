"""Both engines against the random process itself, enumerated exactly from the definitions."""

from collections import Counter, defaultdict
from functools import cache

import numpy as np
import pytest
from scipy import sparse, stats

from hopbench import HopbenchError, Network, problems, solve
from hopbench.dynamics.fast.descent import rounding
from hopbench.dynamics.fast.packing import pack

# Small whole weights, so that zero fields occur, in the network and in its filters.
WEIGHTS = np.array(
    [
        [0, -2, 1, -1, 2, 0, 1],
        [-2, 0, -1, 2, 1, -1, 0],
        [1, -1, 0, -2, -1, 1, -2],
        [-1, 2, -2, 0, -1, -2, 1],
        [2, 1, -1, -1, 0, -1, -1],
        [0, -1, 1, -2, -1, 0, -2],
        [1, 0, -2, 1, -1, -2, 0],
    ]
)
UNWEIGHTED = -1 * (WEIGHTS < 0)
THRESHOLDS = np.array([1, -1, 0, 1, 1, -1, 1])
SIZE = len(WEIGHTS)
START = (1, 1, 1, 1, -1, 1, 1)
CASES = [
    ("seq", "keep", 100),
    ("seq", "up", 100),
    ("c-seq", "keep", 100),
    ("c-seq", "up", 100),
    ("sd-ddf", "keep", None),
    ("sd-ddf", "up", 100),
    ("sd-ddf", "keep", 2),
    ("seq", "literal", 100),
    ("c-seq", "literal", 100),
    ("sd-ddf", "literal", 100),
    ("sd-ddf", "keep", (3, "picks")),
    ("sd-ddf", "up", (5, "picks")),
    ("sd-ddf", "literal", (4, "picks")),
    ("sd-ddf", "keep", (100, "changes", "keep")),
    ("sd-ddf", "keep", (None, "changes", "keep")),
    ("sd-ddf", "keep", (2, "changes", "keep")),
    ("sd-ddf", "keep", (3, "picks", "keep")),
    ("sd-ddf", "literal", (100, "changes", "keep")),
    ("sd-ddf", "literal", (2, "picks", "keep")),
    ("c-seq", "up-no-wait", 100),
    ("sd-ddf", "up-no-wait", (100, "changes", "keep")),
]


def filter_options(limit):
    """The limit, what it counts, and the filter's tie rule."""
    given = limit if isinstance(limit, tuple) else (limit,)
    return given + (None, "changes", "up")[len(given) :]


def candidates(weights, state, ties):
    fields = weights @ state - THRESHOLDS
    if ties == "up" or (ties == "up-no-wait" and (state * fields < 0).any()):
        return [i for i in range(SIZE) if (1 if fields[i] >= 0 else -1) != state[i]]
    if ties == "literal" and (state * fields < 0).any():
        return [i for i in range(SIZE) if state[i] * fields[i] <= 0]
    return [i for i in range(SIZE) if state[i] * fields[i] < 0]


def filter_outcomes(weights, state, members, limit):
    """The chance of each subset, from the paper's w' and θ'."""
    fields = weights @ state - THRESHOLDS
    outcomes = defaultdict(float)
    limit, unit, filter_ties = filter_options(limit)

    def explore(active, phase, changes, chance):
        def wanted(r):
            inputs = sum(4 * weights[r, j] * state[r] * state[j] for j in active)
            field = inputs - 2 * fields[r] * state[r]
            return field > 0 or (field == 0 and (filter_ties == "up" or r in active))

        pool = [r for r in members if phase == 2 or r not in active]
        eligible = [r for r in pool if wanted(r) != (r in active)]
        if changes == limit or (phase == 2 and not eligible):
            outcomes[active] += chance
        elif not eligible:
            explore(active, 2, changes, chance)
        else:
            picked = pool if unit == "picks" else eligible
            for r in picked:
                following = active ^ {r} if r in eligible else active
                explore(following, phase, changes + 1, chance / len(picked))

    explore(frozenset(), 1, 0, 1.0)
    return outcomes


@cache
def exact(dynamics, ties, limit, unweighted=False):
    """The chance of each final state, and the expected steps and flips, as an absorbing chain."""
    weights = UNWEIGHTED if unweighted else WEIGHTS
    states = [tuple(1 - 2 * (code >> i & 1) for i in range(SIZE)) for code in range(2**SIZE)]
    index = {state: position for position, state in enumerate(states)}
    moves, costs = np.zeros((len(states), len(states))), np.zeros((len(states), 2))
    for state in states:
        members = candidates(weights, state, ties)
        if not members:
            continue
        if dynamics == "sd-ddf":
            subsets = filter_outcomes(weights, state, members, limit)
        else:
            share = 1 / (SIZE if dynamics == "seq" else len(members))
            subsets = {(i,): share for i in members if i in candidates(weights, state, "up")}
            subsets[()] = 1 - sum(subsets.values())
        for subset, chance in subsets.items():
            following = tuple(-s if i in subset else s for i, s in enumerate(state))
            moves[index[state], index[following]] += chance
            costs[index[state]] += chance, chance * len(subset)
    visits = np.linalg.inv(np.eye(len(states)) - moves)[index[START]]
    finals = {s: visits[index[s]] for s in states if not candidates(weights, s, ties)}
    return {s: chance for s, chance in finals.items() if chance > 1e-12}, *(visits @ costs)


def embedded(storage):
    """The same seven neurons, dressed so that the fast engine takes one or another path."""
    if storage == "whole":
        return Network(WEIGHTS, THRESHOLDS), np.arange(SIZE)
    if storage == "unweighted":
        return Network(UNWEIGHTED, THRESHOLDS), np.arange(SIZE)
    if storage in ("rounded", "screened"):
        return Network(WEIGHTS * 0.1, THRESHOLDS * 0.1), np.arange(SIZE)
    # Further neurons rest at -1 under a high threshold, and spread the seven over several words.
    size, coupling = 200, float(storage == "coupled")
    places = np.arange(SIZE) * 31
    weights = np.zeros((size, size))
    weights[np.ix_(places, places)] = WEIGHTS - coupling * (1 - np.eye(SIZE))
    thresholds = np.full(size, 1000.0)
    thresholds[places] = THRESHOLDS - coupling * (size - SIZE)
    return Network(sparse.csr_array(weights), thresholds, coupling=coupling), places


def agreement(counts, chances):
    if not set(counts) <= set(chances):
        return 0.0
    total = sum(counts.values())
    observed = [counts[state] for state in chances]
    return stats.chisquare(observed, [total * chance for chance in chances.values()]).pvalue


def sample(engine, storage, dynamics, ties, limit, runs):
    network, places = embedded(storage)
    start = np.full(network.size, -1)
    start[places] = START
    limit, unit, filter_ties = filter_options(limit)
    result = solve(
        network, dynamics, runs, 0, engine, 1, start, ties, limit, filter_ties, filter_counts=unit
    )
    return result, Counter(map(tuple, result.states[:, places].tolist())), network.size


@pytest.mark.parametrize(("dynamics", "ties", "limit"), CASES)
@pytest.mark.parametrize(
    ("engine", "storage", "runs"),
    [
        ("reference", "whole", 2000),
        ("reference", "rounded", 1000),
        *[("fast", storage, 40_000) for storage in ("whole", "rounded", "sparse", "coupled")],
        ("fast", "unweighted", 40_000),
        ("fast", "screened", 40_000),
    ],
)
def test_final_states_steps_and_flips_follow_the_exact_process(
    engine, storage, runs, dynamics, ties, limit, monkeypatch
):
    if storage == "screened":
        # So coarse a copy that most signs are in doubt.
        coarse = {"_LEVELS": 1, "_SMALLEST": 0, "_SPREAD": 0, "_COMMONEST_SHARE": 1}
        for name, value in coarse.items():
            monkeypatch.setattr(rounding, name, value)
        assert rounding.rounded(pack(embedded(storage)[0]))
    chances, steps, flips = exact(dynamics, ties, limit, storage == "unweighted")
    result, counts, size = sample(engine, storage, dynamics, ties, limit, runs)
    if dynamics == "seq":
        steps *= size / SIZE
    assert len(chances) > 1
    assert agreement(counts, chances) > 1e-4
    for observed, expected in ((result.steps, steps), (result.flips, flips)):
        assert abs(observed.mean() - expected) <= 4 * stats.sem(observed) + 1e-9


@pytest.mark.parametrize(
    "other", [("c-seq", "keep", 100), ("sd-ddf", "up", None), ("sd-ddf", "keep", 2)]
)
def test_the_check_tells_the_processes_apart(other):
    _, counts, _ = sample("fast", "whole", *other, 40_000)
    assert agreement(counts, exact("sd-ddf", "keep", None)[0]) < 1e-10


@pytest.mark.parametrize(
    ("ran", "other"),
    [
        (("c-seq", "literal", 100), ("c-seq", "up", 100)),
        (("c-seq", "literal", 100), ("c-seq", "keep", 100)),
        (("sd-ddf", "literal", 100), ("sd-ddf", "up", 100)),
        (("sd-ddf", "up", (5, "picks")), ("sd-ddf", "up", 5)),
        (("sd-ddf", "keep", (3, "picks")), ("sd-ddf", "keep", (2, "picks"))),
        (("sd-ddf", "keep", (100, "changes", "keep")), ("sd-ddf", "keep", 100)),
    ],
)
def test_the_check_tells_the_options_apart(ran, other):
    result, counts, _ = sample("fast", "whole", *ran, 40_000)
    chances, steps, _ = exact(*other)
    other_steps = abs(result.steps.mean() - steps) > 8 * stats.sem(result.steps) + 1e-9
    assert agreement(counts, chances) < 1e-10 or other_steps


def test_a_filter_that_could_never_end_a_run_is_refused():
    with pytest.raises(HopbenchError, match="never lets them"):
        solve(Network(WEIGHTS), ties="up", filter_ties="keep")


@pytest.mark.parametrize(
    ("dynamics", "filter_ties"),
    [("seq", "up"), ("c-seq", "up"), ("sd-ddf", "up"), ("sd-ddf", "keep")],
)
@pytest.mark.parametrize("kind", ["bp", "ring"])
def test_the_engines_agree_where_picks_are_made_by_rejection(kind, dynamics, filter_ties):
    if kind == "bp":
        network = problems.generate("bp", 70).network
    else:
        ring = np.roll(np.eye(300), 1, axis=1) * np.random.default_rng(0).integers(1, 4, 300)
        network = Network(sparse.csr_array(ring + ring.T))
    slow = solve(
        network, dynamics, 60, engine="reference", filter_limit=30, filter_ties=filter_ties
    )
    fast = solve(network, dynamics, 2000, seed=1, filter_limit=30, filter_ties=filter_ties)
    for name in ("energies", "steps", "flips"):
        assert stats.mannwhitneyu(getattr(slow, name), getattr(fast, name)).pvalue > 1e-4


@pytest.mark.parametrize("filter_ties", ["up", "keep"])
def test_the_filter_in_bits_agrees_with_the_general_one_where_gaps_are_cut_off(filter_ties):
    rng = np.random.default_rng(0)
    graph = problems.generate("bp", 300).network
    network = Network(graph.weights, rng.integers(-300, 300, 300) * (rng.random(300) < 0.3))
    # 126 is the longest filter that runs in bits. The limit is seldom what ends one here.
    bits, general = (
        solve(network, runs=3000, seed=n, filter_limit=n, filter_ties=filter_ties)
        for n in (126, 127)
    )
    assert all(map(network.is_stable, bits.states[:50]))
    for name in ("energies", "steps", "flips"):
        assert stats.mannwhitneyu(getattr(bits, name), getattr(general, name)).pvalue > 1e-4


@pytest.mark.parametrize("ties", ["keep", "up", "literal"])
def test_seq_and_c_seq_end_alike(ties):
    assert exact("seq", ties, 100)[0] == pytest.approx(exact("c-seq", ties, 100)[0])


def test_not_waiting_is_the_literal_rule_without_its_idle_steps():
    literal, steps, flips = exact("c-seq", "literal", 100)
    quick, fewer_steps, _ = exact("c-seq", "up-no-wait", 100)
    assert quick == pytest.approx(literal)
    assert fewer_steps == pytest.approx(flips) and flips < steps
