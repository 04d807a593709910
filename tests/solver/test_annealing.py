from itertools import product

import numpy as np
import pytest
from scipy import sparse, stats

from hopbench import Network, problems, solve
from hopbench.dynamics.fast.annealing import engine, schedule
from hopbench.dynamics.fast.annealing.kernel import anneal_all
from hopbench.dynamics.fast.annealing.schedule import Schedule

ANNEALERS = ("annealed-ddf", "annealed-seq")


def glass(size, whole=True, coupling=0.0):
    rng = np.random.default_rng(size)
    draw = (lambda shape: rng.integers(-3, 4, shape)) if whole else rng.standard_normal
    upper = np.triu(draw((size, size)), 1)
    return Network(sparse.csr_array(upper + upper.T), draw(size), coupling=coupling)


def all_states(size):
    return np.array(list(product([-1, 1], repeat=size)))


SMALL = {"whole": glass(12), "floats": glass(12, False), "coupled": glass(12, coupling=-1)}
DENSE = {"whole": problems.generate("bp", 100).network, "floats": glass(70, False)}


@pytest.mark.parametrize("dynamics", ANNEALERS)
@pytest.mark.parametrize("name", SMALL)
def test_annealing_finds_the_ground_state_of_brute_force(name, dynamics):
    network = SMALL[name]
    result = solve(network, dynamics, runs=40)
    lowest = network.energy(all_states(12)).min()
    assert np.isclose(result.energies, lowest, rtol=1e-12).mean() > 0.5


@pytest.mark.parametrize("dynamics", ANNEALERS)
@pytest.mark.parametrize("network", [SMALL["coupled"], SMALL["floats"], *DENSE.values()])
def test_anneals_end_stable_below_descent_whatever_the_threads(network, dynamics):
    result = solve(network, dynamics, runs=70, sweeps=200, trace=True)
    again = solve(network, dynamics, runs=90, sweeps=200, threads=3)
    assert all(map(network.is_stable, result.states))
    assert result.energies == pytest.approx(network.energy(result.states), rel=1e-12)
    assert result.energies.mean() < solve(network, runs=70).energies.mean()
    assert np.array_equal(result.states, again.states[:70])
    assert np.array_equal(result.flips, again.flips[:70])
    # The kernel's own fields give the traced energies, so this checks its bookkeeping.
    starts = solve(network, runs=70, max_steps=0).energies
    assert [trace.energies[0] for trace in result.traces] == pytest.approx(starts, abs=1e-3)
    assert [trace.energies[-1] for trace in result.traces] == result.energies.tolist()


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("layout", ["lanes", "strips"])
def test_metropolis_at_a_fixed_temperature_samples_boltzmann(monkeypatch, whole, layout):
    small, temperature = glass(5, whole), 3.0
    weights, thresholds = small.dense(), small.thresholds
    if layout == "strips":
        # A dense block that does not touch the five, and is held still by its thresholds.
        weights = sparse.block_diag([weights, 1 - np.eye(60)]).toarray()
        thresholds = np.append(thresholds, np.full(60, 200))
    monkeypatch.setattr(engine, "find_schedule", lambda *_: Schedule(temperature, temperature))
    seen = []

    def descend(request):
        seen.append(request.states[:, :5].copy())
        return final_descent(request)

    final_descent = schedule.sd_ddf
    monkeypatch.setattr(schedule, "sd_ddf", descend)
    solve(Network(weights, thresholds), "annealed-seq", runs=8000, sweeps=40)
    chances = np.exp(-small.energy(all_states(5)) / temperature)
    counts = np.bincount((seen[-1] > 0) @ 2 ** np.arange(4, -1, -1), minlength=32)
    assert stats.chisquare(counts, 8000 * chances / chances.sum()).pvalue > 1e-4
    assert layout.title() in {
        signature[1].instance_class.__name__ for signature in anneal_all.signatures
    }


@pytest.mark.parametrize("network", [SMALL["whole"], DENSE["whole"]])
def test_at_zero_temperature_the_thermal_filter_never_raises_the_energy(monkeypatch, network):
    monkeypatch.setattr(engine, "find_schedule", lambda *_: Schedule(0.0, 0.0))
    fresh = Network(network.weights, network.thresholds)
    for trace in solve(fresh, "annealed-ddf", sweeps=20, trace=True).traces:
        assert trace.energies[-2] < trace.energies[0]
        assert (np.diff(trace.energies) <= 0).all()


@pytest.mark.parametrize("dynamics", ANNEALERS)
def test_a_target_ends_the_work_once_reached(dynamics):
    network = SMALL["floats"]
    lowest = network.energy(all_states(12)).min()
    reached = solve(network, dynamics, target=lowest, time_limit=3600)
    missed = solve(network, dynamics, target=lowest - 1, sweeps=100)
    assert reached.energies.min() == pytest.approx(lowest)
    assert reached.steps.max() < 100 < missed.steps.min()


def test_a_time_limit_is_spent_on_repeating_anneals():
    result = solve(SMALL["whole"], "annealed-ddf", sweeps=5, time_limit=0.3, trace=True)
    assert len(result.energies) == 30
    assert result.converged.all()
    assert result.steps.min() > solve(SMALL["whole"], "annealed-ddf", sweeps=5).steps.max()
    assert [trace.energies[-1] for trace in result.traces] == result.energies.tolist()


@pytest.mark.parametrize("size", [8, 20, 40])
def test_queens_are_placed_without_conflict(size):
    problem = problems.generate("nq", size, row=1, column=1, diagonal=1, empty_diagonals=False)
    result = solve(problem.network, "annealed-ddf", runs=8)
    assert problem.score(result.states[result.best])["nq_cal_rel"] == 0


@pytest.mark.parametrize("scale", [2.0**-300, 2.0**300])
def test_the_scale_of_the_weights_does_not_matter(scale):
    network = DENSE["floats"]
    scaled = Network(network.weights * scale, network.thresholds * scale)
    first, second = (solve(each, "annealed-ddf", sweeps=30) for each in (network, scaled))
    assert np.array_equal(first.states, second.states)


@pytest.mark.parametrize("thresholds", [[], [2.0], [0.0, 0.0]])
def test_networks_without_weights(thresholds):
    network = Network(np.zeros((len(thresholds),) * 2), thresholds)
    assert set(solve(network, "annealed-ddf", sweeps=3).energies) == {-np.abs(thresholds).sum()}


def test_rows_that_are_stored_negated_anneal_downhill(monkeypatch):
    monkeypatch.setattr(engine, "find_schedule", lambda *_: Schedule(0.0, 0.0))
    network = problems.generate("tsp", 20).network
    result = solve(network, "annealed-seq", sweeps=20, trace=True)
    assert engine._layouts[network].weights.polarity == -1
    for trace in result.traces:
        assert trace.energies[-2] == trace.energies[-1] < trace.energies[0]
