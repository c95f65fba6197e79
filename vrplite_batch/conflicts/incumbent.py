"""The incumbent with conflicts. There may be no plan, and bounds are rounded up to what one can
cost."""

import math
from fractions import Fraction

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.conflicts.bounds.pricer import Prices
from vrplite_batch.conflicts.orders import cost_alone
from vrplite_batch.conflicts.paths import TrackPlan
from vrplite_batch.conflicts.track import Track
from vrplite_batch.model.arrays import ints
from vrplite_batch.model.settings import Settings
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.incumbent import Incumbent


class TrackIncumbent(Incumbent[TrackPlan | None]):
    def __init__(self, track: Track, settings: Settings, budget: Budget) -> None:
        super().__init__(None, settings, budget)
        self.track, self.least_gain, nobody = track, 1e-6 * track.unit, ints([])
        self.idle_costs = np.array([cost_alone(track, v, nobody) for v in range(track.vehicles)])

        self.prices: Prices | None = None

        self._grain, self._ceiling = _grain(track), _ceiling(track)
        self.claim("idle", float(self.idle_costs.sum()))  # infinite where there is no plan

    @property
    def tolerance(self) -> float:
        return 2e-5 * self.track.unit * self.track.vehicles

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

    def offer(self, plan: TrackPlan | None, phase: str | None = None) -> bool:
        self.budget.recall_loan()
        return super().offer(plan, phase)

    def raise_bound(self, source: str, bound: float) -> bool:
        return self.claim(source, self.rounded(float(bound)))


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
