"""`method: auto`: a good plan, a first bound, then time for whichever is closing the gap."""

import itertools
from collections.abc import Callable
from functools import partial
from typing import TypeGuard

import numpy as np

from vrplite_batch.solving.bounds.ascent import Ascent
from vrplite_batch.solving.bounds.bounder import Bounder
from vrplite_batch.solving.bounds.rungs.goals import has_few_goals
from vrplite_batch.solving.bounds.rungs.ladder import bound_by_flow, climb_ladder
from vrplite_batch.solving.bounds.rungs.states import common_grid, whole_states
from vrplite_batch.solving.bounds.subsets import bound_by_subsets, suits_subsets
from vrplite_batch.solving.bounds.successors import bound_by_successors
from vrplite_batch.solving.master.tree import Tree
from vrplite_batch.solving.methods.background import Background
from vrplite_batch.solving.methods.improver import Improver
from vrplite_batch.solving.pricing.choosing import exact_graph
from vrplite_batch.solving.pricing.market import Graph
from vrplite_batch.solving.pricing.states.graph import StateGraph
from vrplite_batch.solving.progress import Progress
from vrplite_batch.solving.routes.plan import vehicles_come_first

# Shares of the time left when each step begins.
GRAPH_SHARE, ASCENT_SHARE, DIVE_SHARE, SLICE_SHARE = 0.2, 0.5, 0.5, 0.1
BUS_GRAPH_SHARE = 0.03  # riders to few goals have either few states or far too many
SEARCH_SECONDS_PER_PASSENGER = 0.02
MOST_LP_PASSENGERS = 400
LARGE_TREE_PASSENGERS = 150  # from here a tree that shows no promise is dropped for good
BESIDE_PASSENGERS = 25  # fewer are proven before a second thread would help
NEAR_PROOF = 2.5  # a gap of this many typical prices is often within the tree's reach
BRISK_ROUNDS = 30  # an ascent that got through these has a DP quick enough for the tree
QUICK_STATES = 20_000  # up to here the tree has a good bound sooner than any relaxation
HEAVY_STATES = 400_000  # from here the flow is quicker than the DP
POOR_GAP = 0.4
MOST_DIVES = 20
# The search's time for each unit of the tree's.
SEARCH_WHILE_HOPEFUL, SEARCH_OTHERWISE = 0.25, 3.0


def solve_automatically(progress: Progress, improver: Improver) -> Bounder | None:
    budget, small = progress.budget, progress.problem.passengers <= MOST_LP_PASSENGERS
    if suits_subsets(progress.relaxed):
        with budget.at_most(ASCENT_SHARE * budget.remaining):
            bound_by_subsets(progress)
        if progress.close_enough and not progress.settings.path_log:
            return None
    share = BUS_GRAPH_SHARE if has_few_goals(progress.relaxed) else GRAPH_SHARE
    with budget.at_most(share * budget.remaining):
        graph = exact_graph(progress.relaxed, budget)
    bounder = Bounder(progress, graph) if graph else None
    use_tree = bounder is not None and bounder.counts_first and small
    if bounder is not None and not use_tree and _is_heavy(bounder.graph, progress):
        with budget.at_most(ASCENT_SHARE * budget.remaining):
            bound_by_flow(progress, partial(whole_states, bounder.graph))
    elif bounder is not None and not use_tree:
        with budget.at_most(ASCENT_SHARE * budget.remaining):
            bounder.ascend()
        use_tree = small and (
            bounder.for_diving is not None or len(progress.lagrangian_log) >= BRISK_ROUNDS
        )
    quick = use_tree and isinstance(graph, StateGraph) and len(graph.states) < QUICK_STATES
    if not quick and progress.gap > (POOR_GAP if graph else 0):
        with budget.at_most(_ladder_seconds(progress)):
            climb_ladder(progress)
    if progress.gap > POOR_GAP:
        with budget.at_most(GRAPH_SHARE * budget.remaining):
            bound_by_successors(progress)
    if not quick and vehicles_come_first(progress.problem, progress.plan):
        improver.save_vehicles()
    if bounder is not None and bounder.for_diving is not None:
        _dive_while_far(bounder.for_diving, improver)
    if bounder is not None and use_tree:
        branch_and_search(bounder.tree(), bounder.for_diving, improver)
    improver.cool_until_fruitless()
    return bounder


