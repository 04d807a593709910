"""The report's last section: how its numbers were made, and where its runs came from."""

import math

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis
from hopbench.report.document import Details, Part, Points, Text
from hopbench.report.study import lookups, opening
from hopbench.report.study.matchups import against_focus, noise_floor
from hopbench.report.study.names import engine_name, level
from hopbench.report.tables import Table

_ORIGINS = {
    "paper": "from the paper",
    "variant": "a variant",
    "extension": "our extension; not in the paper",
    "plugin": "a plugin",
    "sampler": "a dimod sampler",
    "command": "a program, whose time includes starting",
}
_ENGINES = (
    "Both run the same random process. The reference engine is NumPy that recomputes every "
    "neuron's input at each step. The fast engine is compiled, and updates the inputs as neurons "
    "flip. A plugin is like the first, and a sampler like the second. Summaries compare only "
    "like times."
)


def parts(analysis: Analysis) -> list[Part]:
    points = [("Engines.", _ENGINES), ("Differences.", _differences(analysis))]
    points += [("Times.", _times(analysis)), ("Valid runs.", opening.validity(analysis))]
    files = (
        f"Study “{analysis.name}”, {wording.counted(analysis.runs, 'run')}. Beside this page, "
        "figures/ has every figure, and tables/ has the tables, with more that are left out here, "
        "as CSV, Markdown and LaTeX."
    )
    return [
        Details("How the numbers were made", [Points([point for point in points if point[1]])]),
        Details("Dynamics, versions and hardware", _provenance(analysis)),
        Text(files, "quiet"),
    ]


def _differences(analysis: Analysis) -> str:
    settings = analysis.settings
    return (
        "Means are taken within each instance first, and runs are paired by instance and start. "
        f"With alpha = {settings.alpha:g}, a pair is equivalent if its difference is shown to lie "
        f"within {settings.margin:g} standard deviations (SD) of the runs on one instance; "
        "otherwise it is better or worse if it differs significantly after Holm's correction, and "
        f"inconclusive if not. Intervals are at {level(analysis)}; the bootstrap has "
        f"{settings.resamples:,} resamples and seed {settings.seed}."
    )


def _times(analysis: Analysis) -> str:
    floors = {
        engine: noise_floor(against_focus(analysis, engine, "time"))
        for engine in lookups.reference_first(analysis.engines)
    }
    known = [
        f"{wording.noise(x)} on the {engine_name(e)}"
        for e, x in floors.items()
        if not math.isnan(x)
    ]
    typical = f"Its median is {wording.listing(known)}." if known else "This study measured none."
    return (
        "Short jobs are replayed in one process, with the dynamics interleaved in random order; "
        "longer ones, and those with no replay stored, are compared job by job. The runs of one "
        "job are never taken as independent. The noise floor is how far a dynamics can seem to "
        f"differ from itself, and no difference under it is a verdict. {typical}"
    )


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
        Table(["the runs' source", "as recorded"], list(facts.items()), align="ll"),
    ]
