"""Column generation at one node, stabilised by a box on the duals (Marsten and others 1975).

Few and small solves matter: the box stops the duals from swinging, and columns that have gone stale
are parked outside the LP.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import partial

import numpy as np

from vrplite_batch.model.arrays import Flags, Floats
from vrplite_batch.solving.master.cuts import Cuts
from vrplite_batch.solving.master.lp import Master
from vrplite_batch.solving.master.restricted import Basis, Box, LpSolution, RestrictedMaster
from vrplite_batch.solving.master.restrictions import Restrictions
from vrplite_batch.solving.master.tuning import MASTER
from vrplite_batch.solving.pricing.duals import Duals
from vrplite_batch.solving.pricing.subproblem import NEGATIVE, Graph, Priced, Pricer
from vrplite_batch.solving.route.packed import Routes, join


class Ending(Enum):
    SOLVED = auto()  # no column is missing from the LP
    STALLED = auto()  # none was found, but pricing could not show that there is none
    CUT_OFF = auto()
    PAUSED = auto()


@dataclass(eq=False)
class Node:
    restrictions: Restrictions
    cuts: Cuts
    graph: Graph | None  # None once `columns` holds every route that could improve the plan
    columns: Routes
    active: Flags  # the columns in the LP
    box: Box
    bound: float = 0.0
    basis: Basis | None = None  # of the last LP; None keeps the master on linprog
    branch: str = ""
    lp: LpSolution | None = None
    dual_bound: float = -np.inf  # what the relaxation's own duals prove
    weak_cut_rounds: int = 0
    value_before_cuts: float = -np.inf
    enumerable_gap: float = np.inf  # a guess at the widest gap whose routes can be enumerated


def generate_columns(
    pricer: Pricer, node: Node, on_round: Callable[[float, Duals], None]
) -> Generator[None, None, Ending]:
    """Raises node.bound and leaves the last LP solution in node.lp. Pauses after each round."""
    incumbent = pricer.incumbent
    master = Master(incumbent, node.restrictions, node.cuts)
    graph = node.graph and node.restrictions.restrict_graph(node.graph)
    at_centre, usual_width = -np.inf, node.box.width
    _drop_barred(pricer, node)
    restricted = _restricted(master, node)
    while not incumbent.finished:
        restricted.update(node.columns, node.active)
        if (lp := incumbent.budget.call(partial(restricted.solve, node.box))) is None:
            return Ending.PAUSED if incumbent.budget.remaining < 0.1 else Ending.STALLED
        node.lp, duals = lp, lp.duals
        reduced = master.reduced_costs(node.columns, duals)
        least = master.least_by_type(node.columns, reduced)
        revived = _refresh_active(node, reduced)
        priced = Priced(node.columns.take(np.empty(0, dtype=int)), least, least)
        if graph is not None:
            priced = _price(pricer, master, graph, lp, node.bound, must_prove=not revived)
        fresh = priced.routes.take(_improving(master, priced, duals))
        node.columns = join([node.columns, fresh]) if fresh.size else node.columns
        node.active = np.concatenate((node.active, np.ones(fresh.size, dtype=np.bool_)))
        node.dual_bound = master.bound(duals, priced.bounds)
        node.bound = max(node.bound, node.dual_bound)
        on_round(node.dual_bound, duals)
        estimate = master.bound(duals, np.minimum(least, priced.best))
        if node.bound >= incumbent.cutoff:
            return Ending.CUT_OFF
        settled = not fresh.size and not revived
        if settled and lp.within_box and not incumbent.budget.spent:
            node.box, node.basis = Box(duals, usual_width), restricted.basis()
            if graph is not None and pricer.refine(lp.columns):
                _drop_barred(pricer, node)
                restricted = _restricted(master, node)
                continue
            return Ending.SOLVED if priced.exact else Ending.STALLED
        if settled and estimate > 1e3 * (incumbent.plan.cost + 1):
            return Ending.STALLED  # infeasible by all signs, but pricing cannot prove it
        # A trust region: widen it when the LP's promise comes true, narrow it when the step fails.
        kept_promise = (
            settled or lp.value - estimate < MASTER.trust * (lp.value - at_centre) < np.inf
        )
        if kept_promise or estimate > at_centre:
            growth = np.where(lp.pressed, MASTER.grow, MASTER.grow_all) if kept_promise else 1.0
            node.box, at_centre = Box(duals, node.box.width * growth), estimate
        elif at_centre - estimate > lp.value - at_centre:
            node.box = replace(
                node.box, width=np.maximum(node.box.width * MASTER.shrink, usual_width / 2)
            )
        if node.columns.size > 2 * _most_parked(node) and node.graph is not None:
            node.basis = restricted.basis()
            restricted = _restricted(master, node)
        yield
    return Ending.PAUSED


def _restricted(master: Master, node: Node) -> RestrictedMaster:
    """Columns that pricing can find again are dropped here, if there are too many."""
    _refresh_active(node, reduced := master.reduced_costs(node.columns, node.box.centre))
    if node.graph is not None and node.columns.size > (most := _most_parked(node)):
        kept = node.active | (reduced <= np.partition(reduced, most // 2)[most // 2])
        node.columns, node.active = node.columns.take(kept), node.active[kept]
    return RestrictedMaster(master, node.columns, node.active, node.box, node.basis)


def _drop_barred(pricer: Pricer, node: Node) -> None:
    if node.graph is not None and not (kept := pricer.admits(node.columns)).all():
        node.columns, node.active = node.columns.take(kept), node.active[kept]


def _price(
    pricer: Pricer, master: Master, graph: Graph, lp: LpSolution, bound: float, must_prove: bool
) -> Priced:
    """Exact pricing follows the quick kind only where it could end the node, or close much of a
    wide gap."""
    duals = lp.duals
    priced = pricer.price(master.subproblem(graph, duals), exact=False)
    nothing = must_prove and lp.within_box and not _improving(master, priced, duals).any()
    cutoff, routing = pricer.incumbent.cutoff, pricer.incumbent.plan.routing_cost
    worthwhile = bound + max(
        MASTER.exact_gain * (cutoff - bound), MASTER.least_exact_gain * routing
    )
    if not priced.exact and (
        nothing or master.bound(duals, priced.best) >= min(worthwhile, cutoff)
    ):
        return pricer.price(master.subproblem(graph, duals), exact=True)
    return priced


def _improving(master: Master, priced: Priced, duals: Duals) -> Flags:
    """Leaves out columns that are negative only within the LP solver's tolerance."""
    noise = 3 * NEGATIVE - 1e-13 * np.abs(duals.prices).sum()
    return master.reduced_costs(priced.routes, duals) < noise


def _refresh_active(node: Node, reduced: Floats) -> int:
    """Keeps the cheapest columns in the LP and parks the rest. Returns how many it now needs."""
    most = MASTER.least_active + int(MASTER.active_per_row * _rows(node))
    revived = int((~node.active & (reduced < NEGATIVE)).sum())
    if len(reduced) > most:
        cheapest = reduced <= np.partition(reduced, most)[most]
        crowded = node.active.sum() > MASTER.crowded * most
        node.active = cheapest | (node.active & (reduced < 1e-6 if crowded else True))
    else:
        node.active = np.ones(len(reduced), dtype=np.bool_)
    return revived


def _rows(node: Node) -> int:
    return len(node.box.width) + len(node.cuts) // 2


def _most_parked(node: Node) -> int:
    return MASTER.most_parked + 20 * _rows(node)
