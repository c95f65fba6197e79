"""Contracts a Case to the Problem of the agents that can take part."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.compile.detours import apply_detours
from vrplite_batch.compile.layers import with_layers
from vrplite_batch.compile.records import case_stops, range_of, whole_problem
from vrplite_batch.compile.sampling import sample_legs, with_empty_drives
from vrplite_batch.compile.tuning import TABLES
from vrplite_batch.compile.windows import can_be_served, narrow_windows, opens_after_hours
from vrplite_batch.model.arrays import Ints, ints
from vrplite_batch.model.case import Case, Vehicle
from vrplite_batch.model.parts import names_in, restrict, stops_of
from vrplite_batch.model.problem import Problem, with_shortcuts
from vrplite_batch.model.rules import ERRAND_RULES, Rule, rules_of
from vrplite_batch.model.stops import BREAK, first_stop, second_stop
from vrplite_batch.network.classes import FleetRoads
from vrplite_batch.network.paths import PathFinder
from vrplite_batch.network.travel_table import Departures
from vrplite_batch.solving.route.bundles import with_mates
from vrplite_batch.solving.route.relaxing import for_pricing


@dataclass(frozen=True, eq=False)
class Prepared:
    whole: Problem  # every agent of the case, with windows as stated
    problem: Problem
    relaxed: Problem
    passengers: Ints  # the case's number for each of the problem's
    vehicles: Ints
    runnable: dict[int, int]  # the vehicles that can reach their destination, and when to leave
    untimed: Ints  # passengers left out because time ran out before their travel times were known
    names: Ints  # the case's number for each of the problem's stops
    complete: bool  # no agent was left out for lack of time
    rules: dict[Rule, str]  # those that have a say, as `rules_of` names them
    direct: Ints  # the direct leg of each of the case's passengers, at the best speeds

    @cached_property
    def last_end(self) -> int:
        return int(self.whole.destinations["closes"].max())


def prepare(case: Case, roads: FleetRoads, budget: Budget) -> Prepared:
    count, whole = len(case.passengers), whole_problem(case)
    idle = idle_routes(case, roads, range(len(case.vehicles)))
    departures = {number: leave for number, (leave, _) in idle.items()}
    runnable = ints(list(departures))
    placed = np.array([not passenger.off_network for passenger in case.passengers], np.bool_)
    nodes, reach = _assign_places(whole, runnable)
    if not (placed & ~opens_after_hours(whole)).any():  # only the empty routes are needed
        reach = np.minimum(reach, max((ticks for _, ticks in idle.values()), default=0))
    with budget.share(TABLES.share):
        rows = Departures(nodes, 0 * nodes, reach, 0 * nodes)
        whole, filled, direct = with_layers(case, whole, roads, rows, budget)
    known = filled[whole.stops["place"]]
    timed = known[first_stop(np.arange(count))] & known[second_stop(np.arange(count))]
    timed &= known[first_stop(len(whole.agents)) :].all()  # the errands
    timed &= apply_detours(case, whole, direct, roads, budget)
    vehicles = runnable[known[first_stop(count + runnable)]]
    passengers = ints(np.flatnonzero(timed & placed))
    problem = restrict(whole, passengers, vehicles)
    narrow_windows(problem, case.network.periods)
    hopeless = ~can_be_served(problem) | problem.agents["is_cut_off"][: problem.passengers]
    servable = ints(np.flatnonzero(~with_mates(problem, hopeless)))
    problem = with_shortcuts(restrict(problem, servable, ints(np.arange(len(vehicles)))))
    passengers, relaxed = passengers[servable], problem
    if case.network.periods is not None and len(vehicles):
        with budget.share(TABLES.share):
            seconds = case.settings.time_limit_seconds
            sampled = sample_legs(problem, roads, nodes, seconds, budget)
        if sampled is None:
            passengers = vehicles = ints([])
            timed[:] = False
        problem, relaxed = sampled or (restrict(whole, passengers, vehicles),) * 2
        if problem.sample_step > 1:
            problem = with_empty_drives(problem, [idle[vehicle] for vehicle in vehicles.tolist()])
    if len(passengers):
        relaxed = for_pricing(relaxed, count > TABLES.hauls_on_states)
    untimed = ints(np.flatnonzero(~timed & placed))
    complete = not len(untimed) and len(vehicles) == len(runnable)
    names = case_stops(case)[names_in(whole, passengers, vehicles)]
    agents, rules = (passengers, vehicles, departures, untimed), binding_rules(case, problem)
    return Prepared(whole, problem, relaxed, *agents, names, complete, rules, direct)


def binding_rules(case: Case, problem: Problem) -> dict[Rule, str]:
    rules = rules_of(case)
    if not problem.has_ride_limits:  # the windows are tighter
        rules.pop(Rule.RIDE_LIMITS, None)
    if not (problem.has_errands and problem.passengers):  # no vehicle will run any
        rules = {rule: name for rule, name in rules.items() if rule not in ERRAND_RULES}
    return rules


def idle_routes(
    case: Case, roads: FleetRoads, vehicles: Iterable[int]
) -> dict[int, tuple[int, int]]:
    """For those of them that have one."""
    paths = roads.by_vehicle(PathFinder)
    return {n: route for n in vehicles if (route := idle_route(case, case.vehicles[n], paths(n)))}


def idle_route(case: Case, vehicle: Vehicle, paths: PathFinder) -> tuple[int, int] | None:
    """The first departure at which its empty route keeps every limit, and the ticks it drives."""
    origin, destination, minute = vehicle.origin, vehicle.destination, max(1, case.clock.ticks(1))
    too_early = max(destination.opens - vehicle.max_duration - origin.opens, 0)
    last = origin.closes if case.settings.flexible_departure else origin.opens
    periods = case.network.periods
    for leave in range(origin.opens - -too_early // minute * minute, last + 1, minute):
        leg = paths.leg(origin.node, destination.node, leave)
        if leg is None or (arrival := paths.arrival(leg, leave)) > destination.closes:
            return None
        if arrival - leave <= vehicle.max_duration:
            too_far = case.network.length_of(leg.arcs) > range_of(vehicle, may_charge=False)
            return None if too_far else (leave, arrival - leave)
        if periods is None or leave > periods.end.max():
            break
    return None


def _assign_places(whole: Problem, vehicles: Ints) -> tuple[Ints, Ints]:
    """Numbers the distinct nodes, those of origins first. Returns them with how far each must
    look: from its earliest departure to the last window's close."""
    stops, riders = whole.stops, np.arange(first_stop(whole.passengers))
    depots = stops_of(ints([]), vehicles, whole.passengers)
    errands = first_stop(len(whole.agents)) + np.flatnonzero(
        (whole.errands["kind"] != BREAK).repeat(2)
    )
    used = ints(np.concatenate((depots[::2], errands, riders, depots[1::2])))
    nodes, first, place = np.unique(stops["place"][used], return_index=True, return_inverse=True)
    order = np.argsort(first)
    stops["place"] = 0
    stops["place"][used] = np.argsort(order)[place]
    sources = stops[used[: len(used) - len(vehicles)]]
    horizon = stops["closes"][depots[1::2]].max(initial=0)
    reach = np.zeros(len(nodes), dtype=np.int32)
    np.maximum.at(reach, sources["place"], horizon - sources["opens"] - sources["service"])
    return ints(nodes[order]), reach
