"""From p-values to verdicts and warnings."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hopbench.stats.grid import Grid
from hopbench.stats.outcome import holm
from hopbench.stats.results import Comparison, Pair, Verdict

_INSIDE_MARGIN = "The difference is real, but smaller than the margin."
_UNREACHABLE = "This design cannot reach alpha"


def adjust_family(comparisons: Sequence[Comparison]) -> list[Comparison]:
    """Judge comparisons anew, with Holm's correction over all their pairs together.

    Use it where one conclusion draws on several, such as all sizes of a problem. Each scope is a
    family of its own, and so are the tests of equivalence.
    """
    parts = [part for whole in comparisons for part in (whole, whole.other_scope) if part]
    done: dict[int, Comparison] = {}
    for scope in ("instances", "problem"):
        family = [replace(part, adjustment="Holm") for part in parts if part.scope == scope]
        keys = [id(part) for part in parts if part.scope == scope]
        done |= zip(keys, judge(family), strict=True)
    return [replace(done[id(c)], other_scope=done.get(id(c.other_scope))) for c in comparisons]


def judge(family: Sequence[Comparison]) -> list[Comparison]:
    """Adjust the p-values of one family, and fill in all that follows from them."""
    pairs = [pair for comparison in family for pair in comparison.pairs]
    size = sum(not np.isnan(pair.p) for pair in pairs)
    adjusted = zip(holm(x.p for x in pairs), holm(x.p_equivalence for x in pairs), strict=True)
    results = []
    for comparison in family:
        judged = []
        for pair in comparison.pairs:
            p, within = next(adjusted)
            p = p if comparison.adjustment == "Holm" else pair.p_adjusted
            pair = replace(pair, p_adjusted=p, p_equivalence_adjusted=within)
            judged.append(_with_verdict(pair, comparison))
        floor = min((pair.p_floor for pair in judged if pair.units), default=0.0)
        warnings = [text for text in comparison.warnings if not text.startswith(_UNREACHABLE)]
        if not any(pair.different for pair in judged):
            warnings += unreachable_warning(floor, size, comparison.alpha)
        differing = {frozenset((pair.a, pair.b)) for pair in judged if pair.different}
        groups = rank_groups(list(comparison.ranks), differing)
        results.append(
            replace(
                comparison,
                pairs=tuple(judged),
                family=size,
                groups=groups,
                warnings=tuple(warnings),
            )
        )
    return results


def _with_verdict(pair: Pair, comparison: Comparison) -> Pair:
    different = pair.p_adjusted <= comparison.alpha
    note = pair.note.removesuffix(_INSIDE_MARGIN).strip()
    verdict: Verdict = "inconclusive"
    if pair.p_equivalence_adjusted <= comparison.alpha:
        verdict = "equivalent"
        note = f"{note} {_INSIDE_MARGIN}".strip() if different else note
    elif different:
        verdict = "better" if (pair.direction > 0) == comparison.maximize else "worse"
    return replace(pair, different=different, verdict=verdict, note=note)


def rank_groups(order: list[str], differing: set[frozenset[str]]) -> tuple[tuple[str, ...], ...]:
    """The longest stretches of two or more neighbours in `order` among which no pair differs.

    >>> rank_groups(["a", "b", "c"], {frozenset("ac")})
    (('a', 'b'), ('b', 'c'))
    """
    groups, reached = [], 0
    for start in range(len(order)):
        end = max(reached, start + 1)
        while end < len(order) and not any(
            frozenset((name, order[end])) in differing for name in order[start:end]
        ):
            end += 1
        if end > max(reached, start + 1):
            groups.append(tuple(order[start:end]))
        reached = end
    return tuple(groups)


def unreachable_warning(floor: float, family: int, alpha: float) -> list[str]:
    """Warn if even the most lopsided result would not be significant."""
    least = min(1.0, floor * max(family, 1))
    if least <= alpha:
        return []
    corrected = f" ({least:.3g} after Holm's correction)" if family > 1 else ""
    return [
        f"{_UNREACHABLE} = {alpha:g}: there are too few blocks or runs. Whatever the results, the "
        f"smallest possible p of a pair is {floor:.3g}{corrected}."
    ]


def grid_warnings(grid: Grid) -> list[str]:
    """Name the algorithms that have invalid runs, or no variation."""
    warnings = []
    for column, name in enumerate(grid.algorithms):
        values, invalid = grid.sample(column).values, grid.invalid[column]
        if not len(values):
            warnings.append(f"{name} has no valid run, and is left out of the tests.")
        elif invalid:
            total = len(values) + invalid
            warnings.append(f"{name} has no value in {invalid} of {total} runs; the rest are used.")
        if len(values) > 1 and not np.ptp(values):
            warnings.append(f"{name} is constant: every value is {values[0]:.15g}.")
    return warnings