def _ladder_seconds(progress: Progress) -> float:
    """A search that is short of time comes first."""
    left = progress.budget.remaining
    share = left / (SEARCH_SECONDS_PER_PASSENGER * progress.problem.passengers)
    most = 0.5 if vehicles_come_first(progress.problem, progress.plan) else 1.0
    return left * ASCENT_SHARE * float(np.clip(share**2, 0.25, most))


def _is_heavy(graph: Graph, progress: Progress) -> TypeGuard[StateGraph]:
    heavy = isinstance(graph, StateGraph) and len(graph.states) > HEAVY_STATES
    return heavy and common_grid(progress.relaxed, progress.plan) > 0


def _dive_while_far(ascent: Ascent, improver: Improver) -> None:
    progress, budget, longest = improver.progress, improver.progress.budget, 0.0
    large = progress.problem.passengers > LARGE_TREE_PASSENGERS
    with budget.at_most(DIVE_SHARE * budget.remaining):
        for number in range(MOST_DIVES if large else 3):
            near = _gap_in_prices(progress) < (NEAR_PROOF if number else 0.2)
            if near or progress.finished or budget.remaining < longest:
                return
            began = budget.elapsed
            improver.dive(ascent)
            longest = max(longest, budget.elapsed - began)


def branch_and_search(tree: Tree, ascent: Ascent | None, improver: Improver) -> None:
    """Takes turns, giving the tree most of the time only while a proof is in reach."""
    progress, budget = improver.progress, improver.progress.budget
    spare = budget.threads > 1 and not progress.problem.only_hauls  # their DP keeps two busy
    beside = spare and progress.problem.passengers >= BESIDE_PASSENGERS
    for turn in itertools.count():
        if progress.finished or tree.exhausted:
            return
        began = budget.elapsed
        if beside:
            hopeful = _branch_beside_a_search(progress, tree)
        else:
            hopeful = _branch_for_a_slice(progress, tree)
        if not hopeful and progress.problem.passengers > LARGE_TREE_PASSENGERS:
            return
        if not progress.finished and (tree.rooted or not hopeful):
            share = SEARCH_WHILE_HOPEFUL if hopeful else SEARCH_OTHERWISE
            with budget.at_most(share * (budget.elapsed - began)):
                if ascent is not None and turn % 2:
                    improver.dive(ascent)
                improver.cool()


def _branch_beside_a_search(progress: Progress, tree: Tree) -> bool:
    """Slice after slice, for as long as there is hope."""
    with Background(progress) as search:
        while not (progress.finished or tree.exhausted):
            if not _branch_for_a_slice(progress, tree, search.exchange):
                return False
    return True


def _branch_for_a_slice(
    progress: Progress, tree: Tree, between_nodes: Callable[[], None] = lambda: None
) -> bool:
    """True if the gap is small, or closing fast enough to be gone in time."""
    budget, gap = progress.budget, _open_gap(progress)
    began, seconds = budget.elapsed, SLICE_SHARE * max(budget.remaining, budget.elapsed)
    with budget.at_most((3 if _gap_in_prices(progress) < NEAR_PROOF else 1.3) * seconds):
        while not (progress.finished or tree.exhausted) and budget.elapsed - began <= seconds:
            tree.advance()
            between_nodes()
    if progress.problem.passengers <= LARGE_TREE_PASSENGERS and not tree.rooted:
        return budget.remaining > budget.elapsed
    pace = (gap - _open_gap(progress)) / max(budget.elapsed - began, 1e-3)
    # Bounds rise fastest at first, so the pace so far is taken at a fraction.
    closing = _open_gap(progress) < pace * budget.remaining / 4
    return closing or _gap_in_prices(progress) < NEAR_PROOF


def _open_gap(progress: Progress) -> float:
    return progress.plan.cost - progress.lower_bound


def _gap_in_prices(progress: Progress) -> float:
    typical = 0.0 if progress.prices is None else float(np.median(progress.prices))
    return _open_gap(progress) / max(typical, 1e-9)
