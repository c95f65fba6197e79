"""The least fleet, rounded up: most of a bound where a vehicle costs more than its driving."""

from dataclasses import replace

import numpy as np

from vrplite_batch.model.problem import first_stops, origins
from vrplite_batch.solving.bounds.rungs.rung import Rung
from vrplite_batch.solving.progress import Progress
from vrplite_batch.solving.routes.plan import fixed_costs, vehicles_come_first


def is_worth_counting(progress: Progress) -> bool:
    problem, plan = progress.problem, progress.plan
    all_pay = origins(problem)["charge"].min() * len(plan.used) > fixed_costs(problem, plan) / 2
    return bool(all_pay and vehicles_come_first(problem, plan) and not len(plan.unserved))


def for_counting(progress: Progress, rung: Rung) -> Rung:
    """Only vehicles cost, 1 each. Only those need serving whom no better plan leaves out."""
    network, kinds = rung.network, rung.network.kinds
    nodes = network.nodes.copy()
    nodes["charge"], nodes["rate"] = np.arange(len(nodes)) < kinds, 0.0
    must = first_stops(progress.basic)["charge"][rung.riders] > progress.plan.cost
    ceilings = np.where(np.append(must, [True] * kinds), np.inf, 0.0)
    network = replace(
        network, nodes=nodes, link_rate=0.0, idle_costs=np.zeros(kinds), ceilings=ceilings
    )
    prices = np.full(len(must), 0.5 * len(progress.plan.used) / len(must))
    return replace(rung, network=network, prices=prices)


def with_least_fleet(progress: Progress, rung: Rung, vehicles: int) -> Rung:
    """Pays the least fixed cost for so many vehicles at once, and for no more."""
    nodes, fixed = rung.network.nodes.copy(), float(origins(progress.problem)["charge"].min())
    nodes["charge"][: rung.network.kinds] -= fixed
    network = replace(rung.network, nodes=nodes, least_vehicles=vehicles)
    share = 1 - fixed * len(progress.plan.used) / progress.plan.routing_cost
    return replace(rung, network=network, prices=share * rung.prices, settled=fixed * vehicles)
