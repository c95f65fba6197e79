"""Plans from the relaxation: fix the routes that it is surest of, price the rest anew, repeat.

A dive finds what the search is worst at: which vehicles to use, and how their trips chain up.
"""

from dataclasses import replace

import numpy as np

from vrplite_batch.model.arrays import Floats
from vrplite_batch.solving.bounds.haul_ascent import HaulAscent
from vrplite_batch.solving.bounds.route_ascent import Ascent
from vrplite_batch.solving.methods.tuning import DIVE
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.groups import with_alternatives
from vrplite_batch.solving.route.packed import Routes, costed, join, pack, passengers_on
from vrplite_batch.solving.route.plan import Plan, claim, deal_routes, make_plan


def dive(root: Ascent, random: np.random.Generator) -> Plan:
    """The plan leaves out whoever was not placed when the dive ended."""
    incumbent = root.pricer.incumbent
    fixed: list[Routes] = []
    ascent = replace(root, waiting=root.waiting.copy(), free=root.free.copy())
    while ascent.waiting.any() and ascent.free.any() and not incumbent.budget.spent:
        if fixed:
            ascent.optimise()
            for _ in range(DIVE.rounds_per_step):
                ascent.step()
        amounts = ascent.optimise()
        if amounts.sum() < 0.3:
            break
        fixed.append(_surest(ascent, amounts, random))
        ascent.fix(fixed[-1])
    return _as_plan(incumbent, fixed)


def round_off(haul_ascent: HaulAscent) -> Plan:
    """The routes most in use, each without its repeats and the hauls of an earlier one."""
    ascent, columns = haul_ascent.ascent, haul_ascent.ascent.columns
    waiting, free = ascent.waiting.copy(), ascent.free.copy()
    serves, lengths = columns.incidence(len(waiting)).T, np.diff(columns.offsets)
    types, vehicles, routes = ascent.pricer.incumbent.fleet.type_of[columns.vehicle], [], []
    for _ in range(round(haul_ascent.amounts.sum())):
        worth = (
            haul_ascent.amounts
            * (serves @ waiting / lengths) ** DIVE.overlap_aversion
            * (free[types] > 0)
        )
        if worth[best := int(worth.argmax())] <= 0:
            break
        vehicles.append(columns.vehicle[best])
        routes.append(claim(ascent.pricer.incumbent.problem, columns.route(best), waiting))
        free[types[best]] -= 1
    return _as_plan(ascent.pricer.incumbent, [pack(vehicles, routes)])


def _as_plan(incumbent: RoadIncumbent, fixed: list[Routes]) -> Plan:
    routes = costed(incumbent.problem, join(fixed))
    return make_plan(
        incumbent.problem, deal_routes(incumbent.fleet, routes.take(routes.cost < np.inf))
    )


def _surest(ascent: Ascent, amounts: Floats, random: np.random.Generator) -> Routes:
    columns, types = ascent.columns, ascent.pricer.incumbent.fleet.type_of[ascent.columns.vehicle]
    waiting, free = ascent.waiting.copy(), ascent.free.copy()
    least = max(1, round(DIVE.least_share_fixed * amounts.sum()))
    chosen: list[int] = []
    order = np.argsort(
        -amounts * (1 + DIVE.dive_noise * random.random(len(amounts))), kind="stable"
    )
    for index in order[:1000].tolist():
        if len(chosen) >= least and amounts[index] < DIVE.sure_amount:
            break
        riders = passengers_on(columns.route(index))
        if free[types[index]] and waiting[riders].all():
            waiting[with_alternatives(ascent.pricer.incumbent.problem, np.array(riders))] = False
            free[types[index]] -= 1
            chosen.append(index)
    return columns.take(np.array(chosen, dtype=np.intp))
