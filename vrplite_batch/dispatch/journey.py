"""One vehicle through the day: what it has done, which never changes, and its orders."""

import copy
import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from vrplite_batch.dispatch.atlas import Atlas, Spot
from vrplite_batch.dispatch.book import Book
from vrplite_batch.model.arrays import ints
from vrplite_batch.model.case import NO_NODE, Stop
from vrplite_batch.model.solution import Break, Leg
from vrplite_batch.model.stops import (
    BACK_HAUL,
    BREAK,
    CHARGE,
    DELIVERY,
    DESTINATION,
    LINE_HAUL,
    PICKUP,
    RELOAD,
    agent_of,
)
from vrplite_batch.solving.route.battery import SLACK

NO_LEG = Leg(ints([]), np.empty(0, np.int64))


class Order(NamedTuple):
    """A visit to come, which starts on arrival but not before `start`."""

    stop: int  # as the Book numbers them
    start: int
    leave: int = 0  # it sets out for it no earlier
    charging: int = 0  # ticks
    margin: int = 0  # by which it may start earlier, where rush hours made the plan cautious


class Call(NamedTuple):
    """A visit that has begun."""

    stop: int
    arrival: int
    start: int
    departure: int


@dataclass(eq=False)
class Path:
    """The roads since a vehicle's last stop, as far as they are laid."""

    arcs: list[int] = field(default_factory=list)
    times: list[int] = field(default_factory=list)  # of reaching each node; empty while at the stop
    leaves: list[int] = field(default_factory=list)

    def extend(self, way: Leg, reached: int) -> None:
        """`reached` is when the first node of all was."""
        times = way.times.tolist()
        if not self.times:
            self.times, self.leaves = [reached], [reached]
        self.leaves[-1] = max(self.leaves[-1], times[0])
        self.arcs += way.arcs.tolist()
        self.times += times[1:]
        self.leaves += times[1:]

    def up_to(self, index: int) -> "Path":
        times = self.times[: index + 1]
        return Path(self.arcs[:index], times, self.leaves[:index] + times[-1:])

    def as_leg(self) -> Leg:
        if not self.times:
            return NO_LEG
        times = np.array(self.times)
        waits = None if self.leaves == self.times else self.leaves - times
        return Leg(ints(self.arcs), times, waits)


