"""The plan of a large run, into which the parts are put back."""

from typing import NamedTuple

import numpy as np

from vrplite_batch.large.parts import Course, Outcome, Task
from vrplite_batch.large.region import Region
from vrplite_batch.large.remoteness import NO_VEHICLE
from vrplite_batch.model.arrays import Flags, Floats, Ints, ints
from vrplite_batch.model.stops import agent_of, first_stop, is_first, second_stop
from vrplite_batch.solving.incumbent import Incumbent
from vrplite_batch.solving.route.groups import group_sums


class Saved(NamedTuple):
    """The plan as it once stood. No course is ever changed in place."""

    courses: tuple[Course, ...]
    cost: float
    routing_cost: float
    served: int
    costs: Floats  # of the courses


class LargeIncumbent(Incumbent[Saved]):
    @property
    def tolerance(self) -> float:
        return 1e-6 + 1e-9 * self.plan.routing_cost + 1e-15 * self.plan.cost


class WorkingPlan:
    def __init__(self, region: Region) -> None:
        self._problem = problem = region.problem
        count, agents = problem.passengers, len(problem.agents)
        self.courses: list[Course] = [ints([[], []])] * problem.vehicles  # none if it cannot run
        self.costs, self.sizes = np.zeros(problem.vehicles), np.zeros(problem.vehicles, np.int64)
        # For each agent's stop: its vehicle, its position, and from when until when that is there
        # or on its way on. The unserved have their windows.
        self.driver = np.full(first_stop(agents), NO_VEHICLE, np.int32)
        self.position = np.zeros(first_stop(agents), np.int32)
        self.times = np.zeros((first_stop(agents), 2), np.int32)
        self._windows = region.windows.T
        self.times[: first_stop(count) : 2] = self._windows
        self.is_waiting: Flags = np.ones(count, np.bool_)  # none of their group is served
        self.added = np.full(count, np.nan)  # what serving them would cost, when last tried
        self.usual_costs, self._penalties = np.zeros(count), problem.first_stops["charge"].copy()
        for vehicle, (leave, ticks) in region.idle.items():
            origin, end = first_stop(count + vehicle), problem.destinations["opens"][vehicle]
            course = ints([[origin, origin + 1], [leave, max(leave + ticks, end)]])
            cost = problem.travel_rate * ticks + problem.wait_rate * max(end - leave - ticks, 0)
            self.set_course(vehicle, course, 0.0 if problem.stays else cost)

    def saved(self) -> Saved:
        routing_cost, served = float(self.costs.sum()), int(self._is_served.sum())
        cost = routing_cost + float(self._penalties[self.is_waiting].sum())
        return Saved(tuple(self.courses), cost, routing_cost, served, self.costs.copy())

    @property
    def drivers(self) -> Ints:
        """Of the passengers."""
        return self.driver[: first_stop(self._problem.passengers) : 2]

    @property
    def _is_served(self) -> Flags:
        return self.drivers != NO_VEHICLE

    def set_course(self, vehicle: int, course: Course, cost: float) -> None:
        self.courses[vehicle], self.costs[vehicle] = course, cost
        (visits, starts), self.sizes[vehicle] = course, course.shape[1] - 2
        own = np.flatnonzero(visits[:-1] < len(self.driver))
        stops = visits[own]
        self.driver[stops], self.position[stops] = vehicle, own
        self.times[stops, 0], self.times[stops, 1] = starts[own], starts[own + 1]
        self.times[stops[-1], 1] = self._problem.stops["closes"][visits[-1]]

    def note_waiting(self) -> None:
        self.is_waiting = group_sums(self._problem, self._is_served.astype(np.int64)) == 0

    def merge(self, task: Task, outcome: Outcome) -> None:
        names, changed = task.names, [task.stretches[number] for number in outcome.courses]
        olds = [self.courses[vehicle][0, first + 1 : last] for vehicle, first, last in changed]
        stops = np.concatenate([names[:0], *olds])
        riders = agent_of(stops[is_first(stops) & (stops < first_stop(len(self.added)))])
        self.driver[first_stop(riders)] = self.driver[second_stop(riders)] = NO_VEHICLE
        self.times[first_stop(riders)] = self._windows[riders]
        for (vehicle, first, last), (number, new) in zip(
            changed, outcome.courses.items(), strict=True
        ):
            old, cost = self.courses[vehicle], outcome.costs[number]
            new = np.array([names[new[0]], new[1]])
            if task.part.is_cut[number]:
                has_head, has_tail = first > 0, last < old.shape[1] - 1
                middle = new[:, int(has_head) : new.shape[1] - has_tail]
                new = np.hstack(
                    (old[:, : first + has_head], middle, old[:, last + (not has_tail) :])
                )
                cost += self.costs[vehicle]
            self.set_course(vehicle, new, cost)
        self.usual_costs[task.passengers] = outcome.usual_costs
        self.added[task.passengers[list(outcome.added)]] = list(outcome.added.values())
        self.note_waiting()
