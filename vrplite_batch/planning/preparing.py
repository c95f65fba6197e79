"""Contracts a Case to the Problem of the agents that can take part."""

from dataclasses import dataclass

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.model.arrays import Ints, ints
from vrplite_batch.model.case import Case
from vrplite_batch.model.problem import (
    STOP,
    Problem,
    Stops,
    origins,
    restrict,
    second_stops,
    stops_of,
)
from vrplite_batch.model.stops import (
    ABSENT,
    LINE_HAUL,
    agent_of,
    first_stop,
    is_haul,
    partner_of,
    second_stop,
)
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.network.paths import PathFinder
from vrplite_batch.network.roads import Roads, at_extreme_speed
from vrplite_batch.network.travel_table import Departures, travel_table
from vrplite_batch.planning.sampling import sample_legs
from vrplite_batch.planning.windows import can_be_served, limit_departures, tighten_windows

TABLE_SHARE = 0.6  # of the time left


@dataclass(frozen=True, eq=False)
class Prepared:
    whole: Problem  # every agent of the case, with windows as stated
    problem: Problem
    relaxed: Problem
    passengers: Ints  # the case's number for each of the problem's
    vehicles: Ints
    runnable: Ints  # the vehicles that can reach their destination
    untimed: Ints  # passengers left out because time ran out before their travel times were known
    names: Ints  # the case's number for each of the problem's stops
    complete: bool  # no agent was left out for lack of time


def prepare(case: Case, roads: Roads, budget: Budget) -> Prepared:
    count, stops = len(case.passengers), stop_records(case)
    runnable = _runnable_vehicles(case, PathFinder(roads, case.dummy_ticks))
    nodes, reach = _assign_places(stops, count, runnable)
    with budget.at_most(TABLE_SHARE * budget.remaining):
        steady = at_extreme_speed(roads, fastest=True)
        departures = Departures(nodes, 0 * nodes, reach)
        table, filled = travel_table(steady, departures, nodes, case.dummy_ticks, budget)
    known = filled[stops["place"]]
    timed = known[first_stop(np.arange(count))] & known[second_stop(np.arange(count))]
    vehicles = runnable[known[first_stop(count + runnable)]]
    passengers = ints(np.flatnonzero(timed))
    whole = whole_problem(case, stops, table)
    problem = restrict(whole, passengers, vehicles)
    tighten_windows(problem)
    limit_departures(problem, case.network.periods)
    servable = ints(np.flatnonzero(can_be_served(problem)))
    problem = _with_shortcuts(restrict(problem, servable, ints(np.arange(len(vehicles)))))
    passengers, relaxed = passengers[servable], problem
    if case.network.periods is not None and len(vehicles):
        with budget.at_most(TABLE_SHARE * budget.remaining):
            seconds = case.settings.time_limit_seconds
            sampled = sample_legs(problem, roads, nodes, case.dummy_ticks, seconds, budget)
        if sampled is None:
            passengers = vehicles = ints([])
            timed[:] = False
        problem, relaxed = sampled or (restrict(whole, passengers, vehicles),) * 2
    untimed = ints(np.flatnonzero(~timed))
    complete = not len(untimed) and len(vehicles) == len(runnable)
    names = case_stops(case)[stops_of(passengers, vehicles, count)]
    return Prepared(
        whole, problem, relaxed, passengers, vehicles, runnable, untimed, names, complete
    )


