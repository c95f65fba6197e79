"""Driving without a request, to stand by somewhere else."""

import math

from vrplite_batch.dispatch.journey import Journey
from vrplite_batch.dispatch.standby import last_end_of
from vrplite_batch.model.case import NO_NODE


def may_roam(journey: Journey) -> bool:
    """Once it is idle. A break needs a stop, and a limited range is kept for work."""
    vehicle, settings = journey.vehicle, journey.book.case.settings
    is_limited = journey.breaks_left or vehicle.battery or vehicle.max_distance < math.inf
    is_out = journey.is_sent_out or settings.unused_vehicles == "drive"
    is_placed = len(journey.calls) > (vehicle.origin.node == NO_NODE)
    return is_out and is_placed and not (is_limited or journey.has_ended)


def send_to(journey: Journey, node: int, now: int) -> None:
    """Unless it could then not end its shift in time."""
    atlas, vehicle, spot = journey.atlas, journey.vehicle, journey.spot(now)
    if journey.last_spot().node == node:
        return
    if (way := atlas.way(vehicle.vehicle_class, spot, node)) and len(way.arcs):
        vertex = atlas.vertices(vehicle.vehicle_class)[way.arcs[-1]]
        there = spot._replace(time=int(way.times[-1]), node=node, vertex=vertex)
        end = min(last_end_of(journey), journey.departure + vehicle.overtime_after)
        if atlas.arrival(vehicle.vehicle_class, there, vehicle.destination.node) <= end:
            journey.roam(way, now)
