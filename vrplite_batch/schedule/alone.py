"""One route as a problem of its own, so that the evaluator can time it on legs of its own."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import Flags, Ints, ints
from vrplite_batch.model.case import Case
from vrplite_batch.model.parts import restrict, stops_of
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.solution import Trip
from vrplite_batch.model.stops import (
    BACK_HAUL,
    CHARGE,
    DELIVERY,
    LINE_HAUL,
    PICKUP,
    RELOAD,
    agent_of,
    first_stop,
    partner_of,
    second_stop,
)
from vrplite_batch.network.profiles import Profiler
from vrplite_batch.solving.route.packed import Route, Schedule, pack, schedules_of

MOST_TICKS = 30_000_000  # in the table of one route


class RouteAlone(NamedTuple):
    problem: Problem
    course: Ints  # from the origin to the destination
    names: Ints  # each stop's number in the problem that it was taken from

    def schedule(self) -> Schedule:
        """In those numbers."""
        routes = pack([0], [tuple(self.course[1:-1].tolist())])
        return renamed(schedules_of(self.problem, routes)[0], self.names)


def route_alone(problem: Problem, vehicle: int, route: Route) -> RouteAlone:
    """Each reload and charge has a stop of its own there, however often it recurs."""
    stops, shift = ints(route), problem.shifts[vehicle]
    served = stops < first_stop(problem.passengers)
    agents = ints(np.unique(agent_of(stops[served]))), ints([vehicle])
    names = stops_of(*agents, problem.passengers)
    course = np.searchsorted(names, [names[-2], *route, names[-1]])
    reloads, charges = (np.flatnonzero(problem.stops["kind"][stops] == k) for k in (RELOAD, CHARGE))
    breaks = second_stop(len(problem.agents) + shift["first_break"] + np.arange(shift["breaks"]))
    errands = np.concatenate((breaks, stops[reloads], stops[charges]))
    own_numbers = len(names) + second_stop(np.arange(len(breaks), len(errands)))
    course[1 + np.append(reloads, charges)] = own_numbers
    added = np.column_stack((partner_of(errands), errands)).ravel()
    alone, own = restrict(problem, *agents), slice(shift["profile"], shift["profile"] + 1)
    fields = ["profile", "first_break", "first_reload", "reloads"]
    alone.shifts[fields] = 0, 0, len(breaks), len(reloads)
    alone = alone._replace(
        stops=np.concatenate((alone.agent_stops, problem.stops[added])),
        travel=alone.travel[own],
        distance=alone.distance[own],
        chargers=len(charges),
    )
    return RouteAlone(alone, ints(course), ints(np.append(names, added)))


def renamed(schedule: Schedule, names: Ints) -> Schedule:
    return schedule._replace(visits=names[schedule.visits].tolist())


def out_of_turn(alone: RouteAlone) -> Ints:
    """The positions of the deliveries that alight_first bars, unless a break comes before them."""
    course, stops = alone.course, alone.problem.stops[alone.course]
    barred = np.isin(stops["kind"][:-1], (PICKUP, BACK_HAUL)) & alone.problem.alight_first
    barred &= np.isin(stops["kind"][1:], (DELIVERY, LINE_HAUL))
    barred &= (stops["place"][:-1] == stops["place"][1:]) & (course[1:] != partner_of(course[:-1]))
    return ints(1 + np.flatnonzero(barred))


def as_driven(alone: RouteAlone, case: Case, trip: Trip) -> RouteAlone:
    """With fixed legs, which take as long as those of the trip."""
    stops, course, barred = alone.problem.stops.copy(), alone.course, out_of_turn(alone)
    stops["place"] = np.arange(len(stops))
    stops["place"][course[barred]] = course[barred - 1]  # alight_first goes by the place
    legs = 0, stops["place"][course[:-1]], stops["place"][course[1:]]
    travel = np.zeros((1, len(stops), len(stops)), np.int32)
    travel[legs] = [visit.arrival - trip.leaves(n) for n, visit in enumerate(trip.visits[1:])]
    distance = np.zeros(travel.shape if case.is_measured else (0, 0, 0))
    if case.is_measured:
        distance[legs] = [case.network.length_of(leg.arcs) for leg in trip.legs]
    return alone._replace(
        problem=alone.problem._replace(stops=stops, travel=travel, distance=distance)
    )


def on_exact_legs(
    alone: RouteAlone, nodes: Ints, profiler: Profiler, halt: Flags
) -> RouteAlone | None:
    """Under rush hours: each stop knows the leg to its next one at every tick. `nodes` are by the
    stops' names. None if time or room runs out."""
    stops, tails = alone.problem.stops.copy(), alone.course[:-1]
    begins, (earliest, latest) = (stops["opens"] + stops["service"])[tails], _leaving_times(alone)
    counts = np.clip(latest - begins + 1, 1, stops["sample_count"][tails])
    if counts.sum() > MOST_TICKS:
        return None
    firsts, table = np.cumsum(counts) - counts, np.zeros(counts.sum(), np.int32)
    stops["first_sample"][tails], stops["sample_count"][tails], stops["column"] = firsts, counts, 0
    for leg, (here, there) in enumerate(pairwise(nodes[alone.names[alone.course]].tolist())):
        if halt[0]:
            return None
        ticks = table[firsts[leg] + earliest[leg] - begins[leg] : firsts[leg] + counts[leg]]
        profiler.fill(ticks, here, there, int(earliest[leg]))
    exact = alone.problem._replace(stops=stops, timed_travel=table.reshape(1, -1, 1))
    return alone._replace(problem=exact._replace(sample_step=1, cautious=True))


def _leaving_times(alone: RouteAlone) -> tuple[NDArray, NDArray]:
    """Between which each stop but the last must be left, even at the best speeds."""
    stops = alone.problem.stops[alone.course]
    legs = alone.problem.ticks(stops[:-1], stops[1:]).astype(np.int64)
    leaving = np.append(0, np.cumsum(legs + stops["service"][1:]))  # without any waiting
    soonest = np.maximum.accumulate(stops["opens"] + stops["service"] - leaving)
    spare = (stops["closes"] + stops["service"] - leaving)[1:]
    return (leaving + soonest)[:-1], leaving[:-1] + np.minimum.accumulate(spare[::-1])[::-1]
