"""The contracted network as arrays: stops, and the fastest times between them."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import Ints, IntTable, ints, record
from vrplite_batch.model.stops import first_stop, second_stop
from vrplite_batch.model.ticks import NO_LIMIT

UNREACHABLE = NO_LIMIT + 1
"""The travel time where there is no path, or none that any window could use."""

STOP = record(
    kind=np.int32,
    place=np.int32,  # row and column in Problem.travel
    opens=np.int32,
    closes=np.int32,  # at an origin, the latest departure
    service=np.int32,
    seats=np.int32,  # taken at a pickup, negative at any delivery, offered at an origin
    max_ride=np.int32,  # at both of a passenger's stops
    ready=np.int32,  # when the passenger begins to wait
    wait_rate=np.float64,  # the passenger's, per tick
    charge=np.float64,  # the penalty at a first stop, the fixed cost at an origin
    first_sample=np.int32,  # this and the next two place the stop in Problem.timed_travel
    sample_count=np.int32,
    column=np.int32,
)
Stops = Annotated[NDArray[np.void], STOP, 1]


class Problem(NamedTuple):
    """Its stops are numbered as model/stops.py says. An absent one repeats its partner's place and
    times, so a passenger's second stop always tells where and when they are done."""

    stops: Stops
    travel: IntTable  # between places, dummy links included; never above a time-dependent leg
    passengers: int
    vehicles: int
    travel_rate: float  # per tick
    wait_rate: float  # the vehicle's, per tick
    departure_step: int
    has_ride_limits: bool
    waiting_costs: bool  # for the vehicles or for any passenger
    plain: bool  # no ride limits, flexible departures or time-dependent legs
    has_hauls: bool = False
    only_hauls: bool = False
    # Time-dependent legs: a row for every sample_step ticks from a stop's earliest departure.
    timed_travel: IntTable = np.empty((0, 0), dtype=np.int32)
    sample_step: int = 0  # 0 with fixed speeds
    cautious: bool = False  # between samples, arrive as from the later one, not the earlier


def passenger_stops(problem: Problem) -> Stops:
    return problem.stops[: first_stop(problem.passengers)]


def first_stops(problem: Problem) -> Stops:
    return passenger_stops(problem)[::2]


def second_stops(problem: Problem) -> Stops:
    return passenger_stops(problem)[1::2]


def origins(problem: Problem) -> Stops:
    return problem.stops[first_stop(problem.passengers) :: 2]


def destinations(problem: Problem) -> Stops:
    return problem.stops[second_stop(problem.passengers) :: 2]


def most_seats(problem: Problem) -> int:
    return int(origins(problem)["seats"].max(initial=0))


def ticks_from_depots(problem: Problem) -> Ints:
    """To each passenger's first stop, from the nearest origin."""
    depots = np.unique(origins(problem)["place"])
    return problem.travel[np.ix_(depots, first_stops(problem)["place"])].min(axis=0)


def stops_of(passengers: Ints, vehicles: Ints, passenger_count: int) -> Ints:
    """The stops of these agents, in the order in which a Problem of them alone would hold them."""
    agents = np.concatenate((passengers, passenger_count + vehicles))
    return ints(np.column_stack((first_stop(agents), second_stop(agents))).ravel())


def restrict(problem: Problem, passengers: Ints, vehicles: Ints) -> Problem:
    """The problem of these agents alone, numbered anew. It shares the travel table."""
    stops = problem.stops[stops_of(passengers, vehicles, problem.passengers)]
    return problem._replace(stops=stops, passengers=len(passengers), vehicles=len(vehicles))


def compact(problem: Problem) -> Problem:
    """With a travel table of its own places only, small enough to stay in the processor's cache."""
    places, renumbered = np.unique(problem.stops["place"], return_inverse=True)
    if len(places) == len(problem.travel):
        return problem
    stops = problem.stops.copy()
    stops["place"] = renumbered
    return problem._replace(stops=stops, travel=problem.travel[np.ix_(places, places)])
