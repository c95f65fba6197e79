"""Every seat by itself: it carries one passenger at a time, and pays its share of the vehicle.

A seat goes nowhere that its vehicle does not, so a vehicle costs at least the mean of its seats.
That is close where vehicles are small and run full.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from vrplite_batch.model.arrays import Floats, Ints, ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.rules import Bound
from vrplite_batch.model.stops import PICKUP, agent_of, first_stop, is_first, is_haul
from vrplite_batch.solving.bounds.flow.network import Visits, links_where, network_of
from vrplite_batch.solving.bounds.relaxations.relaxation import (
    FlowRelaxation,
    Paths,
    most_visits,
    passenger_visiting_costs,
    spaced_out,
)
from vrplite_batch.solving.bounds.tuning import RELAX
from vrplite_batch.solving.route.fleet import steady_fleet
from vrplite_batch.solving.route.packed import Route
from vrplite_batch.solving.route.plan import Plan

MOST_RIDES = 6000  # the longest; the tables grow with the square


def seat_costs(problem: Problem) -> Floats:
    """What each passenger's own ride adds to the bound."""
    return problem.travel_rate * _rides(problem) * _shares(problem) + _unshared(problem)


def by_seats(problem: Problem, plan: Plan) -> FlowRelaxation | None:
    first, second, most = problem.first_stops, problem.second_stops, problem.most_seats
    exits = np.where(is_haul(first["kind"]), 0, 1) + first_stop(np.arange(problem.passengers))
    stays = first["service"] + (_rides(problem) + second["service"]) * ~is_haul(first["kind"])
    if not len(riders := np.flatnonzero(first["seats"])):
        return None
    riders = np.sort(
        riders[np.argsort(-seat_costs(problem)[riders])[: most_visits(problem, MOST_RIDES)]]
    )
    own, stays = first[riders], ints(stays[riders])
    legs = problem.tick_table(second[riders], own)
    wanted = float(np.median(stays + legs.min(axis=1))) / RELAX.steps_per_ride
    grid, kept = spaced_out(own["opens"], own["closes"], legs + stays[:, None], wanted)
    riders, own, legs = riders[kept], own[kept], legs[np.ix_(kept, kept)]
    follows = (second["opens"] + second["service"])[riders, None] + legs <= own["closes"]
    np.fill_diagonal(follows, False)
    rows, anywhere = ints(np.arange(len(riders))), np.ones(len(riders), dtype=np.bool_)
    links = links_where(follows, legs, rows, rows, len(rows))
    visits = Visits(
        ints(first_stop(riders)),
        ints(exits[riders]),
        ints(own["opens"]),
        rows,
        anywhere,
        anywhere,
        links,
    )
    seats, beyond = np.abs(own["seats"]), passenger_visiting_costs(problem)
    beyond[riders] = _unshared(problem)[riders]
    beyond = np.minimum(beyond, first["charge"])
    network = network_of(_of_one_seat(problem), visits, (own["charge"] - beyond[riders]) / seats)
    # Vehicles of a kind have the same seats, and the kinds are those of the whole vehicles.
    vehicles = network.vehicles * problem.stops["seats"][network.nodes["stop"][: network.types]]
    network = replace(
        network,
        vehicles=vehicles,
        needed=np.append(seats, vehicles).astype(float),
        # Timed whole: among a billion seats, one's share is too small to tell departures apart.
        idle_costs=steady_fleet(problem).idle_cost / most,
    )
    prices = problem.travel_rate * (_rides(problem)[riders] + np.median(legs.min(axis=1))) / most
    seated = partial(_seat_paths, problem, dict(zip(riders.tolist(), seats.tolist(), strict=True)))
    paths_of = partial(map, seated, problem.origins["seats"].tolist())
    return FlowRelaxation(Bound.SEATS, network, grid, ints(riders), prices, beyond, paths_of)


def _seat_paths(problem: Problem, needs: Mapping[int, int], seats: int, route: Route) -> Paths:
    """Seats the passengers of `needs`. Seats that carry the same ones go together."""
    free: Paths = [(seats, ())]
    taken: dict[int, Paths] = {}
    for stop in (stop for stop in route if agent_of(stop) in needs):
        wanted, own = needs[agent_of(stop)] * is_first(stop), taken.setdefault(agent_of(stop), [])
        while wanted:
            count, stops = free.pop()
            if count > wanted:
                free.append((count - wanted, stops))
            own.append((min(count, wanted), (*stops, stop)))
            wanted -= own[-1][0]
        if problem.stops["kind"][stop] != PICKUP:
            free += own
    return free


def _of_one_seat(problem: Problem) -> Problem:
    most, seat = problem.most_seats, problem._replace(stops=problem.stops.copy())
    seat.origins["charge"] /= most
    seat.first_stops["wait_rate"] /= np.maximum(np.abs(seat.first_stops["seats"]), 1)
    return seat._replace(travel_rate=problem.travel_rate / most, wait_rate=problem.wait_rate / most)


def _rides(problem: Problem) -> Ints:
    return problem.direct_rides * ~is_haul(problem.first_stops["kind"])


def _shares(problem: Problem) -> Floats:
    return np.abs(problem.first_stops["seats"]) / max(problem.most_seats, 1)


def _unshared(problem: Problem) -> Floats:
    """The other seats skip a passenger's dummy links."""
    return passenger_visiting_costs(problem) * (1 - _shares(problem))
