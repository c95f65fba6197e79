"""The DP that suits a problem."""

from vrplite_batch.budget import Budget
from vrplite_batch.model.problem import Problem
from vrplite_batch.solving.pricing.ng.graph import HaulGraph, haul_graph
from vrplite_batch.solving.pricing.ng.pricer import HaulPricer
from vrplite_batch.solving.pricing.pickup_delivery.exploring import complete_graph
from vrplite_batch.solving.pricing.pickup_delivery.pricer import StatePricer
from vrplite_batch.solving.pricing.subproblem import Graph, Pricer
from vrplite_batch.solving.road_incumbent import RoadIncumbent


def suits_haul_dp(problem: Problem) -> bool:
    return problem.only_hauls and not problem.has_limits


def exact_graph(problem: Problem, budget: Budget) -> Graph | None:
    """None where it would outgrow the memory budget, or time runs out."""
    return haul_graph(problem) if suits_haul_dp(problem) else complete_graph(problem, budget)


def new_pricer(incumbent: RoadIncumbent, graph: Graph) -> Pricer:
    return HaulPricer(incumbent, graph) if isinstance(graph, HaulGraph) else StatePricer(incumbent)
