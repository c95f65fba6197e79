"""The roads as a day in progress needs them: from wherever a vehicle is, to any node."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.compile.layers import ByClass
from vrplite_batch.model.arrays import Ints, ints
from vrplite_batch.model.case import NO_NODE, Case
from vrplite_batch.model.network import USUAL_CLASS, VehicleClass
from vrplite_batch.model.problem import UNREACHABLE
from vrplite_batch.model.solution import Leg
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.network.classes import FleetRoads
from vrplite_batch.network.joints import is_free
from vrplite_batch.network.paths import PathFinder
from vrplite_batch.network.roads import at_extreme_speed, at_usual_speed
from vrplite_batch.network.row_cache import RowCache
from vrplite_batch.network.travel_table import Departures, Tables, travel_tables

AT_A_STOP = -1


class Spot(NamedTuple):
    """Where a vehicle can next be sent elsewhere, and from when."""

    time: int
    node: int
    vertex: int = AT_A_STOP  # on the road: the node of its graph, which knows the turns it may make

    @property
    def is_rolling(self) -> bool:
        return self.vertex != AT_A_STOP


class Atlas:
    def __init__(self, case: Case) -> None:
        self.roads = FleetRoads(case, stops_anywhere=True)
        self.joints, self.dummy = self.roads.joints, case.dummy_ticks
        self.heads: list[int] = case.network.arcs.head.tolist()
        self.has_rush_hours = case.network.periods is not None
        self.finder = cache(lambda own: PathFinder(self.roads.of(own), self.joints))
        self.vertices = cache(self._vertices)
        self.rows = cache(lambda own: RowCache(at_extreme_speed(self.roads.of(own), fastest=True)))
        self._closures, self._usual = cache(self._closure), cache(self._at_usual_speeds)

    def way(self, own: VehicleClass, spot: Spot, goal: int) -> Leg | None:
        """It has no times where nothing is driven. None where there is no path."""
        if not spot.is_rolling:
            return self.finder(own).leg(spot.node, goal, spot.time)
        if goal in (spot.node, NO_NODE):
            return Leg(ints([]), np.array([spot.time]))
        return self.finder(own).path(spot.vertex, goal, spot.time + self.turning_pause)

    def arrival(self, own: VehicleClass, spot: Spot, goal: int) -> int:
        """At a stop on that node."""
        if (way := self.way(own, spot, goal)) is None:
            return UNREACHABLE
        return int(way.times[-1]) + self.dummy * (goal != NO_NODE) if len(way.times) else spot.time

    @property
    def turning_pause(self) -> int:
        """Under rush hours a node is passed between two ticks, so a new way begins at the next."""
        return int(self.has_rush_hours)

    def direct_ticks(self, source: int, goal: int, budget: Budget) -> int:
        """The direct leg, at the usual speeds."""
        if is_free(self.joints, source, goal):
            return 0
        return min(self._usual().ticks(source, goal, budget) + 2 * self.dummy, UNREACHABLE)

    def tables(
        self, nodes: Ints, spots: Sequence[tuple[VehicleClass, Spot]], budget: Budget
    ) -> tuple[ByClass, ByClass]:
        """At the best speeds, and their closures. The places are the sorted `nodes` and then the
        spots, which nothing leads to."""
        places = ints(np.append(nodes, [spot.node for _, spot in spots]))
        rolling = np.array([False] * len(nodes) + [spot.is_rolling for _, spot in spots])
        added, goals = ints(self.dummy * (2 - rolling)), np.maximum(nodes, 0)
        beside = np.searchsorted(nodes, places).clip(max=len(nodes) - 1)
        on_a_stop = np.flatnonzero((nodes[beside] == places) & (rolling | self.joints.shared))

        def table(rows: RowCache, sources: Ints) -> Tables:
            found = rows.table(np.maximum(sources, 0), goals, added, budget, len(places))
            for layer in (found.ticks, found.distance)[: 1 + bool(len(found.distance))]:
                layer[places == NO_NODE, : len(nodes)] = 0
                layer[:, np.flatnonzero(nodes == NO_NODE)] = 0
                layer[on_a_stop, beside[on_a_stop]] = 0
                np.fill_diagonal(layer[len(nodes) :, len(nodes) :], 0)
            found.ticks[on_a_stop, beside[on_a_stop]] = self.dummy * rolling[on_a_stop]
            return found

        true, closures = ByClass(), ByClass()
        for own in self.roads.classes:
            vertices = [s.vertex if s.is_rolling and of == own else s.node for of, s in spots]
            true[own] = table(self.rows(own), ints(np.append(nodes, vertices)))
            if closure := self._closures(own):
                closures[own] = table(closure, places)
        return true, closures

    def timed_row(self, own: VehicleClass, spot: Spot, nodes: Ints, budget: Budget) -> Ints:
        """Under rush hours, the ticks from a spot on the road to stops on these nodes."""
        leave = spot.time + self.turning_pause
        departure = Departures(*(ints([value]) for value in (spot.vertex, leave, NO_LIMIT, 0)))
        with budget.overtime():
            bare = self.joints._replace(dummy=0, shared=False)
            ticks = travel_tables(self.roads.of(own), departure, nodes, bare, budget).ticks[0]
        ticks = np.where(nodes == spot.node, 0, ticks + self.turning_pause) + self.dummy
        return ints(np.where(nodes == NO_NODE, 0, np.minimum(ticks, UNREACHABLE)))

    def _vertices(self, own: VehicleClass) -> list[int]:
        """By arc, the node of the graph that it leads to. With no turn open, a dead end."""
        roads = self.roads.of(own)
        heads, vertices = roads.roads["head"], roads.ending[self.heads]
        onward = heads != vertices[roads.arc]
        vertices[roads.arc[onward]] = heads[onward]
        return list(vertices.tolist())

    def _closure(self, own: VehicleClass) -> RowCache | None:
        graph = self.roads.closure(own)
        return RowCache(at_extreme_speed(graph, fastest=True)) if graph else None

    def _at_usual_speeds(self) -> RowCache:
        if self.has_rush_hours:
            return RowCache(at_usual_speed(self.roads.usual))
        return self.rows(USUAL_CLASS)
