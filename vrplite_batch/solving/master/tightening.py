"""What can be done for a fractional node short of branching: reduced-cost arc fixing, route
enumeration, and cuts."""

from dataclasses import replace

import numpy as np

from vrplite_batch.solving.master.cuts import separate
from vrplite_batch.solving.master.generation import Node
from vrplite_batch.solving.master.integer import solve_integer
from vrplite_batch.solving.master.lp import Master
from vrplite_batch.solving.master.restricted import LpSolution
from vrplite_batch.solving.master.tuning import MASTER
from vrplite_batch.solving.pricing.subproblem import Pricer


class Tightener:
    def __init__(self, pricer: Pricer) -> None:
        self._pricer, self._incumbent = pricer, pricer.incumbent
        self._stalls = 0

    def tighten(self, node: Node, lp: LpSolution) -> bool:
        """True if the node should be taken up again rather than split."""
        incumbent, master = self._incumbent, Master(self._incumbent, node.restrictions, node.cuts)
        # A route whose reduced cost exceeds the gap is in no better plan.
        gap = incumbent.cutoff - node.dual_bound
        enumerable = min(
            node.enumerable_gap,
            self._pricer.tuning.enumerable_prices * float(np.median(lp.duals.prices)),
        )
        if node.graph is not None and gap < enumerable:
            self._enumerate(node, master, lp, gap)
        kept = master.reduced_costs(node.columns, lp.duals) < gap
        node.columns, node.active = node.columns.take(kept), node.active[kept]
        if node.graph is None and node.columns.size <= MASTER.milp_columns:
            node.bound = max(node.bound, solve_integer(master, node.columns, "branch_and_price"))
            if node.bound >= incumbent.cutoff or incumbent.budget.spent:
                return True
        if self._add_cuts(node, lp):
            return True
        self._stalls += 1
        rare = self._stalls & (self._stalls - 1) == 0 and self._stalls != 2
        return rare and self._try_cheapest_routes(node, master, lp, gap)

    def _enumerate(self, node: Node, master: Master, lp: LpSolution, gap: float) -> None:
        assert node.graph is not None
        graph = node.restrictions.restrict_graph(node.graph)
        node.graph = self._pricer.fix_arcs(master.subproblem(graph, lp.duals), gap)
        subproblem = master.subproblem(node.graph, lp.duals)
        # A first try with a tenth of the room tells how far the whole would reach.
        for most in (
            self._pricer.tuning.enumerated_routes // 10,
            self._pricer.tuning.enumerated_routes,
        )[node.enumerable_gap < np.inf :]:
            listed, reach = self._pricer.enumerate_routes(subproblem, gap, most)
            if reach >= gap:
                node.graph, node.columns = None, listed
                node.active = np.zeros(listed.size, dtype=np.bool_)
                return
            hope = (
                MASTER.reach_of_tenfold * reach
                if most < self._pricer.tuning.enumerated_routes
                else reach
            )
            node.enumerable_gap = max(min(hope, 0.85 * gap), 0.2 * gap)
            if hope < gap:
                return

    def _try_cheapest_routes(self, node: Node, master: Master, lp: LpSolution, gap: float) -> bool:
        """Looks for a better plan among the routes of least reduced cost. True if it found one."""
        incumbent, columns = self._incumbent, node.columns
        if node.graph is not None:
            subproblem = master.subproblem(node.restrictions.restrict_graph(node.graph), lp.duals)
            columns, _ = self._pricer.enumerate_routes(subproblem, gap, 3 * MASTER.sampled_routes)
        order = np.argsort(master.reduced_costs(columns, lp.duals), kind="stable")
        before = incumbent.plan
        with incumbent.budget.share(MASTER.sample_share):
            solve_integer(
                master,
                columns.take(order[: MASTER.sampled_routes]),
                "branch_and_price",
                MASTER.sample_nodes,
            )
        return incumbent.plan is not before

    def _add_cuts(self, node: Node, lp: LpSolution) -> bool:
        gain, gap = lp.value - node.value_before_cuts, self._incumbent.cutoff - node.bound
        node.weak_cut_rounds = (
            node.weak_cut_rounds + 1 if gain < MASTER.worthwhile_gain * gap else 0
        )
        binding = lp.duals.cut_duals > 0
        if node.weak_cut_rounds >= 2 or binding.sum() >= MASTER.most_cuts:
            return False
        passengers = self._incumbent.relaxed.passengers
        new = separate(lp.columns, lp.amounts, passengers, MASTER.cuts_per_round)
        if not len(new):
            return False
        node.cuts, node.value_before_cuts = node.cuts.take(binding).merged(new), lp.value
        if node.graph is None:
            node.cuts = node.cuts.remembering_everyone()  # memory only matters to the DP
        cut_duals = np.zeros(len(node.cuts))
        cut_duals[: binding.sum()] = lp.duals.cut_duals[binding]
        node.box = replace(node.box, centre=replace(lp.duals, cut_duals=cut_duals))
        return True
