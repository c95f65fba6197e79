"""Conflict-free paths as trips, and the turns that vehicles take on each section."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.compile.records import case_stops
from vrplite_batch.conflicts.bounds.prices import key_of
from vrplite_batch.conflicts.paths import FOREVER, SERVE, Path, holds_of, order_of
from vrplite_batch.conflicts.track import Track, departure_before
from vrplite_batch.model.arrays import ints
from vrplite_batch.model.case import Case
from vrplite_batch.model.solution import TURN, Leg, Trip, Visit
from vrplite_batch.model.stops import first_stop, partner_of
from vrplite_batch.schedule.cargo import loads_on_leaving
from vrplite_batch.schedule.charges import Tariff
from vrplite_batch.schedule.driving import costed_trip


def track_trips(
    case: Case, track: Track, tariff: Tariff, paths: Sequence[Path]
) -> tuple[Trip, ...]:
    names, trips = case_stops(case).tolist(), []
    for vehicle, path in enumerate(paths):
        origin = first_stop(track.passengers + vehicle)
        course = [origin, *order_of(path).tolist(), partner_of(origin)]
        loads = loads_on_leaving(case, [names[stop] for stop in course[1:-1]])
        entered = int(path["time"][0])
        leave = int(departure_before(track, vehicle, entered))
        visits, legs, held_up = [Visit(origin, leave, leave, leave, *loads[0])], [], 0
        actions = np.flatnonzero(path["what"] < 0).tolist()
        for number, stop in enumerate(track.stops[course[1:]]):
            left = visits[-1].departure
            since = left if number or track.parked else entered
            legs.append(_leg(track, path[actions[number] + 1 : actions[number + 1]], since))
            arrival, opens = int(legs[-1].times[-1]), int(stop["opens"])
            serves = path["what"][actions[number + 1]] <= SERVE
            start = int(path["time"][actions[number + 1]]) if serves else max(arrival, opens)
            times = arrival, start, start + int(stop["service"])
            visits.append(Visit(names[course[number + 1]], *times, *loads[number + 1]))
            alone = track.distance[stop["column"], track.stops["place"][course[number]]]
            held_up += start - max(left + int(alone), opens)
        trips.append(replace(costed_trip(case, tariff, vehicle, visits, legs), held_up=held_up))
    return tuple(trips)


def _leg(track: Track, moves: Path, since: int) -> Leg:
    ways, entries = track.ways[moves["what"]], moves["time"].astype(np.int64)
    times = np.append(since, entries + ways["ticks"])
    return Leg(ints(ways["arc"]), times, np.append(entries - times[:-1], 0))


def list_turns(track: Track, paths: Sequence[Path], trips: Sequence[Trip]) -> NDArray[np.void]:
    """A wait is put down to the next section that the vehicle enters the moment it is clear."""
    holds = [holds_of(track, vehicle, path) for vehicle, path in enumerate(paths)]
    every = np.concatenate(holds)
    cleared = np.sort(key_of(every["section"], every["end"] + 1))
    turns = np.zeros(len(every), TURN)
    turns["section"], turns["vehicle"] = every["section"], every["vehicle"]
    turns["enters"], turns["clear"] = every["begin"], np.minimum(every["end"] + 1, FOREVER)
    turns["leaves"] = np.where(every["end"] == FOREVER, FOREVER, every["end"] - track.headway)
    begins = key_of(every["section"], every["begin"])
    at_once = cleared[np.searchsorted(cleared, begins).clip(max=len(cleared) - 1)] == begins
    bounds = np.cumsum([0, *map(len, holds)])
    for trip, first, last in zip(trips, bounds, bounds[1:], strict=False):
        tight = first + np.flatnonzero(at_once[first:last])
        ends, ticks = _waits(trip)
        blamed = np.searchsorted(turns["enters"][tight], ends)
        np.add.at(turns["waited"], tight[blamed[blamed < len(tight)]], ticks[blamed < len(tight)])
    return turns[np.lexsort((turns["enters"], turns["section"]))]


def _waits(trip: Trip) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """When each ends, and how long it is. The first is that to enter the track."""
    entered = trip.legs[0].times[:1]
    ends = np.concatenate([entered, *(leg.departures for leg in trip.legs)])
    return ends, ends - np.concatenate([[trip.leaves(0)], *(leg.times for leg in trip.legs)])
