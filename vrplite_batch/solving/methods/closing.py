"""Closes the gap from both sides: dives, then the tree and the search, in turns."""

import itertools

import numpy as np

from vrplite_batch.solving.bounds.route_ascent import Ascent
from vrplite_batch.solving.master.tree import Tree
from vrplite_batch.solving.methods.improver import Improver
from vrplite_batch.solving.methods.tuning import CLOSING
from vrplite_batch.solving.road_incumbent import RoadIncumbent


def dive_while_far(ascent: Ascent, improver: Improver) -> None:
    incumbent, budget, longest = improver.incumbent, improver.incumbent.budget, 0.0
    large = incumbent.problem.passengers > CLOSING.large_tree
    with budget.share(CLOSING.dive_share):
        for number in range(CLOSING.most_dives if large else 3):
            near = _gap_in_prices(incumbent) < (CLOSING.near_proof if number else 0.2)
            if near or incumbent.finished or budget.remaining < longest:
                return
            began = budget.elapsed
            improver.dive(ascent)
            longest = max(longest, budget.elapsed - began)


def branch_and_search(tree: Tree, ascent: Ascent | None, improver: Improver) -> None:
    """Takes turns, giving the tree most of the time only while a proof is in reach."""
    incumbent, budget = improver.incumbent, improver.incumbent.budget
    for turn in itertools.count():
        if incumbent.finished or tree.exhausted:
            return
        began = budget.elapsed
        hopeful = _branch_for_a_slice(incumbent, tree)
        if not hopeful and incumbent.problem.passengers > CLOSING.large_tree:
            return
        if not incumbent.finished and (tree.rooted or not hopeful):
            share = CLOSING.search_while_hopeful if hopeful else CLOSING.search_otherwise
            with budget.at_most(share * (budget.elapsed - began)):
                if ascent is not None and turn % 2:
                    improver.dive(ascent)
                improver.anneal_again()


def _branch_for_a_slice(incumbent: RoadIncumbent, tree: Tree) -> bool:
    """True if the gap is small, or closing fast enough to be gone in time."""
    budget, gap = incumbent.budget, _open_gap(incumbent)
    began, seconds = budget.elapsed, CLOSING.slice_share * max(budget.remaining, budget.elapsed)
    with budget.at_most((3 if _gap_in_prices(incumbent) < CLOSING.near_proof else 1.3) * seconds):
        while not (incumbent.finished or tree.exhausted) and budget.elapsed - began <= seconds:
            tree.advance()
    if incumbent.problem.passengers <= CLOSING.large_tree and not tree.rooted:
        return budget.remaining > budget.elapsed
    pace = (gap - _open_gap(incumbent)) / max(budget.elapsed - began, 1e-3)
    # Bounds rise fastest at first, so the pace so far is taken at a fraction.
    closing = _open_gap(incumbent) < pace * budget.remaining / 4
    return closing or _gap_in_prices(incumbent) < CLOSING.near_proof


def _open_gap(incumbent: RoadIncumbent) -> float:
    return incumbent.plan.cost - incumbent.lower_bound


def _gap_in_prices(incumbent: RoadIncumbent) -> float:
    typical = 0.0 if incumbent.prices is None else float(np.median(incumbent.prices))
    return _open_gap(incumbent) / max(typical, 1e-9)
