import pytest

from hopbench.errors import HopbenchError
from hopbench.study.definition.file_sets import read_best_known
from hopbench.study.runner.plan import StudyPlan

SET = {"name": "paths", "files": "data/*", "problem": "maxcut"}


def path_graph(size):
    """Its largest cut is all of its edges."""
    return f"{size} {size - 1}\n" + "".join(f"{i} {i + 1} 1\n" for i in range(1, size))


@pytest.fixture
def folder(folder):
    for size in range(5, 14):
        folder.write(f"data/g{size}.txt", path_graph(size))
    return folder


def test_the_files_are_the_instances_of_one_problem(folder):
    folder.write(
        "data/best.csv", "file,value\n" + "".join(f"g{n}.txt,{n - 1}\n" for n in range(6, 14))
    )
    runs = folder.run_in_process(
        problems=[SET | {"best_known": "data/best.csv"}], dynamics=["seq"]
    ).runs
    first = runs.query("run == 0")
    assert first["file"].tolist() == [f"data/g{size}.txt" for size in range(5, 14)]
    assert first["instance"].tolist() == list(range(9))
    assert first["best_known"].fillna(-1).tolist() == [-1, *range(5, 13)]


def test_a_further_file_leaves_the_others_jobs_alone(folder):
    config = folder.configure(problems=[SET])
    before = StudyPlan([config]).keys
    folder.write("data/g7b.txt", path_graph(30))
    assert before.items() < StudyPlan([config]).keys.items()


def test_a_grid_keeps_a_third_of_the_files_from_every_dynamics(folder):
    splits = []
    for seed in (0, 0, 1):
        dynamics = ["seq", {"name": "sd-ddf", "grid": {"filter_limit": [1, 9]}}]
        plan = StudyPlan([folder.configure(problems=[SET], dynamics=dynamics, seed=seed)])
        tuned_on = {job.instance.member for own in plan.trials.values() for job in own}
        judged_on = {job.instance.member for job in plan.jobs.values()}
        assert (len(tuned_on), len(judged_on), len(tuned_on | judged_on)) == (3, 6, 9)
        splits.append(tuned_on)
    assert splits[0] == splits[1] != splits[2]


@pytest.mark.parametrize(
    "text",
    [
        "file,value\ndata/G1.txt,11624.5\nG2.txt.gz,\n",
        "\ufeffValue;Nodes;File\r\n11.624,5;800;G1\r\n",
        "# from the literature\nG1.txt 11624.5\n",
        'file,value\n./data/G1.txt,"11,624.5"\nG2,\nG3,7\n',
        "Best cuts\n\nfile;value\nG1;11\xa0624,5\nG2;n/a\n",
        ",file,value\n0,G1.txt,1.16245e4\n",
    ],
)
def test_best_known_values_are_read_however_they_were_saved(folder, text):
    folder.write("best.csv", text)
    assert read_best_known("best.csv", ["data/G1.txt", "data/G2.txt.gz"]) == {
        "data/G1.txt": 11624.5
    }


@pytest.mark.parametrize(
    ("files", "keys", "message"),
    [
        ({}, {"files": "dat/*"}, "files: no file matches dat/"),
        ({}, {"best_known": 7}, "a CSV with the columns file and value"),
        ({}, {"best_known": "b.csv"}, "b.csv: cannot be read"),
        ({"b.csv": "a,b\ng5,1\n"}, {"best_known": "b.csv"}, "line 1: the header must name"),
        ({"b.csv": "file,value\nh5,1\n"}, {"best_known": "b.csv"}, "no row names one of the files"),
        ({"b.csv": "file,value\ng5,ten\n"}, {"best_known": "b.csv"}, "line 2: expected a number"),
        ({"b.csv": "file,value\ng5,11,624\n"}, {"best_known": "b.csv"}, "line 2: this row has 3"),
        ({"b.csv": "file;value\ng5;11.624\n"}, {"best_known": "b.csv"}, "decimals or thousands"),
        ({"b.csv": "g5,1\ng5.txt,2\n"}, {"best_known": "b.csv"}, "line 2: .* another value"),
        ({"b.csv": "g5,1\n", "data/g5.mc": "2 0"}, {"best_known": "b.csv"}, "g5 may be"),
        ({"data/z.txt": path_graph(5)}, {}, "data/z.txt is a copy of data/g5.txt"),
        ({"data/z.txt": "3 2\n1 2 1\n"}, {}, "files: data/z.txt"),
    ],
)
def test_a_fault_in_a_set_is_named_with_its_place(folder, files, keys, message):
    for name, text in files.items():
        folder.write(name, text)
    with pytest.raises(HopbenchError, match=rf"config.yaml, line \d+: problems.*{message}"):
        StudyPlan([folder.configure(problems=[SET | keys])])


def test_one_file_cannot_be_both_tuned_and_judged_on(folder):
    dynamics = [{"name": "sd-ddf", "grid": {"filter_limit": [1, 9]}}]
    with pytest.raises(HopbenchError, match="must be tuned on other files"):
        StudyPlan([folder.configure(problems=[SET | {"files": "data/g5.txt"}], dynamics=dynamics)])
