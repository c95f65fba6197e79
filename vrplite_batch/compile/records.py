"""Every agent of a Case as the records of a Problem."""

from collections import Counter

import numpy as np

from vrplite_batch.model.arrays import FlagTable, FloatTable, Ints, IntTable, ints
from vrplite_batch.model.case import LOAD_DECIMALS, Case, Charger, Vehicle
from vrplite_batch.model.problem import AGENT, ALONE, STOP, Agents, Problem, Stops
from vrplite_batch.model.rules import may_board_first
from vrplite_batch.model.stops import (
    ABSENT,
    DELIVERY,
    LINE_HAUL,
    PICKUP,
    agent_of,
    first_stop,
    is_haul,
    partner_of,
    second_stop,
)
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.route.battery import SLACK

DISTANCE_SLACK = 1e-6  # a limit that a route meets exactly must survive rounding


def whole_problem(case: Case) -> Problem:
    """Without its tables, and with each stop's node in `place`."""
    settings, tick, loads = case.settings, case.clock.tick_minutes, _whole_loads(case)
    stops, agents = _stop_records(case, loads[:, 0]), _agent_records(case)
    permits, agents["skills"] = _permits(case)
    _add_day_rules(case, agents)
    return Problem(
        np.concatenate((stops, _errand_records(case))),
        np.empty((0, 0, 0), dtype=np.int32),
        len(case.passengers),
        len(case.vehicles),
        travel_rate=settings.travel_cost * tick,
        wait_rate=settings.vehicle_wait_cost * tick,
        departure_step=max(1, case.clock.ticks(1)),
        agents=agents,
        loads=ints(loads[:, 1:]),
        permits=permits,
        distance=np.empty((0, 0, 0)),
        stays=settings.unused_vehicles == "stay",
        has_hauls=bool(is_haul(stops["kind"]).any()),
        only_hauls=case.only_hauls,
        has_groups=case.group_count() < len(case.passengers),
        has_bundles=bool((agents["bundle"] != ALONE).any()),
        chargers=len(case.errands.chargers),
        loaded_breaks=settings.loaded_breaks,
        alight_first=settings.alight_first and may_board_first(case),
    )


def case_stops(case: Case) -> Ints:
    """The case's number for each stop of the whole Problem, and the other way round."""
    kinds = np.array(case.all_kinds())
    stops = np.arange(len(kinds))
    swapped = kinds[second_stop(agent_of(stops))] == LINE_HAUL
    return ints(np.where(swapped, partner_of(stops), stops))


def _stop_records(case: Case, seats: Ints) -> Stops:
    stated = [(stop.node, stop.opens, stop.closes, stop.service) for stop in case.stops()]
    stops, count = np.zeros(len(stated), dtype=STOP), len(case.passengers)
    stops["place"], stops["opens"], stops["closes"], stops["service"] = np.transpose(stated)
    stops["kind"] = case.stop_kinds()
    stops = stops[case_stops(case)[: len(stops)]]
    absent = np.flatnonzero(stops["kind"] == ABSENT)
    stops[absent] = stops[partner_of(absent)]
    stops["kind"][absent] = ABSENT
    stops["boarding"] = 1 * (stops["kind"] == PICKUP) - (stops["kind"] == DELIVERY)
    stops["ready"], stops["max_ride"], stops["due"] = stops["opens"], NO_LIMIT, NO_LIMIT
    riders, origin = stops[: first_stop(count)], stops[first_stop(count) :: 2]
    riders["place"] = np.maximum(riders["place"], 0)  # an unreadable one is never visited
    late = np.repeat([passenger.max_late for passenger in case.passengers], 2)
    riders["due"] = riders["closes"]
    riders["closes"] = np.minimum(riders["closes"] + late, NO_LIMIT)
    first, second = riders[::2], riders[1::2]
    first["seats"] = np.where(first["kind"] == LINE_HAUL, -seats[:count], seats[:count])
    second["seats"] = np.where(second["kind"] == ABSENT, 0, -seats[:count])
    first["max_ride"] = second["max_ride"] = [p.max_ride for p in case.passengers]
    first["charge"] = [passenger.penalty for passenger in case.passengers]
    rate = case.settings.passenger_wait_cost * case.clock.tick_minutes
    first["wait_rate"] = [rate * passenger.waiting_counts for passenger in case.passengers]
    origin["seats"] = seats[count:]
    origin["charge"] = [vehicle.fixed_cost for vehicle in case.vehicles]
    # Leaving later can only shorten a shift that is paid or limited, miss a slow period, or wait
    # for a release.
    may_pay = case.settings.vehicle_wait_cost > 0 or case.settings.balance_cost > 0
    may_pay |= case.network.periods is not None or any(p.release for p in case.passengers)
    flexible = [
        case.settings.flexible_departure
        and (may_pay or min(v.max_duration, v.overtime_after) < NO_LIMIT)
        for v in case.vehicles
    ]
    origin["closes"] = np.where(flexible, origin["closes"], origin["opens"])
    return stops


