"""The paper's Lagrangian relaxation: subgradient steps on the passengers' prices."""

import numpy as np

from vrplite_batch.model.arrays import Floats, Longs
from vrplite_batch.model.rules import Bound
from vrplite_batch.model.solution import LagrangianRecord
from vrplite_batch.solving.bounds.step_size import StepSize
from vrplite_batch.solving.master.lp import plain_master
from vrplite_batch.solving.pricing.duals import Duals
from vrplite_batch.solving.pricing.subproblem import Graph, Pricer
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.groups import group_sums
from vrplite_batch.solving.route.packed import Route, Routes, costed, pack
from vrplite_batch.solving.route.plan import claim, make_plan
from vrplite_batch.solving.search.search import Search

POLYAK_PATIENCE = 2  # iterations without a better bound before the step is halved


def relax(pricer: Pricer, graph: Graph, search: Search, prices: Floats) -> None:
    """Each vehicle takes its best route at the prices, which rise for passengers left out and
    fall for those served twice. Every iteration's routes are repaired into a plan."""
    incumbent = pricer.incumbent
    settings, fleet, master = incumbent.settings, incumbent.fleet, plain_master(incumbent)
    step = StepSize(settings, POLYAK_PATIENCE)
    for _ in range(settings.lagrangian_iterations):
        prices = np.minimum(prices, master.penalties)
        duals = Duals(prices, np.zeros(fleet.types))
        priced = pricer.price(master.subproblem(graph, duals), exact=False)
        if incumbent.budget.spent:
            return
        bounds, estimate = priced.bounds, master.bound(duals, priced.best)
        if graph.complete and not priced.exact and estimate > incumbent.lower_bound:
            bounds = pricer.price(master.subproblem(graph, duals), exact=True).bounds
        incumbent.raise_bound(Bound.DP, master.bound(duals, bounds), prices)
        routes = by_vehicle(incumbent, priced.routes)
        incumbent.offer(search.complete(make_plan(incumbent.problem, _repaired(incumbent, routes))))
        visits = log_iteration(incumbent, step.logged, prices, routes)
        # At its penalty a passenger left out rides the paper's virtual vehicle.
        shortfall = np.where((visits == 0) & (prices >= master.penalties), 0, 1 - visits)
        if incumbent.finished or not shortfall.any():
            return
        step.note(estimate)
        # Aiming past the upper bound makes a route that would just break even pay.
        distance = 1.5 * max(incumbent.plan.cost - estimate, incumbent.tolerance)
        prices = prices + step.take(distance, float(shortfall @ shortfall)) * shortfall
        prices = prices if settings.step_rule == "harmonic" else np.maximum(prices, 0.0)


def log_iteration(
    incumbent: RoadIncumbent, step: float, prices: Floats, routes: list[Route]
) -> Longs:
    """Returns each passenger's visits."""
    visits = np.bincount(pack([], routes).passengers(), minlength=len(prices))
    visits = group_sums(incumbent.relaxed, visits)
    lower = incumbent.lower_bound + incumbent.offset
    incumbent.lagrangian_log.append(LagrangianRecord(step, prices, visits, lower))
    incumbent.lagrangian_routes.append(routes)
    incumbent.record("lagrangian", step_size=step)
    return visits


def by_vehicle(incumbent: RoadIncumbent, chosen: Routes) -> list[Route]:
    """Each vehicle takes the first of its kind's chosen routes."""
    leaders, first = np.unique(chosen.vehicle, return_index=True)
    best = dict(zip(leaders.tolist(), map(chosen.route, first.tolist()), strict=True))
    return [
        best.get(leader, ()) for leader in incumbent.fleet.leader[incumbent.fleet.type_of].tolist()
    ]


def _repaired(incumbent: RoadIncumbent, routes: list[Route]) -> list[Route]:
    """Each passenger stays only on the longest route that serves them."""
    waiting = np.ones(incumbent.problem.passengers, dtype=np.bool_)
    kept: list[Route] = [()] * len(routes)
    for vehicle in sorted(range(len(routes)), key=lambda vehicle: -len(routes[vehicle])):
        kept[vehicle] = claim(incumbent.problem, routes[vehicle], waiting)
    costs = costed(incumbent.problem, pack(range(len(kept)), kept)).cost
    return [route if cost < np.inf else () for route, cost in zip(kept, costs, strict=True)]
