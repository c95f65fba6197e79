"""The legs between any nodes, on demand, for a case that is too large for a table of them all."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.kernels.decorators import inline, kernel
from vrplite_batch.model.arrays import FloatTable, Ints, ints
from vrplite_batch.model.case import NO_NODE
from vrplite_batch.model.geometry import EARTH_RADIUS_METERS
from vrplite_batch.model.lines import StraightLines
from vrplite_batch.model.network import VehicleClass
from vrplite_batch.model.problem import UNREACHABLE
from vrplite_batch.model.ticks import HALF_UP, NO_LIMIT, Clock
from vrplite_batch.network.hierarchy import Hierarchy, contract, flat, for_goals
from vrplite_batch.network.joints import Joints, is_free
from vrplite_batch.network.roads import Roads
from vrplite_batch.network.row_cache import TimeUpError, gather
from vrplite_batch.network.travel_table import (
    Departures,
    Tables,
    fill_tables,
    new_tables,
    suits_contraction,
)

SOURCES_AT_ONCE = 500  # for pairs


class Legs(Protocol):
    """At fixed speeds, dummy links included. Both raise TimeUpError."""

    def table(self, sources: Ints, goals: Ints, budget: Budget) -> Tables: ...
    def pairs(self, sources: Ints, goals: Ints, budget: Budget) -> Ints: ...


class RoadLegs(NamedTuple):
    hierarchy: Hierarchy
    joints: Joints

    def table(self, sources: Ints, goals: Ints, budget: Budget) -> Tables:
        rows = Departures(sources, 0 * sources, np.full_like(sources, NO_LIMIT), 0 * sources)
        graph = for_goals(self.hierarchy, goals[goals != NO_NODE])
        (tables,) = fill_tables([graph], rows, goals, self.joints, budget)
        if not tables.filled.all():
            raise TimeUpError
        return tables

    def pairs(self, sources: Ints, goals: Ints, budget: Budget) -> Ints:
        ticks, (nodes, rows) = np.empty_like(sources), np.unique(sources, return_inverse=True)
        for first in range(0, len(nodes), SOURCES_AT_ONCE):
            own = np.flatnonzero((first <= rows) & (rows < first + SOURCES_AT_ONCE))
            ends, columns = np.unique(goals[own], return_inverse=True)
            table = self.table(nodes[first : first + SOURCES_AT_ONCE], ends, budget)
            ticks[own] = table.ticks[rows[own] - first, columns]
        return ticks


def road_legs(roads: Roads, joints: Joints) -> RoadLegs:
    sparse = suits_contraction(roads, len(roads.first))
    return RoadLegs(contract(roads) if sparse else flat(roads), joints)


class TabledLegs(NamedTuple):
    """Among so few nodes that their table fits after all."""

    nodes: Ints  # sorted
    whole: Tables

    def table(self, sources: Ints, goals: Ints, budget: Budget) -> Tables:
        rows, columns = (ints(self.nodes.searchsorted(ends)) for ends in (sources, goals))
        tables = new_tables(len(rows), len(columns), False)
        gather(self.whole.ticks, rows, columns, 0 * rows, tables.ticks)
        if len(self.whole.distance):
            return tables._replace(distance=self.whole.distance[np.ix_(rows, columns)])
        return tables

    def pairs(self, sources: Ints, goals: Ints, budget: Budget) -> Ints:
        return self.whole.ticks[self.nodes.searchsorted(sources), self.nodes.searchsorted(goals)]


class LineLegs(NamedTuple):
    points: FloatTable  # x, y and z of each node, in units of length
    diameter: float  # of the earth; 0 on a plane
    detour_factor: float
    pace: float  # ticks for a unit of length
    joints: Joints
    is_measured: bool

    def table(self, sources: Ints, goals: Ints, budget: Budget) -> Tables:
        tables = new_tables(len(sources), len(goals), self.is_measured)
        _fill_lines(self, sources, goals, self.points[goals], False, tables)
        return tables

    def pairs(self, sources: Ints, goals: Ints, budget: Budget) -> Ints:
        tables = new_tables(len(sources), 1, False)
        _fill_lines(self, sources, goals, self.points[goals], True, tables)
        return tables.ticks.ravel()


def line_legs(
    lines: StraightLines, own: VehicleClass, clock: Clock, joints: Joints, is_measured: bool
) -> LineLegs:
    points, radius = np.column_stack((lines.points, np.zeros(len(lines.points)))), 0.0
    if lines.unit_meters is not None:
        (lon, lat), radius = np.radians(lines.points).T, EARTH_RADIUS_METERS / lines.unit_meters
        across = np.cos(lat)
        points = radius * np.column_stack((across * np.cos(lon), across * np.sin(lon), np.sin(lat)))
    pace = lines.unit_minutes / min(lines.speed * own.speed_factor, own.max_speed)
    factors = float(lines.detour_factor), pace / clock.tick_minutes
    return LineLegs(np.nan_to_num(points), 2 * radius, *factors, joints, is_measured)


@kernel
def _fill_lines(
    legs: LineLegs, sources: Ints, goals: Ints, ends: FloatTable, paired: bool, tables: Tables
) -> None:
    """If `paired`, each source has its own goal."""
    for row, source in enumerate(sources):
        for column in range(tables.ticks.shape[1]):
            own, ticks, length = row if paired else column, 0.0, 0.0
            if not is_free(legs.joints, source, goals[own]):
                length = _length(legs, source, ends, own)
                ticks = max(legs.pace * length + HALF_UP, 1.0) * (source != goals[own])
            dummies = 0 if is_free(legs.joints, source, goals[own]) else 2 * legs.joints.dummy
            tables.ticks[row, column] = min(ticks + dummies, UNREACHABLE)
            if len(tables.distance):
                tables.distance[row, column] = length


@inline
def _length(legs: LineLegs, source: int, ends: FloatTable, goal: int) -> float:
    x, y = legs.points[source, 0] - ends[goal, 0], legs.points[source, 1] - ends[goal, 1]
    chord = math.sqrt(x * x + y * y + (legs.points[source, 2] - ends[goal, 2]) ** 2)
    if legs.diameter:
        chord = legs.diameter * math.asin(min(chord / legs.diameter, 1.0))
    return legs.detour_factor * chord
