"""`method: auto`: a good plan, a first bound, then time for whichever is closing the gap."""

import numpy as np

from vrplite_batch.solving.bounding import Bounder
from vrplite_batch.solving.diving import dive
from vrplite_batch.solving.improving import Improver
from vrplite_batch.solving.master.generation import T
from vrplite_batch.solving.master.tree import Tree
from vrplite_batch.solving.pricing.exploring import complete_graph
from vrplite_batch.solving.progress import Progress
from vrplite_batch.solving.successors import bound_by_successors

# Shares of the time left when each step begins.
GRAPH_SHARE, ROUND_SHARE, ASCENT_SHARE, DIVE_SHARE, SLICE_SHARE = 0.15, 0.08, 0.45, 0.45, 0.1
MOST_LP_PASSENGERS = 400
NEAR_PROOF = T("NP", 2.5)  # a gap of this many typical prices is often within the tree's reach
SEARCH_WHILE_HOPEFUL, SEARCH_OTHERWISE = 0.25, 4.0
FRUITLESS_COOLINGS = 25
MOST_DIVES = int(T("MD", 10))


def solve_automatically(progress: Progress, improver: Improver) -> Bounder | None:
    budget = progress.budget
    with budget.at_most(GRAPH_SHARE * budget.remaining):
        graph = complete_graph(progress.relaxed, budget)
    bounder = Bounder(progress, graph) if graph else None
    tree = None
    if bounder is None or not _first_bound(bounder):
        with budget.at_most(GRAPH_SHARE * budget.remaining):
            bound_by_successors(progress)
    else:
        _dive(bounder, improver)
        if progress.problem.passengers <= MOST_LP_PASSENGERS and not progress.finished:
            tree = bounder.tree()
    _close_gap(progress, improver, tree)
    return bounder


def _first_bound(bounder: Bounder) -> bool:
    """False if the DP turns out too slow for this time limit."""
    progress, budget = bounder.progress, bounder.progress.budget
    with budget.at_most(ROUND_SHARE * budget.remaining):
        ascent = bounder.ascend(1)
        if budget.spent:
            return False
    if bounder.counts_first and progress.problem.passengers <= MOST_LP_PASSENGERS:
        return True
    with budget.at_most(ASCENT_SHARE * budget.remaining):
        bounder.ascend()
    if progress.lower_bound < 0.99 * (ascent.estimate + progress.fleet.total_idle_cost):
        with budget.at_most(GRAPH_SHARE * budget.remaining):
            bounder.certify()
    return ascent.settled or progress.gap < 0.15


def _dive(bounder: Bounder, improver: Improver) -> None:
    progress, budget, ascent = bounder.progress, bounder.progress.budget, bounder.ascent
    if ascent is None or not ascent.settled:
        return
    random = progress.random(2)
    with budget.at_most(DIVE_SHARE * budget.remaining):
        longest = 0.0
        for number in range(MOST_DIVES):
            near = _gap_in_prices(progress) < (NEAR_PROOF if number else 0.2)
            if near or progress.finished or budget.remaining < longest:
                return
            began = budget.elapsed
            with budget.at_most(0.9 * budget.remaining):
                plan = dive(ascent, random)
            improver.polish(plan)
            if T("V", 0): print(f"{budget.elapsed:.1f} dive {plan.routing_cost:.1f} {len(plan.unserved)} best {progress.plan.cost:.1f}")
            longest = max(longest, budget.elapsed - began)


def _close_gap(progress: Progress, improver: Improver, tree: Tree | None) -> None:
    budget, fruitless = progress.budget, 0
    while not progress.finished and fruitless < FRUITLESS_COOLINGS:
        if tree is None or tree.exhausted:
            fruitless = 0 if improver.cool() else fruitless + 1
            continue
        began = budget.elapsed
        hopeful = _branch_for_a_slice(progress, tree)
        # The plan gets a quarter of the tree's time while a proof is in reach, else most of it.
        share = SEARCH_WHILE_HOPEFUL if hopeful else SEARCH_OTHERWISE
        if not progress.finished and tree.rooted:
            with budget.at_most(share * (budget.elapsed - began)):
                improver.cool()


def _branch_for_a_slice(progress: Progress, tree: Tree) -> bool:
    """True if the gap is small, or closing fast enough to be gone in time."""
    budget, gap = progress.budget, _open_gap(progress)
    began, seconds = budget.elapsed, SLICE_SHARE * max(budget.remaining, budget.elapsed)
    with budget.at_most(3 * seconds):
        while not (progress.finished or tree.exhausted) and budget.elapsed - began <= seconds:
            tree.advance()
    pace = (gap - _open_gap(progress)) / max(budget.elapsed - began, 1e-3)
    closing = _open_gap(progress) < pace * budget.remaining / 2
    return closing or _gap_in_prices(progress) < NEAR_PROOF


def _open_gap(progress: Progress) -> float:
    return progress.plan.cost - progress.lower_bound


def _gap_in_prices(progress: Progress) -> float:
    typical = 0.0 if progress.prices is None else float(np.median(progress.prices))
    return _open_gap(progress) / max(typical, 1e-9)
