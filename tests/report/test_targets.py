import itertools
import math

import numpy as np
import pandas as pd
import pytest

from hopbench.stats.targets import best_against_time, time_to_target


def attempts(*hits, runs=20, time=2.0):
    rows = [(instance, time, run < k) for instance, k in enumerate(hits) for run in range(runs)]
    return pd.DataFrame(rows, columns=["instance", "time", "reached"])


def test_restarts_for_that_long_fail_once_in_a_hundred():
    result = time_to_target(attempts(5))
    assert 0.75 ** (result.value / 2) == pytest.approx(0.01)
    # The exact 95% interval of 5 in 20 is 0.0866 to 0.4910.
    assert (1 - 0.4910) ** (result.low / 2) == pytest.approx(0.01, rel=1e-2)
    assert (1 - 0.0866) ** (result.high / 2) == pytest.approx(0.01, rel=1e-2)


def test_a_target_never_reached_has_only_a_lower_bound():
    result = time_to_target(attempts(0))
    assert (result.value, result.high, result.hits) == (math.inf, math.inf, 0)
    assert result.low == pytest.approx(2 * math.log(0.01) / math.log(0.025 ** (1 / 20)))


def test_a_sure_thing_costs_one_run_but_is_not_known_to_be_sure():
    result = time_to_target(attempts(20))
    assert result.low == result.value == 2 < result.high


def test_one_easy_instance_does_not_hide_two_unsolved_ones():
    result = time_to_target(attempts(20, 0, 0))
    assert (result.value, result.instances_reached, result.instances) == (math.inf, 1, 3)


def test_the_curve_is_the_median_of_every_way_to_restart():
    values = [7, 3, math.nan, math.nan, math.nan]
    times, best = best_against_time(pd.DataFrame({"instance": 0, "time": 0.5, "value": values}))
    expected = {}
    for restarts in range(1, 6):
        draws = itertools.product(np.nan_to_num(values, nan=math.inf), repeat=restarts)
        expected[0.5 * restarts] = np.median([min(draw) for draw in draws])
    assert dict(zip(times, best, strict=True)) == {
        t: v for t, v in expected.items() if v < math.inf
    }
    assert times[0] == 1
