"""The assignment relaxation, for any size: every stop needs a successor, and is one exactly once.

The second condition is priced, so the bound is true for any prices. Subgradient steps tune them on
each stop's cheapest successors, and they are then checked against all of them.
"""

from typing import NamedTuple

import numpy as np

from vrplite_batch.kernels.decorators import inline, kernel
from vrplite_batch.model.arrays import Flags, Floats, FloatTable, Ints, IntTable, ints
from vrplite_batch.model.problem import UNREACHABLE, Problem
from vrplite_batch.model.rules import Bound
from vrplite_batch.model.stops import (
    ABSENT,
    DELIVERY,
    DESTINATION,
    ORIGIN,
    PICKUP,
    agent_of,
    first_stop,
    is_first,
    is_haul,
    partner_of,
)
from vrplite_batch.solving.bounds.tuning import RELAX
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.fleet import steady_fleet
from vrplite_batch.solving.route.travel import least_ticks
from vrplite_batch.solving.route.visits import earliest_leave, visit_cost


class Links(NamedTuple):
    """The plan's own, from each tail."""

    heads: Ints  # -1 where it is unserved
    costs: Floats


def bound_by_successors(incumbent: RoadIncumbent, rounds: int = RELAX.successor_rounds) -> None:
    if not incumbent.trusts(Bound.SUCCESSORS):
        return
    problem, budget, plan = incumbent.basic, incumbent.budget, incumbent.plan
    kinds = problem.stops["kind"]
    tails = ints(np.flatnonzero(~np.isin(kinds, (DESTINATION, ABSENT))))
    is_head = ~np.isin(kinds, (ORIGIN, ABSENT))
    heads = np.zeros((len(tails), RELAX.successors), dtype=np.int32)
    costs, prices = np.empty(heads.shape), np.zeros(len(kinds))
    drivers, planned = _planned_links(incumbent)
    tried = Links(ints(planned[tails]), np.zeros(len(tails)))

    def scan(share: int) -> None:
        rows = slice(*(len(tails) * np.array([share, share + 1]) // budget.threads))
        own = Links(tried.heads[rows], tried.costs[rows])
        _cheapest_successors(
            problem, tails[rows], prices, heads[rows], costs[rows], own, budget.halt
        )

    incumbent.raise_bound(Bound.VISITS, steady_fleet(problem).total_idle_cost)
    for last_round in [False] * rounds + [True]:
        budget.map(scan, range(budget.threads))
        relaxed = np.bincount(drivers[tails], tried.costs, problem.vehicles).astype(np.float64)
        if budget.halt[0] or not incumbent.passes_check(Bound.SUCCESSORS, plan, relaxed):
            break
        bound = prices.sum() + (costs[:, 0] - prices[heads[:, 0]]).sum()
        incumbent.raise_bound(Bound.SUCCESSORS, bound)
        if not last_round:
            prices = _tuned(prices, heads, costs, is_head, incumbent.plan.routing_cost)
    incumbent.record("successors")


def _planned_links(incumbent: RoadIncumbent) -> tuple[Ints, Ints]:
    """Each stop's vehicle and successor in the plan."""
    problem = incumbent.problem
    drivers, heads = (
        np.zeros(len(problem.stops), np.int32),
        np.full(len(problem.stops), -1, np.int32),
    )
    for vehicle, route in enumerate(incumbent.plan.routes):
        origin = first_stop(problem.passengers + vehicle)
        drivers[[origin, *route]], heads[[origin, *route]] = vehicle, [*route, partner_of(origin)]
    return drivers, heads


def _tuned(
    prices: Floats, heads: IntTable, costs: FloatTable, is_head: Flags, scale: float
) -> Floats:
    rows = np.arange(len(heads))
    best, best_value, direction = prices, -np.inf, np.zeros(len(prices))
    # A successor off the list was at least this dear, which stops prices from running away.
    escape = (costs - prices[heads]).max(axis=1)
    for step in np.geomspace(0.1, 0.003, RELAX.successor_steps) * scale / len(heads):
        reduced = costs - prices[heads]
        choice = reduced.argmin(axis=1)
        least = reduced[rows, choice]
        value = prices.sum() + np.minimum(least, escape).sum()
        if value > best_value:
            best, best_value = prices, value
        chosen = np.bincount(heads[rows, choice][least <= escape], minlength=len(prices))
        direction = 0.5 * direction + 0.5 * np.clip(is_head - chosen, -3, 1)
        prices = prices + step * direction
    return best


@kernel
def _cheapest_successors(
    problem: Problem,
    tails: Ints,
    prices: Floats,
    heads: IntTable,
    costs: FloatTable,
    planned: Links,
    halt: Flags,
) -> None:
    """Fills each tail's row in order of cost less price."""
    for row in range(len(tails)):
        if halt[0]:
            return
        tail, worst, successor = tails[row], np.inf, planned.heads[row]
        for rank in range(RELAX.successors):
            heads[row, rank], costs[row, rank] = 0, np.inf
        for head in range(len(problem.stops)):
            cost = _least_cost(problem, tail, head)
            if head == successor:
                planned.costs[row] = cost
            if cost - prices[head] < worst:
                rank = RELAX.successors - 1
                while (
                    rank
                    and costs[row, rank - 1] - prices[heads[row, rank - 1]] > cost - prices[head]
                ):
                    heads[row, rank], costs[row, rank] = heads[row, rank - 1], costs[row, rank - 1]
                    rank -= 1
                heads[row, rank], costs[row, rank] = head, cost
                worst = costs[row, -1] - prices[heads[row, -1]]


@inline
def _least_cost(problem: Problem, tail: int, head: int) -> float:
    """Of going straight from one stop to another. An unserved stop follows itself."""
    here, there = problem.stops[tail], problem.stops[head]
    if there.kind == ABSENT:
        return np.inf
    if head == tail and is_haul(here.kind):
        return here.charge
    if head == tail:
        return (
            np.inf if here.kind == ORIGIN else problem.stops[first_stop(agent_of(tail))].charge / 2
        )
    if problem.stays and here.kind == ORIGIN and head == partner_of(tail):
        return 0.0
    leave = earliest_leave(problem, tail, head, here.opens + here.service)
    if leave == UNREACHABLE or not _may_follow(problem, tail, head, leave):
        return np.inf
    ticks, start = least_ticks(problem, tail, head), leave - there.service
    left = min(here.closes + here.service, start - ticks)
    fixed = here.charge if here.kind == ORIGIN and there.kind != DESTINATION else 0.0
    return fixed + visit_cost(problem, head, left, ticks, start)


@inline
def _may_follow(problem: Problem, tail: int, head: int, leave: int) -> bool:
    """As far as the partners of the two stops tell. `leave` is the earliest from `head`."""
    before, after = problem.stops[tail].kind, problem.stops[head].kind
    if head == partner_of(tail):
        return is_first(tail)
    if after == ORIGIN or (after == DESTINATION and before in (ORIGIN, PICKUP)):
        return False
    if before == PICKUP and earliest_leave(problem, head, partner_of(tail), leave) == UNREACHABLE:
        return False
    if after != DELIVERY:
        return True
    pickup = problem.stops[partner_of(head)]
    between = earliest_leave(problem, partner_of(head), tail, pickup.opens + pickup.service)
    return before != ORIGIN and earliest_leave(problem, tail, head, between) < UNREACHABLE
