"""The search in a thread of its own, on whichever cores the other methods leave idle.

It has an incumbent of its own. Only the foreground thread touches the run's, and takes the search's
plans over whenever it polls.
"""

import math
import threading
from collections.abc import Callable
from contextlib import ExitStack
from typing import Self

import numpy as np

from vrplite_batch.budget import POLL_SECONDS, SpareBudget
from vrplite_batch.solving.methods.improver import Improver
from vrplite_batch.solving.methods.tuning import BACKGROUND, IMPROVER
from vrplite_batch.solving.portfolio import Record
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.plan import Plan


class BackgroundSearch:
    """It runs while it is entered."""

    def __init__(self, incumbent: RoadIncumbent, well_built: bool) -> None:
        self._incumbent, self._budget = incumbent, SpareBudget(incumbent.budget)
        self._own = incumbent.fork(self._budget)
        self._improver = Improver(self._own, well_built, recombines=False)
        self._gains = Record()  # from run to run
        self._fruitless = 0
        self.saved = 0.0  # by its plans, as the run's incumbent has taken them over
        self._seconds, self._began = incumbent.budget.remaining, incumbent.budget.elapsed
        each = self._seconds * incumbent.budget.threads / incumbent.problem.passengers
        self._floor = float(
            np.interp(each, BACKGROUND.scarce_and_ample, BACKGROUND.first_run_floors)
        )
        self._run_over = threading.Event()  # wakes the foreground
        self._thread = ExitStack()

    def __enter__(self) -> Self:
        budget = self._incumbent.budget
        self._on_poll, budget.on_poll = budget.on_poll, self._exchange
        self._running = self._thread.enter_context(self._budget.running(self._run))
        return self

    def __exit__(self, *_: object) -> None:
        self._thread.close()
        try:
            self._exchange()
        finally:
            self._incumbent.budget.on_poll = self._on_poll

    def restart_from(self, plan: Plan) -> None:
        """For a plan that is built better than annealing would build it."""
        self._improver.proposal = plan

    def offer_outline(self, make: Callable[[], Plan]) -> None:
        """For a later run to start from, unless one is still waiting."""
        self._improver.outline = self._improver.outline or make()

    @property
    def converged(self) -> bool:
        return self._fruitless >= IMPROVER.fruitless_runs

    @property
    def is_short_of_time(self) -> bool:
        floor = BACKGROUND.late_floor if self._fruitless else BACKGROUND.running_floor
        elapsed = self._incumbent.budget.elapsed - self._began
        return self._budget.elapsed < floor * (elapsed - BACKGROUND.head_start)

    def spare_seconds(self) -> float:
        """All that are left, once the search has had the time for a whole run. Also tells the
        search how much of the cores to expect."""
        budget, used = self._incumbent.budget, self._budget.foreground_seconds
        floors = self._floor, min(self._floor, BACKGROUND.poor_gap_floor)
        floor = float(np.interp(self._incumbent.gap, BACKGROUND.fair_and_poor_gaps, floors))
        allowed = (1 - floor) * self._seconds * budget.threads - used
        if self._gains.seconds:
            self._budget.reserved = BACKGROUND.usual_use * budget.remaining * budget.threads
            return budget.remaining
        self._budget.reserved = max(allowed, 0.0)
        return allowed / self._budget.foreground_width

    def expected_gain(self, seconds: float) -> float:
        if self._gains.seconds:
            gap = self._incumbent.plan.cost - self._incumbent.lower_bound
            return min(self._gains.expected_rise(seconds / 2), BACKGROUND.late_gain * gap)
        cost = self._incumbent.plan.routing_cost
        return BACKGROUND.doubling_gain * cost * seconds / max(self._seconds, 1e-3)

    def beside(self, job: Callable[[], None], seconds: float) -> None:
        job()
        self._exchange()

    def alone(self, seconds: float) -> None:
        budget = self._incumbent.budget
        self._budget.reserved /= 2  # the tasks may never want it
        with budget.resting(), budget.at_most(seconds):
            while not (self._incumbent.finished or self._run_over.is_set()):
                self._run_over.wait(min(budget.remaining, POLL_SECONDS))
                self._exchange()
        self._run_over.clear()

    def _exchange(self) -> None:
        if self._running.done():
            self._running.result()  # its error, if it had one
        before = self._incumbent.plan.cost
        self._incumbent.offer(self._own.plan, "search")
        self.saved += before - self._incumbent.plan.cost
        self._own.lower_bound = self._incumbent.lower_bound
        self._on_poll()

    def _run(self) -> None:
        own, budget, gains = self._own, self._budget, self._gains
        while not budget.spent:
            own.offer(self._incumbent.plan)
            before = own.plan.cost
            self._fruitless = 0 if self._improver.anneal_again() else self._fruitless + 1
            if self._improver.proposal is None:
                # The first run gains much, which tells nothing about a second.
                most = (
                    math.inf if gains.seconds else BACKGROUND.doubling_gain * own.plan.routing_cost
                )
                gain = min(before - own.plan.cost, most)
                gains.add(budget.elapsed - gains.seconds, gains.value + gain)
            self._run_over.set()
