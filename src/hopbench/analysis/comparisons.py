"""Compare the dynamics: by the paper's scheme, by the stronger analysis, and by rank."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from hopbench import stats
from hopbench.analysis.frames import mixed_hardware, tidy
from hopbench.analysis.model import (
    Comparison,
    Estimate,
    Normality,
    Pair,
    Ranking,
    Scheme,
    SchemePair,
)
from hopbench.study.config import AnalysisConfig

_CLOCK_TICK = 1e-9
_SCOPES = {"instances": "these instances", "problem": "the problem"}


def compare_sizes(
    sizes: Mapping[int, pd.DataFrame], metric: str, maximize: bool, settings: AnalysisConfig
) -> dict[int, Comparison]:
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
        neurons: Comparison(
            scheme=_scheme(table, settings.alpha, settings.blocks),
            other_scheme=_scheme(table, settings.alpha, other_blocks)
            if metric == "energy"
            else None,
            test=result.omnibus.test,
            statistic=result.omnibus.statistic,
            p=result.omnibus.p,
            scope=_SCOPES[result.scope],
            pairs=[
                _pair(pair, result, sizes[neurons] if metric == "time" else None, settings)
                for pair in result.pairs
            ],
            warnings=_warnings(result),
        )
        for (neurons, table), result in zip(tables.items(), family, strict=True)
    }


def _warnings(result: stats.Comparison) -> list[str]:
    """The report shows verdicts in both scopes, so it owes the warnings of both."""
    texts = list(result.warnings)
    if other := result.other_scope:
        further = [text for text in other.warnings if text not in texts]
        texts += [f"On {_SCOPES[other.scope]}: {text[0].lower()}{text[1:]}" for text in further]
    return texts


def _scaled(table: pd.DataFrame, metric: str) -> pd.DataFrame:
    """Times differ by factors and are skewed, so they are compared on their logarithm."""
    return (
        table.assign(value=np.log(table["value"].clip(_CLOCK_TICK))) if metric == "time" else table
    )


def _pair(
    pair: stats.Pair, result: stats.Comparison, timed: pd.DataFrame | None, settings: AnalysisConfig
) -> Pair:
    ratio, mixed = stats.Interval(), False
    if timed is not None and pair.units:
        both = timed[timed["dynamics"].isin([pair.a, pair.b])]
        options = settings.model_dump(include={"alpha", "seed", "resamples"})
        ratio = stats.ratio_interval(tidy(both, "time"), pair.a, pair.b, **options)
        mixed = mixed_hardware(both)
    wider = result if result.scope == "problem" else result.other_scope
    return Pair(
        a=pair.a,
        b=pair.b,
        p=pair.p,
        p_adjusted=pair.p_adjusted,
        effect=Estimate.model_validate(pair.effect),
        ratio=Estimate.model_validate(ratio),
        verdict=pair.verdict,
        problem_verdict=wider.pair(pair.a, pair.b).verdict if wider else "",
        differs=pair.different,
        note=pair.note,
        mixed_hardware=mixed,
    )


def _scheme(table: pd.DataFrame, alpha: float, blocks: str) -> Scheme:
    result = stats.paper_scheme(table, alpha=alpha, blocks=blocks)
    pairs = []
    for pair in result.pairs:
        shift = pair.effect - (0.5 if pair.effect_name == "A12" else 0)
        lower = pair.a if shift < 0 else pair.b if shift > 0 else ""
        pairs.append(SchemePair.model_validate(vars(pair) | {"lower": lower}))
    return Scheme(
        branch=result.branch,
        reason=result.reason,
        test=result.omnibus.test,
        statistic=result.omnibus.statistic,
        p=result.omnibus.p,
        normality=[Normality.model_validate(group) for group in result.normality],
        pairs=pairs,
        warnings=list(result.warnings),
    )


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
