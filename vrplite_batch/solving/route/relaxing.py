"""A problem with rules left out. No route is then barred that was not, and none costs more."""

import numpy as np

from vrplite_batch.model.problem import FASTEST, UNREACHABLE, Problem, with_shortcuts
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.route.groups import group_sums, has_alternatives

MOST_SEATS = 2**30  # so that a further load still fits 32 bits


def without_duration(problem: Problem) -> Problem:
    return _with_all(problem, max_duration=NO_LIMIT)


def without_breaks(problem: Problem) -> Problem:
    return _with_all(problem, first_break=0, breaks=0)


def without_range(problem: Problem) -> Problem:
    return _with_all(problem, max_distance=np.inf)


def without_stop_limit(problem: Problem) -> Problem:
    return _with_all(problem, max_stops=NO_LIMIT)


def without_releases(problem: Problem) -> Problem:
    """The windows still open no earlier than the releases allow."""
    return _with_all(problem, release=0)


def without_alight_first(problem: Problem) -> Problem:
    return with_shortcuts(problem._replace(alight_first=False))


def without_further_loads(problem: Problem) -> Problem:
    return with_shortcuts(problem._replace(loads=np.empty((len(problem.loads), 0), np.int32)))


def without_skills(problem: Problem) -> Problem:
    return with_shortcuts(problem._replace(permits=np.empty((0, 0), dtype=np.bool_)))


def without_ride_limits(problem: Problem) -> Problem:
    problem = problem._replace(stops=problem.stops.copy())
    problem.stops["max_ride"] = NO_LIMIT
    return with_shortcuts(problem)


def without_costs(problem: Problem) -> Problem:
    """Only the penalties are left."""
    problem = problem._replace(stops=problem.stops.copy(), travel_rate=0.0, wait_rate=0.0)
    problem.stops["wait_rate"], problem.stops["due"], problem.origins["charge"] = 0.0, NO_LIMIT, 0.0
    rates = dict.fromkeys(("late_rate", "distance_rate", "overtime_rate", "balance_rate"), 0.0)
    problem = _with_all(problem, **rates)
    if not (problem.has_limits or problem.sample_step):  # leaving later has lost its point
        problem.origins["closes"] = problem.origins["opens"]
    return with_shortcuts(problem)


def evenly_penalised(problem: Problem, penalty: float) -> Problem:
    """Where all that counts is how many are served, vehicles have no fixed cost either."""
    problem = problem._replace(stops=problem.stops.copy(), agents=problem.agents.copy())
    problem.agents["penalty"][: problem.passengers], problem.origins["charge"] = penalty, 0.0
    problem.first_stops["charge"] = penalty / group_sums(problem, np.ones(problem.passengers))
    return problem


def at_best_speeds(problem: Problem) -> Problem:
    return with_shortcuts(problem._replace(sample_step=0, cautious=False))


def without_classes(problem: Problem) -> Problem:
    """Every vehicle has the legs of FASTEST, which has no slow periods of its own."""
    if len(problem.travel) <= 1:
        return problem
    return _with_all(at_best_speeds(problem), profile=FASTEST)


def without_limits(problem: Problem) -> Problem:
    """Without the limits on a whole route, which only the pickup and delivery DP keeps track of.
    The problem must have no reloads or charges."""
    problem = _never_resting(problem._replace(stops=problem.agent_stops.copy()))
    if not problem.wait_rate and not problem.sample_step:  # leaving later has lost its point
        problem.origins["closes"] = problem.origins["opens"]
    problem = _with_all(problem, overtime_after=0, overtime_rate=0.0, balance_rate=0.0)
    problem = without_releases(without_stop_limit(without_duration(problem)))
    return without_further_loads(without_range(problem))


def _never_resting(problem: Problem) -> Problem:
    """A break can put a leg off until a slow period is over, or part two stops on one node."""
    if not problem.shifts["breaks"].any():
        return problem
    return without_breaks(without_alight_first(at_best_speeds(problem)))


def for_pricing(problem: Problem, is_large: bool) -> Problem:
    """Without what the labelling cannot keep track of."""
    if problem.has_errands:
        return without_errands(problem)
    if problem.only_hauls and problem.has_limits and is_large:
        return without_limits(problem)
    if problem.loaded_breaks and not problem.only_hauls:
        return _never_resting(problem)
    may_part = problem.alight_first and problem.has_hauls and problem.shifts["breaks"].any()
    return without_alight_first(problem) if may_part else problem


def without_errands(problem: Problem) -> Problem:
    """For routes that skip their reloads and charges. A vehicle has room for all its trips at
    once."""
    problem = without_limits(_for_skipping_stops(problem))
    hauled = np.abs(problem.first_stops["seats"][problem.first_stops["boarding"] == 0])
    trips = 1 + problem.shifts["max_reloads"].astype(np.int64) * (problem.shifts["reloads"] > 0)
    seats = problem.origins["seats"].astype(np.int64)
    seats = np.minimum(seats * trips, seats + hauled.sum(dtype=np.int64))
    unit = 1 + seats.max(initial=0) // MOST_SEATS  # loads are rounded down to it, and room up
    problem.stops["seats"] = np.sign(problem.stops["seats"]) * (abs(problem.stops["seats"]) // unit)
    problem.origins["seats"] = -(-seats // unit)
    no_reloads = {"first_reload": 0, "reloads": 0, "max_reloads": 0}
    no_battery = {"battery": 0.0, "start_kwh": 0.0, "consumption": 0.0}
    return _with_all(problem._replace(chargers=0), **no_reloads, **no_battery)


def _for_skipping_stops(problem: Problem) -> Problem:
    """No route is then dearer for a stop fewer. Distance is paid as driving time, at the least pace
    of any leg."""
    rate, driven = problem.travel_rate, None
    if len(problem.distance) and problem.shifts["distance_rate"].min(initial=np.inf) > 0:
        driven = (problem.travel > 0) & (problem.travel < UNREACHABLE)
    if driven is not None and driven.any() and problem.vehicles:
        pace = (problem.distance[driven] / problem.travel[driven]).min()
        rate += float(pace * problem.shifts["distance_rate"].min())
    if problem.has_errands:
        problem = at_best_speeds(problem if problem.triangular else without_classes(problem))
    problem = problem._replace(travel_rate=rate, distance=np.empty((0, 0, 0)), alight_first=False)
    return _with_all(problem, distance_rate=0.0)


def without_operating_rules(problem: Problem) -> Problem:
    """For the bounds that skip stops, which needs the triangle inequality and no side effects.
    Alternatives may be left out."""
    problem = _for_skipping_stops(without_skills(without_limits(without_classes(problem))))
    problem.stops["due"], problem.second_stops["wait_rate"] = NO_LIMIT, 0.0
    problem.first_stops["charge"][has_alternatives(problem)] = 0.0
    return _with_all(problem._replace(has_groups=False, has_bundles=False), skills=0)


def with_timing_rules(basic: Problem, ruled: Problem) -> Problem:
    """Gives lateness, delay and breaks back to a problem without its operating rules."""
    problem = basic._replace(
        stops=np.concatenate((basic.stops, ruled.errand_stops)), agents=basic.agents.copy()
    )
    problem.stops["due"], problem.stops["wait_rate"] = ruled.stops["due"], ruled.stops["wait_rate"]
    problem.agents[["first_break", "breaks"]] = ruled.agents[["first_break", "breaks"]]
    return with_shortcuts(problem)


def _with_all(problem: Problem, **fields: float) -> Problem:
    agents = problem.agents.copy()
    for field, value in fields.items():
        agents[field] = value
    return with_shortcuts(problem._replace(agents=agents))
