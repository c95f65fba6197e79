"""`method: auto`: a portfolio of the bounds, dives and set partitioning, beside the search."""

from functools import partial

import numpy as np

from vrplite_batch.model.rules import DAY_RULES, Bound
from vrplite_batch.solving.bounds.bounder import Bounder
from vrplite_batch.solving.bounds.counting import Counting
from vrplite_batch.solving.bounds.haul_ascent import HaulAscent
from vrplite_batch.solving.bounds.route_ascent import Ascent
from vrplite_batch.solving.methods.background import BackgroundSearch
from vrplite_batch.solving.methods.bound_tasks import BoundTasks
from vrplite_batch.solving.methods.diving import round_off
from vrplite_batch.solving.methods.improver import Improver
from vrplite_batch.solving.methods.tuning import AUTO, PROMISES
from vrplite_batch.solving.portfolio import Portfolio, Task
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.steps import Steps


class Auto:
    def __init__(self, incumbent: RoadIncumbent, improver: Improver) -> None:
        self._incumbent, self._improver = incumbent, improver
        self._search = BackgroundSearch(incumbent, improver.well_built)
        self._portfolio = Portfolio(incumbent, self._search)

    def solve(self) -> Bounder | None:
        incumbent, tasks = self._incumbent, self._portfolio.tasks
        bounds = BoundTasks(incumbent, self._round_off, self._begin_diving)
        if not incumbent.problem.has_errands:
            tasks += bounds.tasks()
        if incumbent.problem.prices_duration or incumbent.rules & DAY_RULES:
            from vrplite_batch.solving.methods.day_tasks import day_tasks  # few cases need it

            tasks += day_tasks(incumbent)
        if _is_short_of_vehicles(incumbent):
            steps, promise = Counting(incumbent).steps(only_if_heavy=True), incumbent.plan.cost
            tasks.append(
                Task(steps, [Bound.COUNTING], PROMISES.counting * promise, AUTO.counting_floor)
            )
        if incumbent.problem.passengers <= AUTO.most_lp_passengers:
            tasks.append(Task(self._recombinations(), floor=AUTO.recombining_floor))
        with self._search:
            self._portfolio.run()
        return bounds.bounder or (bounds.price() if incumbent.settings.path_log else None)

    def _round_off(self, ascent: HaulAscent) -> None:
        """The rounded relaxation knows best how many vehicles to use."""
        self._search.offer_outline(partial(round_off, ascent))

    def _begin_diving(self, ascent: Ascent) -> None:
        passengers = self._incumbent.problem.passengers
        floor = float(np.interp(passengers, AUTO.provable_and_not, AUTO.diving_floors))
        self._portfolio.tasks.append(Task(self._dives(ascent), floor=floor))

    def _dives(self, ascent: Ascent) -> Steps:
        budget, fruitless, longest = self._incumbent.budget, 0, 0.0
        while fruitless < AUTO.fruitless_dives:
            before, began = self._cost_but_for_the_search, budget.elapsed
            unhurried = budget.remaining > longest
            if plan := self._improver.dive(ascent):
                self._search.restart_from(plan)
            fruitless = 0 if plan else fruitless + unhurried
            longest = max(longest, budget.elapsed - began)
            yield before - self._cost_but_for_the_search

    def _recombinations(self) -> Steps:
        """Set partitioning on the routes that the search and the tree have seen."""
        budget = self._incumbent.budget
        while True:
            before = self._cost_but_for_the_search
            with budget.at_most(AUTO.recombining_share * budget.elapsed):
                self._improver.recombine()
            yield before - self._cost_but_for_the_search

    @property
    def _cost_but_for_the_search(self) -> float:
        return self._incumbent.plan.cost + self._search.saved


def _is_short_of_vehicles(incumbent: RoadIncumbent) -> bool:
    """For rides, and so much that the penalties are most of the cost."""
    problem, plan = incumbent.problem, incumbent.plan
    is_many = len(plan.unserved) > AUTO.short_share * problem.passengers
    is_heavy = AUTO.provable_and_not[0] < problem.passengers <= AUTO.most_counted_passengers
    return is_many and is_heavy and plan.cost > 2 * plan.routing_cost and not problem.only_hauls
