"""The duals that a route is priced with.

For the subset-row cuts a label keeps one bit each: whether it has met an odd number of the members
(Jepsen and others 2008).
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from vrplite_batch.kernels.bits import WORD, lowest_bit
from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import Floats, Longs, LongTable


@dataclass(frozen=True, eq=False)
class Duals:
    prices: Floats  # of each passenger's row
    fleet_duals: Floats  # of each vehicle type's row; at most 0
    cut_duals: Floats = field(default_factory=lambda: np.empty(0))  # at least 0
    branching_duals: Floats = field(default_factory=lambda: np.empty(0))  # of each RouteLimit


class CutDuals(NamedTuple):
    """The cuts with a positive dual, as bit sets for each passenger."""

    member: LongTable
    remembered: LongTable  # a pickup outside a cut's memory resets its bit
    cost: Floats


@inline
def pass_cuts(cut_duals: CutDuals, odd: Longs, passenger: int) -> float:
    """Updates the bits, and returns the duals of the cuts whose second member this is."""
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
    """Whether the cut duals that only the first label may yet pay fit within `margin`."""
    for word in range(len(odd)):
        cuts = odd[word] & ~other_odd[word]
        while cuts and margin >= 0:
            margin -= cut_duals.cost[word * WORD + lowest_bit(cuts)]
            cuts &= cuts - 1
    return margin >= 0
