"""A vehicle's orders, from its route in a Snapshot."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, reduce
from operator import or_

import numpy as np

from vrplite_batch.dispatch.journey import Journey, Order
from vrplite_batch.dispatch.snapshot import Snapshot
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.solution import Visit
from vrplite_batch.model.stops import BREAK, CHARGE, PICKUP, first_stop
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.schedule.cargo import charges_along
from vrplite_batch.schedule.charges import Tariff
from vrplite_batch.schedule.holding import free_holds
from vrplite_batch.solving.route.packed import Route, Schedule, pack, schedules_of


class Briefing:
    def __init__(self, snapshot: Snapshot, problem: Problem) -> None:
        """`problem` is the snapshot's, perhaps with narrower windows."""
        self._snapshot, self._problem = snapshot, problem
        self._kinds, self._places, self._services = (
            problem.stops[name].tolist() for name in ("kind", "place", "service")
        )

    def send(self, routes: Mapping[int, Route]) -> None:
        """By vehicle. Each must keep every rule."""
        day, packed = self._snapshot.day, pack(list(routes), list(routes.values()))
        for vehicle, schedule in zip(routes, schedules_of(self._problem, packed), strict=True):
            journey = day.journeys[vehicle]
            if not journey.calls:
                journey.departure = schedule.starts[0]
            journey.follow(self._orders(journey, schedule), day.now)
            for order in journey.orders if day.book.excused else ():
                if day.book.excused.get(order.stop, 0) >= NO_LIMIT:  # it is to be no later still
                    day.book.excused[order.stop] = order.start

    def _orders(self, journey: Journey, schedule: Schedule) -> list[Order]:
        snapshot, stops, starts = self._snapshot, schedule.visits, list(schedule.starts)
        if len(stops) == 2 and self._problem.stays:  # the evaluator has not timed it
            return [Order(journey.origin + 1, journey.vehicle.destination.opens)]
        legs, charging = self._legs(journey, stops)
        stays = [self._services[stop] + ticks for stop, ticks in zip(stops, charging, strict=True)]
        is_exact = not self._problem.sample_step
        if is_exact and not (self._problem.loaded_breaks and journey.breaks_left):
            self._hold_pickups(stops, starts, legs, stays)
        # With live dispatch it waits before it drives, since it may yet be wanted elsewhere.
        waits_first = is_exact and journey.on_idle is not None
        orders = [
            Order(
                snapshot.outer(stop),
                start,
                (start - leg) * waits_first,
                ticks,
                0 if is_exact else self._margin(journey, stop, start),
            )
            for stop, start, leg, ticks in zip(stops, starts, legs, charging, strict=True)
            if stop != stops[0] and stop not in snapshot.bare[journey.number]
        ]
        if journey.number in snapshot.spots and snapshot.spots[journey.number].is_rolling:
            orders[0] = orders[0]._replace(leave=0)
        orders[-1] = orders[-1]._replace(start=journey.vehicle.destination.opens, leave=0)
        return orders

    def _margin(self, journey: Journey, stop: int, start: int) -> int:
        """Only a ride limit, or a time that is about to be promised, is worth waiting for."""
        there, settings = self._problem.stops[stop], self._snapshot.case.settings
        promises = journey.on_idle is not None and settings.promise_minutes is not None
        is_held = there["kind"] == PICKUP and there["max_ride"] < NO_LIMIT
        is_free = stop < first_stop(self._problem.passengers) and not (promises or is_held)
        return (start - int(there["opens"])) * is_free

    def _legs(self, journey: Journey, stops: list[int]) -> tuple[list[int], list[int]]:
        """The ticks into each visit, and those of charging there."""
        problem, shift = self._problem, self._problem.shifts[journey.number]
        driven = [n for n, stop in enumerate(stops) if self._kinds[stop] != BREAK]
        places = np.array([self._places[stops[n]] for n in driven])
        ends = places[:-1], places[1:], int(shift["profile"])
        legs, charging = np.zeros((2, len(stops)), np.int64)
        legs[driven[1:]] = problem.place_ticks(*ends)
        if (battery := journey.vehicle.battery) and CHARGE in map(self._kinds.__getitem__, stops):
            charges = charges_along(
                self._snapshot.case,
                replace(battery, start_kwh=float(shift["start_kwh"])),
                [stops[n] for n in driven[1:]],
                problem.place_distances(*ends).tolist(),
                bool(shift["fills_up"]),
            )
            charging[driven] = [charge.ticks for charge in charges]
        return legs.tolist(), charging.tolist()

    def _hold_pickups(
        self, stops: list[int], starts: list[int], legs: list[int], stays: list[int]
    ) -> None:
        """In place, where that is free."""
        arrivals = [starts[0], *map(sum, zip(starts, stays, legs[1:], strict=False))]
        if arrivals[2:-1] == starts[2:-1]:
            return
        names = list(map(self._snapshot.in_case, stops))
        visits = [
            Visit(stop, arrival, start, start + stay, 0)
            for stop, arrival, start, stay in zip(names, arrivals, starts, stays, strict=True)
        ]
        holds: dict[int, int] = reduce(or_, free_holds(visits, self._tariff), {})
        for n in range(1, len(stops)):
            arrival = starts[n - 1] + stays[n - 1] + legs[n]
            starts[n] = max(starts[n], arrival, holds.get(names[n], 0))

    @cached_property
    def _tariff(self) -> Tariff:
        return Tariff(self._snapshot.case, self._problem)
