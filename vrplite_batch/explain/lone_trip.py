"""The trip of the vehicle that could best serve one passenger alone, and what is in its way."""

from itertools import pairwise

import numpy as np

from vrplite_batch.explain.barriers import Barriers
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.case import Case
from vrplite_batch.model.problem import Problem


class LoneTrip:
    def __init__(
        self, case: Case, whole: Problem, barriers: Barriers, number: int, vehicles: Ints
    ) -> None:
        """`vehicles` are those that could take the passenger."""
        self._case, self._barriers, self._passenger = case, barriers, case.passengers[number]
        stops = whole.first_stops[number], whole.second_stops[number]
        course = whole.origins[vehicles], *stops, whole.destinations[vehicles]
        legs = [whole.own_ticks(vehicles, *leg) for leg in pairwise(course)]
        self._vehicle = int(vehicles[np.sum(legs, axis=0, dtype=np.int64).argmin()])
        own = case.vehicles[self._vehicle]
        pickup, delivery = self._passenger.pickup.node, self._passenger.delivery.node
        self._legs = (pickup, delivery), (own.origin.node, pickup), (delivery, own.destination.node)

    @property
    def ride(self) -> int | None:
        """None for a haul."""
        pickup = self._passenger.pickup
        ticks = self._barriers.ticks(self._vehicle, *self._legs[0], pickup.opens + pickup.service)
        return ticks if self._passenger.kind == "passenger" else None

    def why_no_path(self) -> str:
        """Empty if there is one."""
        ids, barriers = self._case.network.nodes.ids, self._barriers
        for here, there in self._legs:
            if barriers.ticks(self._vehicle, here, there) is None:
                why = barriers.why_no_path(self._vehicle, here, there)
                return f"no path from node {ids[here]} to node {ids[there]}{why}"
        return ""

    def hindrance(self) -> str:
        """To follow a reason that is about time."""
        case, own = self._case, self._case.vehicles[self._vehicle].vehicle_class
        barriers = (self._barriers.on_the_way(self._vehicle, *leg) for leg in self._legs)
        notes = (
            f"driving as {case.class_text(own)}" * case.has_classes,
            next(filter(None, barriers), ""),
        )
        return f" ({'; '.join(filter(None, notes))})" * any(notes)
