"""`method: auto`: a good plan, a first bound, then time for whichever is closing the gap."""

from functools import partial
from typing import TypeGuard

import numpy as np

from vrplite_batch.model.arrays import ints
from vrplite_batch.model.validity import Bound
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
from vrplite_batch.solving.pricing.choosing import exact_graph
from vrplite_batch.solving.pricing.ng.graph import haul_graph
from vrplite_batch.solving.pricing.ng.pricing_graph import time_matters
from vrplite_batch.solving.pricing.pickup_delivery.exploring import MOST_STATES
from vrplite_batch.solving.pricing.pickup_delivery.graph import StateGraph
from vrplite_batch.solving.pricing.subproblem import Graph
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.plan import vehicles_come_first

# Shares of the time left when each step begins.
GRAPH_SHARE, ASCENT_SHARE = 0.2, 0.5
LONG_PORTFOLIO_SHARE = 0.65  # for thousands of passengers, where half goes on listing a sample
BUS_GRAPH_SHARE = 0.03  # riders to few goals have either few states or far too many
SEARCH_SECONDS_PER_PASSENGER = 0.02
MOST_LP_PASSENGERS = 400
PROBED_PASSENGERS = 1500  # from here states can take long to overflow, so a probe goes first
BRISK_ROUNDS = 30  # an ascent that got through these has a DP quick enough for the tree
QUICK_STATES = 20_000  # up to here the tree has a good bound sooner than any relaxation
HEAVY_STATES = 400_000  # from here the flow is quicker than the DP
HEAVY_LIMITED_STATES = 10_000  # the same where limits on a route multiply the labels
POOR_GAP = 0.4
SUCCESSORS_REACH = 1.5  # times the first bound: tuning its prices seldom gives more


def solve_automatically(incumbent: RoadIncumbent, improver: Improver) -> Bounder | None:
    budget, small = incumbent.budget, incumbent.problem.passengers <= MOST_LP_PASSENGERS
    first_bound = incumbent.lower_bound
    if incumbent.trusts(Bound.SUBSETS) and suits_subsets(incumbent.basic):
        with budget.at_most(ASCENT_SHARE * budget.remaining):
            bound_by_subsets(incumbent)
        if incumbent.close_enough and not incumbent.settings.path_log:
            return None
    if incumbent.trusts(Bound.ASSIGNMENT) and are_loose_full_loads(incumbent.basic):
        bound_by_assignment(incumbent)
        with budget.at_most(ASCENT_SHARE * budget.remaining):
            bound_by_flow(incumbent, by_seats)
        improver.anneal_until_fruitless()
        return None
    graph = _graph_if_affordable(incumbent)
    bounder = Bounder(incumbent, graph) if graph else None
    use_tree = bounder is not None and bounder.counts_first and small
    if bounder is not None and not use_tree and _is_heavy(bounder.graph, incumbent):
        with budget.at_most(ASCENT_SHARE * budget.remaining):
            bound_by_flow(incumbent, partial(whole_states, bounder.graph, incumbent.relaxed))
    elif bounder is not None and not use_tree:
        with budget.at_most(ASCENT_SHARE * budget.remaining):
            bounder.ascend()
        use_tree = small and (
            bounder.for_diving is not None or len(incumbent.lagrangian_log) >= BRISK_ROUNDS
        )
    quick = use_tree and isinstance(graph, StateGraph) and len(graph.states) < QUICK_STATES
    if not quick and incumbent.gap > (POOR_GAP if graph else 0):
        with budget.at_most(_portfolio_seconds(incumbent)):
            bound_by_portfolio(incumbent)
    if incumbent.gap > POOR_GAP and incumbent.lower_bound < SUCCESSORS_REACH * first_bound:
        with budget.at_most(GRAPH_SHARE * budget.remaining):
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
    share = BUS_GRAPH_SHARE if buses else GRAPH_SHARE
    with budget.at_most(share * budget.remaining):
        everyone = ints(np.arange(problem.passengers))
        hopeful = len(everyone) <= PROBED_PASSENGERS or may_fit(
            problem, everyone, budget, MOST_STATES
        )
        return exact_graph(problem, budget) if hopeful else None


