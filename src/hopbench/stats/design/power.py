"""How many units would settle a question."""

import math

from scipy.special import ndtri, stdtrit

from hopbench.stats.results import Comparison, Pair

_MOST_UNITS = 1_000_000


def units_needed(
    effect: float, spread: float, margin: float = 0.0, alpha: float = 0.05, power: float = 0.8
) -> int | None:
    """Size a design for Student's t test, by Guenther's (1981) approximation.

    Args:
        effect: The true mean difference.
        spread: The standard deviation of one unit's difference.
        margin: The margin of equivalence, or 0 for none.
        alpha: The level of the test.
        power: The chance to succeed that is wanted.

    Returns:
        The units that would show the effect to differ from 0, or to lie inside ± margin, whichever
        takes fewer. None if a million would not do.

    >>> units_needed(0.5, 1), units_needed(0, 1, margin=0.5), units_needed(0, 1)
    (34, 37, None)
    """

    def to_clear(distance: float, tail: float, chance: float) -> float:
        if not distance > 0:
            return math.inf
        critical = ndtri(1 - tail)
        return ((critical + ndtri(chance)) * spread / distance) ** 2 + critical**2 / 2

    count = min(
        to_clear(abs(effect), alpha / 2, power),
        to_clear(margin - abs(effect), alpha, (1 + power) / 2),
    )
    # Half a unit more, since the approximation falls short for large effects.
    return max(2, math.ceil(count + 0.5)) if count <= _MOST_UNITS else None


def needed_to_settle(pair: Pair, comparison: Comparison, alpha: float, fewest: int) -> int | None:
    """Instances, at least `fewest`, or else runs on each, for an inconclusive pair.

    The effect is read back from the pair's p, so it is the one that its own test sees.
    """
    instances = pair.wins + pair.ties + pair.losses
    by_instance = comparison.scope == "problem" or pair.units == instances
    count = pair.units if by_instance or comparison.paired else pair.units / 2
    # Further folds reuse the same data.
    if count < 2 or not pair.p > 0 or (comparison.overlap and not by_instance):
        return None

    def distance(p: float) -> float:
        return max(0.0, -float(stdtrit(count - 1, p))) / math.sqrt(count) if p > 0 else 0.0

    effect, room = distance(pair.p / 2), distance(pair.p_equivalence)
    if not (total := units_needed(effect, 1, effect + room if room else 0, alpha)):
        return None
    total = max(total, int(count) + 1)
    return max(total, fewest) if by_instance else math.ceil(total / instances)
