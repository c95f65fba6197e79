"""A case with conflicts as arrays.

A section is what a vehicle holds: a node, a link, or the block that either belongs to.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.decorators import inline, shared
from vrplite_batch.model.arrays import FlagTable, Floats, Ints, IntTable, record
from vrplite_batch.model.problem import Stops
from vrplite_batch.model.stops import first_stop, second_stop

WAY = record(head=np.int32, ticks=np.int32, section=np.int32, arc=np.int32)


class Track(NamedTuple):
    first: Ints  # each node's first way, and one past the last
    ways: Annotated[NDArray[np.void], WAY, 1]  # the arcs, sorted by tail
    node_section: Ints
    limit: Ints  # of each section
    stops: Stops  # as in a Problem; `place` is the node and `column` the row of `distance`
    distance: IntTable  # the fewest ticks to each stop's node, from every node
    loads: IntTable  # agents by kinds of load, seats first
    permits: FlagTable  # passengers by vehicles
    passengers: int
    vehicles: int
    headway: int
    parked: bool  # vehicles hold their depots before they leave and after they arrive
    departure_step: int
    travel_rate: float  # per tick
    wait_rate: float
    unit: float  # the dearest tick, and above zero: the scale for ties and thresholds
    frozen: bool = False  # the search may change the paths, and not the orders

    @property
    def penalties(self) -> Floats:
        return self.stops["charge"][: first_stop(self.passengers) : 2]

    @property
    def origins(self) -> Stops:
        return self.stops[first_stop(self.passengers) :: 2]

    @property
    def destinations(self) -> Stops:
        return self.stops[second_stop(self.passengers) :: 2]


@inline
def ticks_between(track: Track, here: int, there: int) -> int:
    """Of two stops, on an empty track."""
    return track.distance[track.stops[there].column, track.stops[here].place]


@shared
def departure_before(track: Track, vehicle: int, time: int) -> int:
    """The last that its window allows. It pays for standing from then."""
    origin = track.stops[first_stop(track.passengers + vehicle)]
    later = min(time, origin["closes"]) - origin["opens"]
    return origin["opens"] + later - later % track.departure_step
