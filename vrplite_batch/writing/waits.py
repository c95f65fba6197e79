"""Where each vehicle stands between its stops, and with conflicts for whom."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from vrplite_batch.model.solution import Trip
from vrplite_batch.writing.layout import Layout
from vrplite_batch.writing.walk import NONE, Walk


class Wait(NamedTuple):
    after: int  # the sequence of the halt that it follows
    node: int
    begins: int
    ends: int
    other: int | None  # the vehicle that it lets go first
    before_driving: bool = False  # on the day: it is still at that halt's place, and then leaves it


def shortest_told(layout: Layout) -> float:
    """The ticks from which a wait is worth a driver's notice."""
    return 60 / layout.case.settings.time_step_seconds if layout.is_on_the_day else 0


def list_waits(layout: Layout) -> dict[int, list[Wait]]:
    """By vehicle."""
    if layout.is_on_the_day:
        walks = zip(layout.solution.trips, layout.walks, strict=True)
        return {trip.vehicle: _standing_by(passage) for trip, passage in walks}
    if (turns := layout.solution.turns) is None:
        return defaultdict(list)
    cleared = {
        (section, clear): v for section, clear, v in turns[["section", "clear", "vehicle"]].tolist()
    }
    awaited = defaultdict(list)
    for section, enters, v in turns[turns["waited"] > 0][["section", "enters", "vehicle"]].tolist():
        awaited[v].append((enters, cleared[section, enters]))
    trips = layout.solution.trips
    return {trip.vehicle: _waits(layout, trip, sorted(awaited[trip.vehicle])) for trip in trips}


def _standing_by(passage: Walk) -> list[Wait]:
    is_halt = passage.stop != NONE
    rows = np.flatnonzero(~is_halt & (passage.departure > passage.arrival))
    columns = is_halt.cumsum() - 1, passage.node, passage.arrival, passage.departure
    before_driving = is_halt[rows - 1] & ~is_halt[rows + 1]
    return [
        Wait(after, node, begins, ends, None, is_first)
        for after, node, begins, ends, is_first in zip(
            *(column[rows].tolist() for column in columns), before_driving.tolist(), strict=True
        )
    ]


def _waits(layout: Layout, trip: Trip, awaited: list[tuple[int, int]]) -> list[Wait]:
    """`awaited` has when it takes each turn that it waited for, and from whom."""
    found, heads = [], layout.case.network.arcs.head
    for after, leg in enumerate(trip.legs):
        nodes = np.append(layout.stop_nodes[trip.visits[after].stop], heads[leg.arcs])
        begins = np.append(trip.leaves(after), leg.times[1:])  # the first may be off the track
        for at in np.flatnonzero(leg.departures > begins).tolist():
            ends, last = int(leg.departures[at]), leg.departures[-1]
            others = (
                v for enters, v in awaited if ends <= enters <= last + 1 and v != trip.vehicle
            )
            found.append(Wait(after, int(nodes[at]), int(begins[at]), ends, next(others, None)))
    return found
