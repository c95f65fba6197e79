"""The schedule of the smoothed ascent for hauls, whose routes are long and whose fleets are ample.

One route that pays too well then costs the bound once for every spare vehicle. So each round learns
a route through every haul, and a bound is taken only at prices that no route beats. Heuristic
pricing does the ascent, and exact rounds only confirm it.
"""

import math
from dataclasses import replace

import numpy as np
import scipy

from vrplite_batch.model.arrays import Floats
from vrplite_batch.model.problem import UNREACHABLE
from vrplite_batch.model.rules import Bound
from vrplite_batch.solving.bounds.route_ascent import Ascent
from vrplite_batch.solving.bounds.subgradient import by_vehicle, log_iteration
from vrplite_batch.solving.bounds.tuning import HAUL_ASCENT
from vrplite_batch.solving.pricing.duals import Duals
from vrplite_batch.solving.pricing.ng.graph import HaulGraph, ticks_between
from vrplite_batch.solving.pricing.ng.pricer import (
    EXACT,
    NARROW_BEAM,
    ROUGH,
    WIDE_BEAM,
    HaulPricer,
    fullness,
)
from vrplite_batch.solving.pricing.ng.pricing_graph import time_matters
from vrplite_batch.solving.pricing.tuning import NG
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.packed import Routes, join
from vrplite_batch.solving.route.plan import fixed_costs
from vrplite_batch.solving.steps import Steps, for_a_share, for_seconds


