"""Where vehicles will be wanted, going by the latest bookings.

The vehicles that are idle, or soon will be, are assigned to the places of recent requests. The idle
ones are sent there. The assignment's duals price every other place: what it costs to have a vehicle
end up there and not where it is wanted. With them the search prefers to share the rides that lead
away from demand.
"""

from collections import deque
from typing import NamedTuple, TypeVar

import numpy as np
import scipy

from vrplite_batch.budget import Budget
from vrplite_batch.dispatch.day import Day
from vrplite_batch.dispatch.journey import Journey
from vrplite_batch.dispatch.roaming import may_roam, send_to
from vrplite_batch.dispatch.tuning import LIVE
from vrplite_batch.model.arrays import Floats, FloatTable, Ints, ints
from vrplite_batch.model.case import Passenger
from vrplite_batch.model.network import VehicleClass
from vrplite_batch.model.problem import UNREACHABLE

MOST_DUAL_ROUNDS = 50
Item = TypeVar("Item")


class Demand(NamedTuple):
    time: int
    node: int
    notice: int  # from its answer to the close of its window
    is_refused: bool


class Outlook:
    def __init__(self, day: Day) -> None:
        self._day, self._ticks = day, day.book.case.clock.ticks
        self._recent = deque[Demand]()
        self._next_round = 0
        self._wanted, self._duals = ints([]), np.empty(0)  # by place

    def note(self, passenger: Passenger, is_refused: bool) -> None:
        """Only a request at short notice needs a vehicle that is near."""
        now, pickup = self._day.now, passenger.pickup
        notice = pickup.closes + passenger.max_late - now
        if passenger.kind != "line_haul" and 0 < notice <= self._ticks(LIVE.short_notice_minutes):
            demand = Demand(now, pickup.node, notice, is_refused)
            self._recent += [demand] * (LIVE.refusal_weight if is_refused else 1)

    def is_active(self, time: int) -> bool:
        moves = self._day.book.case.settings.reposition
        return moves and bool(self._recent) and not self._is_stale(self._recent[-1], time)

    def move(self, budget: Budget) -> None:
        day, recent = self._day, self._recent
        while recent and self._is_stale(recent[0], day.now):
            recent.popleft()
        if day.now < self._next_round:
            return
        self._next_round = day.now + self._ticks(LIVE.moves_every_minutes)
        self._wanted = ints([])
        if self.is_active(day.now):
            self._assign(budget)

    def prices(self, nodes: Ints, budget: Budget) -> Ints | None:
        """In ticks of driving, for a vehicle that ends up at each of these nodes. None unless so
        many are wanted that it matters, and under rush hours."""
        is_telling = len(self._wanted) >= LIVE.least_priced and self.is_active(self._day.now)
        if not is_telling or self._day.atlas.has_rush_hours:
            return None
        ticks = self._table(self._day.atlas.roads.classes[0], np.maximum(nodes, 0), budget)
        prices = (ticks - self._duals).min(axis=1)
        return ints(np.minimum(prices, self._ticks(LIVE.dearest_place_minutes)))

    def _is_stale(self, demand: Demand, time: int) -> bool:
        return demand.time + self._ticks(LIVE.memory_minutes) <= time

    def _assign(self, budget: Budget) -> None:
        day, soon = self._day, self._day.now + self._ticks(LIVE.soon_minutes)
        journeys = [journey for journey in day.journeys.values() if may_roam(journey)]
        idle = _thinned([j for j in journeys if j.is_idle and j.free <= day.now], LIVE.most_moved)
        busy = [j for j in journeys if len(j.orders) > 1 and j.orders[-2].start < soon]
        busy = _thinned(busy, LIVE.most_moved)
        wanted = _thinned(list(self._recent), len(idle) + len(busy))
        if not wanted:
            return
        self._wanted = ints([demand.node for demand in wanted])
        ends = [journey.spot(day.now).node for journey in idle]
        ends += [day.book.stop(journey.orders[-2].stop).node for journey in busy]
        ticks = self._ticks_from([*idle, *busy], ints(ends), budget)
        # An idle vehicle can set out now, so it is the one to go far.
        weights = np.repeat([1.0, LIVE.busy_weight], [len(idle), len(busy)])[:, None]
        for row, column in zip(*scipy.optimize.linear_sum_assignment(weights * ticks), strict=True):
            is_near = ticks[row, column] <= LIVE.near_share * wanted[column].notice
            if row < len(idle) and not is_near and ticks[row, column] < UNREACHABLE:
                send_to(idle[row], wanted[column].node, day.now)
        self._duals = _column_duals(np.minimum(ticks, self._ticks(LIVE.dearest_place_minutes)))

    def _ticks_from(self, journeys: list[Journey], nodes: Ints, budget: Budget) -> FloatTable:
        ticks = np.empty((len(journeys), len(self._wanted)))
        for own in self._day.atlas.roads.classes:
            rows = [n for n, journey in enumerate(journeys) if journey.vehicle.vehicle_class == own]
            ticks[rows] = self._table(own, np.maximum(nodes[rows], 0), budget)
        return ticks

    def _table(self, own: VehicleClass, nodes: Ints, budget: Budget) -> np.ndarray:
        rows, wanted = self._day.atlas.rows(own), self._wanted
        return rows.table(nodes, wanted, 0 * nodes, budget, len(wanted)).ticks


def _thinned(items: list[Item], most: int) -> list[Item]:
    """Evenly."""
    return [items[int(n)] for n in np.linspace(0, len(items) - 1, min(most, len(items)))]


def _column_duals(costs: FloatTable) -> Floats:
    """Of the cheapest assignment of every column, by Bellman and Ford. The highest is zero."""
    columns, rows = scipy.optimize.linear_sum_assignment(costs.T)
    moves = costs[rows] - costs[rows, columns][:, None]
    duals = np.zeros(len(columns))
    for _ in range(MOST_DUAL_ROUNDS):
        duals, before = np.minimum(duals, (duals[:, None] + moves).min(axis=0)), duals
        if (duals == before).all():
            break
    return duals - duals.max()
