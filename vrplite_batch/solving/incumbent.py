"""The best plan and the best lower bound so far, with their log, on roads and with conflicts.

A bound above the cost of a known plan is a contradiction, and not a proof. Each bound is kept under
its source, so that all that a faulty source has claimed can be taken back.
"""

import math
import os
from dataclasses import replace
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.model.settings import Settings
from vrplite_batch.model.solution import BoundRecord, LagrangianRecord, no_lower_than, relative_gap

STRICT = "VRPLITE_STRICT_BOUNDS"  # where the environment has it, a false bound ends the run


class FalseBoundError(AssertionError):
    """In place of the warning, for tests."""


class Costed(Protocol):
    @property
    def cost(self) -> float: ...
    @property
    def routing_cost(self) -> float: ...
    @property
    def served(self) -> int: ...


AnyPlan = TypeVar("AnyPlan", bound="Costed | None")


class Incumbent(Generic[AnyPlan]):
    least_gain = 1e-9  # for a plan to count as better

    def __init__(
        self, plan: AnyPlan, settings: Settings, budget: Budget, offset: float = 0.0
    ) -> None:
        self.plan, self.settings, self.budget = plan, settings, budget
        self.offset = offset  # what the log adds to the costs here
        self.bounds_hold = True  # False where the problem is only a part of the case
        self.lower_bound = 0.0
        self.claims: dict[str, float] = {}  # each source's highest bound, as it was computed
        self.dropped: set[str] = set()
        self.log: list[BoundRecord] = []
        self.lagrangian_log: list[LagrangianRecord] = []
        self.warnings: list[str] = []
        self._cheapest = self.upper_bound  # of all plans known

    @property
    def tolerance(self) -> float:
        """Costs this close count as equal."""
        raise NotImplementedError

    @property
    def upper_bound(self) -> float:
        return math.inf if self.plan is None else self.plan.cost

    @property
    def cutoff(self) -> float:
        return self.upper_bound - self.tolerance

    def rules_out(self, bound: float) -> bool:
        """Whether it leaves no room for a better plan."""
        return bound >= self.cutoff

    @property
    def proven(self) -> bool:
        return self.rules_out(self.lower_bound)

    @property
    def gap(self) -> float:
        return 0.0 if self.proven else self._gap_from(self.lower_bound)

    @property
    def close_enough(self) -> bool:
        return self.gap <= self.settings.gap_tolerance

    @property
    def finished(self) -> bool:
        return self.close_enough or self.budget.spent

    def offer(self, plan: AnyPlan, phase: str | None = None) -> bool:
        """Keeps a better plan, and logs that under `phase` if one is given. True if it is kept."""
        if plan is None or not plan.cost < self.upper_bound - self.least_gain:
            return False
        self.plan = plan
        self.witness(plan.cost)
        if phase:
            self.record(phase)
        return True

    def return_to(self, plan: AnyPlan) -> None:
        """Gives up every better plan since this one. The bounds found on the way still hold."""
        if plan is not None:
            self.plan, upper = plan, plan.cost + self.offset
            self.log[:] = no_lower_than(self.log, upper, plan.routing_cost, plan.served)

    def record(self, phase: str, **details: Any) -> None:
        """`details` are fields of BoundRecord."""
        upper = self.upper_bound + self.offset
        lower = upper if self.proven else self.lower_bound + self.offset
        lower, gap = (lower, self.gap) if self.bounds_hold else (0.0, self._gap_from(-self.offset))
        details["served"] = None if self.plan is None else self.plan.served
        self.log.append(BoundRecord(phase, self.budget.elapsed, lower, upper, gap, **details))

    def random(self, purpose: int) -> np.random.Generator:
        return np.random.default_rng([self.settings.seed, purpose])

    def trusts(self, source: str) -> bool:
        return source not in self.dropped

    def rounding_room(self, cost: float) -> float:
        """A figure that passes a cost by more than this is no accident of arithmetic."""
        return 10 * self.tolerance + 1e-9 * cost + 1e-7

    def claim(self, source: str, bound: float) -> bool:
        """True if that has raised the lower bound. A source that has left out whatever cannot beat
        a plan must claim no more than that plan's cost."""
        if not self.trusts(source):
            return False
        if math.isnan(bound):
            self.drop(source, "it is not a number")
            return False
        self.claims[source] = max(self.claims.get(source, 0.0), bound)
        self.witness(self._cheapest)
        if better := self.trusts(source) and min(bound, self._cheapest) > self.lower_bound:
            self.lower_bound = min(bound, self._cheapest)
        return better

    def witness(self, cost: float) -> None:
        """Holds every claim, past and to come, against a plan of this cost."""
        self._cheapest = cost = min(cost, self._cheapest)
        most = cost + self.rounding_room(cost)
        for source, bound in [claim for claim in self.claims.items() if claim[1] > most]:
            figures = f"{bound + self.offset:,.4f}, and a plan costs {cost + self.offset:,.4f}"
            self.drop(source, f"it came to {figures}")

    def drop(self, source: str, why: str) -> None:
        message = f"The lower bound by `{source}` failed its check: {why}."
        if os.environ.get(STRICT):
            raise FalseBoundError(message)
        self.warnings.append(
            f"{message} It was dropped, so the gap may be wider. That is a fault in this program; "
            "please report it with the case."
        )
        self.take_back(source)

    def take_back(self, source: str) -> None:
        """Its claims, from the logs too. It is believed no more."""
        self.dropped.add(source)
        self.claims.pop(source, None)
        self.lower_bound = min(max(self.claims.values(), default=0.0), self._cheapest)
        most = self.lower_bound + self.offset
        self.log[:] = [e if e.lower_bound <= most else _lowered(e, most) for e in self.log]
        self.lagrangian_log[:] = [
            replace(step, lower_bound=min(step.lower_bound, most)) for step in self.lagrangian_log
        ]

    def _gap_from(self, lower: float) -> float:
        plan = self.plan
        return math.inf if plan is None else relative_gap(lower, plan.cost, plan.routing_cost)


def _lowered(entry: BoundRecord, lower: float) -> BoundRecord:
    """The gap keeps its scale, the routing cost, wherever the entry still tells that."""
    width = entry.upper_bound - entry.lower_bound
    scale = width / entry.gap if 0 < entry.gap < math.inf else max(entry.upper_bound, 1.0)
    gap = (entry.upper_bound - lower) / scale if entry.upper_bound < math.inf else math.inf
    return replace(entry, lower_bound=lower, gap=gap)
