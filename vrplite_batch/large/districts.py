"""Which part of the plan to search next: the routes and the unserved around a seed."""

import numpy as np

from vrplite_batch.large.parts import District, Stretch, Task, stretch_around
from vrplite_batch.large.region import Region
from vrplite_batch.large.remoteness import NO_VEHICLE, measure_remoteness
from vrplite_batch.large.tuning import LARGE
from vrplite_batch.large.working_plan import WorkingPlan
from vrplite_batch.model.arrays import Flags, Ints, ints
from vrplite_batch.model.stops import first_stop
from vrplite_batch.solving.route.bundles import with_mates
from vrplite_batch.solving.route.skills import eligible

MOST_MISSES = 100
DRAWS = 8  # of seeds, of which the least searched is taken


class Districts:
    """No vehicle and no passenger is in two tasks at once."""

    def __init__(self, region: Region, plan: WorkingPlan, random: np.random.Generator) -> None:
        self._region, self._plan, self._random = region, plan, random
        problem = self._problem = region.problem
        self.free_vehicles = np.isin(np.arange(problem.vehicles), list(region.idle))
        self.free_passengers = np.ones(problem.passengers, np.bool_)
        self._searches = np.zeros(problem.passengers)  # that each has been in
        self._misses = 0  # seeds drawn since a task last came back

    def hold(self, task: Task) -> None:
        self.free_vehicles[[stretch.vehicle for stretch in task.stretches]] = False
        self.free_passengers[task.passengers] = False

    def release(self, task: Task, was_searched: bool) -> None:
        self.free_vehicles[[stretch.vehicle for stretch in task.stretches]] = True
        self.free_passengers[task.passengers] = True
        self._searches[task.passengers] += was_searched
        self._misses = 0

    def stretch(self, vehicle: int, position: int) -> Stretch:
        course, reach = self._plan.courses[vehicle], self._region.reach
        if reach is None or course.shape[1] <= 3 * reach:
            return Stretch(vehicle, 0, course.shape[1] - 1)
        return stretch_around(self._problem, vehicle, course, position, reach)

    def with_company(self, waiting: np.ndarray) -> Ints:
        """With the rest of their bundles; without a bundle that is partly in another task."""
        if not self._problem.has_bundles:
            return ints(waiting)
        chosen = with_mates(self._problem, np.isin(np.arange(self._problem.passengers), waiting))
        return ints(np.flatnonzero(chosen & ~with_mates(self._problem, ~self.free_passengers)))

    def has_seeds(self) -> bool:
        """Whether there is any use in asking for a further district."""
        return self._misses < MOST_MISSES

    def next(self, stops: int) -> District | None:
        """Of about so many stops. None if all that could be searched is being searched."""
        plan, region = self._plan, self._region
        waiting = plan.is_waiting & region.possible & self.free_passengers
        self._misses += 1
        if (seed := self._seed(waiting)) is None:
            return None
        moment = int(plan.times[first_stop(seed), 0])
        by_stop, nearest = np.empty(len(plan.driver)), np.full(len(plan.sizes), -1, np.int32)
        focus = region.points[first_stop(seed)], moment, float(region.is_timed)
        measure_remoteness(region.points, plan.times, plan.driver, *focus, by_stop, nearest)
        apart, usable = by_stop[nearest], self.free_vehicles.copy()
        if waiting[seed]:
            self._searches[seed] += 1
            usable &= eligible(self._problem, ints(range(len(usable))), np.array([seed]))[:, 0]
        working = np.flatnonzero(usable & (plan.sizes > 0))
        working = working[apart[working].argsort()]
        if waiting[seed] and self._problem.only_hauls and self._random.random() < 0.5:
            working = self._roomy_first(working, seed)
        stretches, radius = self._nearest(working, nearest, stops), np.inf
        if 0 < len(stretches) < len(working):
            radius = apart[working[: len(stretches)]].max()
        by_rider = by_stop[: first_stop(len(waiting)) : 2]
        by_rider[seed] = -1.0
        near = np.flatnonzero(waiting & (by_rider <= radius))
        riders = self.with_company(near[by_rider[near].argsort()[: stops // 4]])
        idle = np.flatnonzero(usable & (plan.sizes == 0))
        # Shuffled, or it would always be those of one depot and one kind.
        idle = idle[((apart[idle] + 1) * self._random.uniform(1, 3, len(idle))).argsort()]
        count = 3 + int(LARGE.idle_share * len(stretches)) + len(riders) // 4
        stretches += [Stretch(vehicle, 0, 1) for vehicle in idle[:count].tolist()]
        return (
            District(stretches, riders, moment if region.is_timed else None) if stretches else None
        )

    def _seed(self, waiting: Flags) -> int | None:
        plan, searches = self._plan, self._searches
        weights = 1.0 * ((plan.drivers != NO_VEHICLE) & self.free_vehicles[plan.drivers])
        stuck = np.flatnonzero(waiting)
        # The last few of the unserved are worth a task each, until that has often failed.
        urgency = LARGE.unserved_weight + len(waiting) / (1 + searches[stuck]) ** 3
        weights[stuck] = np.where(plan.added[stuck] < np.inf, 1.0, urgency)
        if not (sums := weights.cumsum())[-1]:
            return None
        drawn = sums.searchsorted(self._random.random(DRAWS) * sums[-1], "right")
        alike = drawn[waiting[drawn] == waiting[drawn[0]]]
        return int(alike[searches[alike].argmin()])

    def _roomy_first(self, vehicles: np.ndarray, haul: int) -> np.ndarray:
        """The first of them that has the seats for it, since all that are near may be full."""
        hauls, drivers = self._problem.first_stops, self._plan.drivers
        alike = (drivers != NO_VEHICLE) & (hauls["kind"] == hauls["kind"][haul])
        loads = np.bincount(drivers[alike], np.abs(hauls["seats"][alike]), len(self._plan.sizes))
        room = (self._problem.origins["seats"] - loads)[vehicles]
        roomy = np.flatnonzero(room >= abs(hauls["seats"][haul]))[:1]
        return np.append(vehicles[roomy], np.delete(vehicles, roomy))

    def _nearest(self, vehicles: np.ndarray, nearest: Ints, stops: int) -> list[Stretch]:
        stretches: list[Stretch] = []
        total = 0
        for vehicle in vehicles.tolist():
            stretch = self.stretch(vehicle, int(self._plan.position[nearest[vehicle]]))
            total += stretch.last - stretch.first + 1
            has_enough = total > stops and len(stretches) >= LARGE.least_routes
            if stretches and (has_enough or total > LARGE.most_stops):
                break
            stretches.append(stretch)
        return stretches
