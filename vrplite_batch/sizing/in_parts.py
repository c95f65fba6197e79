"""Sizes the fleet of a large case. Each attempt starts from the last plan."""

import copy
from contextlib import nullcontext, suppress
from dataclasses import replace

import numpy as np

from vrplite_batch.compile.records import case_stops
from vrplite_batch.large.bound import ROUNDING_TICKS
from vrplite_batch.large.coordinator import Coordinator
from vrplite_batch.large.least_legs import LeastLegs
from vrplite_batch.large.region import Region
from vrplite_batch.large.workers import Workers
from vrplite_batch.large.working_plan import LargeIncumbent, Saved, WorkingPlan
from vrplite_batch.model.arrays import ints
from vrplite_batch.model.case import Case
from vrplite_batch.model.parts import restrict
from vrplite_batch.model.stops import BREAK, PICKUP, first_stop
from vrplite_batch.network.row_cache import TimeUpError
from vrplite_batch.sizing.ladder import Ladder, Outcome, handed_down
from vrplite_batch.sizing.room import fleet_with_room
from vrplite_batch.sizing.tuning import SIZING
from vrplite_batch.solving.route.fleet import type_numbers
from vrplite_batch.solving.route.relaxing import evenly_penalised


class _Trial(LargeIncumbent):
    wanted = 0

    @property
    def close_enough(self) -> bool:
        return self.plan.served >= self.wanted


class LargeSizer:
    def __init__(self, case: Case, ladder: Ladder) -> None:
        self._ladder, self._budget, self._settings = ladder, ladder.budget, case.settings
        self._region = region = Region(case, ladder.budget)
        region.problem = evenly_penalised(region.problem, SIZING.penalty)
        self._types: list[int] = type_numbers(region.problem).tolist()
        self._best: dict[int, Saved] = {}  # by size

    def bound(self) -> None:
        region, vehicles = self._region, ints(list(self._region.idle))
        riding = region.possible & (region.problem.first_stops["kind"] == PICKUP)
        rides = np.zeros(len(riding))
        with suppress(TimeUpError):
            if riding.any() and region.is_complete:
                rides[riding] = LeastLegs(region).rides(riding, self._budget)
        rides = np.maximum(rides - ROUNDING_TICKS * region.travel.on_lines, 0.0)
        problem = restrict(region.problem, ints(np.flatnonzero(region.possible)), vehicles)
        count = fleet_with_room(problem, rides[region.possible], self._ladder.wanted)
        self._ladder.rule_out_below("room", [*vehicles, self._ladder.offered][count - 1] + 1)

    def solve(self) -> None:
        ladder, budget, counted = self._ladder, self._budget, self._settings.counted
        self.bound()
        if self._region.is_complete:
            ladder.climb(
                self._attempt, lambda: not (budget.spent or (counted and ladder.effort > 1))
            )

    def routes(self) -> dict[int, list[int]]:
        """Of the smallest fleet that does, or else of the whole, in the case's numbers."""
        if not (plan := self._best.get(self._ladder.needed or self._ladder.offered)):
            return {}
        names, kinds = case_stops(self._region.case), self._region.problem.stops["kind"]
        inner = (course[0, 1:-1] for course in plan.courses)
        return {
            vehicle: names[stops[kinds[stops] != BREAK]].tolist()
            for vehicle, stops in enumerate(inner)
            if len(stops)
        }

    def _attempt(self, size: int) -> Outcome:
        ladder, budget, region = self._ladder, self._budget, copy.copy(self._region)
        region.idle = {vehicle: own for vehicle, own in region.idle.items() if vehicle < size}
        starts = [self._best[other] for other in (size, ladder.needed) if other in self._best]
        # A bundle may span routes, and would be left in pieces.
        starts = [] if region.problem.has_bundles else starts
        plans = [self._dealt(region, start, size) for start in starts] or [WorkingPlan(region)]
        plan = max(plans, key=lambda plan: plan.saved().served)
        settings = replace(self._settings, seed=self._settings.seed + ladder.effort)
        trial = _Trial(plan.saved(), settings, budget)
        workers = Workers(region.travel, budget.threads)
        trial.wanted, coordinator = ladder.wanted, Coordinator(region, plan, trial, workers)
        try:
            coordinator.first_plan()
            with nullcontext() if settings.counted else budget.share(ladder.attempt_share):
                coordinator.improve()
        finally:
            workers.hurry()
        best = self._dealt(region, trial.plan, size).saved()
        if best.served >= ladder.wanted:
            size = 1 + max(v for v, course in enumerate(best.courses) if course.shape[1] > 2)
        self._best[size] = best
        return Outcome(size, best.served)

    def _dealt(self, region: Region, start: Saved, size: int) -> WorkingPlan:
        plan, stops = WorkingPlan(region), [max(own.shape[1] - 2, 0) for own in start.courses]
        for vehicle, source in enumerate(handed_down(self._types, stops, size)):
            if source is not None:
                course, origin = start.courses[source].copy(), region.problem.passengers + vehicle
                course[0, [0, -1]] = first_stop(origin), first_stop(origin) + 1
                plan.set_course(vehicle, course, start.costs[source])
        plan.note_waiting()
        return plan
