"""The schedule that comes nearest to the rules, for stops that cannot keep them all."""

from bisect import bisect_left
from functools import partial

import numpy as np

from vrplite_batch.model.problem import Problem, with_shortcuts
from vrplite_batch.model.solution import Trip
from vrplite_batch.model.stops import ABSENT, is_errand, partner_of
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.schedule.alone import RouteAlone
from vrplite_batch.solving.route import relaxing
from vrplite_batch.solving.route.packed import Schedule
from vrplite_batch.solving.route.visits import origin_of


def nearest_schedule(alone: RouteAlone, earliest: Trip) -> Schedule:
    """The briefest once every limit is eased as far as it must be: the windows to the earliest
    starts, then each ride limit in turn, each break that has no place, and alight_first."""
    problem, course = _with_times_alone(alone, earliest), alone.course
    stops, rests, stated = problem.stops, problem.breaks, problem.breaks.copy()
    limits, in_order = stops["max_ride"].copy(), alone.problem.alight_first
    alone, stops["max_ride"] = alone._replace(problem=problem), NO_LIMIT
    rests[["opens", "closes", "service"]] = 0, NO_LIMIT, 0

    def fits_ride(pickup: int, limit: int) -> bool:
        stops["max_ride"][[pickup, partner_of(pickup)]] = limit
        return alone.schedule().cost < np.inf

    for pickup in course[(stops["boarding"][course] > 0) & (limits[course] < NO_LIMIT)].tolist():
        if not (fits := partial(fits_ride, pickup))(limits[pickup]):
            fits(bisect_left(range(NO_LIMIT), True, limits[pickup], key=fits))
    missed, names = set(), alone.names[partner_of(origin_of(problem, 0)) + 2 :: 2].tolist()
    for number, rest in enumerate(stated):
        eased, rests[number] = rests[number].copy(), rest
        if alone.schedule().cost == np.inf:
            rests[number] = eased
            missed.add(names[number])
    schedule = alone._replace(problem=problem._replace(alight_first=in_order)).schedule()
    schedule = schedule if schedule.cost < np.inf else alone.schedule()
    kept = [n for n, stop in enumerate(schedule.visits) if stop not in missed]
    return Schedule(schedule.cost, *([own[n] for n in kept] for own in schedule[1:]))


def _with_times_alone(alone: RouteAlone, earliest: Trip) -> Problem:
    """Reloads and charges become plain stops, which take as long as they do on that trip."""
    problem, course = alone.problem._replace(stops=alone.problem.stops.copy()), alone.course
    for relax in (
        relaxing.without_skills,
        relaxing.without_further_loads,
        relaxing.without_range,
        relaxing.without_duration,
        relaxing.without_stop_limit,
        relaxing.without_releases,
        relaxing.without_alight_first,
    ):
        problem = relax(problem)
    problem.shifts[["reloads", "consumption"]] = 0, 0.0
    stops, starts = problem.stops, np.array([visit.start for visit in earliest.visits])
    errands, ends = is_errand(stops["kind"][course]), [v.departure for v in earliest.visits]
    stops["kind"][course[errands]] = ABSENT
    stops["opens"][course[errands]] = starts[errands]
    stops["service"][course[errands]] = (ends - starts)[errands]
    stops["opens"][course[0]] = starts[0]
    stops["closes"][course] = np.maximum(stops["closes"][course], starts)
    stops["seats"], stops["wait_rate"], stops["due"] = 0, 0, NO_LIMIT
    return with_shortcuts(problem._replace(travel_rate=1.0, wait_rate=1.0))
