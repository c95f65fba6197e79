"""What the methods share: the problem, the budget, the best plan and bound, and the logs."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.model.arrays import Floats, Longs
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.rules import Rule
from vrplite_batch.model.settings import Settings
from vrplite_batch.model.solution import BoundRecord, DpState, no_lower_than, relative_gap
from vrplite_batch.model.validity import BOUNDS, Bound
from vrplite_batch.solving.incumbent import Incumbent
from vrplite_batch.solving.route.fleet import group_fleet
from vrplite_batch.solving.route.packed import Route
from vrplite_batch.solving.route.plan import Plan, idle_plan
from vrplite_batch.solving.route.pool import RoutePool
from vrplite_batch.solving.route.relaxing import without_operating_rules


@dataclass(frozen=True, eq=False)
class LagrangianStep:
    step_size: float
    prices: Floats
    visits: Longs
    lower_bound: float
    routes: tuple[Route, ...]


class RoadIncumbent(Incumbent):
    """Costs here leave out `offset`, the penalties of passengers that no vehicle can serve.

    Plans are made on `problem` and bounds on `relaxed`, whose routes never cost more. They are the
    same object unless time-dependent legs are known at sample times only, or many hauls have rules
    that their DP lacks.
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
        super().__init__(offset)
        self.problem, self.relaxed = problem, relaxed or problem
        self.settings, self.budget, self.rules = settings, budget, frozenset(rules)
        self.fleet = group_fleet(problem, self.relaxed)
        self.plan = idle_plan(problem)
        self.has_plan = not problem.passengers  # one was finished before any Ctrl-C
        self.pool = RoutePool(self.fleet)
        self.bounds_hold = True  # False where the problem is only a part of the case
        self.prices: Floats | None = None
        self.lagrangian_log: list[LagrangianStep] = []
        self.dp_states: list[DpState] = []
        self.witness(self.plan.cost)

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

    @property
    def cutoff(self) -> float:
        """A bound this high shows that nothing better than the plan is left to find."""
        return self.plan.cost - self.tolerance

    @property
    def proven(self) -> bool:
        return self.lower_bound >= self.cutoff

    @property
    def gap(self) -> float:
        if self.proven:
            return 0.0
        return relative_gap(self.lower_bound, self.plan.cost, self.plan.routing_cost)

    @property
    def close_enough(self) -> bool:
        return self.gap <= self.settings.gap_tolerance

    @property
    def finished(self) -> bool:
        return self.close_enough or self.budget.spent

    def offer(self, plan: Plan, phase: str | None = None) -> None:
        """Keeps a better plan, and logs that under `phase` if one is given."""
        self.has_plan |= not self.budget.interrupt.is_set()
        if not plan.cost < self.plan.cost - 1e-9:
            return
        self.plan = plan
        self.witness(plan.cost)
        self.pool.add(plan)
        if phase:
            self.record(phase)

    def return_to(self, plan: Plan) -> None:
        """Gives up every better plan since this one. The bounds found on the way still hold."""
        self.plan, upper = plan, plan.cost + self.offset
        self.log[:] = no_lower_than(self.log, upper, plan.routing_cost, plan.served)

    def trusts(self, source: str) -> bool:
        """Whether that bound is valid under the case's rules, and has failed no check."""
        return self.rules <= BOUNDS[Bound(source)] and super().trusts(source)

    def passes_check(self, source: Bound, relaxed_costs: Floats) -> bool:
        """Given what each route of the plan costs in a relaxation. Drops it if any costs more."""
        costs = self.plan.route_costs
        dearer = np.flatnonzero(~(relaxed_costs <= costs + self.rounding_room(costs.sum())))
        if len(dearer) and self.trusts(source):
            relaxed, real = relaxed_costs[dearer[0]], costs[dearer[0]]
            how = f"costs {relaxed:,.4f}" if relaxed < np.inf else "has no path"
            self.drop(source, f"a route of the plan that costs {real:,.4f} {how} in it")
        return self.trusts(source)

    def raise_bound(self, source: Bound, bound: float, prices: Floats | None = None) -> None:
        is_best = self.prices is None or bound >= self.lower_bound
        self.claim(source, float(bound))
        if prices is not None and is_best and self.trusts(source):
            self.prices = prices

    def _retract(self, most: float) -> None:
        super()._retract(most)
        self.lagrangian_log[:] = [
            replace(step, lower_bound=min(step.lower_bound, self.lower_bound))
            for step in self.lagrangian_log
        ]

    def record(
        self,
        phase: str,
        step_size: float | None = None,
        columns: int | None = None,
        nodes: int | None = None,
        branch: str = "",
    ) -> None:
        upper = self.plan.cost + self.offset
        lower = upper if self.proven else self.lower_bound + self.offset
        lower = lower if self.bounds_hold else 0.0
        gap = relative_gap(lower, upper, self.plan.routing_cost)
        details = step_size, columns, nodes, branch, self.plan.served
        self.log.append(BoundRecord(phase, self.budget.elapsed, lower, upper, gap, *details))

    def random(self, *purpose: int) -> np.random.Generator:
        return np.random.default_rng([self.settings.seed, *purpose])
