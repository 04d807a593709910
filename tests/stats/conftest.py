import numpy as np
import pandas as pd
import pytest

from hopbench.stats.design.grid import Grid
from hopbench.stats.design.settings import Settings
from hopbench.stats.strong import analyse


@pytest.fixture
def tidy():
    """Make a tidy table from an array indexed by algorithm (a, b, ...), instance and run."""

    def make(values):
        values = np.asarray(values, float)
        algorithm, instance, run = np.indices(values.shape).reshape(3, -1)
        names = [chr(ord("a") + place) for place in algorithm]
        columns = {"algorithm": names, "instance": instance, "run": run, "value": values.ravel()}
        return pd.DataFrame(columns)

    return make


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def noise(rng):
    """Three algorithms alike, on five instances that lie a hundred deviations apart."""
    return rng.normal(size=(3, 5, 30)) + 100 * np.arange(5)[:, None]


@pytest.fixture
def judged():
    """Analyse a tidy table as `compare` would, told what the reader would have found out."""

    def judge(table, paired=False, **options):
        return analyse(Grid.of(table, paired), Settings(**options))

    return judge
