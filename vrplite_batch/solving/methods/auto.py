"""`method: auto`: a good plan, a first bound, then time for whichever is closing the gap."""

from functools import partial
from typing import TypeGuard

import numpy as np

from vrplite_batch.model.arrays import ints
from vrplite_batch.model.rules import Bound
from vrplite_batch.solving.bounds.bounder import Bounder
from vrplite_batch.solving.bounds.full_loads import are_loose_full_loads, bound_by_assignment
from vrplite_batch.solving.bounds.haul_ascent import HaulAscent, least_vehicles
from vrplite_batch.solving.bounds.relaxations.goals import has_few_goals
from vrplite_batch.solving.bounds.relaxations.portfolio import bound_by_flow, bound_by_portfolio
from vrplite_batch.solving.bounds.relaxations.sample import may_fit
from vrplite_batch.solving.bounds.relaxations.seats import by_seats
from vrplite_batch.solving.bounds.relaxations.states import common_grid, whole_states
from vrplite_batch.solving.bounds.relaxations.unpaired import unpaired
from vrplite_batch.solving.bounds.subsets import bound_by_subsets, suits_subsets
from vrplite_batch.solving.bounds.successors import bound_by_successors
from vrplite_batch.solving.methods.closing import branch_and_search, dive_while_far
from vrplite_batch.solving.methods.improver import Improver
from vrplite_batch.solving.methods.tuning import AUTO
from vrplite_batch.solving.pricing.choosing import exact_graph
from vrplite_batch.solving.pricing.ng.graph import haul_graph
from vrplite_batch.solving.pricing.ng.pricing_graph import time_matters
from vrplite_batch.solving.pricing.pickup_delivery.exploring import MOST_STATES
from vrplite_batch.solving.pricing.pickup_delivery.graph import StateGraph
from vrplite_batch.solving.pricing.subproblem import Graph
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.plan import vehicles_come_first


def solve_automatically(incumbent: RoadIncumbent, improver: Improver) -> Bounder | None:
    budget, small = incumbent.budget, incumbent.problem.passengers <= AUTO.most_lp_passengers
    first_bound = incumbent.lower_bound
    if incumbent.trusts(Bound.SUBSETS) and suits_subsets(incumbent.basic):
        with budget.share(AUTO.bound_share):
            bound_by_subsets(incumbent)
        if incumbent.close_enough and not incumbent.settings.path_log:
            return None
    if incumbent.trusts(Bound.ASSIGNMENT) and are_loose_full_loads(incumbent.basic):
        bound_by_assignment(incumbent)
        with budget.share(AUTO.bound_share):
            bound_by_flow(incumbent, by_seats)
        improver.anneal_until_fruitless()
        return None
    graph = _graph_if_affordable(incumbent)
    bounder = Bounder(incumbent, graph) if graph else None
    use_tree = bounder is not None and bounder.counts_first and small
    if bounder is not None and not use_tree and _is_heavy(bounder.graph, incumbent):
        with budget.share(AUTO.bound_share):
            bound_by_flow(incumbent, partial(whole_states, bounder.graph, incumbent.relaxed))
    elif bounder is not None and not use_tree:
        with budget.share(AUTO.bound_share):
            bounder.ascend()
        use_tree = small and (
            bounder.for_diving is not None or len(incumbent.lagrangian_log) >= AUTO.brisk_rounds
        )
    quick = use_tree and isinstance(graph, StateGraph) and len(graph.states) < AUTO.quick_states
    if not quick and incumbent.gap > (AUTO.poor_gap if graph else 0):
        with budget.at_most(_portfolio_seconds(incumbent)):
            bound_by_portfolio(incumbent)
    if (
        incumbent.gap > AUTO.poor_gap
        and incumbent.lower_bound < AUTO.successors_reach * first_bound
    ):
        with budget.share(AUTO.graph_share):
            bound_by_successors(incumbent)
    if not quick and vehicles_come_first(incumbent.problem, incumbent.plan):
        improver.save_vehicles()
    if bounder is not None and bounder.for_diving is not None:
        dive_while_far(bounder.for_diving, improver)
    if bounder is not None and use_tree:
        branch_and_search(bounder.tree(), bounder.for_diving, improver)
    improver.anneal_until_fruitless()
    return bounder


