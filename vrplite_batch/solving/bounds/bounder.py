"""Bounds from the pricing algorithm: the ascent, the root of the tree, and the tree."""

from dataclasses import replace

import numpy as np

from vrplite_batch.model.arrays import Floats
from vrplite_batch.model.rules import Bound
from vrplite_batch.solving.bounds.haul_ascent import HaulAscent
from vrplite_batch.solving.bounds.route_ascent import Ascent
from vrplite_batch.solving.bounds.subgradient import by_vehicle, log_iteration
from vrplite_batch.solving.bounds.tuning import ASCENT
from vrplite_batch.solving.master.generation import Node
from vrplite_batch.solving.master.lp import plain_master
from vrplite_batch.solving.master.start import guess_prices, root_node
from vrplite_batch.solving.master.tree import Tree
from vrplite_batch.solving.pricing.choosing import check_graph, new_pricer
from vrplite_batch.solving.pricing.duals import Duals
from vrplite_batch.solving.pricing.ng.graph import HaulGraph
from vrplite_batch.solving.pricing.ng.pricer import HaulPricer
from vrplite_batch.solving.pricing.pickup_delivery.exploring import thinned_graph
from vrplite_batch.solving.pricing.pickup_delivery.graph import StateGraph
from vrplite_batch.solving.pricing.pickup_delivery.pricer import StatePricer
from vrplite_batch.solving.pricing.subproblem import Graph
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.plan import vehicles_come_first
from vrplite_batch.solving.steps import Steps, for_a_share


