"""QPLIB's models, and numbers and comments that other formats have been misread by."""

from itertools import product

import numpy as np
import pytest

from hopbench import HopbenchError
from hopbench.formats import load_problem

MODEL = """QPLIB_0000
QBN
maximize
3 # number of variables
3 # number of quadratic terms in objective
2 1 -10.0
3 2 8
3 3 3
1.5 # default value for linear coefficients in objective
1 # number of non-default linear coefficients in objective
2 -2.5
7 # objective constant
1.79769313486232E+308 # value for infinity
0.0 # default variable primal value in starting point
0
0.0
0
1 # number of non-default variable names
1 first
0 # number of non-default constraint names
"""


@pytest.mark.parametrize("text", [MODEL, MODEL.replace("# ", "")])
def test_quadratic_terms_count_half(write, text):
    problem = load_problem(write(text))
    assert (problem.sense, problem.reading.format) == ("max", "qplib")
    for a, b, c in product((0, 1), repeat=3):
        expected = (-10 * a * b + 8 * b * c + 3 * c) / 2 + 1.5 * a - 2.5 * b + 1.5 * c + 7
        assert problem.score(2 * np.array([a, b, c]) - 1)["objective"] == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (MODEL.replace("QBN", "QBL"), "line 2: a model of type QBL has constraints"),
        (MODEL.replace("3 2 8", "4 2 8"), "line 7: index 4 is out of range"),
        (MODEL.partition("3 3 3")[0], "truncated"),
        (MODEL.partition("7 # obj")[0], "constant is missing"),
    ],
)
def test_a_model_that_cannot_be_read_says_where_and_why(write, text, cause):
    with pytest.raises(HopbenchError, match=cause):
        load_problem(write(text))


def test_a_comment_on_maximising_is_a_question(hopbench_solve, write):
    path = write("# maximize x'Qx\n2 2\n1 1 -1\n2 2 3\n")
    asked = hopbench_solve(path, "--problem", "qubo")
    assert asked.status and "--sense max or --sense min" in asked.stderr
    for sense, best in (("max", 3), ("min", -1)):
        answer = hopbench_solve(path, "--problem", "qubo", "--sense", sense, "--json")
        assert answer.json["objective"] == best


def test_a_qs_file_is_minimised_whatever_its_comments_quote(tmp_path):
    (tmp_path / "a.qs").write_text("# maximize obj: x;\n# ObjectiveOffset 0\n2 2\n1 1 -1\n1 2 1\n")
    assert load_problem(tmp_path / "a.qs").reading.notes == []


@pytest.mark.parametrize(
    "text",
    [
        "name;x;y\na;1.400,5;0\nb;400,5;0\nc;1.400,5;2.000\n",
        'x,y\n"1,400.5",0\n400.5,0\n"1,400.5","2,000"\n',
        "1.400,5;0\n400,5;0\n1.400,5;2.000\n",
    ],
)
def test_coordinates_may_have_separators_of_thousands(write, text):
    assert load_problem(write(text), "tsp").distances[0].tolist() == [0, 1000, 2000]
