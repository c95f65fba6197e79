"""A state-space relaxation for buses: a state holds the goals of those on board, not who they are.

A goal is a place and a deadline that passengers share, such as a school and its bell. All
deliveries to a goal share one price, and loads are left out.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from vrplite_batch.budget import Budget
from vrplite_batch.model.arrays import Flags, Ints, IntTable, Longs, ints
from vrplite_batch.model.problem import UNREACHABLE, Problem
from vrplite_batch.model.rules import Bound
from vrplite_batch.model.stops import first_stop, second_stop
from vrplite_batch.solving.bounds.flow.network import Visits, network_of
from vrplite_batch.solving.bounds.relaxations.relaxation import (
    FlowRelaxation,
    most_visits,
    out_of_order,
    visiting,
)
from vrplite_batch.solving.bounds.relaxations.states import common_grid
from vrplite_batch.solving.bounds.tuning import RELAX
from vrplite_batch.solving.route.plan import Plan

MOST_GOALS = 60
TRAITS = ["place", "closes", "service"]
NEVER = -(2**30)


class Goals:
    def __init__(self, problem: Problem) -> None:
        ends = problem.second_stops
        self.rider, self.of = _by_goal(problem)
        self.size = len(self.rider)
        self.stops = ends[self.rider]
        self.stops["opens"] = self.least(ends["opens"])
        self._boarding = self.least(problem.first_stops["opens"])
        self._ticks = problem.tick_table(self.stops, self.stops)
        self._ticks = self._ticks.astype(np.int64) + self.stops["service"][:, None]

    def least(self, values: np.ndarray) -> np.ndarray:
        """Of each goal's passengers."""
        least = values[self.rider]
        np.minimum.at(least, self.of, values)
        return least

    def boarded(self, sets: Longs) -> Ints:
        """When someone for every goal of each bit set can be on board, at the earliest."""
        return np.where(sets[:, None] >> np.arange(self.size) & 1, self._boarding, 0).max(axis=1)

    def owed_sets(self, most: int) -> tuple[Longs, IntTable] | None:
        """The bit sets that can be owed at once, in order, and the latest start at each of their
        goals that leaves time for the others. None if there are more than `most`."""
        bits, closes = 1 << np.arange(self.size), self.stops["closes"]
        levels = [
            (np.zeros(1, dtype=np.int64), np.full((1, self.size), NEVER)),
            (bits, np.where(np.eye(self.size, dtype=np.bool_), closes, NEVER)),
        ]
        while len(levels[-1][0]):
            smaller, smaller_due = levels[-1]
            sets = np.setdiff1d(smaller[:, None] | bits, smaller)
            if len(sets) > 5 * most:
                return None
            due = np.full((len(sets), self.size), NEVER)
            for goal, bit in enumerate(bits):
                rest, known = look_up(smaller, sets ^ bit)
                latest = (smaller_due[rest[known]] - self._ticks[goal]).max(axis=1)
                due[known, goal] = np.minimum(latest, closes[goal])
            due[due < self.stops["opens"]] = NEVER
            kept = due.max(axis=1) >= self.boarded(sets)
            levels.append((sets[kept], due[kept]))
            if sum(len(sets) for sets, _ in levels) > most:
                return None
        sets, due = (np.concatenate(part) for part in zip(*levels, strict=True))
        return np.sort(sets), due[np.argsort(sets)]


def has_few_goals(problem: Problem) -> bool:
    most = min(problem.passengers / RELAX.riders_per_goal, MOST_GOALS)
    return len(_by_goal(problem)[0]) <= most


