"""What the earlier plan owes its requests when the day is replanned."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from vrplite_batch.budget import Budget
from vrplite_batch.dispatch.keeping import confirm_orders
from vrplite_batch.dispatch.past import Past
from vrplite_batch.dispatch.rested import has_rested_at_home
from vrplite_batch.dispatch.step import Effort, keep_promises
from vrplite_batch.model.given_plan import listed
from vrplite_batch.model.stops import agent_of, first_stop, second_stop
from vrplite_batch.model.ticks import LAST_TICK, NO_LIMIT


class Promises:
    """Requests have the Book's numbers."""

    def __init__(self, past: Past, budget: Budget) -> None:
        self._past, self._budget, self._written = past, budget, past.written
        journeys, stranded = past.day.journeys.values(), set(past.handovers.places)
        calls = {agent_of(call.stop) for journey in journeys for call in journey.calls}
        self._boarded = calls | {haul for journey in journeys for haul in journey.loaded_hauls()}
        self._stranded = stranded - self._boarded
        self._bundles = defaultdict[str, set[int]](set)
        for request in past.numbers.values():
            self._bundles[self._written[request].all_or_none].add(request)
        self._bundles[""] = set()
        earlier = {past.numbers[name] for name in past.stops_of if name in past.numbers}
        self._kept = self._with_mates(earlier)
        self._begun = self._with_mates((self._boarded | stranded) & earlier)  # half a bundle too
        for request in self._kept:
            past.day.book.settle(request)
            self._note(request)

    def keep(self, effort: Effort) -> list[int]:
        """Returns those who are dropped."""
        day, budget = self._past.day, self._budget
        running = [j for j in self._past.undisturbed if j.orders and j.number in day.journeys]
        confirm_orders(day, running, budget)
        placed = {agent_of(o.stop) for journey in day.journeys.values() for o in journey.orders}
        owed = self._kept - placed - self._boarded
        dropped = {request for request in owed if self._written[request].off_network}
        lost = keep_promises(day, sorted(owed - dropped), self._begun, effort, budget)
        if lost and self._count_rests():
            lost = keep_promises(day, lost, self._begun, effort, budget)
        dropped |= set(lost)
        while mates := self._with_mates(dropped - self._begun) - dropped:
            day.withdraw(mates)
            dropped |= mates | set(keep_promises(day, [], self._begun, effort, budget))
        for stop, latest in day.book.excused.items():  # its lateness has its own price from now on
            day.book.excused[stop] = min(latest, LAST_TICK)
        return sorted(dropped)

    def open_requests(self, dropped: Collection[int]) -> list[int]:
        """The new ones, and the dropped for a last try, with their alternatives."""
        book, written = self._past.day.book, self._written
        for request in set(dropped) - self._begun:
            book.passengers[request] = written[request]
        taken = {written[n].group for n in self._kept if n not in dropped or n in self._begun}
        unreachable = self._with_mates({n for n, own in enumerate(written) if own.off_network})
        return [
            request
            for request in self._past.numbers.values()
            if request not in unreachable
            and (
                request in dropped
                or not (request in self._kept or written[request].group in taken - {""})
            )
        ]

    def broken_bundles(self, served: Collection[int]) -> Iterator[str]:
        for name, members in self._bundles.items():
            if members & self._begun and (lost := members.difference(served)):
                names = listed([self._written[request].id for request in sorted(lost)])
                yield f"The all_or_none {name} has begun, and no plan was found for {names}."

    def _count_rests(self) -> bool:
        """After a breakdown. Whether that frees any vehicle."""
        day = self._past.day
        if not any(vehicle.out_of_service for vehicle in day.book.case.vehicles):
            return False
        home = (day.journeys[vehicle] for vehicle in self._past.at_rest)
        rested = [j for j in home if j.orders and j.is_idle and has_rested_at_home(j, day.now)]
        for journey in rested:
            journey.is_rested = True
        return bool(rested)

    def _with_mates(self, requests: set[int]) -> set[int]:
        return requests.union(*(self._bundles[self._written[n].all_or_none] for n in requests))

    def _note(self, request: int) -> None:
        """Its vehicle and its times, unless it has been booked anew since."""
        past, passenger = self._past, self._written[request]
        book, rows = past.day.book, past.stops_of.get(passenger.id, [])
        if request in past.handovers.places and passenger.kind == "passenger":
            book.excused[second_stop(request)] = NO_LIMIT if request in self._stranded else 0
        coming = [row for row in rows if row.start >= past.day.now and row.event != "transfer"]
        stops = {first_stop(request) + (row.event == "delivery"): row for row in coming}
        if all(
            book.stop(stop).node == row.node
            and book.stop(stop).opens <= row.start <= book.stop(stop).closes + passenger.max_late
            for stop, row in stops.items()
        ):
            for stop, row in stops.items():
                book.promise(stop, row.start)
        if coming and coming[0].vehicle_id in past.vehicles:
            book.drivers[request] = past.vehicles[coming[0].vehicle_id]
