"""The roads as each class of vehicle drives them."""

from collections.abc import Callable
from functools import cache
from typing import Protocol, TypeVar

import numpy as np

from vrplite_batch.model.arrays import Flags, Floats, Longs, ints
from vrplite_batch.model.case import Case
from vrplite_batch.model.network import USUAL_CLASS, Network, VehicleClass
from vrplite_batch.model.stops import first_stop
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.network.joints import Joints, joints_of
from vrplite_batch.network.roads import PERIOD, Roads, link_roads
from vrplite_batch.network.turns import binding_nodes, turn_graph

Tool = TypeVar("Tool")


class Graphs(Protocol):
    """What sampling needs of a FleetRoads."""

    joints: Joints
    classes: list[VehicleClass]
    of: Callable[[VehicleClass], Roads]


class FleetRoads:
    """Each graph is built when it is first needed."""

    def __init__(self, case: Case, stops_anywhere: bool = False) -> None:
        """Legs begin and end only at the case's own stops, unless more may come."""
        self._case, self.joints = case, joints_of(case)
        self.classes = list(dict.fromkeys(vehicle.vehicle_class for vehicle in case.vehicles))
        places, nodes = [stop.node for stop in case.stops()], np.arange(len(case.network.nodes.ids))
        self._stops = np.isin(nodes, places + case.errands.nodes) | stops_anywhere
        on_the_way = places[: first_stop(len(case.passengers))] + case.errands.nodes
        self._on_the_way = np.isin(nodes, on_the_way) | stops_anywhere
        self.of: Callable[[VehicleClass], Roads] = cache(self._with_turns)
        self._binding = cache(lambda use: binding_nodes(case.network, case.network.access(use)))

    @property
    def usual(self) -> Roads:
        """Those of the direct legs."""
        return self.of(USUAL_CLASS)

    def by_vehicle(self, make: Callable[[Roads, Joints], Tool]) -> Callable[[int], Tool]:
        """A PathFinder or the like for each vehicle, shared within a class."""
        made = cache(lambda own: make(self.of(own), self.joints))
        return lambda vehicle: made(self._case.vehicles[vehicle].vehicle_class)

    def closure(self, own: VehicleClass) -> Roads | None:
        """With any turn allowed at the stops between the depots, as it is to a vehicle that pulls
        in there. None where that changes nothing."""
        network, freed = self._case.network, self._on_the_way
        if network.lines or not (self._binding(own.use) & freed).any():
            return None
        return self._build(own, binding_nodes(network, network.access(own.use), freed))

    def without_turns(self, own: VehicleClass) -> Roads:
        return self._build(own, np.zeros_like(self._stops))

    def _with_turns(self, own: VehicleClass) -> Roads:
        return self._build(own, self._binding(own.use))

    def _build(self, own: VehicleClass, ruled: Flags) -> Roads:
        case, network = self._case, self._case.network
        graph = turn_graph(network, network.access(own.use), self._stops, ruled)
        ticks = np.minimum(arc_ticks(case, own)[graph.arc] + graph.turning, NO_LIMIT)
        roads = link_roads(graph.size, graph.tail, graph.head, ints(ticks))
        arcs, turning = graph.arc[roads.arc], graph.turning[roads.arc]
        roads, links = roads._replace(arc=arcs, ending=graph.ending), network.arcs.link[arcs]
        if case.is_measured:
            roads = roads._replace(lengths=network.links.length[links])
        if (stated := network.periods) is None:
            return roads
        periods = np.empty(len(stated.link), dtype=PERIOD)
        periods["begin"], periods["end"] = stated.begin, stated.end
        periods["pace"] = paces(network, own)
        spans = np.column_stack((np.searchsorted(stated.link, links[:, None] + [0, 1]), turning))
        return roads._replace(spans=ints(spans), periods=periods)


def arc_ticks(case: Case, own: VehicleClass) -> Longs:
    """Outside the slow periods."""
    links, arcs, clock = case.network.links, case.network.arcs, case.clock
    if not own.has_own_speed:
        return arcs.ticks.astype(np.int64)
    at_top_speed = links.unit_minutes * links.length / own.max_speed
    minutes = np.fmax(links.minutes / own.speed_factor, at_top_speed)[arcs.link]
    return np.maximum(1, clock.tick_array(np.minimum(minutes, clock.minutes(NO_LIMIT))))


def paces(network: Network, own: VehicleClass) -> Floats:
    """Of each period. One that is above the vehicle's top speed slows it less, or not at all."""
    if (periods := network.periods) is None:
        return np.empty(0)
    if own.max_speed == np.inf:
        return periods.pace
    usual = own.speed_factor * network.links.speed[periods.link]
    return np.minimum(periods.pace * usual, own.max_speed) / np.minimum(usual, own.max_speed)