def _agent_records(case: Case) -> Agents:
    count = len(case.passengers)
    agents = np.zeros(count + len(case.vehicles), dtype=AGENT)
    riders, fleet, leaders = agents[:count], agents[count:], case.group_leaders()
    riders["group"] = leaders
    riders["penalty"] = [case.passengers[leader].penalty for leader in leaders]
    riders["late_rate"] = [p.late_cost * case.clock.tick_minutes for p in case.passengers]
    fleet["max_duration"] = [vehicle.max_duration for vehicle in case.vehicles]
    fleet["max_distance"] = [range_of(v, bool(case.errands.chargers)) for v in case.vehicles]
    fleet["distance_rate"] = [vehicle.distance_cost for vehicle in case.vehicles]
    return agents


def range_of(vehicle: Vehicle, may_charge: bool) -> float:
    """How far it can drive in all."""
    limit = vehicle.max_distance + DISTANCE_SLACK
    if may_charge or not (battery := vehicle.battery):
        return limit
    return min(limit, (battery.start_kwh + SLACK) / battery.kwh_per_distance)


def ticks_per_kwh(case: Case, charger: Charger) -> float:
    return 60 / charger.power_kw / case.clock.tick_minutes


def _add_day_rules(case: Case, agents: Agents) -> None:
    count, errands, tick = len(case.passengers), case.errands, case.clock.tick_minutes
    riders, fleet, vehicles = agents[:count], agents[count:], case.vehicles
    sizes = Counter(passenger.all_or_none for passenger in case.passengers)
    bundles = {name: number for number, name in enumerate(sizes) if name and sizes[name] > 1}
    agents["bundle"], agents["mate"] = ALONE, 0
    riders["bundle"] = [bundles.get(passenger.all_or_none, ALONE) for passenger in case.passengers]
    riders["release"] = [passenger.release for passenger in case.passengers]
    fleet[["first_break", "breaks"]] = [(own.start, len(own)) for own in errands.breaks]
    fleet[["first_reload", "reloads"]] = [(own.start, len(own)) for own in errands.reloads]
    fleet[["max_reloads", "max_stops"]] = [(v.max_reloads, v.max_stops) for v in vehicles]
    fleet["overtime_after"] = [vehicle.overtime_after for vehicle in vehicles]
    fleet["overtime_rate"] = [
        v.overtime_cost * tick * (v.overtime_after < NO_LIMIT) for v in vehicles
    ]
    fleet["balance_rate"] = case.settings.balance_cost * (tick / 60) ** 2
    for shift, vehicle in zip(fleet, vehicles, strict=True):
        if errands.chargers and (battery := vehicle.battery):
            shift["battery"], shift["start_kwh"] = battery.kwh, battery.start_kwh
            shift["consumption"] = battery.kwh_per_distance


def _errand_records(case: Case) -> Stops:
    stops = np.zeros((len(case.errands.all), 2), dtype=STOP)
    stops["max_ride"], stops["due"] = NO_LIMIT, NO_LIMIT
    for pair, (kind, stop, charger) in zip(stops, case.errands.all, strict=True):
        pair["kind"], pair["place"] = (ABSENT, kind), max(stop.node, 0)
        pair["opens"], pair["closes"], pair["service"] = stop.opens, stop.closes, stop.service
        pair["charge"] = ticks_per_kwh(case, charger) if charger else 0.0
    return stops.ravel()


def _whole_loads(case: Case) -> IntTable:
    """Agents by kinds of load, each in a unit that makes it whole. The first serves as seats."""
    count = len(case.passengers)
    amounts: FloatTable = np.array(
        [(a.seats, *a.loads) for a in case.passengers + case.vehicles], float
    )
    for _ in range(LOAD_DECIMALS):
        amounts[:, (np.abs(amounts - amounts.round()) > 1e-6).any(axis=0)] *= 10
    kinds = [0, *(1 + np.flatnonzero(amounts[:count, 1:].any(axis=0)))]
    if case.only_hauls:  # whose bound may keep only one kind, so that should be the scarcest
        kinds.sort(key=lambda k: amounts[count:, k].sum() / (amounts[:count, k].sum() + 1e-9))
    return ints(amounts[:, kinds].round())


def _permits(case: Case) -> tuple[FlagTable, Ints]:
    """The table, and each agent's row or column. Vehicles that may serve the same share one."""
    needs = dict.fromkeys((p.skills, p.vehicle_ids) for p in case.passengers)
    ids = np.array([vehicle.id for vehicle in case.vehicles])
    skilled = {
        skills: np.array([skills <= v.skills for v in case.vehicles])
        for skills in {s for s, _ in needs}
    }
    table = np.array(
        [skilled[skills] & (np.isin(ids, list(named)) | (not named)) for skills, named in needs]
    )
    if table.all():
        return np.empty((0, 0), np.bool_), np.zeros(len(case.passengers + case.vehicles), np.int32)
    permits, columns = np.unique(table, axis=1, return_inverse=True)
    rows = {need: row for row, need in enumerate(needs)}
    riders = [rows[passenger.skills, passenger.vehicle_ids] for passenger in case.passengers]
    return np.ascontiguousarray(permits), ints(np.append(riders, columns))
