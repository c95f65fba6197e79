"""A bound for hauls whose windows and loads together are too much for the DP: by loads alone.

Windows only rule out links. The lesser kind of haul is left out, since no route grows dearer by
skipping a stop, and each of those counts for its dummy links and its service.
"""

import numpy as np

from vrplite_batch.model.arrays import Flags, Floats, ints
from vrplite_batch.model.parts import restrict
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.rules import Bound
from vrplite_batch.model.stops import first_stop
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.bounds.haul_ascent import HaulAscent
from vrplite_batch.solving.bounds.relaxations.relaxation import dummy_ticks
from vrplite_batch.solving.bounds.tuning import RELAX
from vrplite_batch.solving.pricing.choosing import check_graph
from vrplite_batch.solving.pricing.ng.graph import HaulGraph, haul_graph
from vrplite_batch.solving.pricing.ng.pricer import HaulPricer
from vrplite_batch.solving.pricing.ng.pricing_graph import time_matters
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.packed import Route, costed, pack, passengers_on
from vrplite_batch.solving.route.plan import Plan, make_plan, route_sums
from vrplite_batch.solving.steps import Steps

POOL_ROUTES = 5000


def can_be_simplified(problem: Problem) -> bool:
    kept = _heavier_kind(problem)
    return bool(kept.any()) and (time_matters(problem) or not kept.all())


def loads_decide(incumbent: RoadIncumbent) -> bool:
    """Whether the trips to the depot that the loads call for are most of the driving."""
    problem, hauls = incumbent.basic, incumbent.basic.first_stops
    if not time_matters(problem):
        return True
    kept = _heavier_kind(problem)
    trips = 2.0 * (problem.ticks_from_depots - dummy_ticks(problem))
    radial = problem.travel_rate * (trips * np.abs(hauls["seats"]))[kept].sum() / problem.most_seats
    visits = _standing_costs(problem).sum()
    return bool(radial > RELAX.radial_share * (incumbent.plan.routing_cost - visits))


def _standing_costs(problem: Problem) -> Floats:
    """Of each haul's dummy links and service. Without times, no waiting can take their place."""
    hauls = problem.first_stops
    return problem.travel_rate * dummy_ticks(problem) + problem.wait_rate * hauls["service"]


def _heavier_kind(problem: Problem) -> Flags:
    seats = problem.first_stops["seats"]
    return seats < 0 if seats.sum(dtype=np.int64) <= 0 else seats > 0


def timeless_steps(incumbent: RoadIncumbent) -> Steps:
    problem, hauls, plan = incumbent.basic, incumbent.basic.first_stops, incumbent.plan
    kept, graph = _heavier_kind(problem), haul_graph(incumbent.relaxed)
    if graph is None or incumbent.finished or not incumbent.trusts(Bound.TIMELESS):
        return
    skipped = np.minimum(_standing_costs(problem), hauls["charge"])
    inner, planned = _without_times(incumbent, kept)
    relaxed_costs = planned.route_costs + route_sums(plan, skipped * ~kept)
    if not incumbent.passes_check(Bound.TIMELESS, plan, relaxed_costs):
        return
    inner.warnings, reported = incumbent.warnings, 0.0
    check_graph(inner, links := HaulGraph(graph.follows[np.ix_(kept, kept)]))
    for _ in HaulAscent(HaulPricer(inner, links), links).steps():
        if inner.dropped:
            incumbent.drop(Bound.TIMELESS, "it was taken from one that did")
            return
        if inner.prices is not None and inner.lower_bound > reported:
            prices, reported = skipped.copy(), inner.lower_bound
            prices[kept] = inner.prices
            incumbent.raise_bound(Bound.TIMELESS, reported + skipped[~kept].sum(), prices)
            incumbent.record("timeless")
        yield None


def _without_times(incumbent: RoadIncumbent, kept: Flags) -> tuple[RoadIncumbent, Plan]:
    """For the kept hauls alone, with the same plan and routes as far as they serve those."""
    everyone = np.arange(incumbent.problem.vehicles, dtype=np.int32)
    problem = restrict(incumbent.basic, ints(np.flatnonzero(kept)), everyone)
    problem.stops["opens"], problem.stops["closes"], problem.stops["wait_rate"] = 0, NO_LIMIT, 0
    problem.origins["closes"] = 0
    inner = RoadIncumbent(problem._replace(sample_step=0), incumbent.settings, incumbent.budget)
    renumbered = first_stop(np.cumsum(kept) - 1).tolist()

    def shortened(route: Route) -> Route:
        return tuple(renumbered[haul] for haul in passengers_on(route) if kept[haul])

    seen = incumbent.pool.latest(incumbent.relaxed, POOL_ROUTES)
    routes = pack(seen.vehicle, [shortened(seen.route(index)) for index in range(seen.size)])
    inner.pool.add_routes(costed(inner.problem, routes))
    plan = make_plan(inner.problem, [shortened(route) for route in incumbent.plan.routes])
    inner.offer(plan)
    return inner, plan
