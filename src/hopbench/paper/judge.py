"""Every claim of the paper, judged on a study. docs/claims.md gives the rules in words."""

import logging
from collections import defaultdict
from collections.abc import Iterable

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis
from hopbench.paper import ranking
from hopbench.paper.claims import energy_claims, scheme_claim, table_claims, time_claims
from hopbench.paper.entries import entries
from hopbench.paper.model import Claim, Replication
from hopbench.paper.programs import AS_PRINTED, Program
from hopbench.paper.scenarios import SharedScenario, is_replication, own_program, shared_scenarios
from hopbench.study.stored.reading import StoredStudy

log = logging.getLogger(__name__)


def judged(analysis: Analysis, study: StoredStudy) -> Analysis:
    """Return a `Replication` if the study is one, and else the analysis as it is."""
    if not is_replication(analysis):
        return analysis
    own, settings = own_program(analysis, study), analysis.settings
    scenarios = list(shared_scenarios(analysis, study, own))
    means = entries(scenarios, settings.alpha)

    def under(program: Program) -> list[Claim]:
        similar, *others = energy_claims.claims(scenarios, program, settings)
        return [
            *time_claims.claims(
                time_claims.Times(scenarios, "reference", own, program, settings.alpha)
            ),
            similar,
            scheme_claim.claim(scenarios, program, settings.alpha),
            *others,
            *table_claims.claims(means, program),
        ]

    fits = ranking.rank_interpretations(means)
    close = ranking.close_to_best(fits)
    others = [f for f in fits if f.program != own and (f.program == AS_PRINTED or f in close)]
    verdicts = {fit.name: {c.key: c.verdict for c in under(fit.program)} for fit in others}

    def with_others(claim: Claim) -> Claim:
        there = {name: each.get(claim.key, claim.verdict) for name, each in verdicts.items()}
        differing = {name: verdict for name, verdict in there.items() if verdict != claim.verdict}
        return claim.model_copy(update={"elsewhere": differing})

    on_fast = time_claims.claims(time_claims.Times(scenarios, "fast", own, own, settings.alpha))
    printed = []
    if own.filter_ties == "keep" and fits:
        printed = energy_claims.energy_gaps(scenarios, AS_PRINTED, settings.alpha)
    return Replication(
        **vars(analysis.model_copy(update={"cautions": [*study.cautions, *_cautions(scenarios)]})),
        program=own,
        claims=list(map(with_others, under(own))),
        fast_claims=[claim for claim in on_fast if claim.checks],
        fits=fits,
        filter_distances=ranking.filter_distances(means),
        energy_gaps=energy_claims.energy_gaps(scenarios, own, settings.alpha),
        printed_gaps=printed,
        instances=[each.evidence.instances for each in scenarios],
        tour_gains=table_claims.tour_gains(means, own),
    )


def _cautions(scenarios: Iterable[SharedScenario]) -> list[str]:
    places = defaultdict(list)
    for each in scenarios:
        places[each.evidence.caution].append(each.title())
    texts = [
        f"{caution} on {wording.listing(where, 3)}, so claims there rest on those runs alone."
        for caution, where in places.items()
        if caution
    ]
    for text in texts:
        log.warning("%s", text)
    return texts