def _by_goal(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """The first passenger of each goal, and each passenger's goal."""
    traits = np.column_stack([problem.second_stops[trait] for trait in TRAITS])
    return np.unique(traits, axis=0, return_index=True, return_inverse=True)[1:]


def look_up(sets: Longs, wanted: Longs) -> tuple[Longs, Flags]:
    """Where each is among the sorted sets, and whether it is there at all."""
    index = np.searchsorted(sets, wanted).clip(max=len(sets) - 1)
    return index, sets[index] == wanted


MOST_TABLE = 4_000_000  # sets by stops
MOST_LINKS = 12_000_000


def by_goals(budget: Budget, problem: Problem, plan: Plan) -> FlowRelaxation | None:
    goals, count, grid = Goals(problem), problem.passengers, common_grid(problem, plan)
    found = goals.owed_sets(MOST_TABLE // (count + goals.size)) if grid else None
    if found is None or not (visits := (states := _States(problem, goals, *found)).visits(budget)):
        return None
    penalties = problem.first_stops["charge"]
    halves = goals.least(penalties) / 2
    needed = np.append(np.ones(count), np.bincount(goals.of))
    network = network_of(problem, visits, np.append(penalties - halves[goals.of], halves), needed)
    prices = np.repeat(RELAX.goals_shares, [count, goals.size]) * plan.routing_cost / count
    riders = ints(np.append(np.arange(count), goals.rider))
    rows = dict(enumerate(np.column_stack((np.arange(count), count + goals.of)).ravel().tolist()))
    paths_of = partial(map, partial(visiting, states.stops, rows, states.swaps))
    return FlowRelaxation(
        Bound.GOALS, network, grid, riders, prices, np.zeros(count), paths_of, goals=ints(goals.of)
    )


class _States:
    """A row is a pickup or a goal. A node is a row with the set that is owed on leaving it."""

    def __init__(self, problem: Problem, goals: Goals, sets: Longs, due: IntTable) -> None:
        self._problem, self._sets, count = problem, sets, problem.passengers
        self.stops = ints(np.append(first_stop(np.arange(count)), second_stop(goals.rider)))
        own = np.concatenate((problem.first_stops, goals.stops))
        self._bits = 1 << np.append(goals.of, np.arange(goals.size))
        self._legs = problem.tick_table(own, own)
        self._ticks = self._legs.astype(np.int64) + own["service"][:, None]
        opens = np.maximum(goals.boarded(sets)[:, None], own["opens"])
        closes = np.where(sets == 0, own["closes"].max(), NEVER)[:, None]
        for goal in range(goals.size):
            closes = np.maximum(closes, due[:, goal, None] - self._ticks[:, count + goal])
        closes = np.minimum(closes, own["closes"])
        possible = opens <= closes
        possible[:, :count] &= sets[:, None] & self._bits[:count] != 0
        self._state, self._row = np.nonzero(possible)
        self._node = ints(np.where(possible, np.cumsum(possible).reshape(possible.shape) - 1, -1))
        self._opens, self._closes = ints(opens[possible]), ints(closes[possible])
        self.swaps = out_of_order(own)
        self._barred = self.swaps | np.eye(len(own), dtype=np.bool_)
        self.swaps[count:] = self._barred[count:] = False

    def visits(self, budget: Budget) -> Visits | None:
        """None where they are too many, or time runs out."""
        owed, count = self._sets[self._state], self._problem.passengers
        first = (self._row < count) & (owed == self._bits[self._row])
        earliest, fresh = np.where(first, self._opens, -NEVER), first
        while fresh.any():
            before = earliest.copy()
            for _, heads, arrivals in self._links(fresh, before, budget):
                np.minimum.at(earliest, heads, np.maximum(arrivals, self._opens[heads]))
            fresh = earliest < before
        kept, pairs = earliest < -NEVER, []
        for tails, heads, _ in self._links(kept, earliest, budget):
            pairs.append((tails, heads))
            if sum(len(tails) for tails, _ in pairs) > MOST_LINKS:
                return None
        if budget.spent or most_visits(self._problem, int(first.sum())) < first.sum():
            return None
        renumbered = ints(np.cumsum(kept) - 1)
        tails, heads = (renumbered[np.concatenate(ends)] for ends in zip(*pairs, strict=True))
        rows = ints(self._row[kept])
        legs = csr_array((self._legs[rows[tails], rows[heads]], (tails, heads)), (len(rows),) * 2)
        stops, ends = self.stops[rows], (first[kept], owed[kept] == 0)
        opens, closes = ints(earliest[kept]), self._closes[kept]
        return Visits(stops, stops, opens, rows, *ends, legs, closes, shared=rows >= count)

    def _links(
        self, chosen: Flags, starts: Ints, budget: Budget
    ) -> Iterator[tuple[Ints, Ints, Ints]]:
        """From the chosen nodes, row by row: the tails, the heads and the arrivals."""
        tails, closes = ints(np.flatnonzero(chosen)), np.append(self._closes, NEVER)
        sets, states, rows, starts = self._sets, self._state[tails], self._row[tails], starts[tails]
        for row, bit in enumerate(self._bits):
            if budget.spent:
                return
            # After a delivery its goal is owed still, or no longer.
            delivered = [np.where(sets & bit, after, -1) for after in (sets, sets ^ bit)]
            ticks = ints(
                np.where(
                    self._barred[:, row], UNREACHABLE, self._ticks[:, row].clip(max=UNREACHABLE)
                )
            )
            arrivals = starts + ticks[rows]
            for after in [sets | bit] if row < self._problem.passengers else delivered:
                index, known = look_up(sets, after)
                heads = np.where(known, self._node[index, row], -1)[states]
                fitting = np.flatnonzero(arrivals <= closes[heads])
                yield tails[fitting], heads[fitting], arrivals[fitting]
