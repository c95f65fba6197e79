"""A driving-only case as a matrix, and the one judge of every solver's plan.

Only the reading is the solver's; the travel times come from SciPy and the checks are made here.
"""

import sys
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from pathlib import Path

import numpy as np
from harness import ROOT
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

sys.path.insert(0, str(ROOT))
from vrplite_batch import Case, read_case
from vrplite_batch.model.case import Stop
from vrplite_batch.model.network import VehicleClass
from vrplite_batch.model.rules import Rule, outside, rules_of
from vrplite_batch.model.stops import ABSENT, BACK_HAUL, LINE_HAUL, RELOAD, is_haul
from vrplite_batch.model.ticks import NO_LIMIT

Plan = dict[int, list[int]]
"""Each vehicle's passenger stops: 2p is a pickup and 2p+1 its delivery. Its reloads are among
them, by the numbers of model/stops.py."""


@dataclass(frozen=True)
class Instance:
    case: Case
    stops: list[Stop]
    ticks: dict[VehicleClass, NDArray[np.int64]]  # between stops

    @cached_property
    def kinds(self) -> list[int]:
        return self.case.all_kinds()

    def origin(self, vehicle: int) -> int:
        return 2 * (len(self.case.passengers) + vehicle)

    def added_ticks(self, own: VehicleClass) -> NDArray[np.int64]:
        """For the peers, to whom an idle vehicle is free: what each leg adds to the idle trips."""
        added = self.ticks[own].copy()
        for origin in map(self.origin, range(len(self.case.vehicles))):
            added[origin] = np.maximum(added[origin] - self.ticks[own][origin, origin + 1], 0)
        return added

    def _load(self, aboard: set[int]) -> int:
        return sum(self.case.passengers[rider].seats for rider in aboard)

    def reloads(self, vehicle: int) -> list[int]:
        """The stops at which it may."""
        return [*map(self.case.errands.stop_number, self.case.errands.reloads[vehicle])]

    def _line_hauls(self, onward: list[int]) -> set[int]:
        """Those of these stops that come before the next reload."""
        trip = takewhile(lambda stop: self.kinds[stop] != RELOAD, onward)
        return {stop >> 1 for stop in trip if self.kinds[stop] == LINE_HAUL}

    def jobs(self) -> list[int]:
        """The stops of the hauls."""
        return [stop for stop, kind in enumerate(self.kinds) if is_haul(kind)]

    def pairs(self) -> list[int]:
        """The passengers who have two stops."""
        return [number for number, p in enumerate(self.case.passengers) if p.kind == "passenger"]

    def _driven(self, number: int, route: list[int]) -> float:
        """The ticks of one vehicle, which leaves as early as it may."""
        vehicle, kinds = self.case.vehicles[number], self.kinds
        ticks, origin = self.ticks[vehicle.vehicle_class], self.origin(number)
        reloads = [stop for stop in route if kinds[stop] == RELOAD]
        if len(reloads) > vehicle.max_reloads or not {*reloads} <= {*self.reloads(number)}:
            return np.inf
        here, time, driven, aboard = origin, 0, 0, set[int]()
        for place, stop in enumerate([origin, *route, origin + 1]):
            driven += ticks[here, stop]
            time = max(time + ticks[here, stop], self.stops[stop].opens)
            if stop >= self.origin(0):
                if any(kinds[2 * rider] != BACK_HAUL for rider in aboard):
                    return np.inf
                aboard = self._line_hauls(route[place:])
                time = max([time, *(self.case.passengers[rider].release for rider in aboard)])
            elif (stop >> 1 in aboard) != stop & 1 or kinds[stop] == ABSENT:
                return np.inf
            else:
                aboard ^= {stop >> 1}
            if time > self.stops[stop].closes or self._load(aboard) > vehicle.seats:
                return np.inf
            here, time = stop, time + self.stops[stop].service
        return driven

    def cost(self, plan: Plan) -> float:
        """Infinite for a plan that breaks a rule."""
        case = self.case
        visited = [stop for route in plan.values() for stop in route if stop < self.origin(0)]
        driven = sum(self._driven(n, plan.get(n, [])) for n in range(len(case.vehicles)))
        if driven == np.inf or len(set(visited)) < len(visited):
            return np.inf
        fixed = sum(case.vehicles[number].fixed_cost for number, route in plan.items() if route)
        served = {stop >> 1 for stop in visited}
        penalties = sum(
            p.penalty for number, p in enumerate(case.passengers) if number not in served
        )
        return case.settings.travel_cost * case.clock.minutes(driven) + fixed + penalties


def load_instance(folder: Path) -> Instance:
    case = read_case(folder)
    waiting = case.settings.vehicle_wait_cost or case.settings.passenger_wait_cost
    if waiting or case.network.periods or any(p.max_ride < NO_LIMIT for p in case.passengers):
        sys.exit(f"{folder}: the peers cannot state waiting costs, ride limits or link_tod.csv.")
    stated = frozenset({Rule.HAULS, Rule.RIDE_LIMITS, Rule.CLASSES, Rule.RELOADS, Rule.RELEASES})
    if rule := next(iter(outside(stated, rules_of(case))), None):
        sys.exit(f"{folder}: this script does not state {rule} for the peers.")
    if case.errands.all and any(p.kind == "passenger" for p in case.passengers):
        sys.exit(f"{folder}: this script states reloads only for cases of hauls alone.")
    classes = dict.fromkeys(vehicle.vehicle_class for vehicle in case.vehicles)
    return Instance(case, case.all_stops(), {own: matrix(case, own) for own in classes})


def matrix(case: Case, own: VehicleClass) -> NDArray[np.int64]:
    arcs, links, size = case.network.arcs, case.network.links, len(case.network.nodes.ids)
    at_top_speed = links.unit_minutes * links.length / own.max_speed
    minutes = np.fmax(links.minutes / own.speed_factor, at_top_speed)[arcs.link]
    each = np.maximum(case.clock.tick_array(minutes), 1)
    fastest_first = np.argsort(each, kind="stable")
    fastest_first = fastest_first[case.network.access(own.use).is_open[fastest_first]]
    pairs = arcs.tail.astype(np.int64) * size + arcs.head
    kept = fastest_first[np.unique(pairs[fastest_first], return_index=True)[1]]
    graph = csr_array((each[kept].astype(float), (arcs.tail[kept], arcs.head[kept])), (size, size))
    nodes, place = np.unique([stop.node for stop in case.all_stops()], return_inverse=True)
    between = np.minimum(dijkstra(graph, indices=nodes)[:, nodes], NO_LIMIT).astype(np.int64)
    ticks = between[np.ix_(place, place)] + 2 * case.dummy_ticks
    np.fill_diagonal(ticks, 0)
    return ticks
