"""Checks a relaxation on the plan in hand, each of whose routes must have a path that is no
dearer."""

import math
from collections.abc import Iterator

import numpy as np

from vrplite_batch.solving.bounds.flow.network import NO_ROW, Network
from vrplite_batch.solving.bounds.relaxations.relaxation import FlowRelaxation
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.packed import Route, pack, schedules_of
from vrplite_batch.solving.route.plan import route_sums

Labels = dict[tuple[int, int], float]
"""The least cost of being at each node at each time."""


def passes_check(incumbent: RoadIncumbent, relaxation: FlowRelaxation) -> bool:
    network, plan, walker = relaxation.network, incumbent.plan, _Walker(relaxation.network)
    routes = pack(range(len(plan.routes)), plan.routes)
    leaves = [schedule.starts[0] for schedule in schedules_of(incumbent.problem, routes)]
    costs, sent = route_sums(plan, relaxation.beyond), np.zeros(network.types)
    for vehicle, paths in enumerate(relaxation.paths_of(plan.routes)):
        if incumbent.budget.spent:
            return False
        vehicle_type = int(network.type_of[vehicle])
        for count, stops in paths:
            costs[vehicle] += count * walker.cost(vehicle_type, leaves[vehicle], stops)
            sent[vehicle_type] += count
    if (sent != network.vehicles).any():
        incumbent.drop(relaxation.name, "its vehicles are not those of the plan")
        return False
    return incumbent.passes_check(relaxation.name, plan, costs)


class _Walker:
    def __init__(self, network: Network) -> None:
        self._network, self._nodes = network, network.nodes
        self._stops = np.ascontiguousarray(network.nodes["stop"])
        self._known: dict[tuple[int, int], list[tuple[int, int]]] = {}

    def cost(self, vehicle_type: int, leave: int, stops: Route) -> float:
        """Of the cheapest path through these stops. Infinite if there is none."""
        network, origin = self._network, self._nodes[vehicle_type]
        if not stops:
            return float(network.idle_costs[vehicle_type])
        labels: Labels = {}
        self._arrive(labels, vehicle_type, min(leave, int(origin["closes"])), 0.0)
        for stop in (*stops, int(self._stops[vehicle_type - network.types])):
            if network.has_breaks:
                labels |= self._extend(labels, None)
            labels = self._extend(labels, stop)
        return min(labels.values(), default=math.inf)

    def _extend(self, labels: Labels, stop: int | None) -> Labels:
        """To this stop, or else to a break."""
        reached: Labels = {}
        for (node, time), cost in labels.items():
            for head, ticks in self._links(node, int(self._stops[node]) if stop is None else stop):
                if stop is not None or self._nodes[head]["row"] == NO_ROW:
                    self._arrive(
                        reached, head, time + ticks, cost + self._network.link_rate * ticks
                    )
        return reached

    def _arrive(self, labels: Labels, node: int, time: int, cost: float) -> None:
        opens, closes, *_, charge, rate, due, late_rate = self._nodes[node].item()
        if (time := max(time, opens)) <= closes:
            cost += charge + rate * time + late_rate * max(time - due, 0)
            labels[node, time] = min(cost, labels.get((node, time), math.inf))

    def _links(self, node: int, stop: int) -> Iterator[tuple[int, int]]:
        if (node, stop) not in self._known:
            links = self._network.links
            first, last = links.indptr[node : node + 2].tolist()
            own = first + np.flatnonzero(self._stops[links.indices[first:last]] == stop)
            pairs = zip(links.indices[own].tolist(), links.data[own].tolist(), strict=True)
            self._known[node, stop] = list(pairs)
        return iter(self._known[node, stop])
