"""How many vehicles cannot serve the share, by the Lagrangian bound with nothing but penalties.

Let each request that is left out cost 1, and routes nothing. At any prices up to 1, a fleet leaves
out at least the sum of the prices, less the most that each of its vehicles could collect. So one
round of pricing bounds every size at once.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from vrplite_batch.model.arrays import Floats, Ints, ints
from vrplite_batch.model.parts import restrict, stops_of
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.rules import Bound
from vrplite_batch.sizing.trial import Trial, evenly_penalised
from vrplite_batch.sizing.tuning import COUNTING
from vrplite_batch.solving.bounds.relaxations.sample import by_merit, most_that_fit
from vrplite_batch.solving.bounds.relaxations.states import worth_of
from vrplite_batch.solving.bounds.route_ascent import Ascent
from vrplite_batch.solving.pricing.choosing import check_graph, new_pricer, suits_haul_dp
from vrplite_batch.solving.pricing.duals import Duals
from vrplite_batch.solving.pricing.ng.graph import haul_graph
from vrplite_batch.solving.pricing.pickup_delivery.exploring import MOST_STATES, complete_graph
from vrplite_batch.solving.pricing.pickup_delivery.graph import StateGraph
from vrplite_batch.solving.pricing.subproblem import Graph
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.packed import costed, join
from vrplite_batch.solving.route.plan import make_plan
from vrplite_batch.solving.route.relaxing import at_best_speeds, without_costs, without_ride_limits

SLACK = 1e-4  # of a request, for the rounding of long sums


class _Ascent(Ascent):
    @property
    def typical(self) -> float:
        """Off the peak most prices are nothing."""
        return max(float(self.prices.mean()), COUNTING.least_typical_price)


class Counting:
    """Sizes here count the trial's vehicles."""

    def __init__(
        self, trial: Trial, report: Callable[[int], None], open_sizes: Callable[[], range]
    ) -> None:
        """`report` takes each size below which no fleet can do."""
        self._trial, self._budget = trial, trial.budget
        self._report, self._open_sizes = report, open_sizes
        self._whole = without_costs(evenly_penalised(trial.relaxed, 1.0))
        self._basic = without_costs(at_best_speeds(trial.basic))  # in which stops may be skipped
        self._basic.first_stops["charge"] = self._basic.first_stops["charge"] > 0
        self._order = ints(range(trial.problem.passengers))
        self._target, self._round_seconds = trial.problem.vehicles, 0.0

    def solve(self) -> None:
        if suits_haul_dp(problem := self._whole):
            graph: Graph | None = haul_graph(problem)
        elif not (graph := complete_graph(problem, self._budget, COUNTING.first_states)):
            if not suits_haul_dp(problem := self._basic):
                self._grow_a_sample()
                return
            graph = haul_graph(problem)
        if graph:
            self._settle(self._ascent(problem, graph))

    @property
    def _is_over(self) -> bool:
        return self._budget.spent or not self._open_sizes() or not self._trial.trusts(Bound.DP)

    def _grow_a_sample(self) -> None:
        """Whom the fleet leaves out of a sample, it leaves out of the whole. Each sample starts
        from the prices of the last, and the largest is that for which there is time."""
        budget, room, size = self._budget, float(COUNTING.first_states), 0
        self._order = by_merit(self._basic, budget, COUNTING.crowding)
        ascent: Ascent | None = None
        while not self._is_over and (sample := self._sample(int(room), size)):
            problem, graph = sample
            # On many states the labels that keep ride limits overflow until the prices are good.
            ascent = self._ascent(without_ride_limits(problem), graph, ascent)
            size = problem.passengers
            self._rise(ascent, exact=True, rounds=COUNTING.sample_rounds)
            affordable = budget.remaining / COUNTING.last_rounds / self._round_seconds
            growth = affordable if affordable < COUNTING.growth**2 else COUNTING.growth
            if growth < COUNTING.least_growth or room >= MOST_STATES or size == len(self._order):
                break
            room = min(growth * max(len(graph.states), room / 2), MOST_STATES)
        if ascent:
            self._settle(ascent)
            if problem.has_ride_limits and not self._is_over:
                self._settle(self._ascent(problem, graph, ascent))

    def _sample(self, room: int, more_than: int) -> tuple[Problem, StateGraph] | None:
        budget, everyone = self._budget, ints(range(self._whole.vehicles))
        with budget.share(COUNTING.graph_share):
            size = most_that_fit(self._basic, self._order, budget, room)
            while size > more_than and not budget.spent:
                source = self._whole if size == len(self._order) else self._basic
                problem = restrict(source, self._order[:size], everyone)
                most = min(int(COUNTING.leeway * room), MOST_STATES)
                if graph := complete_graph(problem, budget, most):
                    return problem, graph
                size = int(COUNTING.retreat * size)
        return None

    def _ascent(self, problem: Problem, graph: Graph, last: Ascent | None = None) -> Ascent:
        """The `last` was on the first of these passengers."""
        counter, worth = self._counter(problem, graph), worth_of(problem)
        prices, free = COUNTING.first_price * worth / worth.mean(), self._aimed_at(counter)
        columns = counter.pool.latest(problem, problem.vehicles)
        if last:
            known = len(last.prices)
            newcomers = COUNTING.newcomer_price * last.prices.sum() / worth[:known].sum()
            prices = np.append(last.prices, newcomers * worth[known:])
            columns = join([columns, costed(problem, last.columns)])
            columns = columns.take(columns.cost < np.inf)
        prices, everyone = np.minimum(prices, problem.first_stops["charge"]), worth > 0
        ascent = _Ascent(new_pricer(counter, graph), graph, columns, prices, everyone, free)
        return replace(ascent, radius=ascent.radius / 2) if last else ascent

    def _counter(self, problem: Problem, graph: Graph) -> RoadIncumbent:
        """With the trial's plan, on which the problem and the graph are checked."""
        trial, names = self._trial, stops_of(self._order[: problem.passengers], ints([]), 0)
        own = {stop: number for number, stop in enumerate(names.tolist())}
        routes = [tuple(own[s] for s in route if s in own) for route in trial.plan.routes]
        counter = RoadIncumbent(problem, replace(trial.settings, beam_width=None), self._budget)
        counter.offer(plan := make_plan(problem, routes))
        check_graph(counter, graph)
        if plan.cost == np.inf or counter.dropped:
            trial.drop(Bound.DP, "a route of the plan has no path in it")
        return counter

    def _settle(self, ascent: Ascent) -> None:
        """Exact rounds on states take little longer than quick ones. With hauls they may take far
        longer, so one follows each turn of quick ones."""
        if isinstance(ascent.graph, StateGraph):
            self._rise(ascent, exact=True)
            return
        while not self._is_over:
            before = self._open_sizes().start
            with self._budget.share(COUNTING.rounds_share):
                has_ended = self._rise(ascent)
            if not self._is_over:
                duals, priced = ascent.step(exact=True)
                self._claim(ascent, duals, priced.bounds)
            if has_ended and self._open_sizes().start == before:
                return
            ascent.settled = False

    def _rise(self, ascent: Ascent, exact: bool = False, rounds: int | None = None) -> bool:
        """Aims one above the size that its routes suggest to be too small, and ends on the prices
        that suggested most. False if time ran out."""
        budget, longest, best = self._budget, 0.0, (0.0, ascent.prices)
        for _ in range(rounds or COUNTING.most_rounds):
            if self._is_over or ascent.settled or budget.remaining < longest / 2:
                break
            began, (duals, priced) = budget.elapsed, ascent.step(exact)
            self._claim(ascent, duals, priced.bounds)
            if budget.spent or not (sizes := self._open_sizes()):
                break
            if (estimate := self._size(ascent, duals, priced.best)) > best[0]:
                best = estimate, duals.prices
            if self._target != (target := int(np.clip(best[0] + 1, sizes[0], sizes[-1]))):
                self._target = target
                ascent.free = self._aimed_at(ascent.pricer.incumbent)
                ascent.estimate, ascent.settled = -np.inf, False
            longest = max(longest, budget.elapsed - began)
        self._round_seconds = longest + 1e-3
        ascent.prices = best[1]
        return budget.remaining > longest

    def _aimed_at(self, counter: RoadIncumbent) -> Ints:
        """How many of each type are in the fleet that is to be ruled out."""
        fleet = counter.fleet
        return ints(np.bincount(fleet.type_of[: self._target], minlength=fleet.types))

    def _claim(self, ascent: Ascent, duals: Duals, bounds: Floats) -> float:
        size = self._size(ascent, duals, bounds)
        if self._trial.trusts(Bound.DP):
            self._report(int(size) + 1)
        return size

    def _size(self, ascent: Ascent, duals: Duals, least_reduced_costs: Floats) -> float:
        """Up to which every fleet leaves out too many, with a fraction for the next vehicle."""
        type_of: Ints = ascent.pricer.incumbent.fleet.type_of
        gains = -(np.minimum(least_reduced_costs, 0.0) + duals.fleet_duals)
        gains[ascent.free == 0] = np.inf  # these were not priced
        excess = np.minimum(duals.prices, ascent.master.penalties).sum() - self._trial.may_leave_out
        left = excess - SLACK - np.append(0.0, gains[type_of].cumsum())
        if (count := int(np.count_nonzero(left[1:] > 0))) == len(type_of) or left[0] <= 0:
            return float(count)
        return count + min(float(left[count] / gains[type_of[count]]), 0.999)
