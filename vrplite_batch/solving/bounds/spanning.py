"""The spanning-tree bound (Held and Karp 1971), for long trips with loose windows.

All depots and places to reload are one root. The trips, less their ways home, are a tree that spans
the stops. The rule that each stop has two neighbours is priced, so the bound is true for any
prices. An unserved stop is a trip of its own, at its penalty.
"""

from typing import NamedTuple

import numpy as np

from vrplite_batch.kernels.decorators import kernel, load_package
from vrplite_batch.model.arrays import Flags, Floats, Ints, IntTable, ints
from vrplite_batch.model.problem import Problem, one_at_each_place
from vrplite_batch.model.rules import Bound
from vrplite_batch.model.stops import ABSENT, BACK_HAUL, LINE_HAUL, RELOAD, agent_of
from vrplite_batch.solving.bounds.relaxations.relaxation import stop_penalties
from vrplite_batch.solving.bounds.shifts import wages_for
from vrplite_batch.solving.bounds.tuning import SPANNING
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.packed import Route
from vrplite_batch.solving.steps import Steps

MOST_STOPS = 5000  # the table grows with the square


class Edges(NamedTuple):
    ticks: IntTable  # the quicker way between two stops
    rate: float
    out: Floats  # what it costs to begin a trip at each
    home: Floats


def suits_spanning(incumbent: RoadIncumbent) -> bool:
    """The other bounds do well enough without errands, overtime and balance."""
    problem = incumbent.problem
    stops = int(np.count_nonzero(problem.passenger_stops["kind"] != ABSENT))
    return (problem.has_errands or problem.prices_duration) and stops <= MOST_STOPS


def spanning_steps(incumbent: RoadIncumbent) -> Steps:
    budget = incumbent.budget
    budget.compile(lambda: load_package(__name__))
    tree = _Tree(incumbent)
    planned = np.array([tree.cost_of(route) for route in incumbent.plan.routes])
    if not incumbent.passes_check(Bound.SPANNING, incumbent.plan, planned + tree.shift_costs):
        return
    step, best = SPANNING.first_step * incumbent.plan.routing_cost / len(tree.stops), -np.inf
    while step > SPANNING.last_step * incumbent.plan.routing_cost / len(tree.stops):
        (bound,) = budget.map(tree.ascend, [step])
        if bound > best:
            best = bound
            incumbent.raise_bound(Bound.SPANNING, bound, tree.passenger_prices())
            incumbent.record("spanning_tree")
        step *= SPANNING.shrink
        yield None


class _Tree:
    def __init__(self, incumbent: RoadIncumbent) -> None:
        problem, basic = incumbent.problem, incumbent.basic
        self._problem, self._halt = problem, incumbent.budget.halt
        self.stops = np.flatnonzero(basic.passenger_stops["kind"] != ABSENT)
        own, reloads = basic.stops[self.stops], problem.errands[problem.errands["kind"] == RELOAD]
        price, charge, self.shift_costs = wages_for(problem, incumbent.plan)
        rate, penalties = basic.travel_rate + price, stop_penalties(basic)[self.stops]
        self._serving = np.minimum((basic.wait_rate + price) * own["service"], penalties)
        starts, ends = (
            one_at_each_place(np.append(depots, reloads))
            for depots in (basic.origins, basic.destinations)
        )
        out = rate * basic.tick_table(starts, own).min(axis=0) + charge
        home = rate * basic.tick_table(own, ends).min(axis=1)
        cheaper = np.minimum(penalties - self._serving, out + home) / np.maximum(out + home, 1e-300)
        ticks = basic.place_ticks(own["place"][:, None], own["place"])
        self._edges = Edges(ints(np.minimum(ticks, ticks.T)), rate, cheaper * out, cheaper * home)
        self._least_trips = _least_trips(problem)
        self._prices, self._direction = np.zeros((2, len(own)))

    def cost_of(self, route: Route) -> float:
        edges, cost, last = self._edges, 0.0, -1
        for stop in route:
            if agent_of(stop) < self._problem.passengers:
                row = int(np.searchsorted(self.stops, stop))
                cost += edges.rate * edges.ticks[last, row] if last >= 0 else edges.out[row]
                cost, last = cost + self._serving[row], row
            elif last >= 0 and self._problem.stops["kind"][stop] == RELOAD:
                cost, last = cost + edges.home[last], -1
        return cost + (edges.home[last] if last >= 0 else 0.0)

    def ascend(self, step: float) -> float:
        """Some subgradient steps of this size. Returns the best bound on the way."""
        edges, size, best = self._edges, len(self.stops), -np.inf
        degrees = np.empty(size, np.int32)
        links, left = np.empty((2, size), np.int32)
        costs = np.empty(size)
        for _ in range(SPANNING.steps):
            prices = self._prices
            value = _span(edges, prices, degrees, links, left, costs, self._halt)
            if self._halt[0]:
                break
            homeward = edges.home - prices
            ends = np.argsort(homeward)[: max(self._least_trips, np.count_nonzero(homeward < 0))]
            degrees[ends] += 1
            best = max(best, value + homeward[ends].sum() + 2 * prices.sum())
            self._direction += SPANNING.recency * (np.maximum(2 - degrees, -3) - self._direction)
            self._prices = prices + step * self._direction
        return best + self._serving.sum() + self.shift_costs.sum()

    def passenger_prices(self) -> Floats:
        prices = 2 * self._prices + self._serving
        return np.bincount(agent_of(self.stops), prices, self._problem.passengers).astype(
            np.float64
        )


def _least_trips(problem: Problem) -> int:
    hauls = problem.first_stops
    seats = np.abs(hauls["seats"].astype(np.int64))
    load = max(seats[hauls["kind"] == kind].sum() for kind in (LINE_HAUL, BACK_HAUL))
    return max(-(-int(load) // max(problem.most_seats, 1)), 1)


@kernel
def _span(
    edges: Edges, prices: Floats, degrees: Ints, links: Ints, left: Ints, costs: Floats, halt: Flags
) -> float:
    """Prim's algorithm from the root, with each end of an edge credited its stop's price. `links`
    and `costs` are the best ways into the tree for the stops that are `left`."""
    total, nearest = 0.0, 0
    for stop in range(len(prices)):
        degrees[stop], links[stop], left[stop], costs[stop] = 1, -1, stop, edges.out[stop]
        nearest = stop if costs[stop] - prices[stop] < costs[nearest] - prices[nearest] else nearest
    for count in range(len(prices) - 1, -1, -1):
        if halt[0]:
            break
        joined, least = left[nearest], np.inf
        total += costs[nearest] - prices[joined]
        if links[nearest] >= 0:
            degrees[links[nearest]] += 1
        left[nearest], links[nearest], costs[nearest] = left[count], links[count], costs[count]
        for index in range(count):
            cost = edges.rate * edges.ticks[joined, left[index]] - prices[joined]
            if cost < costs[index]:
                costs[index], links[index] = cost, joined
            if costs[index] - prices[left[index]] < least:
                least, nearest = costs[index] - prices[left[index]], index
    return total
