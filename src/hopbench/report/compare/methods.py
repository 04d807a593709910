"""The paragraph for a paper that states what was done."""

import math

from hopbench import __version__
from hopbench.analysis.wording import counted, listing
from hopbench.report import pairs
from hopbench.report.compare import prose
from hopbench.stats import MetricComparison, TableComparison


def methods(found: TableComparison) -> list[str]:
    """One paragraph for each different way in which metrics were analysed."""
    ways: dict[str, list[str]] = {}
    for entry in found.comparisons:
        text = " ".join(filter(None, [*_tests(entry), *_estimates(entry, found.seed)]))
        ways.setdefault(text, []).append(f"{entry.title} ({entry.way})")
    several = " Each metric is a family of its own." if len(found.comparisons) > 1 else ""
    return [
        f"On {listing(titles, most=len(titles))}, {text}{several} "
        f"The analysis used hopbench {__version__}."
        for text, titles in ways.items()
    ]


def _tests(entry: MetricComparison) -> list[str]:
    result = entry.result
    where = f" on {counted(result.instances, 'instance')}" if result.instances > 1 else ""
    sentences = [
        f"we compared {len(entry.summary)} algorithms{where}, at alpha = {result.alpha:g}.",
        prose.scale(result),
        result.reason,
    ]
    if tests := listing(dict.fromkeys(pair.test for pair in result.pairs if pair.units)):
        who = "all pairs" if result.baseline is None else f"each against {result.baseline}"
        correction = f"{result.adjustment}'s correction over {counted(result.family, 'pair')}"
        sentences.append(f"We tested {who}, two-sided, with {correction} (test: {tests}).")
    if entry.shared_seeds:
        sentences.append("Any variance that seeds share across instances is added to the error.")
    if result.critical_difference > 0:
        sentences.append(f"The critical difference is {result.critical_difference:.3g}.")
    sentences.append(pairs.rules_of_verdicts(result, entry.unit))
    if any(pair.has_failures for pair in result.pairs):
        sentences.append(pairs.FAILURES)
    if entry.has_blanks:
        sentences.append(pairs.BLANKS)
    return [
        *sentences,
        f"No verdict waits on the test of all algorithms ({result.omnibus.test}).",
        prose.scope(result),
    ]


def _estimates(entry: MetricComparison, seed: int) -> list[str]:
    result = entry.result
    sentences = [
        pairs.pairs_key(result.pairs, result.alpha),
        "Hedges' g is the difference over the mean "
        "within-instance standard deviation, and A12 is averaged over instances.",
    ]
    if entry.time_limit is not None:
        sentences.append(f"PAR2 counts a failure as twice the limit of {entry.time_limit:g}.")
    if any(not math.isnan(own.iqm.low) for own in entry.summary.values()):
        sentences.append(
            "Interquartile means have percentile intervals from a bootstrap stratified by instance "
            f"(Agarwal et al. 2021), with seed {seed}."
        )
    if any(pair.posterior for pair in result.pairs):
        source = "Student's posterior of the mean difference, under a flat prior"
        if result.scope == "problem":
            source = "the Bayesian signed-rank test (Benavoli et al. 2017), with a prior of 0.5"
        sentences.append(f"Posterior probabilities come from {source}.")
    return sentences
