"""The steps towards a bound that several methods share."""

from dataclasses import replace

import numpy as np

from vrplite_batch.model.validity import Bound
from vrplite_batch.solving.bounds.ascent import Ascent
from vrplite_batch.solving.bounds.climb import Climb, least_vehicles
from vrplite_batch.solving.bounds.rungs.ladder import bound_by_flow
from vrplite_batch.solving.bounds.rungs.unpaired import unpaired
from vrplite_batch.solving.bounds.subgradient import by_vehicle, log_iteration
from vrplite_batch.solving.bounds.timeless import (
    bound_without_times,
    can_be_simplified,
    loads_decide,
)
from vrplite_batch.solving.master.generation import Node
from vrplite_batch.solving.master.lp import Duals, plain_master
from vrplite_batch.solving.master.start import guess_prices, root_node
from vrplite_batch.solving.master.tree import Tree
from vrplite_batch.solving.pricing.choosing import new_pricer
from vrplite_batch.solving.pricing.hauls.graph import HaulGraph
from vrplite_batch.solving.pricing.hauls.pricer import FEW_LINKS, HaulPricer
from vrplite_batch.solving.pricing.market import Graph
from vrplite_batch.solving.pricing.states.dump import dump_states
from vrplite_batch.solving.pricing.states.exploring import thinned_graph
from vrplite_batch.solving.pricing.states.graph import StateGraph
from vrplite_batch.solving.pricing.states.pricer import StatePricer
from vrplite_batch.solving.pricing.trial import try_graph
from vrplite_batch.solving.progress import Progress
from vrplite_batch.solving.routes.plan import vehicles_come_first

POOL_COLUMNS = 20_000
MOST_ROUNDS = 150
HEAVY_LINKS = 250_000  # from here the first rounds run on a thinned graph
# Prices that are too high cost the bound once for every vehicle; too low, only once. So a guess is
# scaled down, and so are prices that have met only the thinned graph's routes.
GUESS_SCALE, THINNED_SCALE = 0.8, 0.95


class Bounder:
    def __init__(self, progress: Progress, graph: Graph) -> None:
        self.progress, self.graph, self.pricer = progress, graph, new_pricer(progress, graph)
        try_graph(progress, graph)
        prices, self._fixed_cost = guess_prices(progress)
        used, self._penalties = len(progress.plan.used), plain_master(progress).penalties
        # Where fixed costs dominate, the number of vehicles is settled first, by branching.
        dominant = used > 1 and vehicles_come_first(progress.problem, progress.plan)
        self.counts_first = dominant and not progress.problem.only_hauls
        self._split_guess = Duals(prices, np.zeros(progress.fleet.kinds))
        shared_out = prices + self._fixed_cost * used / len(prices)
        self._guess = replace(self._split_guess, prices=np.minimum(shared_out, self._penalties))
        self._columns = progress.pool.latest(progress.relaxed, POOL_COLUMNS)
        self._ascent: Ascent | None = None
        self.for_diving: Ascent | None = None  # a settled ascent on the lightest graph
        self._flowed = False

    def ascend(self) -> None:
        """Raises the bound by smoothed ascent until it settles or time runs out."""
        progress, budget = self.progress, self.progress.budget
        if isinstance(self.graph, HaulGraph):
            self.climb()
            return
        everyone = np.ones(len(self._penalties), dtype=np.bool_)
        prices = self._scaled(self._guess.prices, GUESS_SCALE)
        ascent = Ascent(
            self.pricer, self.graph, self._columns, prices, everyone, progress.fleet.count.copy()
        )
        heavy = isinstance(self.graph, StateGraph) and len(self.graph.out) > HEAVY_LINKS
        if heavy and (light := thinned_graph(progress.relaxed, budget)):
            rough = replace(ascent, pricer=StatePricer(progress), graph=light)
            with budget.at_most(budget.remaining / 2):
                self._rise(rough)
            prices = self._scaled(rough.prices, THINNED_SCALE)
            ascent = replace(
                ascent,
                columns=rough.columns,
                prices=prices,
                reach=rough.reach / 2,
                softness=rough.softness,
            )
        with budget.at_most(0.85 * budget.remaining):
            self._rise(ascent)
        self._ascent = ascent
        if progress.lower_bound < 0.99 * (ascent.estimate + progress.fleet.total_idle_cost):
            self._certify(ascent)

    def climb(self) -> Climb | None:
        """A first bound for hauls. None where their DP is too slow, and a weaker one is taken."""
        assert isinstance(self.graph, HaulGraph) and isinstance(self.pricer, HaulPricer)
        climb = Climb(self.pricer, self.graph)
        self._ascent = climb.ascent
        if not can_be_simplified(self.progress.relaxed):
            return climb if climb.begin() else None
        if (self.graph.size <= FEW_LINKS or climb.is_affordable()) and climb.begin():
            return climb
        self.pricer.free_memory()
        if loads_decide(self.progress):
            bound_without_times(self.progress, self.graph)
        else:
            self.flow()
        return None

    def flow(self) -> None:
        """The bound by unpaired stops, unless it has been taken."""
        if not self._flowed:
            self._flowed = True
            bound_by_flow(self.progress, unpaired, least_vehicles(self.progress))

    def _rise(self, ascent: Ascent) -> None:
        progress, budget, longest = self.progress, self.progress.budget, 0.0
        for _ in range(MOST_ROUNDS):
            if progress.finished or budget.remaining < longest / 2:
                return
            began = budget.elapsed
            duals, priced = ascent.step()
            progress.raise_bound(Bound.DP, ascent.master.bound(duals, priced.bounds), duals.prices)
            if not budget.spent:
                routes = by_vehicle(progress, ascent.favourites(duals))
                log_iteration(progress, ascent.reach, duals.prices, routes)
            longest = max(longest, budget.elapsed - began)
            if ascent.settled:
                self.for_diving = self.for_diving or ascent
                return

    def _certify(self, ascent: Ascent) -> None:
        """One exact round, since quick ones may have proved nothing."""
        if not self.progress.finished:
            master, duals = ascent.master, ascent.duals()
            priced = self.pricer.price(master.market(self.graph, duals), exact=True)
            self.progress.raise_bound(Bound.DP, master.bound(duals, priced.bounds), duals.prices)
            self.progress.record("lagrangian")

    def root(self) -> Node:
        if self._ascent is None:
            return root_node(self.progress, self.graph, self._columns, self._guess)
        ascent, tallies = self._ascent, self._ascent.master.restrictions.tallies
        return root_node(self.progress, self.graph, ascent.columns, ascent.duals(), tallies)

    def tree(self) -> Tree:
        tree = Tree(self.pricer)
        if self.counts_first:
            root = root_node(self.progress, self.graph, self._columns, self._split_guess)
            tree.plant_either_side(root, len(self.progress.plan.used), self._fixed_cost)
        else:
            tree.plant(self.root())
        return tree

    def log_states(self) -> None:
        """The paper's states, for which a case of hauls alone takes the DP that has them."""
        progress, prices = self.progress, self.progress.prices
        if not progress.settings.path_log:
            return
        duals = self._guess if prices is None else replace(self._guess, prices=prices)
        with progress.budget.overtime():
            hauls = isinstance(self.graph, HaulGraph)
            if graph := thinned_graph(progress.relaxed, progress.budget) if hauls else self.graph:
                market = plain_master(progress).market(graph, duals)
                progress.dp_states = dump_states(StatePricer(progress), market)

    def _scaled(self, prices: np.ndarray, scale: float) -> np.ndarray:
        return np.where(prices < self._penalties, scale * prices, prices)
