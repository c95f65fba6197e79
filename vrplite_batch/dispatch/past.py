"""A Day as the earlier plan leaves it at the time of replanning."""

import math
from collections import defaultdict
from collections.abc import Sequence

from vrplite_batch.budget import Budget
from vrplite_batch.dispatch.day import Day
from vrplite_batch.dispatch.departed import departed_riders
from vrplite_batch.dispatch.handover import Handovers
from vrplite_batch.dispatch.journey import Call, Journey, Order, Path
from vrplite_batch.dispatch.rested import has_rested_at_home
from vrplite_batch.dispatch.retracing import Retracer
from vrplite_batch.dispatch.standby import stand_by
from vrplite_batch.dispatch.tuning import STEP
from vrplite_batch.model.case import NO_NODE, Case
from vrplite_batch.model.earlier_plan import EarlierPlan, Row
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.given_plan import ERRAND_EVENTS, listed
from vrplite_batch.model.stops import ABSENT, LINE_HAUL, first_stop


class Past:
    """The Book has the case's numbers, and after them those who boarded and then left the case."""

    def __init__(self, case: Case, plan: EarlierPlan, budget: Budget) -> None:
        self._case, self._now, self._retracer = case, plan.now, Retracer(case)
        self.day = day = Day(case, STEP.pace_share * case.settings.time_limit_seconds)
        day.now = plan.now
        self.stops_of = _stops_by_passenger(plan)  # in the order of their times
        departed = departed_riders(case, plan, self.stops_of)
        if aboard := [p.id for p in departed if self.stops_of[p.id][-1].start >= plan.now]:
            day.warnings.append(
                f"No longer in the case, but on board already, and so delivered: {listed(aboard)}."
            )
        self.written = [*case.passengers, *departed]
        self.numbers = {passenger.id: number for number, passenger in enumerate(self.written)}
        self.vehicles = {vehicle.id: number for number, vehicle in enumerate(case.vehicles)}
        day.add(self.written, budget)
        self.handovers = Handovers(day, self.written, budget)
        self.undisturbed: list[Journey] = []  # whose orders are those of the earlier plan
        self.at_rest: dict[int, Journey] = {}  # their whole days, unless they are called out
        rows = [plan.rows.get(vehicle.id, ()) for vehicle in case.vehicles]
        # A rider is set down before another vehicle can have them.
        for number in sorted(range(len(rows)), key=lambda own: _first_transfer(rows[own])):
            self._resume(number, rows[number])
        if hurried := self._retracer.hurried:
            more = f" The same goes for {len(hurried) - 1:,} more." * (len(hurried) > 1)
            day.warnings.append(
                f"{hurried[0].place}: no road of the case leads there so soon, but its times are "
                f"kept.{more}"
            )

    def _resume(self, number: int, rows: Sequence[Row]) -> None:
        day, vehicle, now = self.day, self._case.vehicles[number], self._now
        has_left = bool(rows) and (rows[0].start < now or _first_transfer(rows) < math.inf)
        if has_left:
            day.could_run.add(number)
            day.journeys[number] = Journey(number, day.book, day.atlas, rows[0].start)
        if not (journey := day.journeys.get(number)):
            return
        if rows:
            journey.departure = rows[0].start
            rows = self._follow(journey, rows[1:], has_left)
        owed = journey.breaks_left
        works = has_left and (journey.has_stopped or len(rows) > 1)
        if works and owed and all(row.event != "break" for row in rows):
            is_skipped = rows[-1].start > min(rest.closes for rest in owed)
            journey.is_rested = is_skipped and has_rested_at_home(journey, rows[0].start)
        link = day.atlas.dummy * bool(journey.path.times and vehicle.destination.node != NO_NODE)
        is_home = len(rows) == 1 and has_left and rows[0].start - link < now
        if vehicle.out_of_service and not has_left:
            del day.journeys[number]
        elif vehicle.out_of_service and is_home:
            self.handovers.end(journey, rows[0].node, _call(0, rows[0]))
        elif not rows or (is_home and rows[0].node == vehicle.destination.node):
            self._put_to_rest(journey, rows[0] if rows else None)
        else:
            self._place(journey)
            if vehicle.out_of_service:
                self.handovers.take_out_of_service(journey)

    def _follow(self, journey: Journey, rows: Sequence[Row], has_left: bool) -> Sequence[Row]:
        """Does what has begun, and makes the rest its orders. Returns the rest."""
        book, vehicle, done = journey.book, journey.vehicle, 0
        transfers = [n for n, row in enumerate(rows) if row.event == "transfer"]
        if has_left:
            journey.begin()
            # Where unused vehicles drive too, to have left is not yet to have work.
            journey.is_sent_out = len(rows) > 1 or book.case.settings.unused_vehicles == "stay"
        for done, row in enumerate(rows if has_left else ()):
            stop, is_fact = self._stop(journey, row, len(journey.breaks)), transfers[-1:] >= [done]
            if row.event == "break":
                if row.start >= self._now and not is_fact:
                    break
                self._require(stop, row)
                journey.rest(row.start, row.departure)
                continue
            journey.path = self._retracer.path(journey, row, row.node)
            # One that is pulling in already goes on with that.
            is_certain = stop is not None and book.stop(stop).node == row.node
            is_certain &= not (vehicle.now or vehicle.out_of_service)
            link = journey.atlas.dummy * bool(journey.path.times and is_certain)
            if row.event == "end" or not (is_fact or row.start - link < self._now):
                break
            if row.event == "transfer":
                request = self.numbers[row.passenger_id]
                self.handovers.set_down(journey, request, row.node, _call(0, row))
            else:
                journey.call(_call(self._require(stop, row), row))
        self._order(journey, rows[done:])
        return rows[done:]

    def _order(self, journey: Journey, rows: Sequence[Row]) -> None:
        book, orders, taken = journey.book, list[Order](), len(journey.breaks)
        is_same = journey.vehicle.now is None and rows[-1].node == journey.vehicle.destination.node
        can_load = True
        for row in rows[:-1]:
            stop = self._stop(journey, row, taken)
            can_load = stop is not None if row.event == "reload" else can_load
            stop = None if stop is None or (book.kind(stop) == LINE_HAUL and not can_load) else stop
            taken += row.event == "break"
            is_same &= stop is not None and book.stop(stop).node in (row.node, NO_NODE)
            orders += [] if stop is None else [Order(stop, row.start)]
        journey.set_orders([*orders, journey.orders[-1]])
        journey.is_sound = False
        self.undisturbed += [journey] * is_same

    def _stop(self, journey: Journey, row: Row, breaks_taken: int) -> int | None:
        """None where the case no longer has it."""
        book = journey.book
        if row.event == "break":
            has_one = breaks_taken < len(journey.vehicle.breaks)
            return book.next_break(journey.number, breaks_taken) if has_one else None
        if row.event in ERRAND_EVENTS:
            stop = book.case.errands.find(journey.number, ERRAND_EVENTS[row.event], row.node)
            return None if stop is None else book.own_number(stop)
        if (request := self.numbers.get(row.passenger_id)) is None:
            return None
        stop, passenger = first_stop(request) + (row.event != "pickup"), book.passengers[request]
        rows = [own for own in self.stops_of[passenger.id] if own.vehicle_id == row.vehicle_id]
        is_changed = len(rows) != 1 + (passenger.kind == "passenger") or book.kind(stop) == ABSENT
        is_lost = is_changed or bool(passenger.off_network)
        is_to_come = rows[0].start >= self._now and rows[-1].event != "transfer"
        return None if is_lost and is_to_come else stop

    def _require(self, stop: int | None, row: Row) -> int:
        if stop is None:
            raise InputError(
                f"{row.place}: vehicle {row.vehicle_id} had this {row.event} at "
                f"{self._case.time_text(row.start)}, and the case no longer allows it. Put it "
                "back: the results cover the whole day."
            )
        return stop

    def _place(self, journey: Journey) -> None:
        """At its now_node_id, to which it has come by the fastest way from its last stop."""
        case, now, there = self._case, self._now, journey.vehicle.now
        if there is None:
            return
        name = f"Vehicle {journey.vehicle.id}"
        node = f"its now_node_id, {case.network.nodes.ids[there.node]}"
        if not journey.calls:
            if there.node != journey.vehicle.origin.node:
                self.day.warnings.append(f"{name} has not set out yet, so {node}, is ignored.")
            return
        if (spot := journey.spot(now)).node == there.node:
            journey.path = journey.driven(now)
            return
        journey.path, own = Path(), journey.vehicle.vehicle_class
        if (spot := journey.last_spot()).node == there.node:
            return
        way = journey.atlas.way(own, spot, there.node)
        if way is None or not len(way.times) or spot.time >= now:
            self.day.warnings.append(
                f"{name} cannot have come from its last stop to {node}, which is ignored."
            )
            return
        journey.drive(spot, there.node)
        journey.passed = len(way.arcs)
        if (arrival := int(way.times[-1])) > now:
            self.day.warnings.append(
                f"{name} cannot have reached {node}, before {case.time_text(arrival)}, "
                "so it is planned from there and then."
            )

    def _put_to_rest(self, journey: Journey, end: Row | None) -> None:
        """One that is home again, or has not left, stands by until it is needed."""
        now, journey.is_sound = self._now, True
        self.undisturbed = [other for other in self.undisturbed if other is not journey]
        at_rest = journey.fork()
        if end:
            at_rest.call(_call(journey.origin + 1, end))
            at_rest.set_orders([])
        if not journey.path.arcs:
            journey.path = Path()
        journey.on_idle = stand_by
        journey.advance(now)
        journey.on_idle, journey.is_bound_to_end = None, False
        if journey.calls:
            self.at_rest[journey.number] = at_rest
            journey.idle_since = min(end.start, now) if end else journey.departure
        if journey.orders:
            journey.set_orders([Order(journey.origin + 1, journey.vehicle.destination.opens)])
            self._place(journey)


def _call(stop: int, row: Row) -> Call:
    return Call(stop, row.arrival, row.start, row.departure)


def _first_transfer(rows: Sequence[Row]) -> float:
    return next((row.start for row in rows if row.event == "transfer"), math.inf)


def _stops_by_passenger(plan: EarlierPlan) -> dict[str, list[Row]]:
    stops = defaultdict(list)
    rows = (row for own in plan.rows.values() for row in own if row.passenger_id)
    for row in sorted(rows, key=lambda row: row.order):
        stops[row.passenger_id].append(row)
    return dict(stops)
