"""Every claim of the paper, judged on a study. docs/claims.md gives the rules in words."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator

from hopbench.analysis import wording
from hopbench.analysis.frames import on_engine
from hopbench.analysis.metadata import read_metadata
from hopbench.analysis.model import Analysis
from hopbench.paper import published
from hopbench.paper.claims import (
    energy_claims,
    scheme_claim,
    table_claims,
    time_claims,
)
from hopbench.paper.entries import entries
from hopbench.paper.evidence import engines_differ, gather_evidence
from hopbench.paper.multiverse import across
from hopbench.paper.programs import Reading, own_reading
from hopbench.paper.ranking import weigh_readings
from hopbench.paper.scenarios import Sampled, shared_scenarios
from hopbench.study.stored.reading import StoredStudy

log = logging.getLogger(__name__)


def judged(analysis: Analysis, study: StoredStudy) -> Analysis:
    """Engines share one random process, so only the claims on time are judged for each."""
    engine, settings = analysis.engines[0], analysis.settings
    scenarios = list(sampled_scenarios(analysis, study))
    means = entries(scenarios, settings.alpha)
    graphs = next((each.label for each in scenarios if each.problem == "bp"), "")
    found = weigh_readings(means, _own(analysis, study, graphs))
    similar, *others = energy_claims.questions(scenarios, found, settings, engine)
    nothing = scheme_claim.question(scenarios, settings.alpha, engine)
    questions = [similar, nothing, *others, *table_claims.questions(means, found, engine)]
    timed = time_claims.questions(analysis, scenarios) if "reference" in analysis.engines else ()
    claims = [across(question, found) for question in timed]
    for other in (each for each in analysis.engines if each != "reference"):
        claims += time_claims.as_measured(analysis, other)
    return analysis.model_copy(
        update={
            "claims": [*claims, *(across(question, found) for question in questions)],
            "cautions": [*study.cautions, *_cautions(scenarios)],
            "readings": found if scenarios else None,
            "energy_gaps": energy_claims.energy_gaps(scenarios, found, settings.alpha),
        }
    )


def sampled_scenarios(analysis: Analysis, study: StoredStudy) -> Iterator[Sampled]:
    engine = analysis.engines[0]
    confirmation = study.confirm if engine == "fast" else None
    for each in shared_scenarios(analysis, engine):
        here = (study.runs["problem"] == each.label) & (study.runs["neurons"] == each.neurons)
        runs = study.runs[here & study.runs["dynamics"].isin(each.dynamics)]
        main, reference = on_engine(runs, engine), on_engine(runs, "reference")
        own = _own(analysis, study, each.label)
        if engines_differ(main, reference):
            evidence = gather_evidence(reference, None, each.problem, own)
            evidence.caution = "The fast engine's energies differ from the reference engine's runs"
        else:
            evidence = gather_evidence(main, confirmation, each.problem, own)
        yield Sampled(**vars(each), evidence=evidence, own=own)


def _cautions(scenarios: Iterable[Sampled]) -> list[str]:
    places = defaultdict(list)
    for each in scenarios:
        places[each.evidence.caution].append(each.title())
    texts = [
        f"{caution} of {wording.listing(where, 3)}, so claims there rest on those runs alone."
        for caution, where in places.items()
        if caution
    ]
    for text in texts:
        log.warning("%s", text)
    return texts


def _own(analysis: Analysis, study: StoredStudy, problem: str) -> Reading:
    """How the study's own runs on a problem read the paper."""
    options = {name: analysis.dynamics[name].options for name in published.unaltered(analysis)}
    ties = {name: str(given["ties"]) for name, given in options.items() if "ties" in given}
    listed = {entry.name: entry.parameters for entry in read_metadata(study).config.problems}
    return {**own_reading(ties, listed.get(problem, {})), "blocks": analysis.settings.blocks}
