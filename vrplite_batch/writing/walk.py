"""A trip as the nodes that it passes, dummy and physical."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.case import NO_NODE, Case
from vrplite_batch.model.solution import Trip, Visit
from vrplite_batch.model.stops import agent_of

NONE, BREAK = -1, -2


@dataclass(frozen=True, eq=False)
class Walk:
    """An entry for each node passed. Times are in ticks."""

    stop: NDArray[np.int64]  # NONE at a physical node, BREAK for a break
    node: NDArray[
        np.int64
    ]  # for a dummy node, the one that it hangs on; an open end takes its neighbour's
    arc: NDArray[np.int64]  # just driven; NONE after a dummy link
    arrival: NDArray[np.int64]
    start: NDArray[np.int64]
    departure: NDArray[np.int64]
    last_stop: NDArray[np.int64]  # of the latest visit

    def labels(self, case: Case) -> NDArray[np.int64]:
        """A break has that of the stop where it is taken."""
        return np.where(self.is_physical(case), self.node + 1, case.label(0) + self.last_stop)

    def is_physical(self, case: Case) -> NDArray[np.bool_]:
        """A reload or a charge has no dummy node of its own."""
        agents = len(case.passengers) + len(case.vehicles)
        return (self.stop == NONE) | (agent_of(self.last_stop) >= agents)

    def visits(self) -> NDArray[np.intp]:
        """The entry of each of the trip's visits."""
        return np.flatnonzero(self.stop >= 0)

    def with_waits(self) -> tuple[NDArray[np.intp], NDArray[np.int64]]:
        """Entries and times in the paper's form, where a wait repeats the node."""
        entries = np.repeat(np.arange(len(self.stop)), 1 + (self.departure > self.arrival))
        repeated = np.diff(entries, prepend=-1) == 0
        return entries, np.where(repeated, self.departure[entries], self.arrival[entries])


def breaks_by_visit(trip: Trip) -> dict[int, list[Visit]]:
    """Each break as one more stay at the stop that it follows."""
    found: dict[int, list[Visit]] = {}
    for rest in trip.breaks:
        earlier = found.setdefault(rest.after, [])
        last = earlier[-1] if earlier else trip.visits[rest.after]
        earlier.append(
            replace(
                last, arrival=last.departure, start=rest.start, departure=rest.end, charged_kwh=0.0
            )
        )
    return found


def walk(case: Case, stop_nodes: list[int], trip: Trip) -> Walk:
    rests = breaks_by_visit(trip)
    size = len(trip.visits) + sum(len(leg.times) for leg in trip.legs) + len(trip.breaks)
    table, at = np.full((7, size), NONE, np.int64), 0
    places = [stop_nodes[visit.stop] for visit in trip.visits]
    for end, neighbour, nodes in ((0, 1, case.network.arcs.tail), (-1, -2, case.network.arcs.head)):
        if places[end] == NO_NODE:  # on the day a vehicle may drive even to an open end
            arcs = trip.legs[end].arcs
            places[end] = int(nodes[arcs[end]]) if len(arcs) else places[neighbour]
    for number, (visit, place) in enumerate(zip(trip.visits, places, strict=True)):
        table[:, at] = visit.stop, place, NONE, visit.arrival, visit.start, visit.departure, number
        at += 1
        for pause in rests.get(number, ()):
            table[:, at] = BREAK, place, NONE, pause.arrival, pause.start, pause.departure, number
            at += 1
        if number < len(trip.legs) and len((leg := trip.legs[number]).times):
            end = at + len(leg.times)
            table[1, at], table[1, at + 1 : end] = place, case.network.arcs.head[leg.arcs]
            table[2, at + 1 : end], table[3:6, at:end], table[6, at:end] = (
                leg.arcs,
                leg.times,
                number,
            )
            table[5, at:end] = leg.departures
            at = end
    stop, node, arc, arrival, start, departure, latest = table
    stops = np.array([visit.stop for visit in trip.visits])
    return Walk(stop, node, arc, arrival, start, departure, stops[latest])
