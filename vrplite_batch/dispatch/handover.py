"""A vehicle that goes out of service stops where it is, and its riders go on with another."""

from dataclasses import replace

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.compile.detours import apply_direct_legs
from vrplite_batch.compile.records import whole_problem
from vrplite_batch.dispatch.day import Day
from vrplite_batch.dispatch.journey import Call, Journey
from vrplite_batch.model.case import NO_NODE, Passenger, Stop
from vrplite_batch.model.earlier_plan import UNNAMED_GROUP
from vrplite_batch.model.stops import first_stop, second_stop
from vrplite_batch.model.ticks import NO_LIMIT


class Handovers:
    def __init__(self, day: Day, written: list[Passenger], budget: Budget) -> None:
        """`written` has the Book's passengers as the results will show them."""
        self._day, self._written, self._budget = day, written, budget
        self.places: dict[int, int] = {}  # the node at which each request was last set down
        self.whole_rides: dict[int, int] = {}  # their direct legs, as they were booked

    def take_out_of_service(self, journey: Journey) -> None:
        """Whoever was bound for the node at which it stops has arrived."""
        day, spot = self._day, journey.spot(self._day.now)
        aboard = [*journey.boarded, *journey.loaded_hauls(), *journey.collected]
        node = spot.node
        if node == NO_NODE and aboard:  # it has not been seen since its open start
            node = day.book.stop(next(o.stop for o in journey.orders if o.stop >= 0)).node
        journey.path, time = journey.driven(day.now), spot.time
        stays_open = journey.vehicle.destination.node == NO_NODE
        if aboard or not stays_open:
            journey.drive(spot, node)
        if journey.path.times:
            journey.path.leaves[-1] = max(journey.path.leaves[-1], spot.time)
            time = journey.path.leaves[-1] + day.atlas.dummy * bool(aboard or not stays_open)
        arrival = time if journey.path.times else journey.free
        for request in aboard:
            passenger = day.book.passengers[request]
            if passenger.kind != "back_haul" and (there := passenger.delivery).node == node:
                start = max(time, there.opens)
                journey.call(Call(second_stop(request), arrival, start, start + there.service))
            else:
                self.set_down(journey, request, node, Call(0, arrival, time, time))
            arrival = time = journey.free
        self.end(journey, NO_NODE if stays_open else node, Call(0, arrival, time, time))

    def end(self, journey: Journey, node: int, call: Call) -> None:
        if node != journey.vehicle.destination.node or journey.vehicle.destination.opens:
            self._day.book.end_at(journey.number, node)
        journey.call(call._replace(stop=journey.origin + 1))
        journey.set_orders([])
        journey.is_sound = True

    def set_down(self, journey: Journey, request: int, node: int, call: Call) -> None:
        """The ride so far becomes a passenger of its own, and the request what is left of it."""
        day, book, whole = self._day, self._day.book, self._written[request]
        group, since = whole.group or UNNAMED_GROUP + whole.id, journey.boarded.pop(request, None)
        begun = replace(
            whole,
            pickup=Stop(node) if whole.kind == "line_haul" else whole.pickup,
            delivery=Stop(node),
            kind="line_haul" if whole.kind == "line_haul" else "passenger",
            group=group,
            delay_counts=False,
            handed_over=True,
        )
        pickup = Stop(node, call.departure, service=whole.pickup.service)
        rest = replace(
            whole,
            pickup=pickup,
            delivery=Stop(node) if whole.kind == "back_haul" else whole.delivery,
            kind="back_haul" if whole.kind == "back_haul" else "passenger",
            group=group,
            vehicle_ids=whole.vehicle_ids - {journey.vehicle.id},
            release=0,
            max_ride=NO_LIMIT - 1,  # or one would be worked out anew
        )
        if since is not None and (limit := self._ride_limit(request)) < NO_LIMIT - 1:
            book.promised[second_stop(request)] = 0, since + limit
        (part,) = day.add([begun], self._budget)
        self._written.append(begun)
        self._written[request], self.places[request] = rest, node
        self.whole_rides.setdefault(request, book.direct[request])
        day.restate(request, rest, self._budget)
        journey.calls = [
            own._replace(stop=first_stop(part)) if own.stop == first_stop(request) else own
            for own in journey.calls
        ]
        journey.collected = [haul for haul in journey.collected if haul != request]
        journey.boarded |= {part: 0} if begun.kind == "passenger" else {}
        journey.call(call._replace(stop=second_stop(part)))

    def _ride_limit(self, request: int) -> int:
        book = self._day.book
        alone = whole_problem(case := replace(book.case, passengers=(book.passengers[request],)))
        apply_direct_legs(case, alone, np.array([book.direct[request]], np.int64))
        return int(alone.first_stops["max_ride"][0])