class HaulAscent:
    def __init__(self, pricer: HaulPricer, graph: HaulGraph) -> None:
        self._pricer, self._incumbent, self._graph = pricer, pricer.incumbent, graph
        incumbent, prices = pricer.incumbent, first_prices(pricer.incumbent, graph)
        columns = incumbent.pool.latest(
            incumbent.relaxed,
            HAUL_ASCENT.least_columns + HAUL_ASCENT.columns_per_haul * len(prices),
        )
        everyone, free = np.ones(len(prices), dtype=np.bool_), incumbent.fleet.count.copy()
        self.ascent = Ascent(pricer, graph, columns, prices, everyone, free, proximal=True)
        self.ascent.least_vehicles = least_vehicles(incumbent)
        self._routes = max(len(incumbent.plan.used), 1)
        self._route_cost = max(incumbent.plan.routing_cost / self._routes, 1e-6)
        self.amounts = np.zeros(self.ascent.columns.size)  # how much of each column is in use
        self._accuracy = HAUL_ASCENT.accuracy * self._route_cost * self._routes
        self._smoothing, self._retreat = HAUL_ASCENT.first_smoothing, 1.0
        self._has_cycles = False  # that could be barred, when it last looked
        self.exact_seconds = math.inf  # that the last exact round took

    def steps(self, for_tree: bool = False) -> Steps:
        """Tells early whether exact rounds are within reach. Ends as soon as they are quick enough
        for a tree, if one is to follow."""
        budget = self._incumbent.budget
        if self._graph.size > NG.few_links and time_matters(self._incumbent.relaxed):
            yield from for_a_share(budget, HAUL_ASCENT.probe_share, self._settle(ROUGH))
            if not self._is_affordable():
                self._pricer.free_memory()
                yield HAUL_ASCENT.last_retreat * self._incumbent.plan.cost
        yield from for_a_share(budget, HAUL_ASCENT.rough_share, self._settle(ROUGH))
        loss = math.inf
        while loss == math.inf and not self._incumbent.finished:
            with budget.share(HAUL_ASCENT.first_exact_share):
                loss = self._confirm(HAUL_ASCENT.first_margin)
            if loss == math.inf:
                if self._retreat < HAUL_ASCENT.last_retreat:
                    return
                self._pricer.free_memory()
                yield self._retreat * HAUL_ASCENT.first_margin * self._promised
        yield None
        if loss >= self._accuracy:
            yield from self._secure(HAUL_ASCENT.first_margin)
        if not (for_tree and self.exact_seconds <= HAUL_ASCENT.quick_round_seconds):
            yield from self._finish()

    def _is_affordable(self) -> bool:
        with self._incumbent.budget.share(HAUL_ASCENT.exact_probe_share):
            subproblem = self.ascent.master.subproblem(self.ascent.graph, self._safe_duals(1.0))
            return self._pricer.is_affordable(subproblem)

    def _finish(self) -> Steps:
        """Tightens the ng-relaxation and ascends on, keeping time to confirm the result."""
        budget = self._incumbent.budget
        yield from self._tighten_in_turns()
        for _ in range(HAUL_ASCENT.most_exact_rounds):
            if budget.remaining < HAUL_ASCENT.securing_rounds * self.exact_seconds:
                break
            self._confirm(1.0)
            yield None
            if self._incumbent.finished or self._is_confirmed():
                return
            self._optimise()
            yield from for_seconds(budget, self.exact_seconds / 2, self._settle(NARROW_BEAM))
        yield from self._secure(HAUL_ASCENT.last_margin)

    def _tighten_in_turns(self) -> Steps:
        """More memory makes exact rounds slower, so a long run tries one after each turn."""
        budget = self._incumbent.budget
        turn = max(HAUL_ASCENT.turn_rounds * self.exact_seconds, HAUL_ASCENT.least_turn_seconds)
        while True:
            most = HAUL_ASCENT.heuristic_share * budget.remaining - self.exact_seconds
            is_last = most < 1.3 * turn
            yield from for_seconds(budget, most if is_last else turn, self._tighten())
            if is_last or not self._has_cycles or self._incumbent.finished:
                return
            self._confirm(1.0)
            yield None
            if budget.remaining < HAUL_ASCENT.turn_reserve * self.exact_seconds:
                return
            turn *= 2

    def _tighten(self) -> Steps:
        budget = self._incumbent.budget
        yield from for_a_share(budget, HAUL_ASCENT.narrow_share, self._settle(NARROW_BEAM))
        yield from for_a_share(budget, HAUL_ASCENT.cycle_share, self._bar_cycles())
        yield from self._settle(NARROW_BEAM)
        yield from for_a_share(budget, HAUL_ASCENT.wide_share, self._settle(WIDE_BEAM))

    def _bar_cycles(self) -> Steps:
        while not self._incumbent.finished:
            self._has_cycles = self._forbid_cycles()
            if not self._has_cycles:
                return
            yield from self._settle(ROUGH)
            yield None

    def _settle(self, level: int) -> Steps:
        """Ascends until this level of pricing finds little, and the prices have stopped rising."""
        for _ in range(HAUL_ASCENT.most_rounds):
            before = self.ascent.income
            excess = self._round(level)
            for _ in range(HAUL_ASCENT.rough_rounds if level > ROUGH else 0):
                self._round(ROUGH)
            rise = abs(self.ascent.income - before) / self._routes
            if (
                self._incumbent.finished
                or max(excess, 4 * rise) < HAUL_ASCENT.accuracy * self._route_cost
            ):
                return
            yield None

    def _secure(self, margin: float) -> Steps:
        """Lowers all prices alike until no route beats them, which is quick but costs more."""
        for turn in range(1, HAUL_ASCENT.securing_rounds + 1):
            if self._incumbent.finished:
                return
            loss = self._confirm(margin**turn)
            yield None
            if loss < self._accuracy:
                return

    @property
    def _promised(self) -> float:
        return self._incumbent.fleet.total_idle_cost + self.ascent.income

    def _is_confirmed(self) -> bool:
        return self._promised - self._incumbent.lower_bound < self._accuracy

    def _forbid_cycles(self) -> bool:
        """Those of the routes most in use. True if there were any."""
        ascent, most = self.ascent, HAUL_ASCENT.routes_checked * self._routes
        if not self._pricer.forbid_cycles(ascent.columns.take(np.argsort(-self.amounts)[:most])):
            return False
        kept = self._pricer.admits(ascent.columns)
        ascent.columns, self.amounts = ascent.columns.take(kept), self.amounts[kept]
        return True

    def _confirm(self, margin: float) -> float:
        """Raises the bound by one exact round. Returns what routes that beat the prices cost it."""
        incumbent, ascent, budget = self._incumbent, self.ascent, self._incumbent.budget
        master, began = ascent.master, budget.elapsed
        duals = self._safe_duals(margin * self._retreat)
        priced = self._pricer.price_at(master.subproblem(ascent.graph, duals), EXACT)
        if not priced.exact:
            # Lower prices make fewer labels. After one whole round, a deadline is no reason.
            if self.exact_seconds == math.inf or not budget.spent:
                self._retreat *= HAUL_ASCENT.retreat
            return math.inf
        self.exact_seconds = budget.elapsed - began
        # Lowering the least fleet's dual costs that fleet once; a route that pays, the whole fleet.
        cut = min(-priced.bounds.min(), duals.branching_duals.sum())
        bound = master.bound(
            replace(duals, branching_duals=duals.branching_duals - cut), priced.bounds + cut
        )
        incumbent.raise_bound(Bound.DP, bound, duals.prices)
        routes = by_vehicle(incumbent, ascent.favourites(duals))
        log_iteration(incumbent, ascent.radius, duals.prices, routes)
        self._add(priced.routes)
        return master.bound(duals, np.zeros_like(priced.bounds)) - bound

    def _round(self, level: int) -> float:
        """Returns by how much the best new route beat the prices."""
        ascent = self.ascent
        if self._incumbent.finished:
            return 0.0
        priced = self._pricer.price_at(
            ascent.master.subproblem(ascent.graph, ascent.duals()), level
        )
        self._add(priced.routes)
        self._smoothing = max(self._smoothing * HAUL_ASCENT.harden, HAUL_ASCENT.last_smoothing)
        self._optimise()
        return -float(priced.best.min())

    def _add(self, routes: Routes) -> None:
        columns = self.ascent.columns
        most = HAUL_ASCENT.least_columns + HAUL_ASCENT.columns_per_haul * len(self.ascent.prices)
        if columns.size > most:
            kept = np.argsort(-self.amounts, kind="stable")[: 3 * most // 4]
            columns, self.amounts = columns.take(kept), self.amounts[kept]
        routes = routes.take(~np.isin(routes.keys(), columns.keys()))
        self.ascent.columns = join([columns, routes])
        self.amounts = np.append(self.amounts, np.ones(routes.size))

    def _optimise(self) -> None:
        ascent = self.ascent
        ascent.smoothing, ascent.radius = (
            self._smoothing * self._route_cost / ascent.typical,
            HAUL_ASCENT.radius,
        )
        self.amounts = ascent.optimise()

    def _safe_duals(self, margin: float) -> Duals:
        """With the prices scaled down as far as gives the best bound on the routes in hand."""
        ascent, master = self.ascent, self.ascent.master
        columns, capped = ascent.columns, ascent.prices >= master.penalties
        serves, costs = ascent.covers().T, master.added_costs(columns)
        scalable = serves @ (ascent.prices * ~capped) + ascent.least_fleet_dual
        costs = costs - serves @ (ascent.prices * capped)

        def loss(scale: float) -> float:
            fleet_duals = master.least_by_type(columns, costs - scale * scalable)
            return -float(
                scale * (ascent.income - ascent.prices[capped].sum()) + fleet_duals @ ascent.free
            )

        scale = scipy.optimize.minimize_scalar(
            loss, bounds=(0, 1), method="bounded", options={"xatol": 1e-6}
        ).x
        prices = np.where(capped, 1, scale * margin) * ascent.prices
        return replace(
            ascent, prices=prices, least_fleet_dual=scale * margin * ascent.least_fleet_dual
        ).duals()


def least_vehicles(incumbent: RoadIncumbent) -> int:
    """To carry the hauls whose penalty alone is more than the plan costs."""
    hauls = incumbent.basic.first_stops
    seats = hauls["seats"][hauls["charge"] > incumbent.plan.cost].astype(np.int64)
    room = np.cumsum(np.sort(incumbent.relaxed.origins["seats"])[::-1], dtype=np.int64)
    load = max(seats[seats > 0].sum(), -seats[seats < 0].sum())
    return int(np.searchsorted(room, load)) + 1 if load else 0


def first_prices(incumbent: RoadIncumbent, graph: HaulGraph) -> Floats:
    """Each haul's share of a trip to the depot and back, and the way to its nearest neighbours."""
    problem, plan = incumbent.basic, incumbent.plan
    hauls, fixed = problem.first_stops, fixed_costs(problem, plan)
    seats = (
        np.abs(hauls["seats"])
        if fullness(incumbent) > HAUL_ASCENT.first_share
        else np.ones(len(hauls))
    )
    trip = 2 * problem.travel_rate * problem.ticks_from_depots
    radial = (HAUL_ASCENT.first_share * trip * len(plan.used) + fixed) * seats / max(seats.sum(), 1)
    ticks = np.where(graph.follows, ticks_between(problem), UNREACHABLE)
    nearest = (np.sort(ticks, axis=0)[:3].mean(axis=0) + np.sort(ticks)[:, :3].mean(axis=1)) / 2
    local = np.minimum(problem.travel_rate * nearest, trip) + problem.wait_rate * hauls["service"]
    prices = radial + local + 1e-9
    prices *= min(1.0, HAUL_ASCENT.first_share * plan.routing_cost / prices.sum())
    return np.minimum(prices, incumbent.relaxed.first_stops["charge"])
