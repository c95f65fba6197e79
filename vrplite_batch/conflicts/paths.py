"""A path is all that one vehicle does, as moves: it enters, drives, serves stops and ends.

Between moves it waits where it is.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.conflicts.track import Track, departure_before
from vrplite_batch.kernels.decorators import helper, inline, kernel
from vrplite_batch.model.arrays import Flags, Ints, ints, record
from vrplite_batch.model.stops import agent_of
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.route.visits import destination_of, origin_of

ENTER, END, SERVE = -1, -2, -3
"""A move is one of the first two, a way's number, or SERVE less a stop's number."""

MOVE = record(what=np.int32, time=np.int32)
Path = Annotated[NDArray[np.void], MOVE, 1]
PathTable = Annotated[NDArray[np.void], MOVE, 2]

# Both ends are included, and so is the headway.
HOLD = record(section=np.int32, begin=np.int32, end=np.int32, vehicle=np.int32)
Holds = Annotated[NDArray[np.void], HOLD, 1]

FOREVER = NO_LIMIT


def order_of(path: Path) -> Ints:
    return ints(SERVE - path["what"][path["what"] <= SERVE])


@helper
def path_cost(track: Track, vehicle: int, path: Path) -> float:
    moving, cost, used = 0, 0.0, False
    for move in path:
        if move.what >= 0:
            moving += track.ways[move.what].ticks
        elif move.what <= SERVE:
            stop = track.stops[SERVE - move.what]
            cost, used = cost + stop.wait_rate * (move.time - stop.opens), True
    ends = max(path[len(path) - 1].time, track.stops[destination_of(track, vehicle)].opens)
    standing = ends - departure_before(track, vehicle, path[0].time) - moving
    cost += track.stops[origin_of(track, vehicle)].charge * used
    return cost + track.travel_rate * moving + track.wait_rate * standing


@inline
def _hold(holds: Holds, count: int, latest: Ints, section: int, begin: int, end: int) -> int:
    """A vehicle that comes back within its own headway still counts once."""
    last = latest[section]
    if last < count and holds[last].section == section and holds[last].end >= begin:
        holds[last].end = max(holds[last].end, end)
        return count
    holds[count].section, holds[count].begin, holds[count].end = section, begin, end
    latest[section] = count
    return count + 1


@helper
def list_holds(track: Track, vehicle: int, path: Path, holds: Holds, latest: Ints) -> int:
    """Returns their count, at most two for each move. `latest` is scratch for each section."""
    node, count = track.stops[origin_of(track, vehicle)].place, 0
    since, lag = 0 if track.parked else path[0].time, track.headway
    for move in path:
        if move.what >= 0:
            way = track.ways[move.what]
            count = _hold(holds, count, latest, track.node_section[node], since, move.time + lag)
            node, since = way.head, move.time + way.ticks
            count = _hold(holds, count, latest, way.section, move.time, since - 1 + lag)
    end = FOREVER if track.parked else path[len(path) - 1].time + lag
    count = _hold(holds, count, latest, track.node_section[node], since, end)
    for index in range(count):
        holds[index].vehicle = vehicle
    return count


@kernel
def cost_of(track: Track, vehicle: int, path: Path) -> float:
    return path_cost(track, vehicle, path)


@kernel
def _holds_of(track: Track, vehicle: int, path: Path, holds: Holds, latest: Ints) -> int:
    return list_holds(track, vehicle, path, holds, latest)


def holds_of(track: Track, vehicle: int, path: Path) -> Holds:
    holds, latest = np.empty(2 * len(path), HOLD), np.zeros(len(track.limit), np.int32)
    return holds[: _holds_of(track, vehicle, path, holds, latest)]


@dataclass(frozen=True, eq=False)
class TrackPlan:
    paths: tuple[Path, ...]
    routing_cost: float
    cost: float
    served: int


def make_plan(track: Track, paths: Sequence[Path]) -> TrackPlan:
    routing_cost = sum(cost_of(track, vehicle, path) for vehicle, path in enumerate(paths))
    served = served_by(track, [order_of(path) for path in paths] if track.passengers else [])
    cost = routing_cost + track.penalties[~served].sum()
    return TrackPlan(tuple(paths), routing_cost, cost, int(served.sum()))


def served_by(track: Track, orders: Sequence[Ints]) -> Flags:
    served = np.zeros(track.passengers, np.bool_)
    for order in orders:
        served[agent_of(order)] = True
    return served
