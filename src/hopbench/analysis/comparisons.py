"""Compare the dynamics: by the paper's scheme, by the stronger analysis, and by rank."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from hopbench import stats
from hopbench.analysis import timing
from hopbench.analysis.frames import tidy
from hopbench.analysis.model import MetricTests, Ranking
from hopbench.analysis.time_ratio import TimeRatios
from hopbench.study.config import AnalysisConfig


def compare_sizes(
    sizes: Mapping[int, pd.DataFrame], metric: str, maximize: bool, settings: AnalysisConfig
) -> dict[int, MetricTests]:
    """One metric at every size where two dynamics have a value. All these pairs are one family."""
    tables = {neurons: tidy(runs, metric) for neurons, runs in sizes.items()}
    tables = {n: table for n, table in tables.items() if table.dropna()["algorithm"].nunique() > 1}
    options = settings.model_dump(include={"alpha", "margin", "seed", "resamples"})
    family = stats.adjust_family(
        [stats.compare_paired(table, maximize=maximize, **options) for table in tables.values()]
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


def compare_times(
    sizes: Mapping[int, pd.DataFrame], timings: pd.DataFrame, settings: AnalysisConfig
) -> tuple[dict[int, MetricTests], dict[int, TimeRatios]]:
    """The same for time, with its ratios."""
    judged, ratios = timing.judge_times(sizes, timings, settings)
    tests = {
        neurons: MetricTests(
            strong=comparison,
            scheme=stats.paper_scheme(
                tidy(sizes[neurons], "time"), settings.alpha, settings.blocks
            ),
            other_scheme=None,
        )
        for neurons, comparison in judged.items()
    }
    return tests, ratios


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
