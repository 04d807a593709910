"""The steps of the paper's statistical scheme as tidy tables, for R or a spreadsheet."""

import math
from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hopbench.files import csv_text
from hopbench.ownership import write_own

if TYPE_CHECKING:
    from hopbench.analysis.model import Series
    from hopbench.stats.results import PaperScheme

_Row = dict[str, Any]
_TESTED = ("problem", "engine", "neurons", "metric")
STEPS = {
    "normality": (*_TESTED, "dynamics", "instance", "runs", "statistic", "p", "passed"),
    "omnibus": (*_TESTED, "branch", "test", "blocks", "units", "statistic", "p", "reason"),
    "posthoc": (*_TESTED, "a", "b", "test", "units", "statistic", "p", "p_adjusted", "significant"),
    "effects": (*_TESTED, "a", "b", "effect_name", "effect", "magnitude"),
    "fits": ("problem", "engine", "dynamics", "sizes", "a", "b", "c", "r2", "exact"),
}


def write_step(
    step: str, findings: Iterable[str | PathLike[str]], out: str | PathLike[str]
) -> None:
    """Write one of the STEPS for all problems. A number that is not known is an empty cell."""
    from hopbench.analysis.model import read_findings

    rows = (
        {"problem": problem.label, "engine": engine} | row
        for problem in map(read_findings, findings)
        for engine, series in problem.engines.items()
        for row in (_fits(series) if step == "fits" else _tests(step, series))
    )
    columns = STEPS[step]
    cells = ({name: _cell(row[name]) for name in columns} for row in rows)
    write_own({Path(out): csv_text(columns, cells)})


def _fits(series: "Series") -> Iterator[_Row]:
    for growth in series.growth:
        if growth.fit:
            yield {"dynamics": growth.dynamics, "sizes": len(growth.sizes)} | vars(growth.fit)


def _tests(step: str, series: "Series") -> Iterator[_Row]:
    for scenario in series.scenarios:
        for metric, scheme in scenario.schemes.items():
            place = {"neurons": scenario.neurons, "metric": metric}
            yield from (place | row for row in _results(step, scheme))


def _results(step: str, scheme: "PaperScheme") -> list[_Row]:
    if step == "normality":
        return [vars(group) | {"dynamics": group.algorithm} for group in scheme.normality]
    if step == "omnibus":
        return [vars(scheme) | vars(scheme.omnibus)]
    return [vars(pair) for pair in scheme.pairs]


def _cell(value: Any) -> Any:
    return "" if isinstance(value, float) and math.isnan(value) else value
