"""A day in progress: its clock, its requests and its vehicles."""

from collections.abc import Collection, Iterable

from vrplite_batch.budget import Budget
from vrplite_batch.compile.preparing import idle_route
from vrplite_batch.dispatch.atlas import Atlas
from vrplite_batch.dispatch.book import Book
from vrplite_batch.dispatch.journey import Journey
from vrplite_batch.model.case import Case, Passenger
from vrplite_batch.model.problem import UNREACHABLE
from vrplite_batch.model.stops import agent_of


class Day:
    """It begins with no requests, and every vehicle at its origin."""

    def __init__(self, case: Case, pace: float) -> None:
        """`pace` is the seconds that a step is meant to take, which its travel times may share."""
        self.book, self.atlas, self.pace = Book(case), Atlas(case), pace
        self.now, self.has_hauls, self.warnings = 0, False, list[str]()
        self.journeys: dict[int, Journey] = {}  # of the vehicles that can run
        for number, vehicle in enumerate(case.vehicles):
            if idle := idle_route(case, vehicle, self.atlas.finder(vehicle.vehicle_class)):
                self.journeys[number] = Journey(number, self.book, self.atlas, idle[0])
        self.could_run = set(self.journeys)

    def add(self, passengers: Iterable[Passenger], budget: Budget) -> range:
        """Returns their numbers."""
        book, first = self.book, len(self.book.passengers)
        for passenger in passengers:
            book.direct.append(self._direct_ticks(passenger, budget))
            book.passengers.append(passenger)
            self.has_hauls |= passenger.kind != "passenger"
        return range(first, len(book.passengers))

    def restate(self, request: int, passenger: Passenger, budget: Budget) -> None:
        self.book.passengers[request] = passenger
        self.book.direct[request] = self._direct_ticks(passenger, budget)

    def _direct_ticks(self, passenger: Passenger, budget: Budget) -> int:
        if passenger.kind != "passenger" or passenger.off_network:
            return UNREACHABLE
        return self.atlas.direct_ticks(passenger.pickup.node, passenger.delivery.node, budget)

    def advance(self, now: int) -> None:
        self.now = now
        for journey in self.journeys.values():
            journey.advance(now)

    def accept(self, requests: Collection[int]) -> dict[int, int]:
        """Promises them the times in their vehicles' orders. Returns those of their first stops."""
        book, first_times = self.book, dict[int, int]()
        for journey in self.journeys.values() if requests else ():
            for order in journey.orders:
                if agent_of(order.stop) in requests:
                    first_times.setdefault(agent_of(order.stop), order.start)
                    book.promise(order.stop, order.start)
        for request in requests:
            book.settle(request)
        return first_times

    def withdraw(self, requests: Collection[int]) -> None:
        """Takes them out of the orders, which must then be mended."""
        for journey in self.journeys.values():
            kept = [order for order in journey.orders if agent_of(order.stop) not in requests]
            if len(kept) < len(journey.orders):
                journey.set_orders(kept)
                journey.is_sound = False
