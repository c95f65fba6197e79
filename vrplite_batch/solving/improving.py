"""The search as a method: a first plan, then coolings with set partitioning between them."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from vrplite_batch.model.problem import origins
from vrplite_batch.solving.master.generation import T
from vrplite_batch.solving.master.integer import solve_integer
from vrplite_batch.solving.master.lp import plain_master
from vrplite_batch.solving.plan import Plan
from vrplite_batch.solving.progress import Progress
from vrplite_batch.solving.search.search import Search

# Iterations per passenger.
FIRST_COOLING, CHASE, POLISH = T("FC", 200), 200, 60
RECOMBINED_ROUTES = int(T("RR", 3000))
RECOMBINING_NODES = 300
MILD = T("MILD", 0.35)  # a warmth that keeps a plan's structure


class Improver:
    def __init__(self, progress: Progress) -> None:
        self.progress, self.search = progress, Search(progress)
        self._passengers = progress.problem.passengers
        self._coolings = 0
        self._keep_structure = False

    @property
    def cooling_iterations(self) -> int:
        """Beyond this, starting again pays better than cooling more slowly."""
        return max(30 * self._passengers**2, 2000)

    def first_plan(self) -> None:
        progress = self.progress
        progress.offer(self.search.complete(progress.plan), "search")
        iterations = min(FIRST_COOLING * self._passengers, self.cooling_iterations)
        with self.share(0.04):
            self.search.anneal(progress.plan, min(iterations, progress.settings.search_iterations or math.inf))
        self._tighten_fleet()

    def polish(self, plan: Plan) -> None:
        """Completes a plan from elsewhere and cools it briefly."""
        before = self.progress.plan
        with self.share(0.05):
            self.search.anneal(self.search.complete(plan), POLISH * self._passengers, MILD / 2)
        self._keep_structure |= self.progress.plan is not before

    def cool(self, iterations: int | None = None) -> bool:
        """One cooling from the best plan, shortened to fit the time left. True if it improved."""
        progress, before = self.progress, self.progress.plan.cost
        self._coolings += 1
        warmth = MILD if self._keep_structure == self._coolings % 2 else 1.0
        if self._coolings > 1:
            self._tighten_fleet()
        began = progress.budget.elapsed
        with self.share(0.95):
            self.search.anneal(progress.plan, iterations or self.cooling_iterations, warmth)
        with self.share((progress.budget.elapsed - began) / 4 / max(progress.budget.remaining, 1e-3)):
            self._recombine()
        return progress.plan.cost < before - progress.tolerance

    @contextmanager
    def share(self, share: float) -> Iterator[None]:
        """Of the time left. With search_iterations set the clock divides nothing, so runs repeat."""
        budget = self.progress.budget
        counted = self.progress.settings.search_iterations is not None
        with budget.at_most(budget.remaining * (1.0 if counted else share)):
            yield

    def _tighten_fleet(self) -> None:
        """Goes after the last requests, then after the vehicles that cost most to keep."""
        progress = self.progress
        iterations = int(min(CHASE * self._passengers, progress.settings.search_iterations or math.inf))
        with self.share(0.08):
            if len(progress.plan.unserved):
                self.search.chase(iterations)
            while (vehicle := self._dispensable()) is not None and self.search.chase(iterations, vehicle):
                self.search.anneal(progress.plan, iterations // 10, MILD)

    def _dispensable(self) -> int | None:
        plan, fixed = self.progress.plan, origins(self.progress.problem)["charge"]
        used = np.array(plan.used, dtype=np.intp)
        if len(used) < 2 or fixed[used].sum() < 0.2 * plan.routing_cost:
            return None
        return int(used[np.argmax(fixed[used] / [len(plan.routes[vehicle]) for vehicle in used])])

    def _recombine(self) -> None:
        progress = self.progress
        if not progress.finished:
            progress.pool.add(progress.plan)
            columns = progress.pool.latest(progress.problem, RECOMBINED_ROUTES)
            before = progress.plan.cost; t = progress.budget.elapsed
            solve_integer(plain_master(progress), columns, "set_partitioning", RECOMBINING_NODES)
            if T("V", 0): print(f"sp {columns.size} {before:.2f} {progress.plan.cost:.2f} {progress.budget.elapsed - t:.2f}s")
