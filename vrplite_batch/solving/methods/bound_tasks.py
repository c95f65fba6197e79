"""The bounds that `method: auto` tries on a problem without errands, and what each promises."""

from collections.abc import Callable
from functools import partial

import numpy as np

from vrplite_batch.model.arrays import ints
from vrplite_batch.model.rules import Bound
from vrplite_batch.model.stops import first_stop
from vrplite_batch.solving.bounds.bounder import Bounder
from vrplite_batch.solving.bounds.full_loads import are_loose_full_loads, bound_by_assignment
from vrplite_batch.solving.bounds.haul_ascent import HaulAscent, least_vehicles
from vrplite_batch.solving.bounds.relaxations.goals import by_goals, has_few_goals
from vrplite_batch.solving.bounds.relaxations.least_fleet import is_worth_counting
from vrplite_batch.solving.bounds.relaxations.relaxation import passenger_visiting_costs
from vrplite_batch.solving.bounds.relaxations.sample import may_fit
from vrplite_batch.solving.bounds.relaxations.seats import by_seats, seat_costs
from vrplite_batch.solving.bounds.relaxations.states import common_grid, whole_states
from vrplite_batch.solving.bounds.relaxations.taking import flow_steps, pairs_steps, sample_steps
from vrplite_batch.solving.bounds.relaxations.unpaired import MOST_STOPS, unpaired
from vrplite_batch.solving.bounds.route_ascent import Ascent
from vrplite_batch.solving.bounds.subsets import bound_by_subsets, suits_subsets
from vrplite_batch.solving.bounds.successors import bound_by_successors
from vrplite_batch.solving.bounds.timeless import can_be_simplified, loads_decide, timeless_steps
from vrplite_batch.solving.methods.tuning import AUTO, PROMISES
from vrplite_batch.solving.portfolio import Task
from vrplite_batch.solving.pricing.choosing import exact_graph, suits_haul_dp
from vrplite_batch.solving.pricing.ng.pricing_graph import time_matters
from vrplite_batch.solving.pricing.pickup_delivery.exploring import MOST_STATES
from vrplite_batch.solving.pricing.pickup_delivery.graph import StateGraph
from vrplite_batch.solving.pricing.subproblem import Graph
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.plan import vehicles_come_first
from vrplite_batch.solving.steps import Steps, at_once, for_a_share


class BoundTasks:
    def __init__(
        self,
        incumbent: RoadIncumbent,
        on_ascent: Callable[[HaulAscent], None] = lambda _: None,
        on_settled: Callable[[Ascent], None] = lambda _: None,
    ) -> None:
        """The two are told of ascents from which plans can be made."""
        self._incumbent, self._on_ascent, self._on_settled = incumbent, on_ascent, on_settled
        self.bounder: Bounder | None = None
        self._pairs = pairs_steps(incumbent)  # a task of its own, which may also go before the tree
        self._small = incumbent.problem.passengers <= AUTO.most_lp_passengers

    def tasks(self) -> list[Task]:
        incumbent, tasks = self._incumbent, []
        if suits_subsets(incumbent.basic):
            tasks.append(Task(at_once(bound_by_subsets, incumbent), [Bound.SUBSETS]))
        if are_loose_full_loads(incumbent.basic):
            tasks.append(Task(at_once(bound_by_assignment, incumbent), [Bound.ASSIGNMENT]))
            tasks.append(Task(flow_steps(incumbent, by_seats), [Bound.SEATS]))
        else:
            tasks.append(Task(self._by_pricing(), [Bound.DP, Bound.STATES]))
            hauls = suits_haul_dp(incumbent.relaxed)
            tasks += (
                _relaxations_of_hauls(incumbent) if hauls else _relaxations(incumbent, self._pairs)
            )
        successors = at_once(bound_by_successors, incumbent)
        tasks.append(
            Task(successors, [Bound.SUCCESSORS], PROMISES.successors * incumbent.lower_bound)
        )
        return tasks

    def price(self) -> Bounder | None:
        graph = _graph_if_affordable(self._incumbent)
        self.bounder = Bounder(self._incumbent, graph) if graph else None
        return self.bounder

    def _by_pricing(self) -> Steps:
        """The flow where the states are very many, then the smoothed ascent, then the tree."""
        incumbent = self._incumbent
        if not (bounder := self.price()):
            return
        graph = bounder.graph
        if bounder.counts_first and self._small:
            if isinstance(graph, StateGraph) and len(graph.states) > AUTO.quick_states:
                yield from for_a_share(incumbent.budget, AUTO.counting_share, self._pairs)
        else:
            if isinstance(graph, StateGraph) and _is_heavy(graph, incumbent):
                yield from flow_steps(incumbent, partial(whole_states, graph, incumbent.relaxed))
                bounder.start_from(incumbent.prices)
            for promise in bounder.ascend(for_tree=self._small):
                if bounder.for_rounding and Bound.DP in incumbent.claims:
                    self._on_ascent(bounder.for_rounding)
                yield promise
        if bounder.for_diving is not None:
            self._on_settled(bounder.for_diving)
        if self._small:
            yield from bounder.tree().steps()


