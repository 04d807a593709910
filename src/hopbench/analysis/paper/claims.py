"""Every claim of the paper, judged on a study. docs/claims.md gives the rules in words."""

from itertools import chain

from hopbench.analysis.model import Analysis, Claim
from hopbench.analysis.paper import energy_claims, table_claims, time_claims
from hopbench.analysis.paper.bounds import BoundedClaim
from hopbench.analysis.paper.scheme_claim import no_difference


def judge(analysis: Analysis) -> list[Claim]:
    """Engines share one random process, so only the claims on time are judged for each."""
    main, alpha = analysis.engines[0], analysis.settings.alpha
    # The reference engine comes first: it is the one written as the paper describes.
    timed = [time_claims.claims(analysis, engine) for engine in reversed(analysis.engines)]
    similar, *others = (claim.judge(main, alpha) for claim in bounded_claims(analysis))
    return [*chain.from_iterable(timed), similar, no_difference(analysis, main), *others]


def bounded_claims(analysis: Analysis) -> list[BoundedClaim]:
    """The claims on energies and scores, whose units are instances."""
    main = analysis.engines[0]
    return [*energy_claims.claims(analysis, main), *table_claims.claims(analysis, main)]
