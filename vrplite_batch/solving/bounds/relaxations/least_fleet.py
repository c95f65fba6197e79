"""The least fleet, rounded up: most of a bound where a vehicle costs more than its driving."""

from dataclasses import replace

import numpy as np

from vrplite_batch.solving.bounds.relaxations.relaxation import FlowRelaxation
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.plan import fixed_costs, vehicles_come_first


def is_worth_counting(incumbent: RoadIncumbent) -> bool:
    problem, plan = incumbent.problem, incumbent.plan
    all_pay = problem.origins["charge"].min() * len(plan.used) > fixed_costs(problem, plan) / 2
    return bool(all_pay and vehicles_come_first(problem, plan) and not len(plan.unserved))


def for_counting(incumbent: RoadIncumbent, relaxation: FlowRelaxation) -> FlowRelaxation:
    """Only vehicles cost, 1 each. Only those need serving whom no better plan leaves out."""
    network, types = relaxation.network, relaxation.network.types
    nodes = network.nodes.copy()
    nodes["charge"], nodes["rate"] = np.arange(len(nodes)) < types, 0.0
    must = incumbent.basic.first_stops["charge"][relaxation.riders] > incumbent.plan.cost
    ceilings = np.where(np.append(must, [True] * types), np.inf, 0.0)
    network = replace(
        network, nodes=nodes, link_rate=0.0, idle_costs=np.zeros(types), ceilings=ceilings
    )
    prices = np.full(len(must), 0.5 * len(incumbent.plan.used) / len(must))
    return replace(relaxation, network=network, prices=prices)


def with_least_fleet(
    incumbent: RoadIncumbent, relaxation: FlowRelaxation, vehicles: int
) -> FlowRelaxation:
    """Pays the least fixed cost for so many vehicles at once, and for no more."""
    nodes, fixed = (
        relaxation.network.nodes.copy(),
        float(incumbent.problem.origins["charge"].min()),
    )
    nodes["charge"][: relaxation.network.types] -= fixed
    network = replace(relaxation.network, nodes=nodes, least_vehicles=vehicles)
    driving = incumbent.plan.routing_cost - fixed * len(incumbent.plan.used)
    has_fixed_costs = relaxation.prices.sum() > incumbent.plan.routing_cost / 2  # unlike warm ones
    share = driving / incumbent.plan.routing_cost if has_fixed_costs else 1.0
    return replace(
        relaxation, network=network, prices=share * relaxation.prices, settled=fixed * vehicles
    )
