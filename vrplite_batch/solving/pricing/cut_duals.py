"""What a route pays for subset-row cuts. It keeps a bit for each: whether it has met an odd number
of the members.
"""

from typing import NamedTuple

from vrplite_batch.kernels.bits import WORD, lowest_bit
from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import Floats, Longs, LongTable


class CutDuals(NamedTuple):
    """Subset-row cuts as bit sets for each passenger."""

    member: LongTable
    remembered: LongTable  # a pickup outside a cut's memory resets its bit
    cost: Floats


@inline
def pass_cuts(cut_duals: CutDuals, odd: Longs, passenger: int) -> float:
    """Every second member of a cut pays its fine."""
    paid = 0.0
    for word in range(len(odd)):
        member = cut_duals.member[passenger, word]
        paid += cut_duals_of(cut_duals, word, odd[word] & member)
        odd[word] = odd[word] & cut_duals.remembered[passenger, word] ^ member
    return paid


@inline
def cut_duals_of(cut_duals: CutDuals, word: int, cuts: int) -> float:
    total = 0.0
    while cuts:
        total += cut_duals.cost[word * WORD + lowest_bit(cuts)]
        cuts &= cuts - 1
    return total


@inline
def cut_duals_within(cut_duals: CutDuals, odd: Longs, other_odd: Longs, margin: float) -> bool:
    """Whether the fines that only the first label may yet pay fit within `margin`."""
    for word in range(len(odd)):
        cuts = odd[word] & ~other_odd[word]
        while cuts and margin >= 0:
            margin -= cut_duals.cost[word * WORD + lowest_bit(cuts)]
            cuts &= cuts - 1
    return margin >= 0