def stop_records(case: Case) -> Stops:
    """In a Problem's order, with each stop's node in `place`."""
    stated = [(stop.node, stop.opens, stop.closes, stop.service) for stop in case.stops()]
    stops = np.zeros(len(stated), dtype=STOP)
    stops["place"], stops["opens"], stops["closes"], stops["service"] = np.transpose(stated)
    stops["kind"] = case.stop_kinds()
    stops = stops[case_stops(case)]
    absent = np.flatnonzero(stops["kind"] == ABSENT)
    stops[absent] = stops[partner_of(absent)]
    stops["kind"][absent] = ABSENT
    stops["ready"], stops["max_ride"] = stops["opens"], NO_LIMIT
    riders = first_stop(len(case.passengers))
    first, second, origin = stops[:riders:2], stops[1:riders:2], stops[riders::2]
    seats = np.array([passenger.seats for passenger in case.passengers])
    first["seats"] = np.where(first["kind"] == LINE_HAUL, -seats, seats)
    second["seats"] = np.where(second["kind"] == ABSENT, 0, -seats)
    first["max_ride"] = second["max_ride"] = [p.max_ride for p in case.passengers]
    first["charge"] = [passenger.penalty for passenger in case.passengers]
    rate = case.settings.passenger_wait_cost * case.clock.tick_minutes
    first["wait_rate"] = [rate * passenger.waiting_counts for passenger in case.passengers]
    origin["seats"] = [vehicle.seats for vehicle in case.vehicles]
    origin["charge"] = [vehicle.fixed_cost for vehicle in case.vehicles]
    # Leaving later can pay only by saving paid waiting, or by missing a slow period.
    may_pay = case.settings.vehicle_wait_cost > 0 or case.network.periods is not None
    if not case.settings.flexible_departure or not may_pay:
        origin["closes"] = origin["opens"]
    return stops


def case_stops(case: Case) -> Ints:
    """The case's number for each stop of the whole Problem."""
    kinds = np.array(case.stop_kinds())
    stops = np.arange(len(kinds))
    swapped = kinds[second_stop(agent_of(stops))] == LINE_HAUL
    return ints(np.where(swapped, partner_of(stops), stops))


def whole_problem(case: Case, stops: Stops, table: np.ndarray) -> Problem:
    settings, tick = case.settings, case.clock.tick_minutes
    return Problem(
        stops,
        table,
        len(case.passengers),
        len(case.vehicles),
        travel_rate=settings.travel_cost * tick,
        wait_rate=settings.vehicle_wait_cost * tick,
        departure_step=max(1, case.clock.ticks(1)),
        has_ride_limits=True,
        waiting_costs=settings.vehicle_wait_cost > 0 or bool(stops["wait_rate"].any()),
        plain=False,
        has_hauls=bool(is_haul(stops["kind"]).any()),
        only_hauls=case.only_hauls,
    )


def _runnable_vehicles(case: Case, paths: PathFinder) -> Ints:
    def can_run(number: int) -> bool:
        origin, destination = case.vehicles[number].origin, case.vehicles[number].destination
        ticks = paths.ticks(origin.node, destination.node, origin.opens)
        return ticks is not None and origin.opens + ticks <= destination.closes

    return ints([number for number in range(len(case.vehicles)) if can_run(number)])


def _assign_places(stops: Stops, passengers: int, vehicles: Ints) -> tuple[Ints, Ints]:
    """Numbers the distinct nodes, those of origins first. Returns them with how far each must
    look: from its earliest departure to the last window's close."""
    riders = np.arange(first_stop(passengers))
    depots = stops_of(ints([]), vehicles, passengers)
    used = ints(np.concatenate((depots[::2], riders, depots[1::2])))
    nodes, first, place = np.unique(stops["place"][used], return_index=True, return_inverse=True)
    order = np.argsort(first)
    stops["place"] = 0
    stops["place"][used] = np.argsort(order)[place]
    sources = stops[used[: len(used) - len(vehicles)]]
    horizon = stops["closes"][depots[1::2]].max(initial=0)
    reach = np.zeros(len(nodes), dtype=np.int32)
    np.maximum.at(reach, sources["place"], horizon - sources["opens"] - sources["service"])
    return ints(nodes[order]), reach


def _with_shortcuts(problem: Problem) -> Problem:
    """Notes which rules the kernels can skip."""
    limited = bool((second_stops(problem)["max_ride"] < NO_LIMIT).any())
    flexible = bool((origins(problem)["closes"] > origins(problem)["opens"]).any())
    plain = not (limited or flexible)
    return problem._replace(has_ride_limits=limited, plain=plain)
