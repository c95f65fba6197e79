"""The problem of one size of fleet, where all that counts is how many are served."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.compile.preparing import Prepared
from vrplite_batch.model.arrays import ints
from vrplite_batch.model.parts import restrict
from vrplite_batch.model.problem import Problem, with_shortcuts
from vrplite_batch.model.settings import Settings
from vrplite_batch.sizing.tuning import SIZING
from vrplite_batch.solving.bounds.limits import most_routing_cost
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.groups import group_numbers
from vrplite_batch.solving.route.relaxing import evenly_penalised


def first_vehicles(problem: Problem, count: int) -> Problem:
    return with_shortcuts(restrict(problem, ints(range(problem.passengers)), ints(range(count))))


class Trial(RoadIncumbent):
    """It is over once its plan serves enough, or its bound shows that none can."""

    def __init__(
        self,
        prepared: Prepared,
        vehicles: int,
        wanted: int,
        settings: Settings,
        budget: Budget,
        for_proof: bool = False,
    ) -> None:
        problem, penalty = first_vehicles(prepared.problem, vehicles), SIZING.penalty
        if for_proof:  # the prices have to rise to it, so it is no higher than it must be
            penalty = min(2 * most_routing_cost(evenly_penalised(problem, 0.0)) + 1, 1e9)
        problem = relaxed = evenly_penalised(problem, penalty)
        if prepared.relaxed is not prepared.problem:
            relaxed = evenly_penalised(first_vehicles(prepared.relaxed, vehicles), penalty)
        settings = replace(settings, method="auto", gap_tolerance=0.0, path_log=False)
        super().__init__(problem, settings, budget, 0.0, relaxed, prepared.rules)
        self.wanted, self._penalty = wanted, penalty
        self.may_leave_out = len(np.unique(group_numbers(problem))) - wanted

    @cached_property
    def _dearest_success(self) -> float:
        return most_routing_cost(self.problem) + self._penalty * self.may_leave_out

    @property
    def is_hopeless(self) -> bool:
        bound = self.lower_bound
        return bound > 0 and bound - self.rounding_room(bound) > self._dearest_success

    @property
    def close_enough(self) -> bool:
        return self.plan.served >= self.wanted or self.is_hopeless or super().close_enough
