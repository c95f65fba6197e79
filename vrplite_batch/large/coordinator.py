"""Hands out the parts and puts them back, while one annealing run cools over all of them.

Nothing waits for a slow task: its vehicles are only missing from the parts that are cut meanwhile.
"""

import math
from collections.abc import Iterator
from itertools import islice

from vrplite_batch.budget import GRACE_SECONDS, POLL_SECONDS
from vrplite_batch.large.districts import Districts
from vrplite_batch.large.first_plan import FirstPlan
from vrplite_batch.large.pacing import Pacing
from vrplite_batch.large.parts import District, Effort, Outcome, Task, cut_out
from vrplite_batch.large.region import Region
from vrplite_batch.large.workers import Workers
from vrplite_batch.large.working_plan import LargeIncumbent, WorkingPlan

LOG_SECONDS = 0.5  # between two entries, at least


class Coordinator:
    def __init__(
        self, region: Region, plan: WorkingPlan, incumbent: LargeIncumbent, workers: Workers
    ) -> None:
        self._region, self._plan, self._incumbent, self._workers = region, plan, incumbent, workers
        self._budget, random = incumbent.budget, incumbent.random(1)
        self._districts = Districts(region, plan, random)
        self._pacing = Pacing(region, incumbent.settings, self._budget, random)
        self._running: dict[Task, float] = {}  # with when each left, in that order
        self._answers: dict[Task, Outcome | None] = {}

    def first_plan(self) -> None:
        for wave in FirstPlan(self._region, self._plan, self._districts).waves():
            self._work_off(self._task(district, self._pacing.insertion()) for district in wave)
            if self._budget.spent:
                break
        self._incumbent.record("search")

    def improve(self) -> None:
        """Until the time is up, or the rounds of search_iterations."""
        self._pacing.begin()
        self._work_off(self._improvements())

    def _improvements(self) -> Iterator[Task | None]:
        """None while there is nothing to search beside what is being searched."""
        while not (self._incumbent.close_enough or self._pacing.is_counted_out):
            lanes = self._workers.lanes
            if district := self._districts.next(self._pacing.stops(lanes)):
                yield self._task(district, self._pacing.search(lanes))
            elif self._running:
                yield None
            elif not self._districts.has_seeds():
                return

    def _task(self, district: District, effort: Effort) -> Task:
        region, plan = self._region, self._plan
        riders = region.possible, plan.usual_costs
        return cut_out(region.problem, plan.courses, district, *riders, effort)

    def _work_off(self, tasks: Iterator[Task | None]) -> None:
        budget, workers, running, last_call = self._budget, self._workers, self._running, math.inf
        while budget.elapsed < last_call:
            if budget.spent:
                workers.hurry()
                last_call = min(last_call, budget.elapsed + GRACE_SECONDS)
            while self._has_room() and (task := next(tasks, None)):
                self._districts.hold(task)
                running[task] = budget.elapsed
                workers.submit(task)
            if not running:
                return
            budget.on_poll()
            if not self._put_back() and (answer := workers.answer(POLL_SECONDS)):
                self._answers[answer[0]] = answer[1]
                self._put_back()
        while running:
            self._districts.release(running.popitem()[0], False)

    def _has_room(self) -> bool:
        return len(self._running) < self._workers.lanes and not self._budget.spent

    def _put_back(self) -> bool:
        """One task, if any has answered. With search_iterations the oldest, so that runs repeat."""
        incumbent, log = self._incumbent, self._incumbent.log
        due = islice(self._running, 1 if incumbent.settings.counted else None)
        if not (task := next((task for task in due if task in self._answers), None)):
            return False
        outcome, left = self._answers.pop(task), self._running.pop(task)
        self._districts.release(task, bool(outcome and task.part.effort.rounds))
        if outcome:
            self._pacing.note(outcome, self._budget.elapsed - left)
            self._plan.merge(task, outcome)
            is_logged = bool(log) and self._budget.elapsed > log[-1].seconds + LOG_SECONDS
            incumbent.offer(self._plan.saved(), "search" if is_logged else None)
        return True
