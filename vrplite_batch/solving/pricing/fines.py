"""What a route pays for subset-row cuts. It keeps a bit for each: whether it has met an odd number
of the members.
"""

from typing import NamedTuple

from vrplite_batch.kernels.bits import WORD, lowest_bit
from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import Floats, Longs, LongTable


class Fines(NamedTuple):
    """Subset-row cuts as bit sets for each passenger."""

    member: LongTable
    remembered: LongTable  # a pickup outside a cut's memory resets its bit
    cost: Floats


@inline
def pass_cuts(fines: Fines, odd: Longs, passenger: int) -> float:
    """Every second member of a cut pays its fine."""
    paid = 0.0
    for word in range(len(odd)):
        member = fines.member[passenger, word]
        paid += fines_of(fines, word, odd[word] & member)
        odd[word] = odd[word] & fines.remembered[passenger, word] ^ member
    return paid


@inline
def fines_of(fines: Fines, word: int, cuts: int) -> float:
    total = 0.0
    while cuts:
        total += fines.cost[word * WORD + lowest_bit(cuts)]
        cuts &= cuts - 1
    return total


@inline
def fines_within(fines: Fines, odd: Longs, other_odd: Longs, margin: float) -> bool:
    """Whether the fines that only the first label may yet pay fit within `margin`."""
    for word in range(len(odd)):
        cuts = odd[word] & ~other_odd[word]
        while cuts and margin >= 0:
            margin -= fines.cost[word * WORD + lowest_bit(cuts)]
            cuts &= cuts - 1
    return margin >= 0
