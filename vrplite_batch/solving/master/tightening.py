"""What can be done for a fractional node short of branching: list its routes, or cut it."""

from dataclasses import replace

import numpy as np

from vrplite_batch.solving.master.cuts import separate
from vrplite_batch.solving.master.generation import Node
from vrplite_batch.solving.master.integer import solve_integer
from vrplite_batch.solving.master.lp import Master, Relaxation
from vrplite_batch.solving.pricing.market import Pricer

LISTED_ROUTES = 60_000
SAMPLED_ROUTES = 1500
MILP_COLUMNS = 200
REACH_OF_TENFOLD = 1.8  # routes grow with about the fourth power of the gap
SAMPLE_NODES = 200
CUTS_PER_ROUND = 50
MOST_CUTS = 250
WORTHWHILE_GAIN = 0.03  # of the gap, from a round of cuts
LISTABLE_PRICES = 1.0  # a first try is made once the gap is this many typical prices


class Tightener:
    def __init__(self, pricer: Pricer) -> None:
        self._pricer, self._progress = pricer, pricer.progress
        self._stalls = 0

    def tighten(self, node: Node, relaxation: Relaxation) -> bool:
        """True if the node should be taken up again rather than split."""
        progress, master = self._progress, Master(self._progress, node.restrictions, node.cuts)
        # A route whose reduced cost exceeds the gap is in no better plan.
        gap = progress.cutoff - node.dual_bound
        listable = min(
            node.listable_gap, LISTABLE_PRICES * float(np.median(relaxation.duals.prices))
        )
        if node.graph is not None and gap < listable:
            self._list(node, master, relaxation, gap)
        kept = master.reduced_costs(node.columns, relaxation.duals) < gap
        node.columns, node.active = node.columns.take(kept), node.active[kept]
        if node.graph is None and node.columns.size <= MILP_COLUMNS:
            node.bound = max(node.bound, solve_integer(master, node.columns, "branch_and_price"))
            if node.bound >= progress.cutoff or progress.budget.spent:
                return True
        if self._add_cuts(node, relaxation):
            return True
        self._stalls += 1
        rare = self._stalls & (self._stalls - 1) == 0 and self._stalls != 2
        return rare and self._try_cheapest_routes(node, master, relaxation, gap)

    def _list(self, node: Node, master: Master, relaxation: Relaxation, gap: float) -> None:
        assert node.graph is not None
        graph = node.restrictions.restrict_graph(node.graph)
        node.graph = self._pricer.narrow(master.market(graph, relaxation.duals), gap)
        market = master.market(node.graph, relaxation.duals)
        # A first try with a tenth of the room tells how far the whole would reach.
        for most in (LISTED_ROUTES // 10, LISTED_ROUTES)[node.listable_gap < np.inf :]:
            listed, reach = self._pricer.list_routes(market, gap, most)
            if reach >= gap:
                node.graph, node.columns = None, listed
                node.active = np.zeros(listed.size, dtype=np.bool_)
                return
            hope = REACH_OF_TENFOLD * reach if most < LISTED_ROUTES else reach
            node.listable_gap = max(min(hope, 0.85 * gap), 0.2 * gap)
            if hope < gap:
                return

    def _try_cheapest_routes(
        self, node: Node, master: Master, relaxation: Relaxation, gap: float
    ) -> bool:
        """Looks for a better plan among the routes of least reduced cost. True if it found one."""
        progress, columns = self._progress, node.columns
        if node.graph is not None:
            market = master.market(node.restrictions.restrict_graph(node.graph), relaxation.duals)
            columns, _ = self._pricer.list_routes(market, gap, 3 * SAMPLED_ROUTES)
        order = np.argsort(master.reduced_costs(columns, relaxation.duals), kind="stable")
        before = progress.plan
        with progress.budget.at_most(progress.budget.remaining / 15):
            solve_integer(
                master, columns.take(order[:SAMPLED_ROUTES]), "branch_and_price", SAMPLE_NODES
            )
        return progress.plan is not before

    def _add_cuts(self, node: Node, relaxation: Relaxation) -> bool:
        gain, gap = relaxation.value - node.value_before_cuts, self._progress.cutoff - node.bound
        node.weak_cut_rounds = node.weak_cut_rounds + 1 if gain < WORTHWHILE_GAIN * gap else 0
        binding = relaxation.duals.fines > 0
        if node.weak_cut_rounds >= 2 or binding.sum() >= MOST_CUTS:
            return False
        passengers = self._progress.relaxed.passengers
        new = separate(relaxation.columns, relaxation.amounts, passengers, CUTS_PER_ROUND)
        if not len(new):
            return False
        node.cuts, node.value_before_cuts = node.cuts.take(binding).merged(new), relaxation.value
        if node.graph is None:
            node.cuts = node.cuts.remembering_everyone()  # memory only matters to the DP
        fines = np.zeros(len(node.cuts))
        fines[: binding.sum()] = relaxation.duals.fines[binding]
        node.box = replace(node.box, centre=replace(relaxation.duals, fines=fines))
        return True
