"""A problem with one of its rules eased, to see whether that rule is what leaves someone out."""

from dataclasses import replace

import numpy as np

from vrplite_batch.compile.records import range_of
from vrplite_batch.model.case import NO_NODE, Vehicle
from vrplite_batch.model.problem import Problem, with_shortcuts
from vrplite_batch.model.stops import ABSENT, RELOAD, first_stop
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.route import relaxing
from vrplite_batch.solving.route.packed import Route

AMPLE_KWH = 1e9


def with_shifts(problem: Problem, **fields: object) -> Problem:
    problem = problem._replace(agents=problem.agents.copy())
    for field, values in fields.items():
        problem.shifts[field] = values
    return with_shortcuts(problem)


def without_duration(stated: Problem, problem: Problem) -> Problem:
    """`stated` has the destinations that max_duration has not closed."""
    problem = relaxing.without_duration(problem._replace(stops=problem.stops.copy()))
    problem.destinations["closes"] = stated.destinations["closes"]
    return problem


def without_releases(stated: Problem, problem: Problem) -> Problem:
    """Rush-hour legs are laid out by the windows, so those stay as the releases have made them."""
    released = problem.agents["release"][: problem.passengers].repeat(2) > 0
    problem = relaxing.without_releases(problem._replace(stops=problem.stops.copy()))
    if not problem.sample_step:
        problem.passenger_stops["opens"][released] = stated.passenger_stops["opens"][released]
    return problem


def without_battery(fleet: list[Vehicle], problem: Problem) -> Problem:
    """Charges may still be run, and take no time."""
    ranges = [range_of(vehicle, may_charge=True) for vehicle in fleet]
    return with_shifts(problem, max_distance=ranges, battery=AMPLE_KWH, start_kwh=AMPLE_KWH)


def without_max_distance(fleet: list[Vehicle], problem: Problem) -> Problem:
    """A battery that is never charged still limits the distance, unless that has been eased."""
    own = zip(fleet, problem.shifts["battery"].tolist(), strict=True)
    ranges = [range_of(replace(vehicle, max_distance=np.inf), kwh > 0) for vehicle, kwh in own]
    return with_shifts(problem, max_distance=ranges)


def with_first_breaks(count: int, problem: Problem) -> Problem:
    return with_shifts(problem, breaks=np.minimum(problem.shifts["breaks"], count))


def with_reloads(
    fleet: list[Vehicle], problem: Problem, routes: list[Route]
) -> tuple[Problem, list[Route]]:
    """Those that never reload may do so at their origins, in no time. It needs fixed speeds. The
    chargers stay the last errands, so the routes are numbered anew."""
    anew = np.flatnonzero([not v.reloads and v.origin.node != NO_NODE for v in fleet])
    places, own = np.unique(problem.origins["place"][anew], return_inverse=True)
    added = np.zeros((len(places), 2), problem.stops.dtype)
    added["kind"], added["place"] = (ABSENT, RELOAD), places[:, None]
    added["closes"] = problem.destinations["closes"].max()
    added["max_ride"], added["due"] = NO_LIMIT, NO_LIMIT
    first = len(problem.errands) - problem.chargers
    at = first_stop(len(problem.agents) + first)
    stops = np.concatenate((problem.stops[:at], added.ravel(), problem.stops[at:]))
    problem = problem._replace(stops=stops, agents=problem.agents.copy())
    shifts = problem.shifts
    shifts["first_reload"][anew], shifts["reloads"][anew] = first + own, 1
    shifts["max_reloads"][anew] = NO_LIMIT
    moved = [tuple(stop + added.size * (stop >= at) for stop in route) for route in routes]
    return with_shortcuts(problem), moved


def without_dummy_links(problem: Problem) -> Problem:
    """Between two stops on one node."""
    travel = problem.travel.copy()
    travel[:, np.eye(travel.shape[1], dtype=np.bool_)] = 0
    return problem._replace(travel=travel)