def _graph_if_affordable(incumbent: RoadIncumbent) -> Graph | None:
    problem, budget = incumbent.relaxed, incumbent.budget
    if not incumbent.trusts(Bound.DP):
        return None
    buses = incumbent.trusts(Bound.GOALS) and has_few_goals(problem)
    share = AUTO.bus_graph_share if buses else AUTO.graph_share
    with budget.share(share):
        everyone = ints(np.arange(problem.passengers))
        hopeful = len(everyone) <= AUTO.probed_passengers or may_fit(
            problem, everyone, budget, MOST_STATES
        )
        return exact_graph(problem, budget) if hopeful else None


def _portfolio_seconds(incumbent: RoadIncumbent) -> float:
    """A search that is short of time comes first."""
    left = incumbent.budget.remaining
    share = left / (AUTO.search_seconds * incumbent.problem.passengers)
    most = 0.5 if vehicles_come_first(incumbent.problem, incumbent.plan) else 1.0
    most = 0.25 if incumbent.problem.has_limits else most  # which the relaxations leave out
    large = incumbent.problem.passengers > AUTO.probed_passengers
    return (
        left
        * (AUTO.large_bound_share if large else AUTO.bound_share)
        * float(np.clip(share**2, 0.25, most))
    )


def _is_heavy(graph: Graph, incumbent: RoadIncumbent) -> TypeGuard[StateGraph]:
    most = AUTO.heavy_limited_states if incumbent.relaxed.has_limits else AUTO.heavy_states
    heavy = isinstance(graph, StateGraph) and len(graph.states) > most
    return heavy and common_grid(incumbent.relaxed, incumbent.plan) > 0


def solve_deliveries(incumbent: RoadIncumbent, improver: Improver) -> Bounder | None:
    """For hauls alone: a bound, then the tree if it is quick, else one long search."""
    budget, whole = incumbent.budget, not incumbent.problem.has_limits
    small = whole and incumbent.problem.passengers <= AUTO.most_tree_hauls
    graph = haul_graph(incumbent.relaxed) if incumbent.trusts(Bound.DP) else None
    tree, haul_ascent = None, None
    bounder = Bounder(incumbent, graph) if graph else None
    share = AUTO.haul_share_by_count / incumbent.problem.passengers
    least = AUTO.waiting_haul_share if incumbent.problem.wait_rate else AUTO.least_haul_share
    share = min(max(share, least), AUTO.most_haul_share) if whole else AUTO.lenient_haul_share
    with budget.share(share):
        if bounder is not None and (haul_ascent := bounder.ascend_on_hauls()):
            if small and haul_ascent.exact_seconds <= AUTO.quick_round_seconds:
                tree = bounder.tree()
            else:
                haul_ascent.finish()
    if whole and tree is None:
        with budget.share(AUTO.second_try_share):
            _try_again(incumbent, bounder, haul_ascent)
    if incumbent.gap > AUTO.poor_gap:
        with budget.share(AUTO.successors_share):
            bound_by_successors(incumbent)
    if tree is not None:
        branch_and_search(tree, None, improver)
    elif whole and haul_ascent is not None and not incumbent.finished:
        improver.anneal_rounded(haul_ascent)
    improver.anneal_until_fruitless()
    return bounder


def _try_again(
    incumbent: RoadIncumbent, bounder: Bounder | None, haul_ascent: HaulAscent | None
) -> None:
    """For a bound that is still poor: more of the ascent if its rounds are quick, else the flow."""
    longest_round = incumbent.budget.remaining / AUTO.second_ascent_rounds
    if (
        incumbent.gap > AUTO.second_ascent_gap
        and haul_ascent
        and haul_ascent.exact_seconds < longest_round
    ):
        haul_ascent.finish()
    elif incumbent.gap > AUTO.flow_gap and time_matters(incumbent.relaxed):
        if bounder is not None:
            bounder.flow()
        else:
            bound_by_flow(incumbent, unpaired, least_vehicles(incumbent))
