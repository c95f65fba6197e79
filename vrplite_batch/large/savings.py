"""First routes of hauls by the savings of Clarke and Wright (1964). Greedy insertion fills each
vehicle with stops from all over a part, which a large case has no time to untangle."""

from typing import NamedTuple

import numpy as np

from vrplite_batch.kernels.decorators import inline, kernel
from vrplite_batch.model.arrays import Floats, Ints, IntTable, ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import agent_of, first_stop, partner_of
from vrplite_batch.solving.route.evaluator import route_cost
from vrplite_batch.solving.route.fleet import VehicleTypes
from vrplite_batch.solving.route.groups import one_of_each_group
from vrplite_batch.solving.route.packed import costed, pack
from vrplite_batch.solving.route.plan import Plan, make_plan
from vrplite_batch.solving.route.scratch import Scratch, new_scratch
from vrplite_batch.solving.route.visits import origin_of

NEIGHBOURS = 60  # of each haul, that it may be joined to
END = -1


class Chains(NamedTuple):
    """By passenger. The last two hold only at a chain's ends."""

    before: Ints
    after: Ints
    other_end: Ints
    cost: Floats


def with_savings(problem: Problem, plan: Plan, fleet: VehicleTypes) -> Plan:
    """The unserved on the idle vehicles of the commonest type, the longest routes first."""
    idle = np.array([not route for route in plan.routes])
    hauls = one_of_each_group(problem, plan.unserved)
    if not idle.any() or len(hauls) < 2:
        return plan
    vehicles = np.flatnonzero(idle & (fleet.type_of == np.bincount(fleet.type_of[idle]).argmax()))
    links = np.full((2, problem.passengers), END, np.int32)
    chains = Chains(
        links[0], links[1], ints(range(problem.passengers)), np.full(problem.passengers, np.inf)
    )
    alone = [(first_stop(haul),) for haul in hauls.tolist()]
    chains.cost[hauls] = costed(problem, pack([vehicles[0]] * len(hauls), alone)).cost
    room = len(hauls) + 2
    pairs, trial = _by_saving(problem, hauls, vehicles[0]), np.empty(room, np.int32)
    _join(problem, vehicles[0], pairs, chains, trial, new_scratch(room))
    made, after = [], chains.after.tolist()
    for haul in np.flatnonzero((chains.before == END) & (chains.cost < np.inf)).tolist():
        made.append([haul])
        while after[made[-1][-1]] != END:
            made[-1].append(after[made[-1][-1]])
    routes, penalties = list(plan.routes), problem.agents["penalty"]
    paying = [own for own in made if chains.cost[own[0]] < penalties[own].sum()]
    for vehicle, own in zip(vehicles, sorted(paying, key=len, reverse=True), strict=False):
        routes[vehicle] = tuple(map(first_stop, own))
    return make_plan(problem, routes)


def _by_saving(problem: Problem, hauls: Ints, vehicle: int) -> IntTable:
    stops, most = problem.first_stops[hauls], min(NEIGHBOURS, len(hauls) - 1)
    ticks = problem.place_ticks(stops["place"][:, None], stops["place"])
    # Only a later haul can follow, which also keeps apart the many on one node.
    ticks += np.maximum(stops["opens"][:, None] - stops["closes"], 0).clip(max=2**29)
    heads = np.argpartition(ticks, most, axis=1)[:, : most + 1].ravel()
    tails = np.arange(len(hauls)).repeat(most + 1)
    home = problem.ticks(stops, problem.destinations[vehicle]).astype(np.int64)
    out = problem.ticks(problem.origins[vehicle], stops)
    order = np.argsort(ticks[tails, heads] - home[tails] - out[heads], kind="stable")
    return ints(hauls[np.column_stack((tails, heads))[order]])


@kernel
def _join(
    problem: Problem, vehicle: int, pairs: IntTable, chains: Chains, trial: Ints, scratch: Scratch
) -> None:
    """Each pair in turn, if both end their chains and the evaluator finds the whole cheaper."""
    before, after, other_end, costs = chains
    trial[0] = origin_of(problem, vehicle)
    for index in range(len(pairs)):
        tail, head = pairs[index, 0], pairs[index, 1]
        is_inside = min(before[tail], after[tail]) != END or min(before[head], after[head]) != END
        if is_inside or tail == head or other_end[tail] == head:
            continue
        count = _write(chains, head, trial, _write(chains, other_end[tail], trial, 1))
        trial[count] = partner_of(trial[0])
        cost = route_cost(problem, trial[: count + 1], scratch)
        if not cost < costs[tail] + costs[head] < np.inf:
            continue
        for position in range(1, count):
            haul = agent_of(trial[position])
            before[haul] = agent_of(trial[position - 1]) if position > 1 else END
            after[haul] = agent_of(trial[position + 1]) if position + 1 < count else END
        first, last = agent_of(trial[1]), agent_of(trial[count - 1])
        other_end[first], other_end[last], costs[first], costs[last] = last, first, cost, cost


@inline
def _write(chains: Chains, end: int, trial: Ints, at: int) -> int:
    """The chain from one of its ends. Returns where it stops."""
    is_forward, haul = chains.before[end] == END, end
    while haul != END:
        trial[at], at = first_stop(haul), at + 1
        haul = chains.after[haul] if is_forward else chains.before[haul]
    return at
