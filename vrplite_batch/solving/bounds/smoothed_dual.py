"""Lagrangian prices by smoothed ascent: many times cheaper per round than the LP at city scale.

Between two rounds of the DP, the prices are optimised against all the routes found so far. Each
vehicle's choice among them is softened to a softmax, which makes that problem smooth and its
solution central. The bound itself is always the exact one from the DP.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy
from scipy.sparse import csc_array, vstack

from vrplite_batch.model.arrays import Flags, Floats, Ints
from vrplite_batch.solving.master.lp import Master, plain_master
from vrplite_batch.solving.master.restrictions import RouteLimit
from vrplite_batch.solving.pricing.duals import Duals
from vrplite_batch.solving.pricing.subproblem import Graph, Priced, Pricer
from vrplite_batch.solving.route.groups import covering, with_alternatives
from vrplite_batch.solving.route.packed import Routes, join

# These four are shares of a typical price.
FIRST_SMOOTHING, LAST_SMOOTHING = 0.1, 0.01
FIRST_RADIUS, LEAST_RADIUS = 0.1, 0.02
WIDEN, NARROW, HARDEN = 1.1, 0.6, 0.6  # factors on the reach, and on the softness
INNER_ITERATIONS = 30
COLUMNS_PER_PASSENGER = 60


@dataclass(eq=False)
class Ascent:
    pricer: Pricer
    graph: Graph
    columns: Routes
    prices: Floats
    waiting: Flags  # the passengers still to be planned; a dive clears them
    free: Ints  # vehicles of each kind
    smoothing: float = FIRST_SMOOTHING
    radius: float = FIRST_RADIUS
    proximal: bool = False  # prices are held by springs instead of walls
    least_vehicles: int = 0  # that any plan better than the present one uses
    least_fleet_dual: float = 0.0  # the dual of that
    estimate: float = -np.inf  # of the bound, from the routes found
    settled: bool = False

    @property
    def typical(self) -> float:
        """With too few vehicles, all prices climb towards the penalty."""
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
        """What the prices and the toll would bring if no route paid."""
        return float(self.prices[self.waiting].sum() + self.least_fleet_dual * self.least_vehicles)

    def covers(self) -> csc_array:
        """Passengers by columns."""
        return covering(self.pricer.incumbent.relaxed, self.columns.incidence(len(self.prices)))

    def duals(self) -> Duals:
        """Each kind's rent is what its best route in hand earns at the prices."""
        master = self.master
        branching_duals = np.full(len(master.restrictions.route_limits), self.least_fleet_dual)
        without_fleet_duals = Duals(
            self.prices, np.zeros(len(self.free)), branching_duals=branching_duals
        )
        fleet_duals = master.least_by_kind(
            self.columns, master.reduced_costs(self.columns, without_fleet_duals)
        )
        return replace(without_fleet_duals, fleet_duals=fleet_duals)

    def favourites(self, duals: Duals) -> Routes:
        """The routes that pay at these prices and are their kind's best, the best first."""
        reduced = self.master.reduced_costs(self.columns, duals)
        fleet_duals = duals.fleet_duals[self.pricer.incumbent.fleet.kind[self.columns.vehicle]]
        best = np.flatnonzero((reduced < 1e-9) & (reduced + fleet_duals < 0))
        return self.columns.take(best[np.argsort(reduced[best], kind="stable")])

    def fix(self, routes: Routes) -> None:
        """Takes these routes' passengers and vehicles out of the problem."""
        fleet = self.pricer.incumbent.fleet
        self.waiting[with_alternatives(self.pricer.incumbent.relaxed, routes.passengers())] = False
        self.free -= np.bincount(fleet.kind[routes.vehicle], minlength=fleet.kinds)
        self.columns = self.columns.take(self.master.restrictions.admits(self.columns, fleet))
        self.estimate = -np.inf

    def step(self) -> tuple[Duals, Priced]:
        """Prices routes, then moves the prices. Returns the duals that were priced."""
        master, duals = self.master, self.duals()
        priced = self.pricer.price(master.subproblem(self.graph, duals), exact=False)
        if self.columns.size > (most := int(COLUMNS_PER_PASSENGER * self.waiting.sum()) + 2000):
            reduced = master.reduced_costs(self.columns, duals)
            self.columns = self.columns.take(
                np.argpartition(reduced, 3 * most // 4)[: 3 * most // 4]
            )
        self.columns = join([self.columns, priced.routes])
        promised = self.income + float(duals.fleet_duals @ self.free)
        shortfall, before = -float(priced.best @ self.free), self.estimate
        self.estimate = promised - shortfall
        self.radius = max(self.radius * (WIDEN if self.estimate > before else NARROW), LEAST_RADIUS)
        # Once the routes in hand tell nearly all, only the softness holds the bound back.
        routes = max(len(self.pricer.incumbent.plan.used) * self.waiting.mean(), 1)
        accurate = max(shortfall, self.estimate - before) < self.smoothing * self.typical * routes
        self.settled = bool(accurate and self.smoothing <= LAST_SMOOTHING)
        if accurate:
            self.smoothing = max(self.smoothing * HARDEN, LAST_SMOOTHING)
        if not self.pricer.incumbent.budget.spent:
            self.optimise()
        return duals, priced

    def optimise(self) -> Floats:
        """Moves the prices within reach. Returns how much of each column the softmax then takes."""
        master, scale = self.master, np.maximum(self.prices, self.typical)
        radius, ceiling = self.radius * scale, master.penalties
        if not self.columns.size:
            self.prices = np.minimum(self.prices + radius, ceiling)
            return np.empty(0)
        kind = self.pricer.incumbent.fleet.kind[self.columns.vehicle]
        self.columns = self.columns.take(np.argsort(kind, kind="stable"))
        served_by, costs = self.covers(), master.added_costs(self.columns)
        start, needed = self.prices, self.waiting.astype(float)
        if self.least_vehicles:  # like one more passenger, whom every route serves
            served_by = vstack((served_by, np.ones((1, self.columns.size))), format="csc")
            start, needed = (
                np.append(start, self.least_fleet_dual),
                np.append(needed, self.least_vehicles),
            )
            radius, ceiling = np.append(radius, radius.mean()), np.append(ceiling, np.inf)
        kinds, sizes = np.unique(kind, return_counts=True)
        firsts, free, serves = np.cumsum(sizes) - sizes, self.free[kinds], served_by.T
        smoothing = self.smoothing * self.typical

        def choose(prices: Floats) -> tuple[float, Floats]:
            gains = (serves @ prices - costs) / smoothing
            best = np.maximum(np.maximum.reduceat(gains, firsts), 0.0)
            weights = np.exp(np.maximum(gains - np.repeat(best, sizes), -50.0))
            totals = np.add.reduceat(weights, firsts) + np.exp(-best)  # staying idle gains 0
            gained = smoothing * float(free @ (best + np.log(totals)))
            return gained, weights * np.repeat(free / totals, sizes)

        def loss(prices: Floats) -> tuple[float, Floats]:
            gained, amounts = choose(prices)
            pull = self.proximal * (prices - start) / radius
            value = gained - float(prices @ needed) + float(pull @ (prices - start)) / 2
            return value, served_by @ amounts - needed + pull

        options = {"maxiter": INNER_ITERATIONS, "maxfun": 2 * INNER_ITERATIONS, "ftol": 1e-12}
        half_width = np.inf if self.proximal else radius
        lowest = start - half_width
        lowest[len(scale) :] = 0.0
        box = scipy.optimize.Bounds(lowest, np.minimum(start + half_width, ceiling))
        found = scipy.optimize.minimize(
            loss, start, jac=True, method="L-BFGS-B", bounds=box, options=options
        )
        self.prices, self.least_fleet_dual = (
            found.x[: len(scale)],
            float(found.x[len(scale) :].sum()),
        )
        return choose(found.x)[1]
