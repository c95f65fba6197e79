"""The duals as the labelling reads them, and the bit sets that its labels carry.

A label's row of bits holds first the passengers that it has served and could still reach again
(Feillet and others 2004), then a bit for each subset-row cut.
"""

from typing import NamedTuple

import numpy as np

from vrplite_batch.kernels.bits import WORD, words_for
from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import Flags, Floats, Ints, Longs, ints
from vrplite_batch.model.problem import UNREACHABLE, Problem
from vrplite_batch.solving.pricing.duals import CutDuals, pass_cuts
from vrplite_batch.solving.route.groups import group_numbers, has_alternatives


class Repeats(NamedTuple):
    """The passengers whose windows are wide enough for one route to serve them twice.

    Alternatives share a bit, which is kept for as long as any of their windows is open.
    """

    bit: Ints  # of each passenger; -1 for the others
    passenger: Ints  # of each bit
    since: Ints  # this and the next span the windows of a group; empty for anyone else
    until: Ints
    words: int


class Terms(NamedTuple):
    prices: Floats  # minus infinity bars a passenger
    may_start: Flags  # may be the first pickup
    end_costs: Floats  # for ending with each passenger; infinite where that is barred
    repeats: Repeats
    cut_duals: CutDuals


def find_repeats(problem: Problem) -> Repeats:
    pickup, delivery = problem.first_stops, problem.second_stops
    back = problem.ticks(delivery, pickup).astype(np.int64)
    repeatable = delivery["opens"] + back + delivery["service"] <= pickup["closes"]
    groups, grouped = group_numbers(problem), has_alternatives(problem)
    chosen = np.flatnonzero(repeatable | grouped)
    _, first, own = np.unique(groups[chosen], return_index=True, return_inverse=True)
    since, until = np.full(len(first), UNREACHABLE), np.full(len(first), -1)
    bit = np.full(len(back), -1)
    bit[chosen] = own
    np.minimum.at(since, bit[grouped], delivery["opens"][grouped])
    np.maximum.at(until, bit[grouped], pickup["closes"][grouped])
    return Repeats(ints(bit), ints(chosen[first]), ints(since), ints(until), words_for(len(first)))


def row_width(terms: Terms) -> int:
    return terms.repeats.words + terms.cut_duals.member.shape[1]


@inline
def has_served(repeats: Repeats, bits: Longs, passenger: int) -> bool:
    bit = repeats.bit[passenger]
    return bit >= 0 and bits[bit // WORD] >> (bit % WORD) & 1 != 0


@inline
def pick_up(terms: Terms, bits: Longs, passenger: int) -> float:
    """Updates the bits and returns what the pickup adds to the reduced cost."""
    bit = terms.repeats.bit[passenger]
    if bit >= 0:
        bits[bit // WORD] |= 1 << (bit % WORD)
    return (
        pass_cuts(terms.cut_duals, bits[terms.repeats.words :], passenger) - terms.prices[passenger]
    )
