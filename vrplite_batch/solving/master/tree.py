"""Branch-cut-and-price, best bound first. The least bound of any open node is true whenever it
stops."""

import heapq
import itertools
from dataclasses import replace

import numpy as np

from vrplite_batch.model.rules import Bound
from vrplite_batch.solving.master.branching import Branch, candidates, split_on_count
from vrplite_batch.solving.master.generation import Ending, Node, generate_columns
from vrplite_batch.solving.master.integer import offer_columns
from vrplite_batch.solving.master.restricted import Box, LpSolution
from vrplite_batch.solving.master.strong_branching import StrongBranching, box_for
from vrplite_batch.solving.master.tightening import Tightener
from vrplite_batch.solving.master.tuning import MASTER
from vrplite_batch.solving.pricing.duals import Duals
from vrplite_batch.solving.pricing.subproblem import Pricer
from vrplite_batch.solving.steps import Steps

MOST_STORED_STOPS = 200_000_000


class Tree:
    def __init__(self, pricer: Pricer) -> None:
        self.incumbent, self.pricer = pricer.incumbent, pricer
        self.nodes = 1
        self._tightener, self._strong_branching = (
            Tightener(pricer),
            StrongBranching(pricer.incumbent),
        )
        self._first_nodes = 0
        self._solved = self._rounds = 0
        self._open: list[tuple[float, int, Node]] = []
        self._order = itertools.count()
        self._closed = np.inf  # the least bound of the nodes that are no longer open
        self._ceiling = np.inf  # routes have been left out that only plans this dear could use

    def plant(self, root: Node) -> None:
        self._first_nodes += 1
        self._push(root)

    def plant_either_side(self, root: Node, vehicles: int, fixed_cost: float) -> None:
        """Splits at once into fewer than so many vehicles, and the rest."""
        branch = split_on_count(
            root.restrictions, np.ones_like(root.restrictions.must_serve), vehicles - 1
        )
        enough, fewer = self._children(root, branch)
        enough.box = Box(enough.box.centre, 2 * enough.box.width)
        enough.box.centre.branching_duals[:] = fixed_cost
        # Too few vehicles show only at prices that dwarf the driving.
        centre = fewer.box.centre
        weights = centre.prices + centre.prices.mean() + 1e-9
        shares = MASTER.scarcity * fixed_cost * vehicles * weights / weights.sum()
        branching_duals = centre.branching_duals + (MASTER.scarcity - 1) * fixed_cost
        width = np.append(shares, MASTER.scarcity * fixed_cost) / 2
        fewer.box = Box(
            replace(centre, prices=centre.prices + shares, branching_duals=branching_duals), width
        )
        self.plant(enough)
        self.plant(fewer)

    @property
    def rooted(self) -> bool:
        """Whether the first LP is solved, on both sides of an opening split."""
        return self._solved >= self._first_nodes

    def steps(self) -> Steps:
        while self._open and not self.incumbent.close_enough:
            yield from self._advance()
            yield None

    def _advance(self) -> Steps:
        """Solves the LP of the node with the least bound, then closes, tightens or splits it."""
        incumbent, node = self.incumbent, heapq.heappop(self._open)[2]
        ending = Ending.CUT_OFF
        if node.bound < incumbent.cutoff:
            ending = yield from generate_columns(
                self.pricer, node, lambda b, d: self._on_round(node, b, d)
            )
            self._solved += ending is not Ending.PAUSED
        if ending is Ending.PAUSED:
            self._push(node)
        elif ending is Ending.CUT_OFF:
            self._close(node)
        else:
            self._publish(node, always=True)
            self._resolve(node, ending is Ending.SOLVED)
        self._publish(None, always=False)

    def _on_round(self, node: Node, bound: float, duals: Duals) -> None:
        self._rounds += 1
        at_root = not self.rooted and node.restrictions.most_vehicles is None
        if at_root and (self.incumbent.prices is None or bound >= node.bound):
            self.incumbent.prices = duals.prices
        self._publish(node, always=False)

    def _publish(self, node: Node | None, always: bool) -> None:
        incumbent, before = self.incumbent, self.incumbent.lower_bound
        bounds = [self._ceiling, self._closed, *(entry[0] for entry in self._open[:1])]
        incumbent.raise_bound(Bound.DP, min(*bounds, node.bound) if node else min(bounds))
        if always or incumbent.lower_bound > before:
            phase = "branch_and_price" if self.nodes > 1 else "column_generation"
            columns = node.columns.size if node else None
            incumbent.record(
                phase, columns=columns, nodes=self.nodes, branch=node.branch if node else ""
            )

    def _resolve(self, node: Node, solved: bool) -> None:
        incumbent, lp = self.incumbent, node.lp
        if lp is None or not lp.within_box:
            return self._close(node)
        routes, amounts = lp.columns, lp.amounts
        choices = candidates(incumbent, node.restrictions, routes, amounts)
        if not choices:
            offer_columns(incumbent, routes.take(amounts > 0.5), "branch_and_price")
            return self._close(node)
        incumbent.pool.add_routes(routes)
        plain = incumbent.relaxed.passengers <= MASTER.plain_branching and self.nodes < 20
        if solved and not plain and self._tighten(node, lp):
            return self._push(node)
        if sum(len(entry[2].columns.stops) for entry in self._open) > MOST_STORED_STOPS:
            return self._close(node)
        branch = self._strong_branching.strongest(
            node, choices[:1] if plain else choices, self._affordable_trials()
        )
        for child in self._children(node, branch):
            self._push(child)
        return None

    def _tighten(self, node: Node, lp: LpSolution) -> bool:
        graph, again = node.graph, self._tightener.tighten(node, lp)
        if node.graph is None or node.graph is not graph:
            self._ceiling = self.incumbent.plan.cost
        return again

    def _affordable_trials(self) -> int:
        affordable = self._rounds // (self.nodes * MASTER.rounds_per_trial)
        return min(max(affordable, MASTER.least_trials), MASTER.most_trials)

    def _children(self, node: Node, branch: Branch) -> list[Node]:
        children = []
        for side, rules in branch.sides:
            kept = rules.admits(node.columns, self.incumbent.fleet)
            child = replace(node, restrictions=rules, box=box_for(rules, node.box), lp=None)
            child.columns, child.active = node.columns.take(kept), node.active[kept]
            child.branch = f"{branch.name} {side}"
            child.weak_cut_rounds, child.value_before_cuts = 1, -np.inf
            children.append(child)
        self.nodes += len(children)
        return children

    def _push(self, node: Node) -> None:
        heapq.heappush(self._open, (node.bound, next(self._order), node))

    def _close(self, node: Node) -> None:
        """Whether it is finished or given up, its bound caps the global one."""
        self._closed = min(self._closed, node.bound)
