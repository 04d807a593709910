"""What the report holds, and in which order: the answer first, and then the detail."""

from functools import partial

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis, Claim
from hopbench.analysis.paper import published
from hopbench.report.document import Details, Part, Plot, Points, Section, Text
from hopbench.report.study import claim_tables, comparison_figures, findings
from hopbench.report.study.names import dynamics_name, level
from hopbench.report.study.problem_section import problem_section
from hopbench.report.tables import Table

_ORIGINS = {
    "paper": "as in the paper",
    "variant": "a variant",
    "extension": "our extension; not in the paper",
    "plugin": "a plugin",
    "sampler": "a dimod sampler",
}


def _tested(analysis: Analysis) -> list[Claim]:
    return [claim for claim in analysis.claims if claim.verdict != "not tested"]


def _about_the_paper(analysis: Analysis) -> bool:
    """A study with dynamics of its own asks another question, so the claims come last there."""
    only_theirs = len(published.unaltered(analysis)) == len(analysis.dynamics) > 1
    return only_theirs and bool(_tested(analysis))


def title(analysis: Analysis) -> str:
    if _about_the_paper(analysis):
        return "Does SD-DDF do what the paper says?"
    return f"Study: {analysis.name}"


def summary_lines(analysis: Analysis) -> list[str]:
    """The opening, for a terminal."""
    return [" ".join(point) for point in findings.findings(analysis)]


def sections(analysis: Analysis) -> list[Section]:
    every = [
        Section("summary", "Summary", "Summary", _summary(analysis)),
        Section("overview", "All problems at a glance", "At a glance", _overview(analysis)),
        *(problem_section(analysis, problem) for problem in analysis.problems),
        Section("claims", "The paper's claims, check by check", "Claims", _claims(analysis)),
        Section("method", "Method and provenance", "Method", _method(analysis)),
    ]
    return [section for section in every if section.parts]


def _summary(analysis: Analysis) -> list[Part]:
    dynamics = [dynamics_name(analysis, label) for label in analysis.dynamics]
    scope = (
        f"{wording.counted(analysis.runs, 'run')} of "
        f"{wording.listing(dynamics) if len(dynamics) < 5 else f'{len(dynamics)} dynamics'} on "
        f"{wording.listing(wording.name(problem.label) for problem in analysis.problems)}"
    )
    found = Points(findings.findings(analysis))
    if not _about_the_paper(analysis):
        table = findings.head_to_head(analysis)
        opening = [Text(f"{scope}.", "quiet"), *_hardware_warning(analysis), found]
        return [*opening, table] if table.rows else [*opening]
    return [
        Text(f"Study “{analysis.name}”: {scope}, set against {published.CITATION}.", "quiet"),
        claim_tables.headline(_tested(analysis)),
        *_hardware_warning(analysis),
        found,
        *_claim_table(analysis),
    ]


def _hardware_warning(analysis: Analysis) -> list[Part]:
    if len(analysis.hardware) < 2:
        return []
    text = (
        f"These runs were timed on {len(analysis.hardware)} kinds of hardware. Time comparisons "
        "and fits that span them are marked in the tables, and decide no claim; read the figures "
        "and ranks of time with the same care."
    )
    return [Text(text, "warning")]


def _claim_table(analysis: Analysis) -> list[Part]:
    tested = _tested(analysis)
    others = [claim for claim in analysis.claims if claim not in tested]
    parts: list[Part] = [claim_tables.verdicts(analysis, tested, linked=True)] if tested else []
    if others:
        why = Text(
            "A claim is tested only with the paper's own dynamics, problems, parameters and sizes, "
            "and with enough runs to decide at least one of its checks."
        )
        summary = f"{wording.counted(len(others), 'claim')} not tested by this study"
        parts.append(Details(summary, [why, claim_tables.verdicts(analysis, others, linked=True)]))
    return parts


def _overview(analysis: Analysis) -> list[Part]:
    parts: list[Part] = []
    if any(scenario.comparisons for _, scenario in analysis.scenarios(analysis.engines[0])):
        caption = (
            f"Each dynamics against {dynamics_name(analysis, analysis.focus)}, with "
            f"{level(analysis)} intervals. SD is the standard deviation of runs within an "
            "instance, and the shaded band is the margin of equivalence."
        )
        parts.append(Plot("overview", caption, partial(comparison_figures.overview, analysis)))
    if analysis.rankings:
        caption = (
            "Critical-difference diagrams over the instances that every dynamics ran. Rank 1 is "
            "best, a dynamics with no valid run on an instance ranks last there, and a bar joins "
            "those that Wilcoxon tests with Holm's correction do not tell apart."
        )
        parts.append(Plot("ranks", caption, partial(comparison_figures.ranks, analysis)))
        warnings = (warning for ranking in analysis.rankings for warning in ranking.warnings)
        parts += [Text(warning, "warning") for warning in dict.fromkeys(warnings)]
    return parts


def _claims(analysis: Analysis) -> list[Part]:
    parts: list[Part] = []
    if not _about_the_paper(analysis):
        parts = [Text(f"The paper is {published.CITATION}.", "quiet"), *_claim_table(analysis)]
    if checked := [claim for claim in analysis.claims if claim.checks]:
        rule = (
            "Each claim is a list of checks, with rules fixed in code. It is reproduced if all "
            "hold, not reproduced if more fail than hold, and partly reproduced in between. A "
            "check is undecided where the runs cannot settle it."
        )
        parts += [Text(rule), *(claim_tables.evidence(analysis, claim) for claim in checked)]
    return parts


def _method(analysis: Analysis) -> list[Part]:
    settings = analysis.settings
    points = [
        (
            "Engines.",
            "Both run the same random process. The reference engine is plain NumPy that recomputes "
            "every field at each step; the fast engine is compiled and updates fields as neurons "
            "flip. Plugins and samplers are timed as they are, and shown beside each engine.",
        ),
        (
            "Readings.",
            "The paper gives neither its instances nor one rule for a field of zero, so a verdict "
            "is about our reading of it, on new instances. The tie rule matters on BP and NQ.",
        ),
        (
            "Verdicts on pairs.",
            f"Runs are paired by instance and start. With alpha = {settings.alpha:g}, a pair is "
            f"equivalent if its difference is shown to lie within {settings.margin:g} "
            "within-instance standard deviations; otherwise it is better or worse if it differs "
            "significantly after Holm's correction, and inconclusive if not.",
        ),
        (
            "Intervals.",
            f"All are at {level(analysis)}, one at a time. Those of means, ratios and effects are "
            "for the instances that were run: the bootstrap resamples runs within each, with "
            f"{settings.resamples:,} resamples and seed {settings.seed}.",
        ),
    ]
    return [Points(points), Details("Dynamics, versions and hardware", _provenance(analysis))]


def _provenance(analysis: Analysis) -> list[Part]:
    dynamics = [
        [
            wording.name(label),
            _ORIGINS.get(each.origin, each.origin),
            each.base or "",
            ", ".join(f"{key} = {value}" for key, value in each.options.items()),
        ]
        for label, each in analysis.dynamics.items()
    ]
    facts = {"commit": analysis.commit or "not recorded"}
    facts |= {f"hardware {key}": text for key, text in analysis.hardware.items()}
    facts |= {package: version for package, version in analysis.versions.items() if version}
    return [
        Table(["dynamics", "what it is", "based on", "options"], dynamics, align="llll"),
        Table(["the runs' source", ""], list(facts.items()), align="ll"),
    ]
