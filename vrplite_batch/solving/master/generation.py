"""Column generation at one node, with the duals held in a moving box.

linprog starts cold every time, so few and small solves matter: the box stops the duals from
swinging, and columns that have gone stale are parked outside the LP.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from vrplite_batch.model.arrays import Flags, Floats
from vrplite_batch.solving.master.cuts import Cuts
from vrplite_batch.solving.master.lp import Box, Duals, Master, Relaxation
from vrplite_batch.solving.master.restrictions import Restrictions
from vrplite_batch.solving.pricing.graph import Graph
from vrplite_batch.solving.pricing.pricer import NEGATIVE, Priced, Pricer
from vrplite_batch.solving.routes import Routes, join

import os
T = lambda n, d: float(os.environ.get(n, d))
GROW, SHRINK = T("GROW", 2.0), T("SHRINK", 0.8)
ACTIVE_PER_ROW = T("APR", 4)
LEAST_ACTIVE = int(T("LA", 400))
MOST_PARKED = 30_000


class Ending(Enum):
    SOLVED = auto()  # no column is missing from the LP
    STALLED = auto()  # none was found, but pricing could not show that there is none
    CUT_OFF = auto()
    PAUSED = auto()


@dataclass(eq=False)
class Node:
    restrictions: Restrictions
    cuts: Cuts
    graph: Graph | None  # None once `columns` lists every route that could improve the plan
    columns: Routes
    active: Flags  # the columns in the LP
    box: Box
    bound: float = 0.0
    depth: int = 0
    branch: str = ""
    relaxation: Relaxation | None = None
    slack_bound: float = -np.inf  # what the relaxation's own duals prove
    cut_rounds: int = 0
    bound_before_cuts: float = -np.inf
    narrowed_at_gap: float = np.inf


def generate_columns(pricer: Pricer, node: Node, on_round: Callable[[float, Duals], None]) -> Ending:
    """Raises node.bound and leaves the last LP solution in node.relaxation."""
    progress = pricer.progress
    master = Master(progress, node.restrictions, node.cuts)
    graph = node.graph and node.restrictions.restrict_graph(node.graph)
    best_estimate, first_width = -np.inf, node.box.width
    while not progress.finished:
        relaxation = master.solve(node.columns.take(node.active), node.box)
        if relaxation is None:
            return Ending.PAUSED if progress.budget.remaining < 0.1 else Ending.STALLED
        node.relaxation, duals = relaxation, relaxation.duals
        reduced = master.reduced_costs(node.columns, duals)
        least = master.least_by_kind(node.columns, reduced)
        revived = _refresh_active(node, reduced, len(duals.prices) + len(node.cuts))
        if graph is None:
            priced = Priced(node.columns.take(np.empty(0, dtype=int)), least, least)
        else:
            priced = pricer.price(master.market(graph, duals), exact=False)
            nothing = not revived and not _improving(master, priced, duals).any()
            if nothing and not priced.exact and relaxation.within_box | (relaxation.value >= progress.cutoff):
                priced = pricer.price(master.market(graph, duals), exact=True)
        fresh = priced.routes.take(_improving(master, priced, duals))
        node.columns = join([node.columns, fresh]) if fresh.size else node.columns
        node.active = np.concatenate((node.active, np.ones(fresh.size, dtype=np.bool_)))
        node.slack_bound = master.bound(duals, priced.bounds)
        node.bound = max(node.bound, node.slack_bound)
        on_round(node.slack_bound, duals)
        estimate = master.bound(duals, np.minimum(least, priced.best))
        if T("V", 0) > 1: print(f"  {progress.budget.elapsed:.2f} lp {relaxation.value:.2f} est {estimate:.2f} b {node.slack_bound:.2f} act {relaxation.columns.size} new {fresh.size} rev {revived} pressed {np.count_nonzero(relaxation.pressed)} w {np.median(node.box.width):.3f}", getattr(pricer, "last", 0))
        if node.bound >= progress.cutoff:
            return Ending.CUT_OFF
        settled = not fresh.size and not revived
        if settled and relaxation.within_box and not progress.budget.spent:
            node.box = Box(_centre(duals), first_width)
            return Ending.SOLVED if priced.exact else Ending.STALLED
        if settled and relaxation.value > 1e3 * (progress.plan.cost + 1):
            return Ending.STALLED  # infeasible, by all signs, but pricing cannot prove it
        if settled or estimate > best_estimate:
            best_estimate = estimate
            grow = np.where(relaxation.pressed != 0, GROW, 1.0)
            near = relaxation.value - estimate < T("NEAR", .5) * (relaxation.value - last_best) if 'last_best' in locals() else False
            node.box = Box(_centre(duals), node.box.width * (grow if settled or near else 1))
            last_best = estimate
        else:
            node.box = replace(node.box, width=np.maximum(node.box.width * SHRINK, first_width * T("MINW", .2)))
    return Ending.PAUSED


def _centre(duals: Duals) -> Floats:
    return np.append(duals.prices, max(duals.bonus, 0.0))


def _improving(master: Master, priced: Priced, duals: Duals) -> Flags:
    """Leaves out columns that are negative only within the LP solver's tolerance."""
    noise = 3 * NEGATIVE - 1e-12 * np.abs(duals.prices).sum()
    return master.reduced_costs(priced.routes, duals) < noise


def _refresh_active(node: Node, reduced: Floats, rows: int) -> int:
    """Parks stale columns and revives good ones. Returns how many were revived."""
    wanted = np.flatnonzero(~node.active & (reduced < NEGATIVE))
    most = max(LEAST_ACTIVE, int(ACTIVE_PER_ROW * rows))
    wanted = wanted[np.argsort(reduced[wanted], kind="stable")[: most // 2]]
    active = np.flatnonzero(node.active)
    node.active = node.active.copy()
    if len(active) > 1.5 * most:
        stale = active[np.argsort(reduced[active], kind="stable")[most:]]
        node.active[stale[reduced[stale] > 1e-6]] = False
    node.active[wanted] = True
    if node.graph is not None and node.columns.size > MOST_PARKED + 20 * rows:
        kept = node.active | (reduced <= np.median(reduced))
        node.columns, node.active = node.columns.take(kept), node.active[kept]
    return len(wanted)
