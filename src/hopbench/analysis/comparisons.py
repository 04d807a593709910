"""Compare the dynamics: by the paper's scheme, by the stronger analysis, and by rank."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from hopbench import stats
from hopbench.analysis.frames import tidy
from hopbench.analysis.model import MetricTests, Ranking
from hopbench.study.config import AnalysisConfig

_CLOCK_TICK = 1e-9


def compare_sizes(
    sizes: Mapping[int, pd.DataFrame], metric: str, maximize: bool, settings: AnalysisConfig
) -> dict[int, MetricTests]:
    """One metric at every size where two dynamics have a value. All these pairs are one family."""
    tables = {neurons: tidy(runs, metric) for neurons, runs in sizes.items()}
    tables = {n: table for n, table in tables.items() if table.dropna()["algorithm"].nunique() > 1}
    options = settings.model_dump(include={"alpha", "margin", "seed", "resamples"})
    family = stats.adjust_family(
        [
            stats.compare_paired(_scaled(table, metric), maximize=maximize, **options)
            for table in tables.values()
        ]
    )
    other_blocks = "runs" if settings.blocks == "instances" else "instances"
    return {
        neurons: MetricTests(
            strong=result,
            scheme=stats.paper_scheme(table, settings.alpha, settings.blocks),
            other_scheme=(
                stats.paper_scheme(table, settings.alpha, other_blocks)
                if metric == "energy"
                else None
            ),
        )
        for (neurons, table), result in zip(tables.items(), family, strict=True)
    }


def _scaled(table: pd.DataFrame, metric: str) -> pd.DataFrame:
    """Times differ by factors and are skewed, so they are compared on their logarithm."""
    return (
        table.assign(value=np.log(table["value"].clip(_CLOCK_TICK))) if metric == "time" else table
    )


def time_ratios(
    runs: pd.DataFrame, tests: MetricTests | None, settings: AnalysisConfig
) -> dict[str, dict[str, stats.Interval]]:
    """The ratio of mean times, for each pair that `tests` compared at one size."""
    options = settings.model_dump(include={"alpha", "seed", "resamples"})
    ratios: dict[str, dict[str, stats.Interval]] = {}
    for pair in tests.strong.pairs if tests else ():
        both = tidy(runs[runs["dynamics"].isin([pair.a, pair.b])], "time")
        ratios.setdefault(pair.a, {})[pair.b] = (
            stats.ratio_interval(both, pair.a, pair.b, **options)
            if pair.units
            else stats.Interval()
        )
    return ratios


def ranking(runs: pd.DataFrame, metric: str, engine: str, alpha: float) -> Ranking | None:
    """Over every instance that all dynamics ran. Having no valid run there ranks last."""
    values = runs.assign(value=runs[metric].where(runs["valid"]))
    keys = ["problem", "neurons", "instance", "dynamics"]
    means = values.groupby(keys, observed=True)["value"].mean().fillna(math.inf)
    blocks = means.unstack("dynamics").dropna(axis="columns", how="all").dropna()
    blocks = blocks[np.isfinite(blocks).any(axis="columns")]
    if min(blocks.shape) < 2:
        return None
    # Problems have unrelated scales, so the tests get ranks and not the means themselves.
    ranks = blocks.rank(axis="columns").reset_index(drop=True).rename_axis("instance")
    table = ranks.melt(var_name="algorithm", ignore_index=False).reset_index().assign(run=0)
    summary = stats.rank_summary(table, alpha=alpha)
    place = {"metric": metric, "engine": engine, "instances": len(blocks)}
    return Ranking.model_validate(vars(summary) | place)
