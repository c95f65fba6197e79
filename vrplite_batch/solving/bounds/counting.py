"""How many requests a fleet must leave out: the Lagrangian bound with nothing but penalties.

Let each request that is left out cost 1, and routes nothing. At any prices up to 1, a fleet leaves
out at least the sum of the prices, less the most that each of its vehicles could collect. So one
round of pricing bounds every size of fleet at once.
"""

import math
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from vrplite_batch.model.arrays import Floats, Ints, ints
from vrplite_batch.model.parts import restrict, stops_of
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.rules import Bound
from vrplite_batch.solving.bounds.relaxations.sample import by_merit, most_that_fit
from vrplite_batch.solving.bounds.relaxations.states import worth_of
from vrplite_batch.solving.bounds.route_ascent import Ascent
from vrplite_batch.solving.bounds.tuning import COUNTING
from vrplite_batch.solving.pricing.choosing import check_graph, new_pricer, suits_haul_dp
from vrplite_batch.solving.pricing.duals import Duals
from vrplite_batch.solving.pricing.ng.graph import haul_graph
from vrplite_batch.solving.pricing.pickup_delivery.exploring import MOST_STATES, complete_graph
from vrplite_batch.solving.pricing.pickup_delivery.graph import StateGraph
from vrplite_batch.solving.pricing.subproblem import Graph
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.groups import one_of_each_group
from vrplite_batch.solving.route.packed import costed, join
from vrplite_batch.solving.route.plan import make_plan
from vrplite_batch.solving.route.relaxing import (
    at_best_speeds,
    evenly_penalised,
    without_costs,
    without_ride_limits,
)
from vrplite_batch.solving.steps import Steps, for_a_share

SLACK = 1e-4  # of a request, for the rounding of long sums


class _Ascent(Ascent):
    @property
    def typical(self) -> float:
        """Off the peak most prices are nothing."""
        return max(float(self.prices.mean()), COUNTING.least_typical_price)


