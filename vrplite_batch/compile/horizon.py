"""Ticks are 32 bits, so no route may end after NO_LIMIT. This finds where that limit has a say."""

import numpy as np

from vrplite_batch.model.case import Case
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.network import VehicleClass
from vrplite_batch.model.problem import UNREACHABLE, Problem
from vrplite_batch.model.stops import BREAK
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.network.classes import arc_ticks, paces


def cost_beyond_horizon(case: Case, whole: Problem) -> float:
    """The least that a plan could cost with a route that ends too late to be counted."""
    open_ended = [v for v in case.vehicles if v.destination.closes >= NO_LIMIT]
    if not open_ended or not case.passengers:
        return np.inf
    last_opens = max(*(stop.opens for stop in case.all_stops()), whole.agents["release"].max())
    longest_services = np.sort([stop.service for stop in case.stops()])[::-1]
    stops = _most_stops(whole)
    serving = int(longest_services[:stops].sum()) + whole.longest_rest
    if len(places := whole.errands[whole.errands["kind"] != BREAK]):
        # A reload with a charge on either side, before every stop.
        errands = 3 * (stops + 1)
        longest = places["service"] + places["charge"] * whole.shifts["battery"].max()
        stops, serving = stops + errands, serving + int(errands * longest.max())
    left = NO_LIMIT - last_opens - serving
    if (stops + 1) * _longest_leg(case, whole, left, stops + 1) < left:
        return np.inf
    driving = max(left, 0)
    return whole.travel_rate * driving + whole.wait_rate * (NO_LIMIT - last_opens - driving)


def horizon_warning(case: Case, refuse: bool) -> str:
    """To `refuse` is for a plan that leaves someone out, perhaps for no other reason."""
    message = (
        f"A route could end after minute {case.clock.minutes(NO_LIMIT):,.0f}, the last that this "
        "time step can count, so no plan can be shown to be the best. Raise `time_step_seconds`, "
        "or give the vehicles an arrival_time_end."
    )
    if refuse:
        raise InputError(message)
    return message


def _most_stops(whole: Problem) -> int:
    if not whole.only_hauls or whole.shifts["reloads"].any():
        return (2 - whole.only_hauls) * whole.passengers
    seats = whole.first_stops["seats"].astype(np.int64)
    ways = (np.sort(np.abs(seats[rows])).cumsum() for rows in (seats < 0, seats >= 0))
    return sum(int((loads <= whole.most_seats).sum()) for loads in ways)


def _longest_leg(case: Case, whole: Problem, left: float, legs: int) -> float:
    """Or more. The large table is looked at only if a rough figure is too long for the `legs`."""
    classes = {vehicle.vehicle_class for vehicle in case.vehicles}
    rough = max(_longest_path(case, own) for own in classes) + 2 * case.dummy_ticks
    if legs * rough < left or case.network.periods is not None:
        return rough
    # A leg that the table lacks has no path, or takes longer than is left.
    if rough >= left and whole.travel.max(initial=0) >= UNREACHABLE:
        return rough
    return float(whole.longest_legs.max(initial=0))


def _longest_path(case: Case, own: VehicleClass) -> float:
    """It passes no node twice, or with turns no arc."""
    network, ticks = case.network, arc_ticks(case, own)
    slowest = paces(network, own).min(initial=1.0)
    if turns := network.access(own.use).turns:
        return float(ticks.sum() / slowest + turns.ticks.sum(dtype=np.int64))
    return float(min(ticks.sum(), ticks.max(initial=0) * len(network.nodes.ids)) / slowest)
