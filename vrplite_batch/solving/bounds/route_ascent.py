"""Smoothed dual ascent on routes: between two rounds of pricing, the prices move to their best on
all routes found so far. A round is many times cheaper than one of the LP at city scale."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csc_array

from vrplite_batch.model.arrays import Flags, Floats, Ints
from vrplite_batch.solving.bounds.smoothed_dual import Rows, ascend
from vrplite_batch.solving.bounds.tuning import ASCENT
from vrplite_batch.solving.master.lp import Master, plain_master
from vrplite_batch.solving.master.restrictions import RouteLimit
from vrplite_batch.solving.pricing.duals import Duals
from vrplite_batch.solving.pricing.subproblem import Graph, Priced, Pricer
from vrplite_batch.solving.route.groups import covering, with_alternatives
from vrplite_batch.solving.route.packed import Routes, join


@dataclass(eq=False)
class Ascent:
    pricer: Pricer
    graph: Graph
    columns: Routes
    prices: Floats
    waiting: Flags  # the passengers still to be planned; a dive clears them
    free: Ints  # vehicles of each type
    smoothing: float = ASCENT.first_smoothing
    radius: float = ASCENT.first_radius
    proximal: bool = False  # or else the trust region is a box
    least_vehicles: int = 0  # that any plan better than the present one uses
    least_fleet_dual: float = 0.0
    estimate: float = -np.inf  # of the bound, from the routes found
    settled: bool = False

    @property
    def typical(self) -> float:
        """With too few vehicles, all prices ascent towards the penalty."""
        return max(float(np.median(self.prices)), 1e-6)

    @property
    def master(self) -> Master:
        plain = plain_master(self.pricer.incumbent)
        allowed = plain.restrictions.allowed & (self.free > 0)[:, None] & self.waiting
        everyone = np.ones_like(self.waiting)
        route_limits = (
            (RouteLimit(everyone, -1, -self.least_vehicles),) if self.least_vehicles else ()
        )
        rules = replace(plain.restrictions, allowed=allowed, route_limits=route_limits)
        return replace(plain, restrictions=rules)

    @property
    def income(self) -> float:
        """The dual function, if no route had a negative reduced cost."""
        return float(self.prices[self.waiting].sum() + self.least_fleet_dual * self.least_vehicles)

    def covers(self) -> csc_array:
        """Passengers by columns."""
        return covering(self.pricer.incumbent.relaxed, self.columns.incidence(len(self.prices)))

    def duals(self) -> Duals:
        """Each type's dual is the least reduced cost among its routes in hand."""
        master = self.master
        branching_duals = np.full(len(master.restrictions.route_limits), self.least_fleet_dual)
        without_fleet_duals = Duals(
            self.prices, np.zeros(len(self.free)), branching_duals=branching_duals
        )
        fleet_duals = master.least_by_type(
            self.columns, master.reduced_costs(self.columns, without_fleet_duals)
        )
        return replace(without_fleet_duals, fleet_duals=fleet_duals)

    def favourites(self, duals: Duals) -> Routes:
        """The routes that pay at these duals and are their type's best, the best first."""
        reduced = self.master.reduced_costs(self.columns, duals)
        fleet_duals = duals.fleet_duals[self.pricer.incumbent.fleet.type_of[self.columns.vehicle]]
        best = np.flatnonzero((reduced < 1e-9) & (reduced + fleet_duals < 0))
        return self.columns.take(best[np.argsort(reduced[best], kind="stable")])

    def fix(self, routes: Routes) -> None:
        """Takes these routes' passengers and vehicles out of the problem."""
        fleet = self.pricer.incumbent.fleet
        self.waiting[with_alternatives(self.pricer.incumbent.relaxed, routes.passengers())] = False
        self.free -= np.bincount(fleet.type_of[routes.vehicle], minlength=fleet.types)
        self.columns = self.columns.take(self.master.restrictions.admits(self.columns, fleet))
        self.estimate = -np.inf

    def step(self, exact: bool = False) -> tuple[Duals, Priced]:
        """Prices routes, then moves the prices. Returns the duals that were priced."""
        master, duals = self.master, self.duals()
        priced = self.pricer.price(master.subproblem(self.graph, duals), exact)
        if self.columns.size > (
            most := int(ASCENT.columns_per_passenger * self.waiting.sum()) + 2000
        ):
            reduced = master.reduced_costs(self.columns, duals)
            self.columns = self.columns.take(
                np.argpartition(reduced, 3 * most // 4)[: 3 * most // 4]
            )
        self.columns = join([self.columns, priced.routes])
        promised = self.income + float(duals.fleet_duals @ self.free)
        shortfall, before = -float(priced.best @ self.free), self.estimate
        self.estimate = promised - shortfall
        self.radius = max(
            self.radius * (ASCENT.widen if self.estimate > before else ASCENT.narrow),
            ASCENT.least_radius,
        )
        # Once the routes in hand tell nearly all, only the smoothing holds the bound back.
        routes = max(len(self.pricer.incumbent.plan.used) * self.waiting.mean(), 1)
        accurate = max(shortfall, self.estimate - before) < self.smoothing * self.typical * routes
        self.settled = bool(accurate and self.smoothing <= ASCENT.last_smoothing)
        if accurate:
            self.smoothing = max(self.smoothing * ASCENT.harden, ASCENT.last_smoothing)
        if not self.pricer.incumbent.budget.spent:
            self.optimise()
        return duals, priced

    def optimise(self) -> Floats:
        """Moves the prices. Returns how much of each column the vehicles' softmins then take."""
        master, radii = self.master, self.radius * np.maximum(self.prices, self.typical)
        if not self.columns.size:
            self.prices = np.minimum(self.prices + radii, master.penalties)
            return np.empty(0)
        type_of = self.pricer.incumbent.fleet.type_of[self.columns.vehicle]
        self.columns = self.columns.take(np.argsort(type_of, kind="stable"))
        covers = self.covers()
        costs, serves = master.added_costs(self.columns), covers.T
        types, sizes = np.unique(type_of, return_counts=True)
        firsts, free, smoothing = (
            np.cumsum(sizes) - sizes,
            self.free[types],
            self.smoothing * self.typical,
        )
        amounts, covered = np.empty(len(costs)), np.empty(len(radii) + 1)

        def choose(duals: Floats) -> tuple[float, Floats]:
            gains = (serves @ duals[:-1] + duals[-1] - costs) / smoothing
            best = np.maximum(np.maximum.reduceat(gains, firsts), 0.0)
            weights = np.exp(np.maximum(gains - np.repeat(best, sizes), -50.0))
            totals = np.add.reduceat(weights, firsts) + np.exp(-best)  # staying idle gains 0
            amounts[:] = weights * np.repeat(free / totals, sizes)
            covered[:-1], covered[-1] = covers @ amounts, amounts.sum()
            return -smoothing * float(free @ (best + np.log(totals))), covered

        needed = np.append(self.waiting, float(self.least_vehicles))
        rows = Rows(needed, np.append(master.penalties, np.inf), np.append(radii, radii.mean()))
        start = np.append(self.prices, self.least_fleet_dual)
        choose(duals := ascend(choose, start, rows, ASCENT.inner_iterations, self.proximal))
        self.prices, self.least_fleet_dual = duals[:-1], float(duals[-1])
        return amounts