class Counting:
    """For the whole fleet, whose penalties it claims. A subclass may aim at fewer vehicles.

    `left_out` has a figure for each number of vehicles, from none.
    """

    def __init__(self, incumbent: RoadIncumbent) -> None:
        self._incumbent, self._budget = incumbent, incumbent.budget
        self._whole = without_costs(evenly_penalised(incumbent.relaxed, 1.0))
        self._basic = without_costs(at_best_speeds(incumbent.basic))  # stops may be skipped in it
        self._basic.first_stops["charge"] = self._basic.first_stops["charge"] > 0
        self._order = ints(range(incumbent.problem.passengers))
        self._vehicles, self._round_seconds = incumbent.problem.vehicles, 0.0

    @property
    def is_over(self) -> bool:
        return self._budget.spent or not self._incumbent.trusts(Bound.COUNTING)

    def score(self, left_out: Floats) -> float:
        """The higher, the better were the prices."""
        return float(left_out[-1])

    def aim(self, score: float) -> int:
        """How many vehicles the prices are to be good for."""
        return self._vehicles

    def claim(self, left_out: Floats) -> None:
        incumbent, problem = self._incumbent, self._incumbent.problem
        if left_out[-1] > 0:
            groups = one_of_each_group(problem, np.arange(problem.passengers))
            cheapest = np.sort(problem.agents["penalty"][groups])[: math.ceil(left_out[-1])]
            if incumbent.claim(Bound.COUNTING, float(cheapest.sum())):
                incumbent.record("counting")

    def steps(self, only_if_heavy: bool = False) -> Steps:
        """Where the states are few, the usual bound has these prices and the costs besides."""
        if suits_haul_dp(problem := self._whole):
            graph: Graph | None = haul_graph(problem)
        elif not (graph := complete_graph(problem, self._budget, COUNTING.first_states)):
            if not suits_haul_dp(problem := self._basic):
                yield from self._grow_a_sample()
                return
            graph = haul_graph(problem)
        if graph and not only_if_heavy:
            yield from self._settle(self._ascent(problem, graph))

    def _grow_a_sample(self) -> Steps:
        """Whom the fleet leaves out of a sample, it leaves out of the whole. Each sample starts
        from the prices of the last, and the largest is that for which there is time."""
        budget, room, size = self._budget, float(COUNTING.first_states), 0
        self._order = by_merit(self._basic, budget, COUNTING.crowding)
        ascent: Ascent | None = None
        while not self.is_over and (sample := self._sample(int(room), size)):
            (problem, graph), size = sample, sample[0].passengers
            if size < COUNTING.least_sample_share * len(self._order):
                return
            # On many states the labels that keep ride limits overflow until the prices are good.
            ascent = self._ascent(without_ride_limits(problem), graph, ascent)
            yield from self._rise(ascent, COUNTING.sample_rounds)
            affordable = budget.remaining / COUNTING.last_rounds / self._round_seconds
            growth = affordable if affordable < COUNTING.growth**2 else COUNTING.growth
            if growth < COUNTING.least_growth or room >= MOST_STATES or size == len(self._order):
                break
            room = min(growth * max(len(graph.states), room / 2), MOST_STATES)
        if ascent:
            yield from self._settle(ascent)
            if problem.has_ride_limits and not self.is_over:
                yield from self._settle(self._ascent(problem, graph, ascent))

    def _sample(self, room: int, more_than: int) -> tuple[Problem, StateGraph] | None:
        budget, everyone = self._budget, ints(range(self._whole.vehicles))
        most = min(int(COUNTING.leeway * room), MOST_STATES)
        with budget.share(COUNTING.graph_share):
            size = most_that_fit(self._basic, self._order, budget, room)
            while size > more_than and not budget.spent:
                source = self._whole if size == len(self._order) else self._basic
                problem = restrict(source, self._order[:size], everyone)
                if graph := complete_graph(problem, budget, most):
                    return problem, graph
                size = int(COUNTING.retreat * size)
        return None

    def _ascent(self, problem: Problem, graph: Graph, last: Ascent | None = None) -> Ascent:
        """The `last` was on the first of these passengers."""
        counter, worth = self._counter(problem, graph), worth_of(problem)
        prices = COUNTING.first_price * worth / worth.mean()
        columns = counter.pool.latest(problem, problem.vehicles)
        if last:
            known = len(last.prices)
            newcomers = COUNTING.newcomer_price * last.prices.sum() / worth[:known].sum()
            prices = np.append(last.prices, newcomers * worth[known:])
            columns = join([columns, costed(problem, last.columns)])
            columns = columns.take(columns.cost < np.inf)
        prices, everyone = np.minimum(prices, problem.first_stops["charge"]), worth > 0
        pricer = new_pricer(counter, graph)
        ascent = _Ascent(pricer, graph, columns, prices, everyone, self._by_type(counter))
        return replace(ascent, radius=ascent.radius / 2) if last else ascent

    def _counter(self, problem: Problem, graph: Graph) -> RoadIncumbent:
        """With the plan in hand, on which the problem and the graph are checked."""
        outer, names = self._incumbent, stops_of(self._order[: problem.passengers], ints([]), 0)
        own = {stop: number for number, stop in enumerate(names.tolist())}
        routes = [tuple(own[s] for s in route if s in own) for route in outer.plan.routes]
        counter = RoadIncumbent(problem, replace(outer.settings, beam_width=None), self._budget)
        counter.offer(plan := make_plan(problem, routes))
        check_graph(counter, graph)
        if plan.cost == np.inf or counter.dropped:
            outer.drop(Bound.COUNTING, "a route of the plan has no path in it")
        return counter

    def _by_type(self, counter: RoadIncumbent) -> Ints:
        fleet = counter.fleet
        return ints(np.bincount(fleet.type_of[: self._vehicles], minlength=fleet.types))

    def _settle(self, ascent: Ascent) -> Steps:
        """On hauls the rounds are quick and prove nothing, so each turn ends in an exact one."""
        if isinstance(ascent.graph, StateGraph):
            yield from self._rise(ascent, COUNTING.most_rounds)
            return
        for _ in range(COUNTING.haul_turns):
            rounds, ascent.settled = self._rise(ascent, COUNTING.most_rounds), False
            yield from for_a_share(self._budget, COUNTING.rounds_share, rounds)
            rounds.close()
            if not self.is_over:
                self._round(ascent, exact=True)

    def _rise(self, ascent: Ascent, rounds: int) -> Generator[None, None, None]:
        """It ends on the prices that promised most."""
        budget, longest, best = self._budget, 1e-3, (-math.inf, ascent.prices)
        try:
            for _ in range(rounds):
                if self.is_over or ascent.settled or budget.remaining < longest / 2:
                    return
                began, prices = budget.elapsed, ascent.prices
                score = self._round(ascent, exact=isinstance(ascent.graph, StateGraph))
                if self.is_over:
                    return
                best = (score, prices) if score > best[0] else best
                if self._vehicles != (vehicles := self.aim(best[0])):
                    self._vehicles, ascent.estimate, ascent.settled = vehicles, -np.inf, False
                    ascent.free = self._by_type(ascent.pricer.incumbent)
                longest = max(longest, budget.elapsed - began)
                yield None
        finally:
            self._round_seconds, ascent.prices = longest, best[1]

    def _round(self, ascent: Ascent, exact: bool) -> float:
        """Claims what it proves, and returns the score that its routes suggest."""
        duals, priced = ascent.step(exact)
        if self._incumbent.trusts(Bound.COUNTING):
            self.claim(_left_out(ascent, duals, priced.bounds))
        return self.score(_left_out(ascent, duals, priced.best))


def _left_out(ascent: Ascent, duals: Duals, least_reduced_costs: Floats) -> Floats:
    gains = -(np.minimum(least_reduced_costs, 0.0) + duals.fleet_duals)
    gains[ascent.free == 0] = np.inf  # these were not priced
    collected = np.append(0.0, gains[ascent.pricer.incumbent.fleet.type_of].cumsum())
    return float(np.minimum(duals.prices, ascent.master.penalties).sum()) - SLACK - collected