class Journey:
    def __init__(self, number: int, book: Book, atlas: Atlas, departure: int) -> None:
        self.number, self.book, self.atlas = number, book, atlas
        self.vehicle, self.origin = book.case.vehicles[number], book.origin(number)
        self.departure = departure  # as planned, until there are calls
        self.calls: list[Call] = []
        self.legs: list[Leg] = []
        self.breaks: list[Break] = []
        self.path, self.free = Path(), departure  # when it may leave its last stop
        self.passed = 0  # so many arcs of its path are known to be behind it, whatever the time
        self.orders = [Order(self.origin + 1, self.vehicle.destination.opens)]
        self.is_sound = True  # its orders are known to keep every rule
        self.excuses = 0  # how many of resuming.EXCUSES it needs to get home at all
        self.is_rested = False  # see rested.py
        self.turned_at: tuple[int, int] | None = None  # the leg and the node of `turn_round`
        self.is_sent_out = False  # it has had somewhere to go beside its destination
        self.idle_since: int | None = None  # where its day ends then, unless it is called out again

        # With live dispatch: what gives it orders when it has no work, and their last moment.
        self.on_idle: Callable[[Journey], None] | None = None
        self.is_standing_by, self.is_bound_to_end = False, False

        self.boarded: dict[int, int] = {}  # the two-stop passengers aboard, and since when
        self.collected: list[int] = []  # the back hauls aboard
        self.stops_made, self.reloads, self.distance = 0, 0, 0.0
        self.kwh = self.vehicle.battery.start_kwh if self.vehicle.battery else 0.0
        self.has_charged_enough = False  # for the route as it then was, and not until full
        self._quiet_until = -math.inf

    def fork(self) -> Self:
        other = copy.copy(self)
        for name in ("calls", "legs", "breaks", "orders", "boarded", "collected"):
            setattr(other, name, getattr(self, name).copy())
        other.path = Path(self.path.arcs.copy(), self.path.times.copy(), self.path.leaves.copy())
        return other

    def finished(self) -> Self:
        """A copy that has followed all its orders."""
        other = self.fork()
        other.advance(math.inf)
        return other

    @property
    def has_ended(self) -> bool:
        return not self.orders

    @property
    def is_idle(self) -> bool:
        """Only breaks and the way home are left."""
        for order in self.orders:
            if order.stop >= 0 or self.book.kind(order.stop) not in (BREAK, DESTINATION):
                return False
        return True

    @property
    def has_stopped(self) -> bool:
        """For a request or an errand. Only then does it owe its breaks."""
        return len(self.calls) > 1 or bool(self.breaks)

    @property
    def breaks_left(self) -> tuple[Stop, ...]:
        return () if self.is_rested else self.vehicle.breaks[len(self.breaks) :]

    def loaded_hauls(self) -> list[int]:
        """The line hauls aboard."""
        hauls = []
        for order in self.orders if self.calls else ():
            if (kind := self.book.kind(order.stop)) == RELOAD:
                break
            if kind == LINE_HAUL:
                hauls.append(agent_of(order.stop))
        return hauls

    def spot(self, now: int) -> Spot:
        """For one that has begun its day."""
        index = self._turning_point(now)
        if index is None:
            return Spot(max(self.free, now), self.book.stop(self.calls[-1].stop).node)
        return self._spot_at(index, max(self.path.times[index], now))

    def driven(self, now: int) -> Path:
        """Since its last stop, up to its spot."""
        index = self._turning_point(now)
        return Path() if index is None else self.path.up_to(index)

    def last_spot(self) -> Spot:
        """Where its path ends."""
        if self.path.times:
            return self._spot_at(len(self.path.arcs), self.path.leaves[-1])
        return Spot(
            self.free, self.book.stop(self.calls[-1].stop if self.calls else self.origin).node
        )

    def follow(self, orders: Sequence[Order], now: int) -> None:
        """New orders. It stays on its path where that leads to the first of them in time."""
        first, path = orders[0], self.path
        if self._turning_point(now) is None or not (
            self.last_spot().node == self.book.stop(first.stop).node
            and path.times[-1] + self.atlas.dummy <= first.start
        ):
            self.path = self.driven(now)
        self.set_orders([first._replace(leave=max(first.leave, now)), *orders[1:]])
        self.is_sound, self.is_standing_by, self.is_bound_to_end = True, False, False

    def turn_round(self, now: int) -> None:
        """At its spot it may take any link, as if it had pulled in there."""
        self.turned_at = len(self.calls), len(self.driven(now).arcs)

    def set_orders(self, orders: Iterable[Order]) -> None:
        self.orders, self._quiet_until = list(orders), -math.inf
        if not self.calls:
            self.free = self.departure

    def roam(self, way: Leg, now: int) -> None:
        """An idle vehicle takes this way from its spot, and stands by where it ends."""
        self.path, self.is_sent_out = self.driven(now), True
        self.path.extend(way, self.free + self.atlas.dummy)
        self.set_orders([self.orders[-1]._replace(leave=now)])
        self.is_standing_by = False

    def advance(self, now: float) -> None:
        """Does all that begins before this time."""
        while self.orders and self._quiet_until < now:
            if self.on_idle and not self.is_standing_by and self.is_idle:
                self.on_idle(self)
            self._quiet_until = self._go_on(now)

    def _go_on(self, now: float) -> float:
        """Does the next thing if it begins before `now`. Returns when it begins."""
        order, dummy = self.orders[0], self.atlas.dummy
        if not self.calls:
            if self.departure < now:
                self.begin()
            return self.departure
        kind, there = self.book.kind(order.stop), self.book.stop(order.stop)
        if kind == BREAK:
            if (start := max(self.free, order.start)) < now:
                self.rest(start, start + there.service)
                del self.orders[0]
            return start
        spot = self.last_spot()
        if there.node != NO_NODE and not (spot.is_rolling and spot.node == there.node):
            spot = spot._replace(time=max(spot.time, order.leave))
            if spot.time >= now:
                return spot.time
            self.drive(spot, there.node)
            self.is_sent_out |= kind != DESTINATION
        link = dummy * (bool(self.path.times) and there.node != NO_NODE)
        arrival = self.path.leaves[-1] + link if self.path.times else self.free
        start = max(arrival, order.start - order.margin, order.leave + link)
        if kind == DESTINATION and not (self.is_bound_to_end or now == math.inf):
            return max(start, now)
        if start - link < now:
            if self.on_idle and self.path.times:  # it has waited outside, free to go elsewhere
                self.path.leaves[-1], arrival = start - link, start
            del self.orders[0]
            self.call(Call(order.stop, arrival, start, start + there.service + order.charging))
        return start - link

    def drive(self, spot: Spot, goal: int) -> None:
        """From the end of its path."""
        way = self.atlas.way(self.vehicle.vehicle_class, spot, goal)
        assert way is not None
        if len(way.times):
            self.path.extend(way, self.free + self.atlas.dummy)

    def begin(self) -> None:
        self.calls.append(Call(self.origin, *[self.departure] * 3))
        self.free = self.departure

    def rest(self, start: int, end: int) -> None:
        self.breaks.append(Break(len(self.legs), start, end))
        self.free = end

    def call(self, call: Call) -> None:
        """Its path has led to this stop."""
        leg, self.path, self.free = self.path.as_leg(), Path(), call.departure
        self.passed = 0
        self.calls.append(call)
        self.legs.append(leg)
        kind, battery = self.book.kind(call.stop), self.vehicle.battery
        if self.vehicle.is_measured:
            length = self.book.case.network.length_of(leg.arcs)
            self.distance += length
            self.kwh -= battery.kwh_per_distance * length if battery else 0.0
        self.stops_made += call.stop >= 0
        self.is_sent_out |= kind != DESTINATION
        if kind == PICKUP:
            self.boarded[agent_of(call.stop)] = call.start + self.book.stop(call.stop).service
        elif kind == DELIVERY:
            del self.boarded[agent_of(call.stop)]
        elif kind == BACK_HAUL:
            self.collected.append(agent_of(call.stop))
        elif kind == RELOAD:
            self.reloads, self.collected = self.reloads + 1, []
        elif kind == CHARGE and battery:
            added = (call.departure - call.start) / self.book.charging_pace(call.stop)
            self.kwh = min(self.kwh + added, battery.kwh)
            self.has_charged_enough = self.kwh < battery.kwh - SLACK

    def _turning_point(self, now: int) -> int | None:
        """The first node of its path that it has not left. None while it is still at its stop."""
        leaves = self.path.leaves
        if not leaves or leaves[0] - self.atlas.dummy >= now:
            return None
        return min(max(bisect_left(leaves, now), self.passed), len(leaves) - 1)

    def _spot_at(self, index: int, time: int) -> Spot:
        if not index:  # from a stop it may take any link
            node = self.book.stop(self.calls[-1].stop).node
            return Spot(time, node, node)
        arc = self.path.arcs[index - 1]
        if self.turned_at == (len(self.calls), index):
            return Spot(time, self.atlas.heads[arc], self.atlas.heads[arc])
        return Spot(
            time, self.atlas.heads[arc], self.atlas.vertices(self.vehicle.vehicle_class)[arc]
        )
