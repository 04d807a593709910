"""How well each interpretation fits the paper's tables, over all their measures together."""

import math
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from hopbench.metrics import built_in
from hopbench.paper.entries import TableEntry
from hopbench.paper.model import FilterDistance, InterpretationFit, Misfit
from hopbench.paper.programs import AS_PRINTED, BEST_FIT, INTERPRETATIONS, Program

#: An interpretation fits about as well if its misfit exceeds the best fit's by at most this share.
ABOUT_AS_WELL = 0.25


def rank_interpretations(entries: Sequence[TableEntry]) -> list[InterpretationFit]:
    """Those that were run in every scenario, the lowest misfit first."""
    if not all(entry.scenario.evidence.confirmatory for entry in entries):
        return []
    fits = [
        InterpretationFit(
            name=name,
            program=program,
            small=misfit([e for e in entries if e.scenario.small], program),
            large=misfit([e for e in entries if not e.scenario.small], program),
        )
        for name, program in INTERPRETATIONS.items()
        if all(e.label(program) in e.scenario.evidence.labels for e in entries)
    ]
    return sorted(fits, key=lambda fit: fit.squares)


def close_to_best(fits: Sequence[InterpretationFit]) -> list[InterpretationFit]:
    """The best fit, and those that fit about as well."""
    best = next((fit.squares for fit in fits if fit.program == BEST_FIT), math.nan)
    return [fit for fit in fits if fit.squares <= best * (1 + ABOUT_AS_WELL)]


def misfit(entries: Sequence[TableEntry], program: Program) -> Misfit:
    cells = groupby(entries, key=lambda entry: (entry.scenario, entry.dynamics))
    return Misfit(
        entries=len(entries),
        squares=sum(_squared_distance(list(cell), program) for _, cell in cells),
        missed=[
            f"{entry.scenario.title(entry.dynamics)}: {_measure(entry)}"
            for entry in entries
            if entry.predicted(entry.label(program)).misses
        ],
    )


def _measure(entry: TableEntry) -> str:
    return "valid tours" if entry.metric == "valid" else built_in(entry.metric).label


def _squared_distance(cell: Sequence[TableEntry], program: Program) -> float:
    """Mahalanobis' distance over one dynamics' measures, since energy and score move together."""
    label, evidence = cell[0].label(program), cell[0].scenario.evidence
    predictions = [entry.predicted(label) for entry in cell]
    # The paper's rounding is independent in each entry, which loosens the correlation.
    sampled = np.array([math.sqrt(1 - (each.rounding / each.error) ** 2) for each in predictions])
    correlation = evidence.correlation(label, [e.metric for e in cell]) * np.outer(sampled, sampled)
    np.fill_diagonal(correlation, 1)
    distances = np.nan_to_num([each.distance for each in predictions])
    return float(distances @ np.linalg.pinv(np.nan_to_num(correlation)) @ distances)


def filter_distances(entries: Sequence[TableEntry]) -> list[FilterDistance]:
    """On BP and NQ, whose whole weights make a zero field common."""
    found = []
    for entry in entries:
        problem, neurons = entry.scenario.problem, entry.scenario.neurons
        if problem in ("bp", "nq") and entry.dynamics == "sd-ddf" and entry.metric == "energy":
            printed, strict = (entry.predicted(entry.label(p)) for p in (AS_PRINTED, BEST_FIT))
            found.append(
                FilterDistance(
                    problem=problem,
                    neurons=neurons,
                    printed=printed.distance,
                    strict=strict.distance,
                    limit=strict.quantile,
                )
            )
    return [each for each in found if not math.isnan(each.printed + each.strict)]
