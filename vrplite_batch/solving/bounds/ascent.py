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
from vrplite_batch.solving.master.lp import Duals, Master, plain_master
from vrplite_batch.solving.master.restrictions import Tally
from vrplite_batch.solving.pricing.market import Graph, Priced, Pricer
from vrplite_batch.solving.routes.packed import Routes, join
from vrplite_batch.solving.rules.groups import covering, with_alternatives

# These four are shares of a typical price.
FIRST_SOFTNESS, LAST_SOFTNESS = 0.1, 0.01
FIRST_REACH, LEAST_REACH = 0.1, 0.02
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
    softness: float = FIRST_SOFTNESS
    reach: float = FIRST_REACH
    elastic: bool = False  # prices are held by springs instead of walls
    least_vehicles: int = 0  # that any plan better than the present one uses
    toll: float = 0.0  # the dual of that
    estimate: float = -np.inf  # of the bound, from the routes found
    settled: bool = False

    @property
    def typical(self) -> float:
        """With too few vehicles, all prices climb towards the penalty."""
        return max(float(np.median(self.prices)), 1e-6)

    @property
    def master(self) -> Master:
        plain = plain_master(self.pricer.progress)
        allowed = plain.restrictions.allowed & (self.free > 0)[:, None] & self.waiting
        everyone = np.ones_like(self.waiting)
        tallies = (Tally(everyone, -1, -self.least_vehicles),) if self.least_vehicles else ()
        rules = replace(plain.restrictions, allowed=allowed, tallies=tallies)
        return replace(plain, restrictions=rules)

    @property
    def income(self) -> float:
        """What the prices and the toll would bring if no route paid."""
        return float(self.prices[self.waiting].sum() + self.toll * self.least_vehicles)

    def covers(self) -> csc_array:
        """Passengers by columns."""
        return covering(self.pricer.progress.relaxed, self.columns.incidence(len(self.prices)))

    def duals(self) -> Duals:
        """Each kind's rent is what its best route in hand earns at the prices."""
        master = self.master
        tolls = np.full(len(master.restrictions.tallies), self.toll)
        free_of_rent = Duals(self.prices, np.zeros(len(self.free)), tolls=tolls)
        rents = master.least_by_kind(self.columns, master.reduced_costs(self.columns, free_of_rent))
        return replace(free_of_rent, rents=rents)

    def favourites(self, duals: Duals) -> Routes:
        """The routes that pay at these prices and are their kind's best, the best first."""
        reduced = self.master.reduced_costs(self.columns, duals)
        rents = duals.rents[self.pricer.progress.fleet.kind[self.columns.vehicle]]
        best = np.flatnonzero((reduced < 1e-9) & (reduced + rents < 0))
        return self.columns.take(best[np.argsort(reduced[best], kind="stable")])

    def fix(self, routes: Routes) -> None:
        """Takes these routes' passengers and vehicles out of the problem."""
        fleet = self.pricer.progress.fleet
        self.waiting[with_alternatives(self.pricer.progress.relaxed, routes.passengers())] = False
        self.free -= np.bincount(fleet.kind[routes.vehicle], minlength=fleet.kinds)
        self.columns = self.columns.take(self.master.restrictions.admits(self.columns, fleet))
        self.estimate = -np.inf

    def step(self) -> tuple[Duals, Priced]:
        """Prices routes, then moves the prices. Returns the duals that were priced."""
        master, duals = self.master, self.duals()
        priced = self.pricer.price(master.market(self.graph, duals), exact=False)
        if self.columns.size > (most := int(COLUMNS_PER_PASSENGER * self.waiting.sum()) + 2000):
            reduced = master.reduced_costs(self.columns, duals)
            self.columns = self.columns.take(
                np.argpartition(reduced, 3 * most // 4)[: 3 * most // 4]
            )
        self.columns = join([self.columns, priced.routes])
        promised = self.income + float(duals.rents @ self.free)
        shortfall, before = -float(priced.best @ self.free), self.estimate
        self.estimate = promised - shortfall
        self.reach = max(self.reach * (WIDEN if self.estimate > before else NARROW), LEAST_REACH)
        # Once the routes in hand tell nearly all, only the softness holds the bound back.
        routes = max(len(self.pricer.progress.plan.used) * self.waiting.mean(), 1)
        accurate = max(shortfall, self.estimate - before) < self.softness * self.typical * routes
        self.settled = bool(accurate and self.softness <= LAST_SOFTNESS)
        if accurate:
            self.softness = max(self.softness * HARDEN, LAST_SOFTNESS)
        if not self.pricer.progress.budget.spent:
            self.optimise()
        return duals, priced

    def optimise(self) -> Floats:
        """Moves the prices within reach. Returns how much of each column the softmax then takes."""
        master, scale = self.master, np.maximum(self.prices, self.typical)
        reach, ceiling = self.reach * scale, master.penalties
        if not self.columns.size:
            self.prices = np.minimum(self.prices + reach, ceiling)
            return np.empty(0)
        kind = self.pricer.progress.fleet.kind[self.columns.vehicle]
        self.columns = self.columns.take(np.argsort(kind, kind="stable"))
        served_by, costs = self.covers(), master.added_costs(self.columns)
        start, needed = self.prices, self.waiting.astype(float)
        if self.least_vehicles:  # like one more passenger, whom every route serves
            served_by = vstack((served_by, np.ones((1, self.columns.size))), format="csc")
            start, needed = np.append(start, self.toll), np.append(needed, self.least_vehicles)
            reach, ceiling = np.append(reach, reach.mean()), np.append(ceiling, np.inf)
        kinds, sizes = np.unique(kind, return_counts=True)
        firsts, free, serves = np.cumsum(sizes) - sizes, self.free[kinds], served_by.T
        softness = self.softness * self.typical

        def choose(prices: Floats) -> tuple[float, Floats]:
            gains = (serves @ prices - costs) / softness
            best = np.maximum(np.maximum.reduceat(gains, firsts), 0.0)
            weights = np.exp(np.maximum(gains - np.repeat(best, sizes), -50.0))
            totals = np.add.reduceat(weights, firsts) + np.exp(-best)  # staying idle gains 0
            gained = softness * float(free @ (best + np.log(totals)))
            return gained, weights * np.repeat(free / totals, sizes)

        def loss(prices: Floats) -> tuple[float, Floats]:
            gained, amounts = choose(prices)
            pull = self.elastic * (prices - start) / reach
            value = gained - float(prices @ needed) + float(pull @ (prices - start)) / 2
            return value, served_by @ amounts - needed + pull

        options = {"maxiter": INNER_ITERATIONS, "maxfun": 2 * INNER_ITERATIONS, "ftol": 1e-12}
        walls = np.inf if self.elastic else reach
        lowest = start - walls
        lowest[len(scale) :] = 0.0
        box = scipy.optimize.Bounds(lowest, np.minimum(start + walls, ceiling))
        found = scipy.optimize.minimize(
            loss, start, jac=True, method="L-BFGS-B", bounds=box, options=options
        )
        self.prices, self.toll = found.x[: len(scale)], float(found.x[len(scale) :].sum())
        return choose(found.x)[1]
