"""What the relaxations have in common."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import Flags, FlagTable, Floats, Ints
from vrplite_batch.model.problem import UNREACHABLE, Problem, Stops
from vrplite_batch.model.rules import Bound
from vrplite_batch.model.stops import ABSENT
from vrplite_batch.solving.bounds.flow.network import Network
from vrplite_batch.solving.bounds.tuning import RELAX
from vrplite_batch.solving.route.fleet import vehicle_types
from vrplite_batch.solving.route.packed import Route
from vrplite_batch.solving.route.plan import Plan

MOST_DEPOT_LINKS = 6_000_000


Paths = list[tuple[int, Route]]
"""What a route becomes in a network: so many of its vehicles go through each of these stops."""


@dataclass(frozen=True, eq=False)
class FlowRelaxation:
    name: Bound
    network: Network
    grid: int  # no link between passengers' stops is shorter
    riders: Ints  # of each row
    prices: Floats  # a first guess
    beyond: Floats  # what serving each passenger costs at least, beyond what the network charges
    paths_of: Callable[[Sequence[Route]], Iterable[Paths]]  # for each of a plan's routes
    settled: float = 0.0  # what every plan pays besides
    counts_vehicles: bool = False  # whether its least fleet is worth a bound of its own
    stops: Ints | None = None  # of each row, where a passenger's two may have one each
    goals: Ints | None = None  # of each passenger, where the last rows are shared by goal

    def passenger_prices(self, prices: Floats) -> Floats:
        if self.goals is not None:
            return prices[: len(self.goals)] + prices[len(self.goals) + self.goals]
        rows = (prices * self.network.needed)[: len(self.riders)]
        return self.beyond + np.bincount(self.riders, rows, len(self.beyond))


def dummy_ticks(problem: Problem) -> int:
    """What any route drives for each stop's own sake. One that is open at both ends drives less."""
    starts, ends, stops = problem.origins, problem.destinations, problem.passenger_stops
    if ((problem.ticks(starts, starts) == 0) & (problem.ticks(ends, ends) == 0)).any():
        return 0
    # The table lacks it at a place that is left too late for another stop.
    ticks = int(problem.ticks(stops, stops).min(initial=UNREACHABLE))
    return ticks if ticks < UNREACHABLE else 0


def visiting_costs(problem: Problem) -> Floats:
    """What a route saves at least by skipping each passenger stop: driving its dummy links."""
    ticks = dummy_ticks(problem) * (problem.passenger_stops["kind"] != ABSENT)
    return (problem.travel_rate - problem.wait_rate) * ticks


def passenger_visiting_costs(problem: Problem) -> Floats:
    return visiting_costs(problem).reshape(-1, 2).sum(axis=1)


def stop_penalties(problem: Problem) -> Floats:
    """Each passenger's, shared out among their stops."""
    visited = (problem.passenger_stops["kind"] != ABSENT).reshape(-1, 2)
    return (visited * (problem.first_stops["charge"] / visited.sum(axis=1))[:, None]).ravel()


def out_of_order(own: Stops) -> FlagTable:
    """Stops by stops: like visits to one place, which could swap to follow their windows.

    They must have the kinds that the network gives them: a pickup whose delivery is skipped loads
    nothing, and so is not like one that does.
    """
    traits = np.column_stack([own[trait] for trait in ("kind", "place", "service", "wait_rate")])
    sort = np.unique(traits, axis=0, return_inverse=True)[1]
    rank = np.argsort(np.lexsort((own["closes"], own["opens"])))
    later = (rank[:, None] > rank) & (own["closes"][:, None] >= own["closes"])
    return later & (sort[:, None] == sort)


def put_in_order(rows: Iterable[int], swaps: FlagTable) -> list[int]:
    """With neighbours swapped until none are `out_of_order`."""
    ordered, position = list(rows), 1
    while position < len(ordered):
        one, other = ordered[position - 1 : position + 1]
        if swaps[one, other]:
            ordered[position - 1 : position + 1], position = (other, one), max(position - 1, 1)
        else:
            position += 1
    return ordered


def visiting(stops: Ints, rows: Mapping[int, int], swaps: FlagTable, route: Route) -> Paths:
    """The route on a network that has these `stops`, with the row that stands for each real one."""
    kept = put_in_order((rows[stop] for stop in route if stop in rows), swaps)
    return [(1, tuple(stops[kept].tolist()))]


def usual_leg(problem: Problem, plan: Plan) -> float:
    """Ticks from one stop of the plan to the next, without waiting."""
    stops = problem.stops[[stop for route in plan.routes for stop in route] or [0]]
    legs = problem.ticks(stops, np.roll(stops, -1)) + stops["service"]
    return max(float(np.minimum(legs, 4 * np.median(legs) + 1).mean()), 1.0)


def most_visits(problem: Problem, most: int) -> int:
    """Each is linked to every kind of vehicle too."""
    return min(most, MOST_DEPOT_LINKS // vehicle_types(problem).types)


def spaced_out(opens: NDArray, closes: NDArray, ticks: NDArray, wanted: float) -> tuple[int, Flags]:
    """A grid, and as many of these visits as leave no link shorter. `ticks` are between them."""
    possible = opens[:, None].astype(np.int64) + ticks <= closes
    np.fill_diagonal(possible, False)
    shortest = ticks.min(axis=1, where=possible, initial=np.iinfo(ticks.dtype).max)
    affordable = (closes - opens).sum(dtype=np.int64) // RELAX.first_cells + 1
    grid = int(
        max(
            min(wanted, np.quantile(np.where(shortest, shortest, wanted), RELAX.close_share)),
            affordable,
        )
    )
    kept = np.ones(len(opens), dtype=np.bool_)
    for visit in np.flatnonzero(shortest < grid).tolist():
        kept[visit] = not (possible[visit] & (ticks[visit] < grid) & kept).any()
    return grid, kept
