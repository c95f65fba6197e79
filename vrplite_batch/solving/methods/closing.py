"""Closes the gap from both sides: dives, then the tree and the search, in turns."""

import itertools

import numpy as np

from vrplite_batch.solving.bounds.ascent import Ascent
from vrplite_batch.solving.master.tree import Tree
from vrplite_batch.solving.methods.improver import Improver
from vrplite_batch.solving.progress import Progress

DIVE_SHARE, SLICE_SHARE = 0.5, 0.1  # of the time left
LARGE_TREE_PASSENGERS = 150  # from here a tree that shows no promise is dropped for good
NEAR_PROOF = 2.5  # a gap of this many typical prices is often within the tree's reach
MOST_DIVES = 20
# The search's time for each unit of the tree's.
SEARCH_WHILE_HOPEFUL, SEARCH_OTHERWISE = 0.25, 3.0


def dive_while_far(ascent: Ascent, improver: Improver) -> None:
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
    for turn in itertools.count():
        if progress.finished or tree.exhausted:
            return
        began = budget.elapsed
        hopeful = _branch_for_a_slice(progress, tree)
        if not hopeful and progress.problem.passengers > LARGE_TREE_PASSENGERS:
            return
        if not progress.finished and (tree.rooted or not hopeful):
            share = SEARCH_WHILE_HOPEFUL if hopeful else SEARCH_OTHERWISE
            with budget.at_most(share * (budget.elapsed - began)):
                if ascent is not None and turn % 2:
                    improver.dive(ascent)
                improver.cool()


def _branch_for_a_slice(progress: Progress, tree: Tree) -> bool:
    """True if the gap is small, or closing fast enough to be gone in time."""
    budget, gap = progress.budget, _open_gap(progress)
    began, seconds = budget.elapsed, SLICE_SHARE * max(budget.remaining, budget.elapsed)
    with budget.at_most((3 if _gap_in_prices(progress) < NEAR_PROOF else 1.3) * seconds):
        while not (progress.finished or tree.exhausted) and budget.elapsed - began <= seconds:
            tree.advance()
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
