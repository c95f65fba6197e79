"""The pricing algorithm that suits a problem, and the check of its graph against the plan in
hand."""

from collections.abc import Sequence

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.rules import Bound
from vrplite_batch.model.stops import agent_of
from vrplite_batch.solving.pricing.ng.graph import HaulGraph, haul_graph
from vrplite_batch.solving.pricing.ng.pricer import HaulPricer
from vrplite_batch.solving.pricing.pickup_delivery.exploring import complete_graph
from vrplite_batch.solving.pricing.pickup_delivery.graph import StateGraph
from vrplite_batch.solving.pricing.pickup_delivery.pricer import StatePricer
from vrplite_batch.solving.pricing.pickup_delivery.symmetry import in_turn
from vrplite_batch.solving.pricing.subproblem import Graph, Pricer
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.packed import Route


def suits_haul_dp(problem: Problem) -> bool:
    return problem.only_hauls and not problem.has_limits


def exact_graph(problem: Problem, budget: Budget) -> Graph | None:
    """None where it would outgrow the memory budget, or time runs out."""
    return haul_graph(problem) if suits_haul_dp(problem) else complete_graph(problem, budget)


def new_pricer(incumbent: RoadIncumbent, graph: Graph) -> Pricer:
    return HaulPricer(incumbent, graph) if isinstance(graph, HaulGraph) else StatePricer(incumbent)


def check_graph(incumbent: RoadIncumbent, graph: Graph) -> None:
    """Each route of the plan must have a path. A path costs what the evaluator says, so only its
    links are in doubt."""
    if graph.complete:
        held = _holds(incumbent.relaxed, graph, incumbent.plan.routes)
        incumbent.passes_check(Bound.DP, incumbent.plan, np.where(held, 0.0, np.inf))


def _holds(problem: Problem, graph: Graph, routes: Sequence[Route]) -> list[bool]:
    if isinstance(graph, HaulGraph):
        orders = (agent_of(np.array(route, np.intp)) for route in routes)
        return [bool(graph.follows[hauls[:-1], hauls[1:]].all()) for hauls in orders]
    stops = graph.states["stop"]
    return [not route or _has_path(graph, stops, route) for route in in_turn(problem, routes)]


def _has_path(graph: StateGraph, stops: np.ndarray, route: Route) -> bool:
    state = agent_of(route[0])
    for stop in route[1:]:
        heads = graph.out["state"][graph.first_out[state] : graph.first_out[state + 1]]
        if not len(heads := heads[stops[heads] == stop]):
            return False
        state = heads[0]
    return not graph.states["aboard"][state]
