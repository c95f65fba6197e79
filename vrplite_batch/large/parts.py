"""A part of the plan as a task: some vehicles, a stretch of each one's route, and the unserved
around them. A stretch that is not the whole route begins and ends at stops that stay put."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vrplite_batch.model.arrays import Floats, Ints, IntTable, ints
from vrplite_batch.model.parts import names_in, restrict, with_own_errands
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import LINE_HAUL, agent_of, first_stop, is_first
from vrplite_batch.solving.route.groups import with_alternatives

Course = IntTable
"""A route's visits from its origin to its destination, breaks included, and below them their
starts."""


class Stretch(NamedTuple):
    vehicle: int
    first: int  # this and the next are the positions in its course of the visits at either end
    last: int


class District(NamedTuple):
    stretches: list[Stretch]
    waiting: Ints  # unserved passengers, with all their alternatives and mates
    moment: int | None = None  # at which the routes are near each other


class Effort(NamedTuple):
    rounds: int  # 0 only inserts the unserved
    warmth: float  # this and the next are as Search.wander takes them
    cooled: float
    seconds: float  # that the rounds should take
    most_search_seconds: float
    most_seconds: float  # for the whole task
    seed: int


class Part(NamedTuple):
    """What goes to a worker, in numbers of its own."""

    problem: Problem  # without tables
    courses: list[Course]
    is_cut: np.ndarray  # by vehicle
    usual_costs: Floats
    moment: int | None
    effort: Effort

    @property
    def is_slice(self) -> bool:
        """Whether it is a short time out of a long day of rides."""
        return self.moment is not None and bool(self.is_cut.any())


class Outcome(NamedTuple):
    """What comes back, in the same numbers."""

    courses: dict[int, Course]  # by vehicle; none for one that sat out
    costs: dict[int, float]  # of a whole route, or what a stretch costs more than it did
    usual_costs: Floats
    added: dict[int, float]  # what serving each of the unserved would cost; infinite without room
    rounds: int
    table_seconds: float
    search_seconds: float


@dataclass(frozen=True, eq=False)
class Task:
    """A part, with what it takes to put it back."""

    stretches: list[Stretch]
    passengers: Ints
    names: Ints  # the whole problem's number for each of its stops
    part: Part


def stretch_around(problem: Problem, vehicle: int, course: Course, at: int, reach: int) -> Stretch:
    """So many stops either side of a position, and more until no two-stop passenger is on board."""
    end = course.shape[1] - 1
    if at - reach <= 0 and at + reach >= end:
        return Stretch(vehicle, 0, end)
    empty = np.flatnonzero(problem.stops["boarding"][course[0, :end]].cumsum() == 0)
    before, after = empty.searchsorted([max(at - reach, 0) + 1, min(at + reach, end) - 1])
    return Stretch(vehicle, int(empty[before - 1]), int(empty[after]) + 1)


def cut_out(
    whole: Problem,
    courses: list[Course],
    district: District,
    possible: np.ndarray,
    usual_costs: Floats,
    effort: Effort,
) -> Task:
    stretches = district.stretches
    own = [courses[vehicle][:, first : last + 1].copy() for vehicle, first, last in stretches]
    stops = np.concatenate([course[0, 1:-1] for course in own])
    served = agent_of(stops[is_first(stops) & (stops < first_stop(whole.passengers))])
    riders = with_alternatives(whole, np.append(served, district.waiting))
    passengers, vehicles = ints(np.sort(riders[possible[riders]])), ints([s[0] for s in stretches])
    problem, kept = with_own_errands(restrict(whole, passengers, vehicles))
    names, inner = names_in(whole, passengers, vehicles)[kept], np.empty(len(whole.stops), np.int32)
    inner[names] = np.arange(len(names))
    is_cut = np.array([s.last - s.first + 1 < courses[s.vehicle].shape[1] for s in stretches])
    for number, (stretch, course) in enumerate(zip(stretches, own, strict=True)):
        origin = first_stop(problem.passengers + number)
        course[0, 1:-1] = inner[course[0, 1:-1]]
        course[0, 0], course[0, -1] = origin, origin + 1
        if is_cut[number]:
            _pin_ends(whole, courses[stretch.vehicle], stretch, problem.stops[origin : origin + 2])
    part = Part(problem, own, is_cut, usual_costs[passengers], district.moment, effort)
    return Task(stretches, passengers, names, part)


def _pin_ends(whole: Problem, course: Course, stretch: Stretch, depots: np.ndarray) -> None:
    """In place: the depots become the stops on either side. The later one starts when it does now,
    so the rest of the route keeps every rule and costs no more."""
    (visits, starts), (_, first, last), (origin, destination) = course, stretch, depots
    origin["charge"] = 0.0
    if first:
        stop = whole.stops[visits[first]]
        origin["place"] = stop["place"]
        origin["opens"] = origin["closes"] = starts[first] + stop["service"]
    if last < len(visits) - 1:
        destination["place"] = whole.stops["place"][visits[last]]
        destination["opens"] = destination["closes"] = starts[last]
    if whole.has_hauls:  # the stretch's own may be on board while the others' load is at its peak
        others = np.append(visits[1 : first + 1], visits[last:-1])
        kinds, seats = whole.stops["kind"][others], whole.stops["seats"][others].astype(np.int64)
        origin["seats"] -= seats.cumsum().max(initial=0) - seats[kinds == LINE_HAUL].sum()
