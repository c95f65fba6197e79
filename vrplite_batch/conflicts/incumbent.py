"""What the search and the bounds share: the best plan, the best bound and the logs."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.conflicts.bounds.pricer import Prices
from vrplite_batch.conflicts.orders import cost_alone
from vrplite_batch.conflicts.plan import TrackPlan
from vrplite_batch.conflicts.track import Track
from vrplite_batch.model.arrays import Longs, ints
from vrplite_batch.model.settings import Settings
from vrplite_batch.model.solution import BoundRecord, no_lower_than, relative_gap
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.incumbent import Incumbent


@dataclass(frozen=True, eq=False)
class PricedStep:
    """One iteration of `method: lagrangian`."""

    step_size: float
    prices: Prices
    visits: Longs  # to each passenger
    holders: Longs  # of each key
    lower_bound: float


class TrackIncumbent(Incumbent):
    def __init__(self, track: Track, settings: Settings, budget: Budget) -> None:
        super().__init__()
        self.track, self.settings, self.budget = track, settings, budget
        nobody = ints([])
        self.idle_costs = np.array([cost_alone(track, v, nobody) for v in range(track.vehicles)])
        self.plan: TrackPlan | None = None
        self.prices: Prices | None = None
        self.lagrangian_log: list[PricedStep] = []
        self._grain, self._ceiling = _grain(track), _ceiling(track)
        self.claim("idle", float(self.idle_costs.sum()))  # infinite where there is no plan

    @property
    def tolerance(self) -> float:
        return 2e-5 * self.track.unit * self.track.vehicles

    @property
    def upper_bound(self) -> float:
        return self.plan.cost if self.plan else math.inf

    def rounded(self, bound: float) -> float:
        """Up to the next cost that a plan could have."""
        if not self._grain or not abs(bound) < 1e11 * self._grain:
            return bound
        return math.ceil(bound / self._grain - 1e-3) * self._grain

    def rules_out(self, bound: float) -> bool:
        """Whether it leaves no room for a better plan, or for any."""
        if self.plan is None:
            return bound == math.inf or bound > self._ceiling + self.tolerance
        slack = 1e-3 * self._grain or self.tolerance
        return self.rounded(bound) >= self.plan.cost - slack - 1e-15 * self.plan.cost

    @property
    def proven(self) -> bool:
        return self.rules_out(self.lower_bound)

    @property
    def gap(self) -> float:
        if self.proven:
            return 0.0
        if self.plan is None:
            return math.inf
        return relative_gap(self.lower_bound, self.plan.cost, self.plan.routing_cost)

    @property
    def finished(self) -> bool:
        return self.gap <= self.settings.gap_tolerance or self.budget.spent

    def offer(self, plan: TrackPlan, phase: str) -> bool:
        if better := plan.cost < self.upper_bound - 1e-6 * self.track.unit:
            self.plan = plan
            self.witness(plan.cost)
            self.budget.recall_loan()
            self.record(phase)
        return better

    def return_to(self, plan: TrackPlan) -> None:
        """Gives up every better plan since this one. The bounds found on the way still hold."""
        self.log = no_lower_than(self.log, plan.cost, plan.routing_cost, plan.served)
        self.plan = plan

    def raise_bound(self, source: str, bound: float) -> bool:
        return self.claim(source, self.rounded(float(bound)))

    def _retract(self, most: float) -> None:
        super()._retract(most)
        self.lagrangian_log[:] = [
            replace(step, lower_bound=min(step.lower_bound, most)) for step in self.lagrangian_log
        ]

    def record(self, phase: str, **details: Any) -> None:
        lower, upper = self.upper_bound if self.proven else self.lower_bound, self.upper_bound
        details["served"] = self.plan.served if self.plan else None
        self.log.append(BoundRecord(phase, self.budget.elapsed, lower, upper, self.gap, **details))

    def random(self, purpose: int) -> np.random.Generator:
        return np.random.default_rng([self.settings.seed, purpose])


def _grain(track: Track) -> float:
    """Every plan costs a multiple of it. Zero where that is too fine to be of use."""
    stops = track.stops
    rates = [track.travel_rate, track.wait_rate, *np.unique([stops["wait_rate"], stops["charge"]])]
    exact = [Fraction(rate).limit_denominator(10**7) for rate in rates]
    if any(abs(near - rate) > 1e-15 * rate for near, rate in zip(exact, rates, strict=True)):
        return 0.0
    scale = math.lcm(*(near.denominator for near in exact))
    grain = math.gcd(*(int(near * scale) for near in exact)) / scale
    return grain if grain > 1e-4 * track.unit * track.vehicles else 0.0


def _ceiling(track: Track) -> float:
    """No plan costs more."""
    if (closes := track.destinations["closes"].astype(float)).max() >= NO_LIMIT:
        return math.inf
    driving = track.travel_rate * (closes - track.origins["opens"]).sum()
    waiting = track.stops["wait_rate"].sum() * closes.max()
    return float(driving + waiting + track.origins["charge"].sum() + track.penalties.sum())
