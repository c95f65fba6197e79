"""The longest, or the shortest, that each leg takes if it begins within a slice of time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.budget import Budget
from vrplite_batch.compile.slices import Rows
from vrplite_batch.model.arrays import Flags, Ints, IntTable, ints
from vrplite_batch.model.problem import UNREACHABLE
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.network.joints import Joints
from vrplite_batch.network.roads import Roads, at_extreme_speed, speed_changes
from vrplite_batch.network.travel_table import Departures, travel_tables

BLOCK_ENTRIES = 2_000_000  # rows are worked on in blocks, so that no copy of the table is made


class Ends(NamedTuple):
    sources: Ints  # the node of each row
    reach: Ints  # of each row: no window is open so many ticks after its first
    targets: Ints  # the node of each column


class TimedTable:
    def __init__(
        self, roads: Roads, joints: Joints, rows: Rows, ends: Ends, longest: bool, budget: Budget
    ) -> None:
        self._roads, self._joints, self._rows, self._ends = roads, joints, rows, ends
        self._longest, self._budget, self._changes = longest, budget, speed_changes(roads)
        self.ticks: IntTable = np.empty((len(rows.stop), len(ends.targets)), np.int32)
        self.grown: Flags = np.zeros(len(rows.stop), np.bool_)

    def grow_trees(self, most: int) -> None:
        """For so many rows, those that are nearest to a change of speed first."""
        rows, ends, budget = self._rows, self._ends, self._budget
        coming = self._changes[np.searchsorted(self._changes, rows.first, side="right")]
        urgent = np.lexsort((coming - rows.last, ends.reach > 0))
        spread = (rows.last - rows.first) * (1 if self._longest else -1)
        for own in self._blocks(urgent[: most + np.count_nonzero(ends.reach <= 0)]):
            when = ints(rows.first[own]), ends.reach[own], ints(spread[own])
            departures = Departures(ends.sources[own], *when)
            found = travel_tables(self._roads, departures, ends.targets, self._joints, budget)
            self.ticks[own], self.grown[own] = found.ticks, found.filled
            if budget.spent:
                return

    def fill_the_rest(self) -> bool:
        """At fixed speeds, which take a twentieth of the time. False if time runs out."""
        rows, changes, left = self._rows, self._changes, np.flatnonzero(~self.grown)
        if not self._longest:
            self.ticks[left] = 0  # the travel table, at the best speeds, is then all that is known
        elif not self._at_fixed_speeds(at_extreme_speed(self._roads, False), left, None):
            return False
        spans = np.searchsorted(changes, (rows.first[left], rows.last[left]), side="right")
        tables: dict[bytes, tuple[Roads, list[NDArray]]] = {}
        for span in np.unique(spans, axis=1).T:
            if not self._budget.spent:
                since, until = np.append(-np.inf, changes)[span + np.array([0, 1])]
                steady = at_extreme_speed(self._roads, not self._longest, since, until)
                _, sharing = tables.setdefault(steady.roads.tobytes(), (steady, []))
                sharing.append(left[(span == spans.T).all(axis=1)])
        steady_for = changes[np.searchsorted(changes, rows.last, side="right")] - rows.last
        for steady, sharing in tables.values():
            self._at_fixed_speeds(steady, np.concatenate(sharing), steady_for.clip(max=NO_LIMIT))
        return True

    def put_in_order(self) -> None:
        """Loosens it until leaving later never arrives earlier, as `leg_ticks` reads it."""
        rows, ticks = self._rows, self.ticks
        ranks = np.arange(len(rows.stop)) - np.searchsorted(rows.stop, rows.stop)
        order = np.argsort(ranks, kind="stable")
        turns = np.split(order, np.flatnonzero(np.diff(ranks[order])) + 1)[1:]
        widths = ints(rows.last - rows.first + 1)[:, None]
        for turn in turns if self._longest else reversed(turns):
            for later in self._blocks(turn):
                earlier = later - 1
                if self._longest:
                    least = ticks[earlier] - widths[earlier] * (ticks[earlier] < UNREACHABLE)
                    ticks[later] = np.maximum(ticks[later], least)
                else:
                    ticks[earlier] = np.minimum(ticks[earlier], ticks[later] + widths[later])

    def _at_fixed_speeds(self, steady: Roads, chosen: NDArray, steady_for: NDArray | None) -> bool:
        """The speeds hold for so many ticks after each row's last; without those, for ever."""
        if self._budget.spent or not len(chosen):
            return not len(chosen)
        nodes, source = np.unique(self._ends.sources[chosen], return_inverse=True)
        departures = Departures(nodes, 0 * nodes, np.full_like(nodes, NO_LIMIT), 0 * nodes)
        found = travel_tables(steady, departures, self._ends.targets, self._joints, self._budget)
        if not found.filled.all():
            return False
        for block in self._blocks(np.arange(len(chosen))):
            own, ticks = chosen[block], found.ticks[source[block]]
            if steady_for is not None and self._longest:
                ticks = np.where(ticks <= ints(steady_for[own, None]), ticks, self.ticks[own])
            elif steady_for is not None:
                ticks = np.minimum(ticks, ints(steady_for[own, None]))
            self.ticks[own] = ticks
        return True

    def _blocks(self, rows: NDArray) -> list[NDArray]:
        return np.array_split(rows, len(rows) * self.ticks.shape[1] // BLOCK_ENTRIES + 1)
