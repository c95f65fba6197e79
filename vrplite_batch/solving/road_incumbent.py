"""What the methods on roads share beside the best plan and bound: the problem and the route
pool."""

import copy
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.model.arrays import Floats
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.rules import BOUNDS, Bound, Rule
from vrplite_batch.model.settings import Settings
from vrplite_batch.model.solution import DpState
from vrplite_batch.solving.incumbent import Incumbent
from vrplite_batch.solving.route.fleet import vehicle_types
from vrplite_batch.solving.route.packed import Route
from vrplite_batch.solving.route.plan import Plan, RoutePool, idle_plan
from vrplite_batch.solving.route.relaxing import without_operating_rules


class RoadIncumbent(Incumbent[Plan]):
    """Costs here leave out `offset`, the penalties of passengers that no vehicle can serve.

    Plans are made on `problem` and bounds on `relaxed`, whose routes never cost more. They are the
    same object unless time-dependent legs are known at sample times only, or the case has rules
    that its DP lacks.
    """

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        budget: Budget,
        offset: float = 0.0,
        relaxed: Problem | None = None,
        rules: Collection[Rule] = (),
    ) -> None:
        super().__init__(idle_plan(problem), settings, budget, offset)
        self.problem, self.relaxed, self.rules = problem, relaxed or problem, frozenset(rules)
        self.fleet = vehicle_types(problem, self.relaxed)

        self.has_plan = not problem.passengers  # one was finished before any Ctrl-C
        self.pool = RoutePool(self.fleet)

        self.prices: Floats | None = None
        self.lagrangian_routes: list[list[Route]] = []  # beside each entry of that log
        self.dp_states: list[DpState] = []

    @cached_property
    def basic(self) -> Problem:
        """For the bounds that know nothing of the operating rules."""
        return without_operating_rules(self.relaxed)

    @property
    def tolerance(self) -> float:
        """Costs this close count as equal: the accuracy of the LP solver and of long sums."""
        per_unit = 1e-6 + 4e-8 * self.problem.vehicles
        cost = self.plan.cost
        # Beside vast penalties only the last few bits are forgiven, or a route's cost would be.
        rounding = 1e-12 * min(cost, 1e9) + 1e-15 * cost
        return per_unit * min(self.plan.routing_cost or cost, 10.0) + rounding

    def offer(self, plan: Plan, phase: str | None = None) -> bool:
        self.has_plan |= not self.budget.interrupt.is_set()
        if better := super().offer(plan, phase):
            self.pool.add(plan)
        return better

    def trusts(self, source: str) -> bool:
        """Whether that bound is valid under the case's rules, and has failed no check. One that
        comes from a projection is judged there."""
        valid = ":" in source or self.rules <= BOUNDS[Bound(source)]
        return valid and super().trusts(source)

    def passes_check(self, source: Bound, plan: Plan, relaxed_costs: Floats) -> bool:
        """Given what each route of a plan costs in a relaxation. Drops it if any costs more."""
        costs = plan.route_costs
        dearer = np.flatnonzero(~(relaxed_costs <= costs + self.rounding_room(costs.sum())))
        if len(dearer) and self.trusts(source):
            relaxed, real = relaxed_costs[dearer[0]], costs[dearer[0]]
            how = f"costs {relaxed:,.4f}" if relaxed < np.inf else "has no path"
            self.drop(source, f"a route of the plan that costs {real:,.4f} {how} in it")
        return self.trusts(source)

    def fork(self, budget: Budget) -> Self:
        """For a search in another thread, which only its budget ends. They share the pool."""
        other = copy.copy(self)
        settings = replace(self.settings, gap_tolerance=-1.0, search_iterations=None)
        Incumbent.__init__(other, self.plan, settings, budget, self.offset)
        return other

    def raise_bound(self, source: str, bound: float, prices: Floats | None = None) -> None:
        is_best = self.prices is None or bound >= self.lower_bound
        self.claim(source, float(bound))
        if prices is not None and is_best and self.trusts(source):
            self.prices = prices
