"""Every claim of the paper, judged on a study. docs/claims.md gives the rules in words."""

from itertools import chain

from hopbench.analysis.model import Analysis, Claim
from hopbench.analysis.paper import energy_claims, table_claims, time_claims


def judge(analysis: Analysis) -> list[Claim]:
    """Engines share one random process, so only the claims on time are judged for each."""
    main = analysis.engines[0]
    # The reference engine comes first: it is the one written as the paper describes.
    timed = [time_claims.claims(analysis, engine) for engine in reversed(analysis.engines)]
    return [
        *chain.from_iterable(timed),
        *energy_claims.claims(analysis, main),
        *table_claims.claims(analysis, main),
    ]
