import numpy as np
from scipy.spatial.distance import pdist, squareform

from hopbench.report import style
from hopbench.report.solution import draw_solution


def drawn(**picture):
    with style.applied():
        axes = style.new_figure(3, 3).subplots()
        draw_solution(axes, picture)
    return axes


def test_a_board_joins_the_queens_that_attack():
    axes = drawn(kind="board", size=4, queens=[[0, 0], [2, 2], [1, 3], [3, 0]])
    assert len(axes.collections[0].get_segments()) == 3
    assert drawn(kind="board", size=4, queens=[]).get_xlabel() == "0 queens; no attack"


def test_cities_without_coordinates_are_placed_by_their_distances():
    distances = pdist([[0, 0], [4, 0], [4, 3], [1, 7]])
    axes = drawn(kind="tour", order=None, distances=squareform(distances), coordinates=None)
    np.testing.assert_allclose(pdist(axes.lines[0].get_xydata()), distances)
    assert axes.get_xlabel().startswith("not a tour")


def test_small_and_large_partitions_count_the_crossing_edges():
    for size in (6, 900):
        path = [[vertex, vertex + 1] for vertex in range(size - 1)]
        axes = drawn(kind="partition", sides=[1, 1] + [0] * (size - 2), edges=path)
        assert f"1 of {size - 1} edges cross" in axes.get_xlabel()
    assert "0 of 0" in drawn(kind="partition", sides=[1, 1], edges=[]).get_xlabel()
