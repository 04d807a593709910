"""Tests on means. Values with no residual spread give no p-value."""

import itertools
import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import special, stats

from hopbench.stats.design.rounding import Floats, differences, normalised
from hopbench.stats.methods.outcome import Outcome


def shapiro(values: Floats) -> tuple[float, float]:
    """Shapiro and Wilk's W and p; NaN for a constant sample, which SciPy would call normal."""
    if len(values) < 3 or not np.ptp(values):
        return np.nan, np.nan
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*N > 5000")
        statistic, p = stats.shapiro(normalised(values))
    return float(statistic), float(p)


def normalised_groups(groups: Sequence[Floats]) -> list[Floats]:
    ends = np.cumsum([len(group) for group in groups])
    return np.split(normalised(np.concatenate(groups)), ends[:-1])


def one_way(groups: Sequence[Floats]) -> Outcome:
    units = sum(map(len, groups))
    if len(groups) < 2 or not any(np.ptp(group) for group in groups):
        return Outcome("one-way ANOVA", units=units)
    statistic, p = stats.f_oneway(*normalised_groups(groups))
    return Outcome("one-way ANOVA", statistic, p, units)


def welch(groups: Sequence[Floats]) -> Outcome | None:
    """Welch's ANOVA, which lets spreads differ; None if a group has no spread to weigh it by."""
    from statsmodels.stats.oneway import anova_oneway

    if len(groups) < 2 or not all(np.ptp(group) for group in groups):
        return None
    result = anova_oneway(normalised_groups(groups), use_var="unequal")
    return Outcome("Welch's ANOVA", result.statistic, result.pvalue, sum(map(len, groups)))


def tukey(groups: Sequence[Floats]) -> dict[tuple[int, int], tuple[Outcome, float]]:
    """For each pair of groups, the t test on the variance of all, and Tukey's adjusted p."""
    pairs = list(itertools.combinations(range(len(groups)), 2))
    sizes = [len(group) for group in groups]
    if not pairs or min(sizes) < 2 or not any(np.ptp(group) for group in groups):
        return {pair: (Outcome("Tukey HSD"), np.nan) for pair in pairs}
    from scikit_posthocs import posthoc_tukey_hsd

    groups = normalised_groups(groups)
    labels = np.repeat(np.arange(len(sizes)), sizes)
    table = pd.DataFrame({"value": np.concatenate(groups), "group": labels})
    adjusted = posthoc_tukey_hsd(table, "value", "group")
    freedom = sum(sizes) - len(groups)
    variance = sum(len(group) * group.var() for group in groups) / freedom
    results = {}
    for a, b in pairs:
        shift = groups[a].mean() - groups[b].mean()
        t = abs(shift) / np.sqrt(variance * (1 / sizes[a] + 1 / sizes[b]))
        p = 2 * special.stdtr(freedom, -t)
        outcome = Outcome("Tukey HSD", t * np.sqrt(2), p, sizes[a] + sizes[b], shift)
        # The studentised range is integrated numerically, and its far tail is noise.
        bounds = outcome.p, min(1, outcome.p * len(pairs))
        results[a, b] = outcome, float(np.clip(adjusted.loc[a, b], *bounds))
    return results


def repeated_measures(blocks: Floats) -> Outcome:
    """Repeated-measures ANOVA, corrected where Mauchly's test rejects sphericity."""
    name, (count, width) = "repeated-measures ANOVA", blocks.shape
    if count < 3 or width < 2:  # pingouin refuses two blocks
        return Outcome(name, units=count)
    # Only contrasts within a block matter, and large block means would cost digits.
    contrasts = np.column_stack([differences(column, blocks[:, 0]) for column in blocks.T])
    if not np.ptp(contrasts, axis=0).any():
        return Outcome(name, units=count)
    import pingouin

    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        # Mauchly's test needs more blocks than algorithms; with fewer, always correct.
        correction = "auto" if count > width else True
        table = pingouin.rm_anova(pd.DataFrame(normalised(contrasts)), correction=correction)
    row = table.rename(columns=lambda column: column.replace("-", "_")).iloc[0]
    if "p_GG_corr" in row:
        return Outcome(f"{name} (Greenhouse-Geisser)", row["F"], row["p_GG_corr"], count)
    return Outcome(name, row["F"], row["p_unc"], count)