def _graph_if_affordable(incumbent: RoadIncumbent) -> Graph | None:
    problem, budget = incumbent.relaxed, incumbent.budget
    if not incumbent.trusts(Bound.DP):
        return None
    if suits_haul_dp(problem):
        return exact_graph(problem, budget)
    with budget.share(AUTO.bus_graph_share if _are_buses(incumbent) else AUTO.graph_share):
        everyone = ints(np.arange(problem.passengers))
        hopeful = len(everyone) <= AUTO.probed_passengers or may_fit(
            problem, everyone, budget, MOST_STATES
        )
        return exact_graph(problem, budget) if hopeful else None


def _are_buses(incumbent: RoadIncumbent) -> bool:
    return incumbent.trusts(Bound.GOALS) and has_few_goals(incumbent.basic)


def _is_heavy(graph: StateGraph, incumbent: RoadIncumbent) -> bool:
    most = AUTO.heavy_limited_states if incumbent.relaxed.has_limits else AUTO.heavy_states
    return len(graph.states) > most and common_grid(incumbent.relaxed, incumbent.plan) > 0


def _relaxations(incumbent: RoadIncumbent, pairs: Steps) -> list[Task]:
    problem, plan = incumbent.basic, incumbent.plan
    rides = float(seat_costs(problem).sum())
    unshared = rides - float(passenger_visiting_costs(problem).sum())
    roomy = unshared < PROMISES.roomy * plan.routing_cost or is_worth_counting(incumbent)
    listed = min(MOST_STOPS / first_stop(problem.passengers), 1) ** 2
    unpaired_share = listed * (PROMISES.pairs if roomy else PROMISES.pairs_when_full)
    reach = PROMISES.sample_of_fleet if vehicles_come_first(problem, plan) else PROMISES.sample
    tasks = [
        Task(flow_steps(incumbent, by_seats), [Bound.SEATS], PROMISES.seats * rides),
        Task(
            pairs,
            [Bound.UNPAIRED, Bound.PAIRS, Bound.LEAST_FLEET],
            unpaired_share * plan.cost,
        ),
        Task(sample_steps(incumbent, reach), [Bound.SAMPLE], reach * plan.cost),
    ]
    if _are_buses(incumbent):
        steps = flow_steps(incumbent, partial(by_goals, incumbent.budget))
        tasks.append(Task(steps, [Bound.GOALS], PROMISES.goals * plan.cost))
    return tasks


def _relaxations_of_hauls(incumbent: RoadIncumbent) -> list[Task]:
    cost, tasks = incumbent.plan.cost, []
    if can_be_simplified(incumbent.relaxed) and loads_decide(incumbent):
        tasks.append(Task(timeless_steps(incumbent), [Bound.TIMELESS], PROMISES.timeless * cost))
    if time_matters(incumbent.relaxed):
        steps = flow_steps(incumbent, unpaired, least_vehicles(incumbent))
        tasks.append(Task(steps, [Bound.UNPAIRED, Bound.LEAST_FLEET], PROMISES.unpaired * cost))
    return tasks
