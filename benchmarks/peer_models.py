"""A case as PyVRP and VROOM take it."""

import warnings
from datetime import timedelta

import numpy as np
import pyvrp
from instance import Instance, Plan
from pyvrp.stop import MaxRuntime

from vrplite_batch.model.ticks import NO_LIMIT

VROOM_COST_LIMIT = 2**31
# The deepest exploration whose searches each get a useful share of the time, by requests a second.
VROOM_LEVELS = ((10, 5), (20, 3), (40, 1))


class Sites:
    """The stops that can be visited, and the depots of each kind of vehicle: no more, so that the
    peers' matrices are as small as their own readers would make them."""

    def __init__(self, instance: Instance) -> None:
        kinds: dict[tuple, list[int]] = {}
        for number, v in enumerate(instance.case.vehicles):
            kind = v.origin, v.destination, v.seats, v.fixed_cost, v.vehicle_class, v.reloads
            kinds.setdefault((*kind, v.max_reloads), []).append(number)
        self.fleets = list(kinds.values())
        self.depots = [instance.origin(fleet[0]) + end for fleet in self.fleets for end in (0, 1)]
        self.depots += dict.fromkeys(s for fleet in self.fleets for s in instance.reloads(fleet[0]))
        paired = [2 * number + end for number in instance.pairs() for end in (0, 1)]
        stops = [*paired, *instance.jobs(), *self.depots]
        self.of = {stop: site for site, stop in enumerate(stops)}
        self.profiles, among = list(instance.ticks), np.ix_(stops, stops)
        self.ticks = [instance.ticks[own][among] for own in self.profiles]
        self.costs = [instance.added_ticks(own)[among] for own in self.profiles]


def run_pyvrp(instance: Instance, seconds: float, seed: int) -> Plan:
    case, stops, sites = instance.case, instance.stops, Sites(instance)
    per_tick = case.settings.travel_cost * case.clock.tick_minutes
    # With loads far smaller than the costs, its penalties cannot keep routes within capacity.
    scale = max(int(np.median(sites.ticks) / np.mean([p.seats for p in case.passengers])), 1)
    types = []
    for kind, fleet in enumerate(sites.fleets):
        v = case.vehicles[fleet[0]]
        terms = round(v.fixed_cost / per_tick), v.origin.opens, v.destination.closes
        types.append(
            pyvrp.VehicleType(
                len(fleet),
                [v.seats * scale],
                2 * kind,
                2 * kind + 1,
                *terms,
                profile=sites.profiles.index(v.vehicle_class),
                start_late=min(v.origin.closes, v.destination.closes),
                reload_depots=[*map(sites.depots.index, instance.reloads(fleet[0]))],
                **({"max_reloads": v.max_reloads} if v.max_reloads < NO_LIMIT else {}),
            )
        )
    jobs, pairs = instance.jobs(), instance.pairs()
    clients, shipments = [], []
    for stop in jobs:
        haul, there = case.passengers[stop >> 1], stops[stop]
        load = haul.seats * scale
        loads = ([load], [0]) if stop & 1 else ([0], [load])
        times = [there.service, there.opens, there.closes, haul.release]
        clients.append(pyvrp.Client(sites.of[stop], *loads, *times))
    for number in pairs:
        p = case.passengers[number]
        times = [t for end in (p.pickup, p.delivery) for t in (end.opens, end.closes, end.service)]
        ends = sites.of[2 * number], sites.of[2 * number + 1]
        shipments.append(pyvrp.Shipment(*ends, *times, amount=[p.seats * scale]))
    depots = [
        pyvrp.Depot(sites.of[stop], service_duration=stops[stop].service) for stop in sites.depots
    ]
    locations = [pyvrp.Location(0, 0) for _ in sites.of]
    data = pyvrp.ProblemData(
        locations, clients, depots, types, sites.costs, sites.ticks, [], shipments
    )
    with warnings.catch_warnings(action="ignore"):
        best = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).best

    def stop_of(visit: pyvrp.Activity) -> int:
        if visit.is_shipment():
            return 2 * pairs[visit.idx] + visit.is_delivery()
        return (sites.depots if visit.is_depot() else jobs)[visit.idx]

    return {
        sites.fleets[route.vehicle_type()].pop(): [*map(stop_of, route)][1:-1]
        for route in best.routes()
    }


def run_vroom(instance: Instance, seconds: float, cores: int) -> Plan:
    import vroom  # which --no-vroom does without

    case, problem, sites = instance.case, vroom.Input(), Sites(instance)
    divisor = 1 + int(np.max(sites.costs, axis=(0, 2)).sum()) // VROOM_COST_LIMIT
    per_unit = divisor * case.settings.travel_cost * case.clock.tick_minutes
    for own, ticks, costs in zip(sites.profiles, sites.ticks, sites.costs, strict=True):
        problem.set_durations_matrix(str(own), ticks.astype(np.uint32))
        problem.set_costs_matrix(str(own), (costs / divisor).round().astype(np.uint32))
    for fleet in sites.fleets:
        v, origin = case.vehicles[fleet[0]], sites.of[instance.origin(fleet[0])]
        shift = vroom.TimeWindow(v.origin.opens, v.destination.closes)
        charges = vroom.VehicleCosts(fixed=round(v.fixed_cost / per_unit))
        for number in fleet:
            problem.add_vehicle(
                vroom.Vehicle(
                    number,
                    origin,
                    origin + 1,
                    str(v.vehicle_class),
                    capacity=[v.seats],
                    time_window=shift,
                    costs=charges,
                )
            )

    def visit(stop: int) -> dict:
        there = instance.stops[stop]
        window = vroom.TimeWindow(there.opens, there.closes)
        return {
            "id": stop,
            "location": sites.of[stop],
            "default_service": there.service,
            "time_windows": [window],
        }

    for stop in instance.jobs():
        load, nothing = vroom.Amount([case.passengers[stop >> 1].seats]), vroom.Amount([0])
        delivery, pickup = (load, nothing) if stop & 1 else (nothing, load)
        problem.add_job(vroom.Job(**visit(stop), delivery=delivery, pickup=pickup))
    for number in instance.pairs():
        steps = (vroom.ShipmentStep(**visit(2 * number + end)) for end in (0, 1))
        problem.add_shipment(*steps, vroom.Amount([case.passengers[number].seats]))
    level = next(
        (level for most, level in VROOM_LEVELS if len(case.passengers) / seconds <= most), 0
    )
    routes = problem.solve(level, cores, timedelta(seconds=seconds)).routes
    visits = routes[routes["type"].isin(["job", "pickup", "delivery"])]
    return {
        int(vehicle): rows["id"].astype(int).tolist()
        for vehicle, rows in visits.groupby("vehicle_id")
    }