class Bounder:
    def __init__(self, incumbent: RoadIncumbent, graph: Graph) -> None:
        self.incumbent, self.graph, self.pricer = incumbent, graph, new_pricer(incumbent, graph)
        check_graph(incumbent, graph)
        prices, self._fixed_cost = guess_prices(incumbent)
        used, self._penalties = len(incumbent.plan.used), plain_master(incumbent).penalties
        # Where fixed costs dominate, the number of vehicles is settled first, by branching.
        dominant = used > 1 and vehicles_come_first(incumbent.problem, incumbent.plan)
        self.counts_first = dominant and not incumbent.problem.only_hauls
        self._split_guess = Duals(prices, np.zeros(incumbent.fleet.types))
        shared_out = prices + self._fixed_cost * used / len(prices)
        self._guess = replace(self._split_guess, prices=np.minimum(shared_out, self._penalties))
        self._first_prices = self._scaled(self._guess.prices, ASCENT.guess_scale)
        self._columns = incumbent.pool.latest(incumbent.relaxed, ASCENT.pool_columns)
        self._ascent: Ascent | None = None
        self.for_rounding: HaulAscent | None = None
        self._has_proved = False  # a quick round has cut no corner
        self.for_diving: Ascent | None = None  # a settled ascent on the lightest graph

    def start_from(self, prices: Floats | None) -> None:
        """Those of another bound."""
        self._first_prices = self._first_prices if prices is None else prices

    def ascend(self, for_tree: bool) -> Steps:
        """Raises the bound by smoothed ascent until it settles, or a tree would do better."""
        incumbent, budget = self.incumbent, self.incumbent.budget
        if isinstance(self.graph, HaulGraph):
            assert isinstance(self.pricer, HaulPricer)
            haul_ascent = self.for_rounding = HaulAscent(self.pricer, self.graph)
            self._ascent = haul_ascent.ascent
            yield from haul_ascent.steps(for_tree)
            return
        everyone = np.ones(len(self._penalties), dtype=np.bool_)
        prices = np.minimum(self._first_prices, self._penalties)
        ascent = Ascent(
            self.pricer, self.graph, self._columns, prices, everyone, incumbent.fleet.count.copy()
        )
        heavy = isinstance(self.graph, StateGraph) and len(self.graph.out) > ASCENT.heavy_links
        if heavy and (light := thinned_graph(incumbent.relaxed, budget)):
            rough = replace(ascent, pricer=StatePricer(incumbent), graph=light)
            yield from for_a_share(budget, ASCENT.thinned_share, self._rise(rough))
            ascent.columns, ascent.prices = (
                rough.columns,
                self._scaled(rough.prices, ASCENT.thinned_scale),
            )
            ascent.radius, ascent.smoothing = rough.radius / 2, rough.smoothing
        self._ascent = ascent
        yield from for_a_share(budget, ASCENT.trial_share, self._rise(ascent))
        if not (ascent.settled or self._has_proved):
            with budget.share(ASCENT.trial_share):
                self._certify(ascent)
            if incumbent.claims.get(Bound.DP, 0.0) < ASCENT.out_of_reach * ascent.estimate:
                yield ASCENT.out_of_reach * incumbent.plan.cost
        while True:  # it may be given more time than it was told of
            yield from for_a_share(budget, ASCENT.whole_share, self._rise(ascent))
            if incumbent.lower_bound < 0.99 * (ascent.estimate + incumbent.fleet.total_idle_cost):
                self._certify(ascent)
            if for_tree or ascent.settled:
                return
            yield None

    def _rise(self, ascent: Ascent) -> Steps:
        incumbent, budget, longest = self.incumbent, self.incumbent.budget, 0.0
        for _ in range(ASCENT.most_rounds):
            if ascent.settled or incumbent.finished or budget.remaining < longest / 2:
                return
            began = budget.elapsed
            duals, priced = ascent.step()
            incumbent.raise_bound(Bound.DP, ascent.master.bound(duals, priced.bounds), duals.prices)
            self._has_proved |= bool(np.isfinite(priced.bounds).all())
            if not budget.spent:
                routes = by_vehicle(incumbent, ascent.favourites(duals))
                log_iteration(incumbent, ascent.radius, duals.prices, routes)
            longest = max(longest, budget.elapsed - began)
            if ascent.settled:
                self.for_diving = self.for_diving or ascent
                return
            yield None

    def _certify(self, ascent: Ascent) -> None:
        """One exact round, since quick ones may have proved nothing."""
        if not self.incumbent.finished:
            master, duals = ascent.master, ascent.duals()
            priced = self.pricer.price(master.subproblem(self.graph, duals), exact=True)
            self.incumbent.raise_bound(Bound.DP, master.bound(duals, priced.bounds), duals.prices)
            self.incumbent.record("lagrangian")

    def root(self) -> Node:
        if self._ascent is None:
            return root_node(self.incumbent, self.graph, self._columns, self._guess)
        ascent, route_limits = self._ascent, self._ascent.master.restrictions.route_limits
        return root_node(self.incumbent, self.graph, ascent.columns, ascent.duals(), route_limits)

    def tree(self) -> Tree:
        tree = Tree(self.pricer)
        if self.counts_first:
            root = root_node(self.incumbent, self.graph, self._columns, self._split_guess)
            tree.plant_either_side(root, len(self.incumbent.plan.used), self._fixed_cost)
        else:
            tree.plant(self.root())
        return tree

    def log_states(self) -> None:
        """The paper's states, for which a case of hauls alone takes the DP that has them."""
        incumbent, prices = self.incumbent, self.incumbent.prices
        if not incumbent.settings.path_log:
            return
        duals = self._guess if prices is None else replace(self._guess, prices=prices)
        with incumbent.budget.overtime():
            hauls = isinstance(self.graph, HaulGraph)
            if graph := thinned_graph(incumbent.relaxed, incumbent.budget) if hauls else self.graph:
                subproblem = plain_master(incumbent).subproblem(graph, duals)
                incumbent.dp_states = StatePricer(incumbent).dump(subproblem)

    def _scaled(self, prices: np.ndarray, scale: float) -> np.ndarray:
        return np.where(prices < self._penalties, scale * prices, prices)
