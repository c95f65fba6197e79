"""The given plan as far as it holds, and its place beside the plan that the solver found."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.given_plan import GivenPlan
from vrplite_batch.model.solution import (
    Comparison,
    PassengerOutcome,
    Solution,
    Trip,
    count_served,
    no_lower_than,
    relative_gap,
)


@dataclass(frozen=True, eq=False)
class Baseline:
    source: GivenPlan
    trips: tuple[Trip, ...]
    outcomes: tuple[PassengerOutcome, ...]
    cost: float  # with the penalties
    stayed: tuple[int, ...]
    warnings: tuple[str, ...]
    turns: NDArray[np.void] | None = None


def compared(found: Solution, given: Baseline, tolerance: float) -> Solution:
    """The given plan under the solver's bound, if it is evaluated or the better of the two."""
    served = count_served(given.outcomes)
    best = min((found.upper_bound, found.served), (given.cost, served))
    found = replace(
        found,
        comparison=Comparison(given.cost, served, *best),
        warnings=given.warnings + found.warnings,
    )
    may_replace = not given.source.evaluated and found.served >= given.source.least_served
    if may_replace and found.upper_bound <= given.cost + tolerance:
        return found
    routing_cost, upper = sum(trip.cost for trip in given.trips), given.cost
    lower = upper if found.lower_bound >= upper - tolerance else found.lower_bound
    *log, final = no_lower_than(found.bound_log, upper, routing_cost, served)
    gap = relative_gap(lower, upper, routing_cost)
    priced = zip(given.outcomes, found.outcomes, strict=True)
    return replace(
        found,
        trips=given.trips,
        outcomes=tuple(replace(own, price=other.price) for own, other in priced),
        lower_bound=lower,
        upper_bound=upper,
        routing_cost=routing_cost,
        stopped_by=found.stopped_by if gap else "proof",
        bound_log=(
            *log,
            replace(final, lower_bound=lower, upper_bound=upper, gap=gap, served=served),
        ),
        stayed=given.stayed,
        turns=given.turns,
    )
