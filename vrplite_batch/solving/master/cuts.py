"""Subset-row cuts (Jepsen and others 2008): of three passengers, at most one route serves two.

A cut has a limited memory (Pecin and others 2017): a route that picks up anyone outside it between
two members escapes the cut. That keeps the labelling quick.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.bits import WORD, hashes, words_for
from vrplite_batch.kernels.decorators import kernel
from vrplite_batch.model.arrays import FlagTable, Floats, FloatTable, Longs, LongTable
from vrplite_batch.model.stops import agent_of, is_first
from vrplite_batch.solving.master.tuning import MASTER
from vrplite_batch.solving.pricing.duals import CutDuals, pass_cuts
from vrplite_batch.solving.route.packed import Routes, passengers_on


@dataclass(frozen=True, eq=False)
class Cuts:
    member: FlagTable  # cuts by passengers
    remembered: FlagTable

    def __len__(self) -> int:
        return len(self.member)

    def take(self, chosen: NDArray) -> "Cuts":
        return Cuts(self.member[chosen], self.remembered[chosen])

    def keys(self) -> Longs:
        """A hash of each cut's members."""
        return self.member @ hashes(np.arange(self.member.shape[1]))

    def remembering_everyone(self) -> "Cuts":
        return Cuts(self.member, np.ones_like(self.remembered))

    def merged(self, new: "Cuts") -> "Cuts":
        """A cut found again widens its memory. The present cuts keep their places."""
        rows = {member.tobytes(): row for row, member in enumerate(self.member)}
        remembered, fresh = self.remembered.copy(), []
        for index, member in enumerate(new.member):
            if (row := rows.get(member.tobytes())) is None:
                fresh.append(index)
            else:
                remembered[row] |= new.remembered[index]
        return Cuts(
            np.vstack((self.member, new.member[fresh])),
            np.vstack((remembered, new.remembered[fresh])),
        )

    def cut_duals(self, costs: Floats) -> CutDuals:
        """Of the cuts that cost something."""
        paid = costs > 0
        return CutDuals(_words(self.member[paid]), _words(self.remembered[paid]), costs[paid])


def no_cuts(passengers: int) -> Cuts:
    nobody = np.zeros((0, passengers), dtype=np.bool_)
    return Cuts(nobody, nobody)


def route_credits(routes: Routes, prices: Floats, cut_duals: CutDuals) -> Floats:
    """Each route's prices less its cut duals."""
    credits = np.zeros(routes.size)
    _sum_credits(
        routes, prices, cut_duals, np.empty(cut_duals.member.shape[1], dtype=np.int64), credits
    )
    return credits


def separate(routes: Routes, amounts: Floats, passengers: int, most: int) -> Cuts:
    """The most violated cuts of an LP solution, spread over the passengers."""
    fractional = (amounts > 1e-6) & (amounts < 1 - 1e-6)
    routes, amounts = routes.take(fractional), amounts[fractional]
    serves = routes.incidence(passengers).toarray()
    riders = np.flatnonzero(serves.any(axis=1))[: MASTER.most_separated]
    triples = riders[_violated_triples(serves[riders], amounts, 30 * most)]
    uses = np.zeros(passengers, dtype=int)
    chosen: list[NDArray] = []
    for triple in triples:
        if len(chosen) < most and uses[triple].max() < MASTER.cuts_per_passenger:
            uses[triple] += 1
            chosen.append(triple)
    member = np.zeros((len(chosen), passengers), dtype=np.bool_)
    remembered = member.copy()
    orders = [passengers_on(routes.route(index)) for index in range(routes.size)]
    for row, triple in enumerate(chosen):
        member[row, triple] = remembered[row, triple] = True
        members, memory = triple.tolist(), []
        for index in np.flatnonzero(serves[triple].sum(axis=0) >= 2).tolist():
            at = [place for place, rider in enumerate(orders[index]) if rider in members]
            first, last = min(pairwise(at), key=lambda pair: pair[1] - pair[0])
            memory += orders[index][first:last]
        remembered[row, memory] = True
    return Cuts(member, remembered)


def _violated_triples(serves: FloatTable, amounts: Floats, most: int) -> NDArray[np.intp]:
    """The most violated first."""
    together = (serves * amounts) @ serves.T
    triples, violations = [np.empty((0, 3), dtype=np.intp)], [np.empty(0)]
    for first in range(len(serves)):
        # In a violated triple that no pair's own row covers, all three pairs share some route.
        others = first + 1 + np.flatnonzero(together[first, first + 1 :] > 1e-6)
        all_three = (serves[others] * (amounts * serves[first])) @ serves[others].T
        with_first = together[first, others]
        total = with_first[:, None] + with_first + together[np.ix_(others, others)] - 2 * all_three
        second, third = np.nonzero(np.triu(total, 1) > 1 + MASTER.least_violation)
        triples.append(
            np.column_stack((np.full(len(second), first), others[second], others[third]))
        )
        violations.append(total[second, third])
    order = np.argsort(-np.concatenate(violations).round(6), kind="stable")
    return np.concatenate(triples)[order[:most]]


def _words(flags: FlagTable) -> LongTable:
    """Cuts by passengers, to a bit set of cuts for each passenger."""
    padded = np.zeros((flags.shape[1], words_for(len(flags)) * WORD), dtype=np.bool_)
    padded[:, : len(flags)] = flags.T
    packed = np.packbits(padded, axis=1, bitorder="little")
    return packed.ravel().view("<i8").reshape(flags.shape[1], words_for(len(flags)))


@kernel
def _sum_credits(
    routes: Routes, prices: Floats, cut_duals: CutDuals, odd: Longs, credits: Floats
) -> None:
    for route in range(len(credits)):
        for word in range(len(odd)):
            odd[word] = 0
        for stop in routes.stops[routes.offsets[route] : routes.offsets[route + 1]]:
            if is_first(stop):
                credits[route] += prices[agent_of(stop)] - pass_cuts(cut_duals, odd, agent_of(stop))