def _portfolio_seconds(incumbent: RoadIncumbent) -> float:
    """A search that is short of time comes first."""
    left = incumbent.budget.remaining
    share = left / (SEARCH_SECONDS_PER_PASSENGER * incumbent.problem.passengers)
    most = 0.5 if vehicles_come_first(incumbent.problem, incumbent.plan) else 1.0
    most = 0.25 if incumbent.problem.has_limits else most  # which the relaxations leave out
    large = incumbent.problem.passengers > PROBED_PASSENGERS
    return (
        left
        * (LONG_PORTFOLIO_SHARE if large else ASCENT_SHARE)
        * float(np.clip(share**2, 0.25, most))
    )


def _is_heavy(graph: Graph, incumbent: RoadIncumbent) -> TypeGuard[StateGraph]:
    most = HEAVY_LIMITED_STATES if incumbent.relaxed.has_limits else HEAVY_STATES
    heavy = isinstance(graph, StateGraph) and len(graph.states) > most
    return heavy and common_grid(incumbent.relaxed, incumbent.plan) > 0


# The bound's share of the time left. The fewer the hauls, the sooner the search is done.
LEAST_BOUND_SHARE, MOST_BOUND_SHARE, BOUND_SHARE_BY_HAULS = 0.33, 0.8, 80
WAITING_BOUND_SHARE = 0.5  # paid waiting calls for a fine grid of time
LENIENT_BOUND_SHARE = 0.15  # where the bound leaves out limits, it will prove nothing
QUICK_ROUND_SECONDS = 0.3  # an exact round this short is quick enough for the tree
MOST_TREE_HAULS = 200
SECOND_TRY_SHARE = 0.25
SECOND_CLIMB_GAP, SECOND_CLIMB_ROUNDS = 0.06, 10  # exact rounds that must fit into that share
FLOW_GAP = 0.2


def solve_deliveries(incumbent: RoadIncumbent, improver: Improver) -> Bounder | None:
    """For hauls alone: a bound, then the tree if it is quick, else one long search."""
    budget, whole = incumbent.budget, not incumbent.problem.has_limits
    small = whole and incumbent.problem.passengers <= MOST_TREE_HAULS
    graph = haul_graph(incumbent.relaxed) if incumbent.trusts(Bound.DP) else None
    tree, haul_ascent = None, None
    bounder = Bounder(incumbent, graph) if graph else None
    share = BOUND_SHARE_BY_HAULS / incumbent.problem.passengers
    least = WAITING_BOUND_SHARE if incumbent.problem.wait_rate else LEAST_BOUND_SHARE
    share = min(max(share, least), MOST_BOUND_SHARE) if whole else LENIENT_BOUND_SHARE
    with budget.at_most(share * budget.remaining):
        if bounder is not None and (haul_ascent := bounder.ascend_on_hauls()):
            if small and haul_ascent.exact_seconds <= QUICK_ROUND_SECONDS:
                tree = bounder.tree()
            else:
                haul_ascent.finish()
    if whole and tree is None:
        with budget.at_most(SECOND_TRY_SHARE * budget.remaining):
            _try_again(incumbent, bounder, haul_ascent)
    if incumbent.gap > POOR_GAP:
        with budget.at_most(0.1 * budget.remaining):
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
    longest_round = incumbent.budget.remaining / SECOND_CLIMB_ROUNDS
    if (
        incumbent.gap > SECOND_CLIMB_GAP
        and haul_ascent
        and haul_ascent.exact_seconds < longest_round
    ):
        haul_ascent.finish()
    elif incumbent.gap > FLOW_GAP and time_matters(incumbent.relaxed):
        if bounder is not None:
            bounder.flow()
        else:
            bound_by_flow(incumbent, unpaired, least_vehicles(incumbent))
