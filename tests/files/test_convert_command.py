"""`hopbench convert`: what it writes is the same instance, to us and to other libraries."""

import json

import numpy as np
import pytest
import scipy.io

from hopbench.formats import load_problem

GRAPH = "source,target,weight\nann,bob,3\nbob,cat,0.25\ncat,ann,-1e-7\ncat,dan,4\neve\n"
MODEL = "# ObjectiveOffset 2.5\nx x -3\ny y 1\nx y 4.5\nz y -6\n"
INSTANCES = {
    "maxcut": ("maxcut", GRAPH),
    "bipartition": ("bipartition", GRAPH),
    "qubo": ("qubo", MODEL),
    "ising": ("ising", MODEL),
    "roads": ("tsp", "a b 3\nb c 0\nc d 4\nd a 6\na c 1\n"),
    "uphill": ("tsp", "0 1 9 2\n5 0 1 9\n9 7 0 1\n3 9 4 0\n"),
}


@pytest.mark.parametrize("ending", ["txt", "mtx"])
@pytest.mark.parametrize("name", INSTANCES)
def test_a_listing_reads_back(hopbench, write, tmp_path, optimum, name, ending):
    kind, content = INSTANCES[name]
    out = tmp_path / f"out.{ending}"
    done = hopbench("convert", write(content), out, "--problem", kind)
    assert (done.status, done.stdout, "read as" in done.stderr) == (0, "", True)
    before, after = load_problem(write(content), kind), load_problem(out, kind)
    np.testing.assert_array_equal(after.network.dense(), before.network.dense())
    assert optimum(after) == optimum(before)
    if (name, ending) == ("maxcut", "mtx"):
        assert (scipy.io.mmread(out) != before.adjacency).nnz == 0


@pytest.mark.parametrize("ending", ["json", "coo"])
@pytest.mark.parametrize("name", INSTANCES)
def test_a_model_has_the_optimum_as_its_ground_state(
    hopbench, write, tmp_path, optimum, name, ending
):
    dimod = pytest.importorskip("dimod")
    coo = pytest.importorskip("dimod.serialization.coo")
    kind, content = INSTANCES[name]
    out = tmp_path / f"out.{ending}"
    assert hopbench("convert", write(content), out, "--problem", kind).status == 0
    again = load_problem(out)
    if ending == "json":
        bqm = dimod.BQM.from_serializable(json.loads(out.read_text()))
    else:
        bqm = coo.loads(out.read_text())
        bqm.offset = again.offset
    best = optimum(load_problem(write(content), kind)) * (-1 if kind == "maxcut" else 1)
    assert dimod.ExactSolver().sample(bqm).record.energy.min() == pytest.approx(best, abs=1e-9)
    assert optimum(again) == pytest.approx(best, abs=1e-9)


def test_what_is_to_be_maximised_changes_sign(hopbench, write):
    done = hopbench("convert", write("1\n2 2\n1 1 5\n1 2 -3\n"))
    assert (done.stdout, "minus the value" in done.stderr) == ("2 2\n1 1 -5\n1 2 3\n", True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [("instance.txt", "overwrite"), ("out.xyz", "give --to"), ("--to gste", "did you mean 'gset'")],
)
def test_bad_destinations(hopbench, write, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    failed = hopbench("convert", write(GRAPH), *arguments.split(), "--problem", "maxcut")
    assert (failed.status, message in failed.stderr) == (2, True)
    assert [path.read_text() for path in tmp_path.iterdir()] == [GRAPH]
