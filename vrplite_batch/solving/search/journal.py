"""What one move has changed, so that it can be taken back."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import Flags, Floats, Ints
from vrplite_batch.model.stops import agent_of
from vrplite_batch.solving.search.route_data import ROUTE_DATA, RULE_DATA
from vrplite_batch.solving.search.tours import Tours

TOUCHED, LOOSE = 0, 1


class Journal(NamedTuple):
    counts: Ints  # of TOUCHED vehicles and LOOSE passengers
    touched: Ints
    is_touched: Flags
    data: Annotated[NDArray[np.void], ROUTE_DATA, 2]  # of the touched vehicles, as they were
    rule_data: Annotated[NDArray[np.void], RULE_DATA, 2]
    room: Annotated[NDArray[np.int32], np.int32, 3]
    length: Ints
    cost: Floats
    loose: Ints  # passengers waiting to be inserted
    is_loose: Flags
    was_served: Flags


def new_journal(tours: Tours) -> Journal:
    vehicles, passengers = len(tours.length), len(tours.vehicle_of)
    return Journal(
        counts=np.zeros(2, dtype=np.int32),
        touched=np.empty(vehicles, dtype=np.int32),
        is_touched=np.zeros(vehicles, dtype=np.bool_),
        data=np.empty_like(tours.data),
        rule_data=np.empty_like(tours.rule_data),
        room=np.empty_like(tours.room),
        length=np.empty(vehicles, dtype=np.int32),
        cost=np.empty(vehicles),
        loose=np.empty(passengers, dtype=np.int32),
        is_loose=np.zeros(passengers, dtype=np.bool_),
        was_served=np.zeros(passengers, dtype=np.bool_),
    )


@inline
def touch(tours: Tours, journal: Journal, vehicle: int) -> None:
    """Call before changing a vehicle's route."""
    if journal.is_touched[vehicle]:
        return
    entry = journal.counts[TOUCHED]
    journal.counts[TOUCHED] += 1
    journal.touched[entry], journal.is_touched[vehicle] = vehicle, True
    journal.length[entry], journal.cost[entry] = tours.length[vehicle], tours.cost[vehicle]
    for position in range(tours.length[vehicle]):
        journal.data[entry, position] = tours.data[vehicle, position]
    for position in range(min(tours.length[vehicle], tours.rule_data.shape[1])):
        journal.rule_data[entry, position] = tours.rule_data[vehicle, position]
        for kind in range(tours.room.shape[2]):
            journal.room[entry, position, kind] = tours.room[vehicle, position, kind]


@inline
def loosen(tours: Tours, journal: Journal, passenger: int) -> None:
    if not journal.is_loose[passenger]:
        journal.loose[journal.counts[LOOSE]] = passenger
        journal.counts[LOOSE] += 1
        journal.is_loose[passenger] = True
        journal.was_served[passenger] = tours.vehicle_of[passenger] >= 0
        tours.vehicle_of[passenger] = -1


@inline
def settle(tours: Tours, journal: Journal, keep: bool) -> None:
    """Keeps the move or takes it back, and empties the journal."""
    for passenger in journal.loose[: journal.counts[LOOSE]]:
        journal.is_loose[passenger] = False
        if not keep:
            tours.vehicle_of[passenger] = -1
    for entry in range(journal.counts[TOUCHED]):
        vehicle, count = journal.touched[entry], journal.length[entry]
        journal.is_touched[vehicle] = False
        if keep:
            continue
        tours.length[vehicle], tours.cost[vehicle] = count, journal.cost[entry]
        for position in range(count):
            tours.data[vehicle, position] = journal.data[entry, position]
            stop = tours.stops[vehicle, position] = journal.data[entry, position].stop
            tours.position[stop] = position
        for position in range(1, count - 1):
            tours.vehicle_of[agent_of(tours.stops[vehicle, position])] = vehicle
        for position in range(min(count, tours.rule_data.shape[1])):
            tours.rule_data[vehicle, position] = journal.rule_data[entry, position]
            for kind in range(tours.room.shape[2]):
                tours.room[vehicle, position, kind] = journal.room[entry, position, kind]
    journal.counts[TOUCHED] = journal.counts[LOOSE] = 0


@inline
def routing_change(tours: Tours, journal: Journal) -> float:
    change = 0.0
    for entry in range(journal.counts[TOUCHED]):
        change += tours.cost[journal.touched[entry]] - journal.cost[entry]
    return change


@inline
def vehicles_changed(tours: Tours, journal: Journal) -> tuple[int, int]:
    """How many have gone to work, and how many have fallen idle."""
    opened = closed = 0
    for entry in range(journal.counts[TOUCHED]):
        works, worked = tours.length[journal.touched[entry]] > 2, journal.length[entry] > 2
        opened, closed = opened + (works & ~worked), closed + (worked & ~works)
    return opened, closed
