"""The paper's Lagrangian relaxation: subgradient steps on the passengers' prices."""

import numpy as np

from vrplite_batch.model.arrays import Floats, Longs
from vrplite_batch.model.validity import Bound
from vrplite_batch.solving.master.lp import Duals, plain_master
from vrplite_batch.solving.pricing.subproblem import Graph, Pricer
from vrplite_batch.solving.road_incumbent import LagrangianStep, RoadIncumbent
from vrplite_batch.solving.route.groups import group_sums
from vrplite_batch.solving.route.packed import Route, Routes, costed, pack
from vrplite_batch.solving.route.plan import claim, make_plan
from vrplite_batch.solving.search.search import Search

HARMONIC_SCALE, HARMONIC_FLOOR = 10.0, 0.1
POLYAK_PATIENCE = 2  # iterations without a better bound before the step is halved


def relax(pricer: Pricer, graph: Graph, search: Search, prices: Floats) -> None:
    """Each vehicle takes its best route at the prices, which rise for passengers left out and
    fall for those served twice. Every iteration's routes are repaired into a plan."""
    incumbent = pricer.incumbent
    settings, fleet, master = incumbent.settings, incumbent.fleet, plain_master(incumbent)
    step, damping, best_estimate, stale = 1.0, 1.0, -np.inf, 0
    for iteration in range(settings.lagrangian_iterations):
        prices = np.minimum(prices, master.penalties)
        duals = Duals(prices, np.zeros(fleet.kinds))
        priced = pricer.price(master.subproblem(graph, duals), exact=False)
        if incumbent.budget.spent:
            return
        bounds, estimate = priced.bounds, master.bound(duals, priced.best)
        if graph.complete and not priced.exact and estimate > incumbent.lower_bound:
            bounds = pricer.price(master.subproblem(graph, duals), exact=True).bounds
        incumbent.raise_bound(Bound.DP, master.bound(duals, bounds), prices)
        routes = by_vehicle(incumbent, priced.routes)
        incumbent.offer(search.complete(make_plan(incumbent.problem, _repaired(incumbent, routes))))
        visits = log_iteration(incumbent, step, prices, routes)
        # At its penalty a passenger left out rides the paper's virtual vehicle.
        shortfall = np.where((visits == 0) & (prices >= master.penalties), 0, 1 - visits)
        if incumbent.finished or not shortfall.any():
            return
        stale = 0 if estimate > best_estimate else stale + 1
        best_estimate = max(best_estimate, estimate)
        if stale >= POLYAK_PATIENCE:
            damping, stale = damping / 2, 0
        if settings.step_rule == "harmonic":
            step = max(1 / (iteration + 1), HARMONIC_FLOOR)
            prices = prices + HARMONIC_SCALE * step * shortfall
        else:
            # Aiming past the upper bound makes a route that would just break even pay.
            distance = max(incumbent.plan.cost - estimate, incumbent.tolerance)
            step = 1.5 * damping * distance / float(shortfall @ shortfall)
            prices = np.maximum(prices + step * shortfall, 0.0)


def log_iteration(
    incumbent: RoadIncumbent, step: float, prices: Floats, routes: list[Route]
) -> Longs:
    """Returns each passenger's visits."""
    visits = np.bincount(pack([], routes).passengers(), minlength=len(prices))
    visits = group_sums(incumbent.relaxed, visits)
    entry = LagrangianStep(step, prices, visits, incumbent.lower_bound, tuple(routes))
    incumbent.lagrangian_log.append(entry)
    incumbent.record("lagrangian", step_size=step)
    return visits


def by_vehicle(incumbent: RoadIncumbent, chosen: Routes) -> list[Route]:
    """Each vehicle takes the first of its kind's chosen routes."""
    leaders, first = np.unique(chosen.vehicle, return_index=True)
    best = dict(zip(leaders.tolist(), map(chosen.route, first.tolist()), strict=True))
    return [
        best.get(leader, ()) for leader in incumbent.fleet.leader[incumbent.fleet.kind].tolist()
    ]


def _repaired(incumbent: RoadIncumbent, routes: list[Route]) -> list[Route]:
    """Each passenger stays only on the longest route that serves them."""
    waiting = np.ones(incumbent.problem.passengers, dtype=np.bool_)
    kept: list[Route] = [()] * len(routes)
    for vehicle in sorted(range(len(routes)), key=lambda vehicle: -len(routes[vehicle])):
        kept[vehicle] = claim(incumbent.problem, routes[vehicle], waiting)
    costs = costed(incumbent.problem, pack(range(len(kept)), kept)).cost
    return [route if cost < np.inf else () for route, cost in zip(kept, costs, strict=True)]
