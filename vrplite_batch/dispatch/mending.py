"""Orders that hold, for a vehicle whose own may not: it is late, or a stop has changed."""

from collections.abc import Iterator
from itertools import chain, islice, permutations

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.dispatch.atlas import AT_A_STOP
from vrplite_batch.dispatch.day import Day
from vrplite_batch.dispatch.journey import Journey, Order
from vrplite_batch.dispatch.orders import Briefing
from vrplite_batch.dispatch.resuming import LATE, OVERLOADED
from vrplite_batch.dispatch.snapshot import Snapshot
from vrplite_batch.dispatch.tuning import STEP
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.stops import CHARGE, agent_of, first_stop, second_stop
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.route.packed import Route, costed, pack, passengers_on


def mended_routes(day: Day, budget: Budget) -> list[int]:
    """Returns the requests that have lost their place. Those on board never do: where they cannot
    be brought home within the rules, the vehicle is excused one rule after another."""
    loosened: list[int] = []
    while broken := [journey for journey in day.journeys.values() if not journey.is_sound]:
        snapshot, routes = Snapshot(day, [], budget), dict[int, Route]()
        for journey in broken:
            if (route := _best_part(snapshot, journey)) is not None:
                routes[journey.number] = route
            elif not journey.calls:  # the snapshot is too cautious for its empty route
                routes[journey.number] = ()
            else:
                _excuse(snapshot, journey)
        for vehicle, route in routes.items():
            before = passengers_on(snapshot.route(day.journeys[vehicle]))
            loosened += [snapshot.requests[own] for own in before if first_stop(own) not in route]
        _send(snapshot, routes)
    return loosened


def _send(snapshot: Snapshot, routes: dict[int, Route]) -> None:
    day = snapshot.day
    for vehicle in [v for v, route in routes.items() if not (route or day.journeys[v].calls)]:
        journey = day.journeys[vehicle]
        journey.follow([Order(journey.origin + 1, journey.vehicle.destination.opens)], day.now)
        del routes[vehicle]
    Briefing(snapshot, snapshot.problem).send(routes)
    for journey in (day.journeys[vehicle] for vehicle in routes):
        if journey.excuses == LATE:  # then it can take on more, as long as nobody is later for it
            journey.excuses = 0


def _excuse(snapshot: Snapshot, journey: Journey) -> None:
    day, spot = snapshot.day, snapshot.spots[journey.number]
    vehicle, node = journey.vehicle, snapshot.case.network.nodes.ids[spot.node]
    deliveries = [second_stop(snapshot.requests[own]) for own in snapshot.cargo(journey)]
    goals = [day.book.stop(stop).node for stop in deliveries] or [vehicle.destination.node]
    is_stuck = not any(day.atlas.way(vehicle.vehicle_class, spot, goal) for goal in goals)
    if (is_stuck or journey.excuses == OVERLOADED) and spot.vertex not in (spot.node, AT_A_STOP):
        journey.turn_round(day.now)
        journey.excuses = 0
        day.warnings.append(
            f"Vehicle {vehicle.id} has lost the stop that it was driving to, and no turn is open "
            f"to it at node {node}. It pulls in there to turn."
        )
    elif journey.excuses == OVERLOADED:
        raise InputError(
            f"Vehicle {vehicle.id} has no way from node {node} to where it must go. Give it "
            "another now_node_id, or set its out_of_service."
        )
    else:
        journey.excuses += 1
        day.book.excused |= dict.fromkeys(deliveries, NO_LIMIT)


def _best_part(snapshot: Snapshot, journey: Journey) -> Route | None:
    """As much of its route as holds. None if not even its cargo can be delivered."""
    whole, bare = snapshot.route(journey), snapshot.bare[journey.number]
    kept = {*snapshot.cargo(journey), *passengers_on(bare)}
    others = [rider for rider in passengers_on(whole) if rider not in kept]
    # One that has been excused takes nobody new aboard.
    if not journey.excuses and (
        route := _cheapest(snapshot, journey, _parts(snapshot, whole, None))
    ):
        return route
    route = _cheapest(snapshot, journey, _cargo_routes(snapshot, journey, whole, kept))
    for rider in others if route is not None and not journey.excuses else ():
        if longer := _cheapest(snapshot, journey, _parts(snapshot, whole, kept | {rider})):
            route, kept = longer, kept | {rider}
    return route


def _parts(snapshot: Snapshot, route: Route, riders: set[int] | None) -> Iterator[Route]:
    """For these riders or for all: with its reloads and charges, with only the charges, and
    without either."""
    kinds, first_errand = snapshot.steady.stops["kind"], first_stop(snapshot.steady.passengers)
    own = [s for s in route if riders is None or s >= first_errand or agent_of(s) in riders]
    yield tuple(own)
    yield tuple(stop for stop in own if stop < first_errand or kinds[stop] == CHARGE)
    yield tuple(stop for stop in own if stop < first_errand)


def _cargo_routes(
    snapshot: Snapshot, journey: Journey, route: Route, cargo: set[int]
) -> Iterator[Route]:
    problem, bare = snapshot.steady, snapshot.bare[journey.number]
    *planned, plain = _parts(snapshot, route, cargo)
    deliveries = plain[len(bare) :]
    by_deadline = sorted(deliveries, key=lambda stop: problem.stops["due"][stop])
    orders = chain([deliveries], islice(permutations(by_deadline), STEP.most_orders))
    chargers = np.flatnonzero(problem.stops["kind"] == CHARGE).tolist()
    yield from planned
    yield from ((*bare, *order) for order in orders)
    yield from ((*plain, charger) for charger in chargers if journey.vehicle.battery)


def _cheapest(snapshot: Snapshot, journey: Journey, routes: Iterator[Route]) -> Route | None:
    tried = list(dict.fromkeys(routes))
    costs = costed(snapshot.problem, pack([journey.number] * len(tried), tried)).cost
    return tried[int(costs.argmin())] if costs.min() < np.inf else None
