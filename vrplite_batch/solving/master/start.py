"""The root node, begun from the plan and the routes that the search has seen."""

from dataclasses import replace

import numpy as np

from vrplite_batch.model.arrays import Floats
from vrplite_batch.model.stops import agent_of
from vrplite_batch.solving.master.cuts import no_cuts
from vrplite_batch.solving.master.generation import Node
from vrplite_batch.solving.master.restricted import Basis, Box
from vrplite_batch.solving.master.restrictions import RouteLimit, unrestricted
from vrplite_batch.solving.master.tuning import MASTER
from vrplite_batch.solving.pricing.duals import Duals
from vrplite_batch.solving.pricing.subproblem import Graph
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.groups import group_sums, with_alternatives
from vrplite_batch.solving.route.packed import Route, Routes, costed, pack, passengers_on


def root_node(
    incumbent: RoadIncumbent,
    graph: Graph | None,
    columns: Routes,
    centre: Duals,
    route_limits: tuple[RouteLimit, ...] = (),
) -> Node:
    problem = incumbent.relaxed
    typical = max(float(np.median(centre.prices)), 1e-3)
    box = Box(centre, np.append(np.full(problem.passengers, MASTER.box_share * typical), typical))
    active = np.zeros(columns.size, dtype=np.bool_)
    rules = replace(unrestricted(problem, incumbent.fleet), route_limits=route_limits)
    usual = "linprog" if incumbent.settings.method == "column_generation" else "highspy"
    warm = incumbent.settings.master_lp.replace("auto", usual) == "highspy"
    cuts, basis = no_cuts(problem.passengers), Basis() if warm else None
    return Node(rules, cuts, graph, columns, active, box, incumbent.lower_bound, basis)


def guess_prices(incumbent: RoadIncumbent) -> tuple[Floats, float]:
    """Shares out what the plan's routes cost. Also returns their mean fixed cost, left unshared.

    A passenger's share follows what leaving them out would save, and their direct ride.
    """
    problem, plan, fleet = incumbent.problem, incumbent.plan, incumbent.fleet
    prices = problem.first_stops["charge"].copy()
    riders = [(v, rider) for v in plan.used for rider in passengers_on(plan.routes[v])]
    if not riders:
        return prices, 0.0
    vehicles, served = np.array(riders).T
    without = costed(problem, pack(vehicles, [_without(plan.routes[v], p) for v, p in riders]))
    fixed = problem.origins["charge"]
    alone = np.diff(without.offsets) == 0
    saving = np.maximum(plan.route_costs[vehicles] - without.cost - alone * fixed[vehicles], 0)
    direct = incumbent.basic.travel_rate * problem.direct_rides[served]
    weight = saving + direct / 2 + 1e-9
    added = (plan.route_costs - fixed - fleet.idle_cost[fleet.type_of])[plan.used].sum()
    shares, members = np.zeros(len(prices)), with_alternatives(problem, served)
    shares[served] = max(added, 0.0) * weight / weight.sum()
    shares = group_sums(problem, shares) / group_sums(problem, np.ones(len(prices)))
    prices[members] = np.minimum(shares, prices)[members]
    return prices, float(fixed[plan.used].mean())


def _without(route: Route, passenger: int) -> Route:
    return tuple(stop for stop in route if agent_of(stop) != passenger)
