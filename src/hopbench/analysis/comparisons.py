"""Compare the dynamics: by the paper's scheme, by the stronger analysis, and by rank."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from hopbench import stats
from hopbench.analysis import timing
from hopbench.analysis.frames import failures_last, tidy, unfinished
from hopbench.analysis.model import MetricTests, Ranking
from hopbench.analysis.time_ratio import TimeRatios
from hopbench.metrics import GAP, RANK, Metric
from hopbench.stats.results import Comparison, Pair
from hopbench.study.definition.config import AnalysisConfig
from hopbench.study.stored.columns import CRASHED

_BY_CRASHES = "Only the crashed runs make a difference, and those may be accidents."


def compare_sizes(
    sizes: Mapping[int, pd.DataFrame], metric: Metric, settings: AnalysisConfig
) -> dict[int, MetricTests]:
    """One metric at every size that has something to compare. All these pairs are one family."""
    tables = {n: tidy(runs, metric.name).assign(failed=~runs["valid"]) for n, runs in sizes.items()}
    tables = {n: table for n, table in tables.items() if _comparable(table)}
    options = settings.model_dump(include={"alpha", "margin", "seed", "resamples"})
    # A set of files is itself the question, so they are the units as soon as there are enough.
    options["scope"] = "auto" if metric in (GAP, RANK) else "instances"
    options["shared_seeds"] = False  # each instance has seeds of its own
    compare = partial(stats.compare_paired, maximize=metric.maximize, scale=metric.scale, **options)
    crashed = {n: runs["status"] == CRASHED for n, runs in sizes.items()}
    family = stats.adjust_family([_not_by_crashes(tables[n], crashed[n], compare) for n in tables])
    return {
        neurons: MetricTests(
            strong=result,
            scheme=stats.paper_scheme(table, settings.alpha, settings.blocks),
        )
        for (neurons, table), result in zip(tables.items(), family, strict=True)
    }


def _comparable(table: pd.DataFrame) -> bool:
    known = table["value"].notna()
    return bool(known.any() and table.loc[known | table["failed"], "algorithm"].nunique() > 1)


def _not_by_crashes(
    table: pd.DataFrame, crashed: pd.Series, compare: Callable[..., Comparison]
) -> Comparison:
    """A crash may be an accident, so a verdict must hold with crashes ranked last, and left out."""
    ranked = _failures_worst(table, compare)
    if not crashed.any():
        return ranked
    rest = compare(table.assign(failed=table["failed"] & ~crashed))

    def weaker(pair: Pair, other: Pair | None) -> Pair:
        if other is None:
            return replace(pair, p=1, p_equivalence=math.nan)
        p = np.maximum(pair.p, other.p) if other.direction == pair.direction else 1
        note = f"{pair.note} {_BY_CRASHES}".strip() if pair.p < ranked.alpha < p else pair.note
        within = np.maximum(pair.p_equivalence, other.p_equivalence)
        return replace(pair, p=float(p), p_equivalence=float(within), note=note)

    def on_both(tested: Comparison) -> Comparison:
        others, broken = rest.in_scope(tested.scope), set(table.loc[crashed, "algorithm"])
        pairs = (
            weaker(x, others.pair(x.a, x.b) if others else None) if {x.a, x.b} & broken else x
            for x in tested.pairs
        )
        return replace(tested, pairs=tuple(pairs))

    return replace(on_both(ranked), other_scope=ranked.other_scope and on_both(ranked.other_scope))


def _failures_worst(table: pd.DataFrame, compare: Callable[..., Comparison]) -> Comparison:
    """Tests rank an invalid run worst. That leaves no Hedges' g, so it is that of valid runs."""
    ranked = compare(table)
    if not table["failed"].any():
        return ranked
    valid = compare(table.drop(columns="failed"))

    def with_effects(tested: Comparison) -> Comparison:
        if not (measured := valid.in_scope(tested.scope)):
            return tested
        pairs = (replace(x, effect=measured.pair(x.a, x.b).effect) for x in tested.pairs)
        return replace(tested, pairs=tuple(pairs))

    other = ranked.other_scope and with_effects(ranked.other_scope)
    return replace(with_effects(ranked), other_scope=other)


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
        )
        for neurons, comparison in judged.items()
    }
    return tests, ratios


def ranking(runs: pd.DataFrame, metric: str, engine: str, alpha: float) -> Ranking | None:
    """Over every instance that all dynamics ran.

    Fewer unfinished runs rank first, and then the better mean. Having no valid run ranks last.
    """
    values = runs.assign(value=runs[metric].where(runs["valid"]))
    keys = ["problem", "neurons", "instance", "dynamics"]
    means = values.groupby(keys, observed=True)["value"].mean().fillna(math.inf)
    blocks = means.unstack("dynamics").dropna(axis="columns", how="all").dropna()
    blocks = blocks[np.isfinite(blocks).any(axis="columns")]
    if min(blocks.shape) < 2:
        return None
    # Problems have unrelated scales, so the tests get ranks and not the means themselves.
    lost = unfinished(values).groupby([values[key] for key in keys], observed=True).sum()
    ranks = failures_last(blocks, lost.unstack("dynamics"))
    ranks = ranks.reset_index(drop=True).rename_axis("instance")
    table = ranks.melt(var_name="algorithm", ignore_index=False).reset_index().assign(run=0)
    summary = stats.rank_summary(table, alpha=alpha)
    place = {"metric": metric, "engine": engine, "instances": len(blocks)}
    return Ranking.model_validate(vars(summary) | place)
