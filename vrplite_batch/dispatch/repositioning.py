"""Sends idle vehicles towards recent demand, by an assignment (Alonso-Mora and others 2017)."""

import os
from collections import deque
from typing import NamedTuple

import numpy as np
import scipy

from vrplite_batch.budget import Budget
from vrplite_batch.dispatch.day import Day
from vrplite_batch.dispatch.journey import Journey
from vrplite_batch.dispatch.standby import last_end_of
from vrplite_batch.dispatch.tuning import LIVE
from vrplite_batch.model.arrays import ints
from vrplite_batch.model.case import NO_NODE, Passenger
from vrplite_batch.model.problem import UNREACHABLE

X = eval(os.environ.get("X", "{}"))


class Demand(NamedTuple):
    time: int
    node: int
    notice: int  # from its answer to the close of its window
    waited: float  # the share of that which passed before its pickup; above 1 if it was refused


class Repositioner:
    def __init__(self, day: Day) -> None:
        self._day, case = day, day.book.case
        self._memory = case.clock.ticks(X.get("mem", LIVE.memory_minutes))
        self._every = case.clock.ticks(X.get("every", LIVE.moves_every_minutes))
        self._recent = deque[Demand]()
        self._next_round = 0

    def note(self, passenger: Passenger, promised: int | None) -> None:
        now, pickup = self._day.now, passenger.pickup
        notice = pickup.closes + passenger.max_late - now
        if passenger.kind != "line_haul" and notice > 0:
            waited = (
                2.0 if promised is None else (promised - now) / notice * (promised > pickup.opens)
            )
            self._recent.append(Demand(now, pickup.node, notice, waited))

    def is_active(self, time: int) -> bool:
        moves = self._day.book.case.settings.reposition
        return moves and bool(self._recent) and self._recent[-1].time + self._memory > time

    @property
    def shortage(self) -> float:
        """The share of the recent requests that were refused."""
        return sum(demand.waited > 1 for demand in self._recent) / max(len(self._recent), 1)

    def move(self, budget: Budget) -> None:
        day, recent = self._day, self._recent
        while recent and recent[0].time + self._memory <= day.now:
            recent.popleft()
        if not self.is_active(day.now) or day.now < self._next_round:
            return
        self._next_round = day.now + self._every
        idle = [journey for journey in day.journeys.values() if _may_roam(journey, day.now)]
        idle = idle[: LIVE.most_moved]
        wanted = [d for d in reversed(recent) if d.waited >= X.get("slow", 0)]
        if X.get("reffirst"):
            wanted.sort(key=lambda d: d.waited <= 1 or d.time < day.now - X["reffirst"])
        wanted = wanted[: int(X.get("k", 1) * len(idle) + 0.99)]
        if not wanted:
            return
        goals = ints([demand.node for demand in wanted])
        ticks = np.empty((len(idle), len(goals)))
        spots = [journey.spot(day.now) if X.get("cur") else journey.last_spot() for journey in idle]
        for own in day.atlas.roads.classes:
            if rows := [n for n, j in enumerate(idle) if j.vehicle.vehicle_class == own]:
                sources = ints([spots[row].node for row in rows])
                ticks[rows] = (
                    day.atlas.rows(own).table(sources, goals, 0 * sources, budget, len(goals)).ticks
                )
        costs = ticks ** X.get("pow", 1)
        for row, column in zip(*scipy.optimize.linear_sum_assignment(costs), strict=True):
            if (
                X.get("near", 0.5) * wanted[column].notice
                < ticks[row, column]
                < X.get("far", UNREACHABLE)
            ):
                _send(idle[row], wanted[column].node, day.now)


def _may_roam(journey: Journey, now: int) -> bool:
    """A break needs a stop, and a limited range is kept for work."""
    vehicle, settings = journey.vehicle, journey.book.case.settings
    if not (journey.calls and journey.is_standing_by and journey.orders and journey.free <= now):
        return False
    limited = journey.breaks_left or vehicle.battery or vehicle.max_distance < np.inf
    is_out = journey.is_sent_out or settings.unused_vehicles == "drive"
    return is_out and not limited and journey.last_spot().node != NO_NODE


def _send(journey: Journey, node: int, now: int) -> None:
    """Unless it could then not end its shift in time."""
    atlas, vehicle = journey.atlas, journey.vehicle
    if (way := atlas.way(vehicle.vehicle_class, journey.spot(now), node)) and len(way.arcs):
        vertex = atlas.vertices(vehicle.vehicle_class)[way.arcs[-1]]
        there = journey.spot(now)._replace(time=int(way.times[-1]), node=node, vertex=vertex)
        end = min(last_end_of(journey), journey.departure + vehicle.overtime_after)
        if atlas.arrival(vehicle.vehicle_class, there, vehicle.destination.node) <= end:
            journey.roam(way, now)
