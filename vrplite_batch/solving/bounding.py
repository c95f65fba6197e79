"""The steps towards a bound that several methods share."""

import numpy as np

from vrplite_batch.solving.ascent import Ascent
from vrplite_batch.solving.lagrangian import log_iteration
from vrplite_batch.solving.master.generation import Node
from vrplite_batch.solving.master.lp import Duals, plain_master
from vrplite_batch.solving.master.start import guess_prices, root_node
from vrplite_batch.solving.master.tree import Tree
from vrplite_batch.solving.pricing.dump import dump_states
from vrplite_batch.solving.pricing.graph import Graph
from vrplite_batch.solving.pricing.pricer import Pricer
from vrplite_batch.solving.progress import Progress

POOL_COLUMNS = 20_000
# Prices that are too high cost the bound once for every vehicle; too low, only once.
CAUTION = 0.8
MOST_ROUNDS = 150


class Bounder:
    def __init__(self, progress: Progress, graph: Graph) -> None:
        self.progress, self.graph, self.pricer = progress, graph, Pricer(progress)
        prices, fixed = guess_prices(progress)
        used = len(progress.plan.used)
        # Where fixed costs dominate, the number of vehicles is settled first, by branching.
        self.counts_first = used > 1 and fixed * used > progress.plan.routing_cost / 2
        self.fixed_cost, self._fixed_share = fixed, fixed * used / len(prices)
        self._duals = Duals(prices, np.zeros(progress.fleet.kinds))
        self._columns = progress.pool.latest(progress.relaxed, POOL_COLUMNS)
        self.ascent: Ascent | None = None

    def ascend(self, rounds: int = MOST_ROUNDS) -> Ascent:
        """Goes on from where the last call ended."""
        progress = self.progress
        if self.ascent is None:
            prices = self._unsplit().prices
            prices = np.where(prices < plain_master(progress).penalties, CAUTION * prices, prices)
            everyone = np.ones(len(prices), dtype=np.bool_)
            self.ascent = Ascent(self.pricer, self.graph, self._columns, prices, everyone, progress.fleet.count.copy())
        ascent = self.ascent
        for _ in range(rounds):
            if ascent.settled or progress.finished:
                break
            duals, priced = ascent.step()
            progress.raise_bound(ascent.master.bound(duals, priced.bounds), duals.prices)
            if not progress.budget.spent:
                log_iteration(progress, ascent.reach, duals.prices, ascent.favourites(duals))
        return ascent

    def certify(self) -> None:
        """One exact round at the ascent's latest prices, in case its rounds were quick ones."""
        if self.ascent is not None and not self.progress.finished:
            master, duals = self.ascent.master, self.ascent.duals()
            priced = self.pricer.price(master.market(self.graph, duals), exact=True)
            self.progress.raise_bound(master.bound(duals, priced.bounds), duals.prices)
            self.progress.record("lagrangian")

    def tree(self) -> Tree:
        tree = Tree(self.pricer)
        if self.counts_first:
            tree.plant_either_side(self.root(True), len(self.progress.plan.used), self.fixed_cost)
        else:
            tree.plant(self.root(False))
        return tree

    def root(self, counts_first: bool) -> Node:
        if counts_first:
            return root_node(self.progress, self.graph, self._columns, self._duals)
        if self.ascent is None:
            return root_node(self.progress, self.graph, self._columns, self._unsplit())
        return root_node(self.progress, self.graph, self.ascent.columns, self.ascent.duals())

    def log_states(self) -> None:
        progress, duals = self.progress, self._unsplit()
        if progress.settings.path_log:
            prices = duals.prices if progress.prices is None else progress.prices
            market = plain_master(progress).market(self.graph, Duals(prices, duals.rents))
            progress.dp_states = dump_states(self.pricer, market)

    def _unsplit(self) -> Duals:
        """The first guess, with the fixed costs shared out among the passengers."""
        prices = np.minimum(self._duals.prices + self._fixed_share, plain_master(self.progress).penalties)
        return Duals(prices, self._duals.rents)
