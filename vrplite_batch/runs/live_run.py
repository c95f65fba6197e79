"""A day played through as it would happen, and then the bound of the same day planned ahead."""

import math
import time
from dataclasses import replace

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.dispatch.live import LiveDispatch
from vrplite_batch.dispatch.tuning import LIVE
from vrplite_batch.model.case import Case
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.progress import LiveProgress
from vrplite_batch.model.solution import Solution
from vrplite_batch.network.row_cache import TimeUpError
from vrplite_batch.runs.hindsight import MOST_PLANNED, with_hindsight

FINISHING_SECONDS = 5e-5  # for each request, to turn the journeys into trips


class LiveRun:
    def __init__(self, case: Case, budget: Budget) -> None:
        self._case, self._budget = case, budget
        self._booked = self._accepted = 0
        self._is_over, self._reserved = False, 0.0
        self._dispatch = LiveDispatch(case)
        self._dispatch.book(case.passengers)
        self._coming = self._dispatch.coming_steps()
        self._overhead = 0.0  # of a step lately, beside its search
        self._flood = LIVE.flood * float(np.median([*self._coming.values(), 1]))
        self._weight_left = sum(map(self._weight, self._coming.values()))
        _refuse_too_many_at_once(case)
        self._dispatch.check_span(max(self._coming, default=0))

    @property
    def latest(self) -> LiveProgress:
        minutes = math.floor(self._case.clock.minutes(self._dispatch.day.now))
        clock = self._case.timeline.text(minutes)
        return LiveProgress(clock, self._booked, self._accepted, self._is_over)

    def solve(self) -> Solution:
        limit = self._case.settings.time_limit_seconds
        reserved = min(LIVE.hindsight_share * limit, LIVE.most_hindsight_seconds)
        if (day := self.played(reserved)).premature:
            raise KeyboardInterrupt
        return with_hindsight(self._case, day, self._budget)

    def played(self, reserved: float) -> Solution:
        """Without a bound. The search leaves so many seconds, though insertion may take them."""
        budget, began, self._reserved = self._budget, self._budget.elapsed, reserved
        with budget.at_most(budget.remaining - FINISHING_SECONDS * len(self._case.passengers)):
            steps = len(self._coming)
            self._play()
        cut_short = next(iter(self._coming), None)
        premature = budget.interrupt.is_set() and not self._booked and cut_short is not None
        self._is_over, (_, solution) = True, self._dispatch.solution(with_unanswered=True)
        warnings, played = solution.warnings, budget.elapsed - began
        if cut_short is not None and not budget.interrupt.is_set():
            warnings += (self._too_short(cut_short, played / max(steps - len(self._coming), 1)),)
        assert solution.live
        live = replace(solution.live, cut_short=cut_short)
        return replace(solution, live=live, warnings=warnings, premature=premature)

    def _play(self) -> None:
        dispatch, budget = self._dispatch, self._budget
        while (now := dispatch.next_step) is not None and not budget.spent:
            budget.on_poll()
            began, booked = time.monotonic(), self._coming.get(now, 0)
            try:
                dispatch.step(self._search_seconds(booked), budget)
            except TimeUpError:
                return
            if booked:
                self._weight_left -= self._weight(self._coming.pop(now))
                self._booked += booked
                self._accepted += dispatch.steps[-1].accepted
                overhead = time.monotonic() - began - dispatch.searched_seconds
                weight = max(LIVE.recency, 1 / len(dispatch.steps))
                self._overhead += weight * (overhead - self._overhead)

    def _search_seconds(self, booked: int) -> float:
        """Its share of what insertion alone would leave of the time."""
        needed = LIVE.reserve * self._overhead * len(self._coming)
        spare = self._budget.remaining - self._reserved - needed
        return max(spare, 0.0) * self._weight(booked) / max(self._weight_left, 1.0)

    def _weight(self, booked: int) -> float:
        """Steps share alike, but for one with a flood of bookings, as the first may have."""
        return max(booked / self._flood, 1.0)

    def _too_short(self, cut_short: int, per_step: float) -> str:
        case, limit = self._case, self._case.settings.time_limit_seconds
        if case.settings.counted:
            cause = "for these search_iterations"
        else:
            cause, per_step = "even for insertion alone", max(self._overhead, per_step)
        enough = (limit + LIVE.growth * per_step * len(self._coming)) / (1 - LIVE.hindsight_share)
        digits = 10 ** max(int(math.log10(max(enough, 1))) - 1, 0)
        return (
            f"time_limit_seconds {limit:g} is too short {cause}: the bookings from "
            f"{case.time_text(cut_short)} on were not answered. About "
            f"{math.ceil(enough / digits) * digits} would do, or a longer "
            "dispatch_interval_seconds."
        )


def _refuse_too_many_at_once(case: Case) -> None:
    """A request is open at least from its booking until its window opens."""
    booked = np.sort([passenger.booked for passenger in case.passengers])
    due = np.sort([max(p.booked, p.first_visit.opens) for p in case.passengers])
    at_once = np.arange(1, len(booked) + 1) - np.searchsorted(due, booked)
    if at_once.max(initial=0) > MOST_PLANNED:
        raise InputError(
            f"At {case.time_text(booked[at_once.argmax()])}, {at_once.max():,} requests are booked "
            f"and waiting, and the limit is {MOST_PLANNED:,}. Give them later booking times, or "
            "split the case."
        )
