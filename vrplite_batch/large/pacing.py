"""How large each task is, how long it searches, and how hot."""

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.large.parts import Effort, Outcome
from vrplite_batch.large.region import Region
from vrplite_batch.large.tuning import LARGE
from vrplite_batch.model.settings import Settings

LEAST_TIMED_ROUNDS = 100  # fewer say nothing about the pace
LEAST_COUNTED_TASKS = 20


class Pacing:
    """With search_iterations set, the clock has no say, so runs repeat."""

    def __init__(
        self, region: Region, settings: Settings, budget: Budget, random: np.random.Generator
    ) -> None:
        self._region, self._budget, self._random = region, budget, random
        self._all_stops = int((1 + region.problem.first_stops["boarding"]).sum())
        self._is_counted, self._rounds = settings.counted, 0
        self._all_rounds = (settings.search_iterations or 0) * budget.threads
        self._pace, self._table_seconds, self._way_seconds = LARGE.first_pace, 0.0, 0.0
        self._began = self._span = 0.0

    def begin(self) -> None:
        """The run cools over the time that is now left."""
        self._began, self._span = self._budget.elapsed, self._budget.remaining + 1e-9

    @property
    def is_counted_out(self) -> bool:
        return self._is_counted and self._rounds >= self._all_rounds

    def stops(self, lanes: int) -> int:
        """Half of the plan stays free, or each part would only be what the others have left."""
        return min(self._region.part_stops, max(self._all_stops // (2 * lanes), LARGE.least_stops))

    def insertion(self) -> Effort:
        return self._effort(0, 1.0, 0.0, LARGE.task_seconds[0])

    def search(self, lanes: int) -> Effort:
        least, most = LARGE.task_seconds
        if self._is_counted:
            all_rounds, cooled, seconds = self._all_rounds, self._rounds / self._all_rounds, most
            rounds = min(LARGE.counted_rounds, all_rounds // LEAST_COUNTED_TASKS + 1)
        else:
            all_seconds, budget = self._span * lanes, self._budget
            seconds = all_seconds * self.stops(lanes) / self._all_stops / LARGE.sweeps
            seconds = min(max(seconds, least, LARGE.least_stay * self._way_seconds), most)
            seconds = max(seconds, LARGE.least_search * self._table_seconds)
            seconds = min(seconds, budget.remaining)
            rounds, all_rounds = int(self._pace * seconds) + 1, int(self._pace * all_seconds)
            cooled = (budget.elapsed + seconds / 2 - self._began) / self._span
        self._rounds += rounds
        warmth = all_rounds / self._region.problem.passengers / LARGE.hot_rounds
        return self._effort(rounds, min(max(warmth, LARGE.least_warmth), 1.0), cooled, seconds)

    def _effort(self, rounds: int, warmth: float, cooled: float, seconds: float) -> Effort:
        seed, left = int(self._random.integers(2**62)), self._budget.remaining
        searching = left if self._is_counted else 2 * seconds
        return Effort(rounds, warmth, cooled, seconds, searching, left, seed)

    def note(self, outcome: Outcome, seconds: float) -> None:
        """Of a task that was away for so long."""
        on_the_way = seconds - outcome.table_seconds - outcome.search_seconds
        self._way_seconds += LARGE.recency * (on_the_way - self._way_seconds)
        self._table_seconds += LARGE.recency * (outcome.table_seconds - self._table_seconds)
        if outcome.rounds >= LEAST_TIMED_ROUNDS:
            self._pace += LARGE.recency * (outcome.rounds / outcome.search_seconds - self._pace)
