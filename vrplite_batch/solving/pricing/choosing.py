"""The DP that suits a problem."""

from vrplite_batch.budget import Budget
from vrplite_batch.model.problem import Problem
from vrplite_batch.solving.pricing.hauls.graph import HaulGraph, haul_graph
from vrplite_batch.solving.pricing.hauls.pricer import HaulPricer
from vrplite_batch.solving.pricing.market import Graph, Pricer
from vrplite_batch.solving.pricing.states.exploring import complete_graph
from vrplite_batch.solving.pricing.states.pricer import StatePricer
from vrplite_batch.solving.progress import Progress


def suits_haul_dp(problem: Problem) -> bool:
    return problem.only_hauls and not problem.has_limits


def exact_graph(problem: Problem, budget: Budget) -> Graph | None:
    """None where it would outgrow the memory budget, or time runs out."""
    return haul_graph(problem) if suits_haul_dp(problem) else complete_graph(problem, budget)


def new_pricer(progress: Progress, graph: Graph) -> Pricer:
    return HaulPricer(progress, graph) if isinstance(graph, HaulGraph) else StatePricer(progress)
