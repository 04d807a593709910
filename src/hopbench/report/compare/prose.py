"""A comparison in sentences. All of it is plain text, which each format escapes."""

import math

from hopbench import __version__
from hopbench.analysis.wording import counted, listing, number, p_value
from hopbench.stats import Comparison, TableComparison


def reading(found: TableComparison) -> list[tuple[str, str]]:
    """Each part that columns play, and those columns."""
    columns = found.columns
    lines = []
    for part, names in columns.parts.items():
        if names:
            wide = part == "value" and columns.headings != "metric"
            guess = " (guessed)" if part in columns.guessed else ""
            label = f"{columns.headings}s (wide)" if wide else part
            lines.append((label, listing(names, most=20) + guess))
    return lines + ([("not used", listing(columns.unused, most=20))] if columns.unused else [])


def direction(result: Comparison) -> str:
    return f"{'higher' if result.maximize else 'lower'} is better"


def scope_title(result: Comparison) -> str:
    return "On the problem" if result.scope == "problem" else "On these instances"


def scope(result: Comparison) -> str:
    """What the verdicts generalise to."""
    if result.scope == "problem":
        return (
            f"The {result.instances:,} instances are the units, so the verdicts hold for the "
            "problem: for further instances drawn like these."
        )
    where = "this one setting" if result.instances == 1 else f"these {result.instances:,} instances"
    return f"The runs are the units, so the verdicts hold for {where}, and need not for others."


def omnibus(result: Comparison) -> str:
    test = result.omnibus
    name = test.test[0].upper() + test.test[1:]
    if math.isnan(test.p):
        return f"{name}: no p-value, since there are too few values or they do not vary."
    return f"{name}: statistic {number(test.statistic, 5)}, p = {p_value(test.p)}."


def verdict(result: Comparison) -> str:
    """How the algorithm of the best rank stands against the others, and how all pairs end."""
    verdicts = [pair.verdict for pair in result.pairs]
    tally = (
        f"Of {counted(len(verdicts), 'pair')}: {verdicts.count('better') + verdicts.count('worse')}"
        f" different, {verdicts.count('equivalent')} equivalent, "
        f"{verdicts.count('inconclusive')} inconclusive."
    )
    if not result.ranks:
        return tally
    best, *others = result.ranks
    against = {name: result.pair(best, name).verdict for name in others}
    phrases = {
        "better": "better than",
        "worse": "worse than",
        "equivalent": "equivalent to",
        "inconclusive": "not told apart from",
    }
    standing = [
        f"{phrase} {listing(names)}"
        for kind, phrase in phrases.items()
        if (names := [name for name in others if against[name] == kind])
    ]
    place = "shares" if result.ranks[best] == result.ranks[others[0]] else "has"
    lead = f"{best} {place} the best mean rank. It is {'; '.join(standing)}."
    elsewhere = [
        f"{x.a} is {x.verdict} than {x.b}"
        for x in result.pairs
        if x.verdict in ("better", "worse") and best not in (x.a, x.b)
    ]
    if 0 < len(elsewhere) <= 2:
        lead += f" Among the others, {listing(elsewhere)}."
    return lead if len(verdicts) == 1 else f"{lead} {tally}"


def effects_key(result: Comparison) -> str:
    """How to read the effect sizes of a table of pairs."""
    level = f"{100 * (1 - result.alpha):g}%"
    meanings = {
        "Hedges' g": "g is A − B in within-instance standard deviations; equivalent means "
        f"inside ±{result.margin:g}.",
        "A12": "A12 is the chance that A's value exceeds B's on an instance, ties counting half.",
    }
    used = {pair.leading_effect()[0] for pair in result.pairs}
    key = " ".join(text for name, text in meanings.items() if name in used)
    family = counted(result.family, "pair")
    return f"{result.adjustment}-adjusted over {family}; {level} intervals. {key}"


def methods(found: TableComparison) -> list[str]:
    """Paragraphs for a paper, one for each different way in which metrics were analysed."""
    ways: dict[str, list[str]] = {}
    for entry in found.comparisons:
        text = _method(entry.result, len(entry.summary), found.seed)
        ways.setdefault(text, []).append(f"{entry.title} ({direction(entry.result)})")
    several = " Each metric is a family of its own." if len(found.comparisons) > 1 else ""
    return [
        f"On {listing(titles, most=len(titles))}, {text}{several} "
        f"The analysis used hopbench {__version__}."
        for text, titles in ways.items()
    ]


def _method(result: Comparison, algorithms: int, seed: int) -> str:
    tests = listing(dict.fromkeys(pair.test for pair in result.pairs if pair.units))
    where = f" on {counted(result.instances, 'instance')}" if result.instances > 1 else ""
    sentences = [
        f"we compared {algorithms} algorithms{where}, at alpha = {result.alpha:g}.",
        result.reason,
        f"The omnibus test was {_test_name(result.omnibus.test)}.",
    ]
    if tests:
        correction = f"{result.adjustment}'s correction over {counted(result.family, 'pair')}"
        sentences.append(
            f"Pairs were compared by {_test_name(tests)}, two-sided, with {correction}."
        )
    resampled = "instances" if result.scope == "problem" else "runs within each instance"
    bootstrap = (
        f"Intervals are Student's, on a bootstrap standard error ({result.resamples:,} resamples "
        f"of {resampled}, seed {seed})."
    )
    if all(math.isnan(pair.effect.value) for pair in result.pairs):
        sentences += [
            "The effect size is Vargha and Delaney's A12 within each instance, averaged.",
            bootstrap if result.scope == "problem" else "",
            "With no spread between runs, there is no scale for a margin of equivalence.",
        ]
    else:
        sentences += [
            "The effect size is Hedges' g within each instance, averaged.",
            bootstrap,
            "A pair is equivalent if two one-sided tests, with Holm's correction, put g inside "
            f"±{result.margin:g}.",
        ]
    if any("blocks are incomplete" in warning for warning in result.warnings):
        sentences.append("The omnibus test used complete blocks, and each pair those it shared.")
    return " ".join(filter(None, [*sentences, scope(result)]))


def _test_name(test: str) -> str:
    return test if "ANOVA" in test else f"the {test.removesuffix(' test')} test"
