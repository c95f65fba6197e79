"""What the search keeps for each position of a route, so that an insertion is checked in constant
time: earliest and latest times as in Savelsbergh (1992), and the free seats."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.bits import uniform
from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import Ints, IntTable, Longs, record
from vrplite_batch.model.problem import UNREACHABLE, Stop

LONG_ROUTE, NEAR_GAPS = 150, 30

# Times here ignore the break and later departures, so they can only be too hopeful.
ROUTE_DATA = record(
    place=np.uint32,  # unsigned, which spares each look-up a test for negative indices
    leave=np.int32,  # at the earliest
    latest=np.int32,  # the latest start that keeps the rest on time
    free_seats=np.int32,  # on leaving
    leg=np.int32,  # to the next stop
    opens=np.int32,
    service=np.int32,
    stop=np.int32,
    delay_rate=np.float64,  # what starting a tick later costs here
    # A delay passes undiminished up to the next wait: the last stop before it, and their rates.
    run_rate=np.float64,
    run_end=np.uint16,
    aboard=np.uint16,  # two-stop passengers, on leaving
    # The rest is kept only where there are hauls.
    undelivered=np.int32,  # the load of line hauls, on leaving
    room_before=np.int32,  # the fewest free seats from the origin to here: room for a line haul
    room_after=np.int32,  # and from here to the end: room for a back haul
)
RouteData = Annotated[NDArray[np.void], ROUTE_DATA, 1]


class Place(NamedTuple):
    added: float
    vehicle: int
    first: int  # this and the next are the positions after which the pickup and the delivery go
    second: int


class Request(NamedTuple):
    """A passenger who is to be inserted."""

    passenger: int
    to_pickup: IntTable  # the ticks from every place, for each profile
    to_delivery: IntTable
    ceiling: float  # a place must add less than this
    blink_rate: float  # the chance of overlooking a position
    shortlists: int  # how many may fail before it is given up
    stream: Longs


@inline
def blinks(request: Request) -> bool:
    return uniform(request.stream) < request.blink_rate


@inline
def first_in_time(data: RouteData, last: int, leave: int) -> int:
    """The first position whose next stop can still be made after leaving at this time."""
    position = 0
    while position + 4 < last and data[position + 4].latest < leave:
        position += 4
    while position + 1 < last and data[position + 1].latest < leave:
        position += 1
    return position


@inline
def delay_cost(data: RouteData, position: int, last: int, arrival: int) -> float:
    """Of arriving later at a stop, until waiting absorbs the delay."""
    cost = 0.0
    while True:
        entry = data[position]
        delay = arrival + entry.service - entry.leave
        if delay <= 0:
            return cost
        cost += entry.run_rate * delay
        if entry.run_end == last:
            return cost
        position = entry.run_end + 1
        arrival = data[entry.run_end].leave + data[entry.run_end].leg + delay


@inline
def cheapest_gap(data: RouteData, last: int, pickup: Stop, to_pickup: Ints, onwards: Ints) -> int:
    """On a long route only a pickup in this gap is tried with every delivery, and the others with
    near ones. -1 on a short route."""
    best, least = -1, UNREACHABLE
    for position in range(last if last > LONG_ROUTE else 0):
        before, after = data[position], data[position + 1]
        approach, onward = to_pickup[before.place], onwards[after.place]
        start = max(before.leave + approach, pickup.opens)
        fits = start <= pickup.closes and start + pickup.service + onward <= after.latest
        if approach + onward - before.leg < least and fits and before.free_seats >= pickup.seats:
            best, least = position, approach + onward - before.leg
    return best


@inline
def last_gap(first: int, cheapest: int, last: int) -> int:
    return last - 1 if cheapest < 0 or first == cheapest else min(first + NEAR_GAPS, last - 1)
