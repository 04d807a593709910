"""Analyse one problem, on every engine and at every size."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hopbench.analysis import cells
from hopbench.analysis.comparisons import compare_sizes, compare_times
from hopbench.analysis.frames import on_engine
from hopbench.analysis.metadata import Metadata
from hopbench.analysis.model import ProblemFindings, Scenario, Series
from hopbench.analysis.paper import published
from hopbench.metrics import Metric, built_in, objective_of
from hopbench.study.definition.config import AnalysisConfig
from hopbench.study.stored.columns import KEY, MEASURES, PAPER_SCORES, TRAILING
from hopbench.study.stored.reading import StoredStudy

_INSTANCE = ["neurons", "instance"]


def analyse_problem(
    study: StoredStudy, meta: Metadata, engines: Sequence[str], settings: AnalysisConfig
) -> ProblemFindings:
    """The runs of `study` are this problem's alone."""
    runs = study.runs
    label, ran = runs["problem"].iloc[0], set(runs["dynamics"])
    about = meta.problems[label]
    candidates = [column for column in runs if column not in KEY + MEASURES + TRAILING]
    runs = runs.assign(**{c: runs[c].where(np.isfinite(runs[c])) for c in candidates})
    scores = [score for score in candidates if runs[score].notna().any()]
    maximize = about.maximize
    if not maximize and not meta.config.problems:
        maximize = _rising_as_energy_falls(runs, scores)
    declared = {metric.name: metric for metric in about.metrics}
    metrics = {
        name: replace(declared.get(name) or built_in(name), maximize=name in maximize)
        for name in ("energy", *scores)
    }
    objective = objective_of(scores, about.metrics)
    energies = runs["energy"].where(runs["valid"])
    runs = runs.assign(_centred=energies - _by_instance(energies, runs, "mean"))
    relative = True
    with_targets = any(meta.dynamics[label].origin in ("extension", "sampler") for label in ran)
    if with_targets or runs["best_known"].notna().any():
        runs, relative = _with_gaps(runs, objective, objective in maximize, settings.target_gap)
    timings = study.timings[study.timings["problem"] == label]
    series = {
        e: _series(on_engine(runs, e), timings[timings["engine"] == e], metrics, settings)
        for e in engines
    }
    theirs = about.paper_parameters and about.kind in published.PROBLEMS
    return ProblemFindings(
        label=label,
        title=about.title or label,
        paper=about.kind if theirs else "",
        metrics=metrics,
        objective=objective,
        relative_gap=relative,
        engines=series,
        examples=[e for e in meta.examples if e.problem == label and e.dynamics in ran],
    )


def _by_instance(values: pd.Series, runs: pd.DataFrame, statistic: str) -> pd.Series:
    return values.groupby([runs[key] for key in _INSTANCE]).transform(statistic)


def _rising_as_energy_falls(runs: pd.DataFrame, scores: list[str]) -> list[str]:
    """A run table alone does not say which scores are maximised, but its energies show it."""
    valid = runs[runs["valid"]]
    energy = valid["energy"] - _by_instance(valid["energy"], valid, "mean")
    return [s for s in scores if s not in PAPER_SCORES and (valid[s] * energy).sum() < 0]


def _with_gaps(
    runs: pd.DataFrame, objective: str, maximize: bool, target_gap: float
) -> tuple[pd.DataFrame, bool]:
    """Add each run's gap to the best known value, or else to the best run on its instance."""
    values = runs[objective].where(runs["valid"])
    best = runs["best_known"].fillna(_by_instance(values, runs, "max" if maximize else "min"))
    shortfall = best - values if maximize else values - best
    # Equal values summed in another order differ in their last digits.
    shortfall = shortfall.mask(shortfall.abs() <= 1e-12 * best.abs(), 0)
    relative = objective != "nq_cal_rel" and not (best == 0).any()
    gaps = shortfall / best.abs() if relative else shortfall
    return runs.assign(_gap=gaps, _reached=shortfall <= target_gap * best.abs()), relative


def _series(
    runs: pd.DataFrame,
    timings: pd.DataFrame,
    metrics: dict[str, Metric],
    settings: AnalysisConfig,
) -> Series:
    sizes = {int(neurons): group for neurons, group in runs.groupby("neurons")}
    compared = {name: compare_sizes(sizes, metric, settings) for name, metric in metrics.items()}
    compared["time"], ratios = compare_times(sizes, timings, settings)
    scenarios = [
        Scenario(
            neurons=neurons,
            cells={
                dynamics: cells.cell(own, list(compared), settings)
                for dynamics, own in group.groupby("dynamics", observed=True)
            },
            comparisons={m: found[neurons] for m, found in compared.items() if neurons in found},
            time_ratios=ratios[neurons],
            random_tour_length=group["random_tour_length"].mean(),
            best_known=group["best_known"].mean(),
        )
        for neurons, group in sizes.items()
    ]
    growths = (
        cells.growth(dynamics, own, settings)
        for dynamics, own in runs.groupby("dynamics", observed=True)
    )
    return Series(scenarios=scenarios, growth=[growth for growth in growths if growth])
