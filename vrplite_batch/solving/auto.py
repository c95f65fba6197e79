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
            tree = Tree(bounder.pricer, bounder.root(bounder.counts_first))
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
        if tree is not None and not tree.exhausted:
            _branch_while_promising(progress, tree)
        else:
            fruitless += 1
        near = tree is not None and not tree.exhausted and _gap_in_prices(progress) < NEAR_PROOF
        with budget.at_most(budget.remaining * (SLICE_SHARE if near and budget.remaining > 2 else 1)):
            if not progress.finished and improver.cool():
                fruitless = 0


def _branch_while_promising(progress: Progress, tree: Tree) -> None:
    """At least one slice of time; then for as long as the gap closes fast enough to be gone."""
    budget = progress.budget
    with budget.at_most(0.6 * budget.remaining if budget.remaining > 2 else 2):
        while not progress.finished and not tree.exhausted:
            began, gap, rooted = budget.elapsed, _open_gap(progress), tree.rooted
            until = began + SLICE_SHARE * budget.remaining
            while not (progress.finished or tree.exhausted) and budget.elapsed <= until:
                tree.advance()
            pace = (gap - _open_gap(progress)) / max(budget.elapsed - began, 1e-3)
            if rooted and _open_gap(progress) > 2 * pace * budget.remaining:
                return


def _open_gap(progress: Progress) -> float:
    return progress.plan.cost - progress.lower_bound


def _gap_in_prices(progress: Progress) -> float:
    typical = 0.0 if progress.prices is None else float(np.median(progress.prices))
    return _open_gap(progress) / max(typical, 1e-9)
