"""A problem with rules left out. No route is then barred that was not, and none costs more."""

import numpy as np

from vrplite_batch.model.problem import FASTEST, NO_BREAK, UNREACHABLE, Problem, with_shortcuts
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.route.groups import has_alternatives


def without_duration(problem: Problem) -> Problem:
    return _with_all(problem, "max_duration", NO_LIMIT)


def without_breaks(problem: Problem) -> Problem:
    return _with_all(problem._replace(stops=problem.agent_stops), "rest", NO_BREAK)


def without_range(problem: Problem) -> Problem:
    return _with_all(problem, "max_distance", np.inf)


def without_further_loads(problem: Problem) -> Problem:
    return with_shortcuts(problem._replace(loads=np.empty((len(problem.loads), 0), np.int32)))


def without_skills(problem: Problem) -> Problem:
    return with_shortcuts(problem._replace(permits=np.empty((0, 0), dtype=np.bool_)))


def without_classes(problem: Problem) -> Problem:
    """Every vehicle has the legs of FASTEST, which has no slow periods of its own."""
    if len(problem.travel) <= 1:
        return problem
    return _with_all(problem._replace(sample_step=0, cautious=False), "profile", FASTEST)


def without_limits(problem: Problem) -> Problem:
    """Without the limits on a whole route, which only the pickup and delivery DP keeps track of."""
    problem = problem._replace(stops=problem.stops.copy())
    if not problem.wait_rate and not problem.sample_step:  # leaving later has lost its point
        problem.origins["closes"] = problem.origins["opens"]
    return without_further_loads(without_range(without_breaks(without_duration(problem))))


def without_operating_rules(problem: Problem) -> Problem:
    """For the bounds that skip stops, which needs the triangle inequality and no side effects.

    Distance is paid as driving time at the least pace of any leg, and alternatives may be left out.
    """
    problem = without_skills(without_limits(without_classes(problem)))
    problem.stops["due"], problem.second_stops["wait_rate"] = NO_LIMIT, 0.0
    problem.first_stops["charge"][has_alternatives(problem)] = 0.0
    rate = problem.travel_rate
    if (
        len(problem.distance)
        and (driven := (problem.travel > 0) & (problem.travel < UNREACHABLE)).any()
    ):
        pace = (problem.distance[driven] / problem.travel[driven]).min()
        rate += float(pace * problem.shifts["distance_rate"].min())
    problem.agents["skills"], problem.agents["distance_rate"] = 0, 0.0
    unmeasured = problem._replace(travel_rate=rate, distance=np.empty((0, 0, 0)), has_groups=False)
    return with_shortcuts(unmeasured)


def with_timing_rules(basic: Problem, ruled: Problem) -> Problem:
    """Gives lateness, delay and breaks back to a problem without its operating rules."""
    problem = basic._replace(
        stops=np.concatenate((basic.stops, ruled.breaks)), agents=basic.agents.copy()
    )
    problem.stops["due"], problem.stops["wait_rate"] = ruled.stops["due"], ruled.stops["wait_rate"]
    problem.agents["rest"] = ruled.agents["rest"]
    return problem


def _with_all(problem: Problem, field: str, value: float) -> Problem:
    agents = problem.agents.copy()
    agents[field] = value
    return with_shortcuts(problem._replace(agents=agents))
