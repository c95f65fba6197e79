"""A quick lower bound for any size: every stop needs a successor, and is one exactly once.

The second condition is priced, so the bound is true for any prices. They are tuned on each stop's
cheapest successors and then checked against all of them.
"""

import numpy as np

from vrplite_batch.kernels.decorators import inline, kernel
from vrplite_batch.model.arrays import Flags, Floats, FloatTable, Ints, IntTable, ints
from vrplite_batch.model.problem import UNREACHABLE, Problem
from vrplite_batch.solving.pricing.companions import earliest_leave
from vrplite_batch.solving.progress import Progress
from vrplite_batch.solving.rules import least_ticks, visit_cost

CANDIDATES = 12
ROUNDS = 4
STEPS_PER_ROUND = 100


def bound_by_successors(progress: Progress) -> None:
    problem, budget = progress.relaxed, progress.budget
    stops, riders = np.arange(len(problem.stops)), 2 * problem.passengers
    tails = ints(stops[(stops < riders) | (stops % 2 == 0)])
    is_head = (stops < riders) | (stops % 2 == 1)
    heads = np.zeros((len(tails), CANDIDATES), dtype=np.int32)
    costs, prices = np.empty(heads.shape), np.zeros(len(stops))

    def scan(share: int) -> None:
        rows = slice(*(len(tails) * np.array([share, share + 1]) // budget.threads))
        _cheapest_successors(problem, tails[rows], prices, heads[rows], costs[rows], budget.halt)

    if not problem.sample_step:  # with fixed speeds, no route is cheaper than staying idle
        progress.raise_bound(progress.fleet.total_idle_cost)
    for last_round in [False] * ROUNDS + [True]:
        budget.map(scan, range(budget.threads))
        if budget.halt[0]:
            break
        progress.raise_bound(prices.sum() + (costs[:, 0] - prices[heads[:, 0]]).sum())
        if not last_round:
            prices = _tuned(prices, heads, costs, is_head, progress.plan.routing_cost)
    progress.record("successors")


def _tuned(
    prices: Floats, heads: IntTable, costs: FloatTable, is_head: Flags, scale: float
) -> Floats:
    rows = np.arange(len(heads))
    best, best_value, direction = prices, -np.inf, np.zeros(len(prices))
    # A successor off the list was at least this dear, which stops prices from running away.
    escape = (costs - prices[heads]).max(axis=1)
    for step in np.geomspace(0.1, 0.003, STEPS_PER_ROUND) * scale / len(heads):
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
    problem: Problem, tails: Ints, prices: Floats, heads: IntTable, costs: FloatTable, halt: Flags
) -> None:
    """Fills each tail's row in order of cost less price."""
    for row in range(len(tails)):
        if halt[0]:
            return
        tail, worst = tails[row], np.inf
        for rank in range(CANDIDATES):
            heads[row, rank], costs[row, rank] = 0, np.inf
        for head in range(len(problem.stops)):
            cost = _least_cost(problem, tail, head)
            if cost - prices[head] < worst:
                rank = CANDIDATES - 1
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
    riders, here, there = 2 * problem.passengers, problem.stops[tail], problem.stops[head]
    if head >= riders and (not head & 1 or (tail < riders) != bool(tail & 1)):
        return np.inf
    if tail >= riders and head & 1 and head != tail + 1:
        return np.inf
    if head == tail:
        return problem.stops[tail & ~1].charge / 2
    leave = earliest_leave(problem, tail, head, here.opens + here.service)
    if leave == UNREACHABLE or (tail < riders and tail & 1 and head == tail - 1):
        return np.inf
    if tail < riders and head < riders and head >> 1 != tail >> 1:
        if not tail & 1 and earliest_leave(problem, head, tail + 1, leave) == UNREACHABLE:
            return np.inf
        if head & 1:
            pickup = problem.stops[head - 1]
            between = earliest_leave(problem, head - 1, tail, pickup.opens + pickup.service)
            if earliest_leave(problem, tail, head, between) == UNREACHABLE:
                return np.inf
    ticks, start = least_ticks(problem, tail, head), leave - there.service
    left = min(here.closes + here.service, start - ticks)
    fixed = here.charge if tail >= riders and head < riders else 0.0
    return fixed + visit_cost(problem, head, left, ticks, start)
