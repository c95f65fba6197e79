"""What a Snapshot owes its requests beside their bookings: promises, and what is left of the rides
that have begun."""

from collections.abc import Callable, Iterator, Mapping
from typing import TypeVar

import numpy as np

from vrplite_batch.compile.detours import apply_direct_legs
from vrplite_batch.dispatch.day import Day
from vrplite_batch.dispatch.tuning import STEP
from vrplite_batch.model.case import Case
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import agent_of, first_stop, second_stop
from vrplite_batch.model.ticks import NO_LIMIT

Value = TypeVar("Value")


def set_terms(
    problem: Problem, case: Case, day: Day, places: Mapping[int, int], inner: Callable[[int], int]
) -> None:
    """In place. `places` and `inner` give its numbers for the Book's requests and their stops."""
    book, stops = day.book, problem.stops

    def own(by_stop: Mapping[int, Value]) -> Iterator[tuple[int, Value]]:
        every = (s for r in places if by_stop for s in (first_stop(r), second_stop(r)))
        return ((inner(stop), by_stop[stop]) for stop in every if stop in by_stop)

    direct = np.zeros(problem.passengers, np.int64)
    direct[: len(places)] = [book.direct[request] for request in places]
    apply_direct_legs(case, problem, direct)
    for stop, (opens, closes) in own(book.promised):
        stops["opens"][stop] = max(stops["opens"][stop], opens)
        stops["closes"][stop] = min(stops["closes"][stop], closes)
    _end_rides_in_time(problem, day, places)
    for stop, latest in own(book.excused):
        _excuse(problem, stop, latest)
    hauls = np.flatnonzero(problem.first_stops["boarding"] == 0)
    for name in ("opens", "closes", "due"):
        problem.second_stops[name][hauls] = problem.first_stops[name][hauls]
    if book.drivers and case.settings.change_cost:
        problem.agents["driver"][: len(places)] = [book.drivers.get(r, -1) + 1 for r in places]
        problem.shifts["driver"] = np.arange(1, problem.vehicles + 1)
        problem.shifts["change_cost"] = case.settings.change_cost


def _end_rides_in_time(problem: Problem, day: Day, places: Mapping[int, int]) -> None:
    """The ride limit of one who is on board is a deadline."""
    rides = [(places[r], since) for j in day.journeys.values() for r, since in j.boarded.items()]
    (riders, since), stops = np.array(rides, np.int64).reshape(-1, 2).T, problem.stops
    ends = second_stop(riders)
    stops["closes"][ends] = np.minimum(stops["closes"][ends], since + stops["max_ride"][ends])
    stops["max_ride"][ends] = stops["max_ride"][first_stop(riders)] = NO_LIMIT


def _excuse(problem: Problem, stop: int, latest: int) -> None:
    there, rider = problem.stops[stop], problem.agents[agent_of(stop)]
    if latest >= NO_LIMIT:  # it is to be as little late as can be
        there["due"] = min(there["due"], there["closes"])
        rider["late_rate"] = STEP.urgency * max(problem.travel_rate, rider["late_rate"])
    there["closes"] = max(there["closes"], latest)
