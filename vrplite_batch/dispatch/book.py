"""The requests of a day in progress, and what each has been promised.

Requests may be added, which would renumber the vehicles' stops and the errands. So those are
counted from the end, as negative numbers.
"""

from dataclasses import replace

from vrplite_batch.compile.records import ticks_per_kwh
from vrplite_batch.model.case import STOP_KINDS, Case, Passenger, Stop
from vrplite_batch.model.stops import agent_of, first_stop, is_first
from vrplite_batch.model.ticks import NO_LIMIT


class Book:
    def __init__(self, case: Case) -> None:
        self.case = case = replace(case, passengers=())
        self.passengers: list[Passenger] = []
        self.direct: list[int] = []  # each one's direct leg, once it is known
        self.promised: dict[int, tuple[int, int]] = {}  # by stop, a window beside its own
        self.excused: dict[int, int] = {}  # by stop, a latest start in place of all others
        self.drivers: dict[int, int] = {}  # by passenger, the vehicle of the earlier plan
        self._stops, self._kinds = case.all_stops(), case.all_kinds()

    def stop(self, number: int) -> Stop:
        if number < 0:
            return self._stops[number]
        passenger = self.passengers[agent_of(number)]
        return passenger.pickup if is_first(number) else passenger.delivery

    def kind(self, number: int) -> int:
        if number < 0:
            return self._kinds[number]
        return STOP_KINDS[self.passengers[agent_of(number)].kind][not is_first(number)]

    def origin(self, vehicle: int) -> int:
        return first_stop(vehicle) - len(self._stops)

    def end_at(self, vehicle: int, node: int) -> None:
        """In place of its destination."""
        vehicles = list(self.case.vehicles)
        self._stops[self.origin(vehicle) + 1] = end = Stop(node)
        vehicles[vehicle] = replace(vehicles[vehicle], destination=end)
        self.case = replace(self.case, vehicles=tuple(vehicles))

    def own_number(self, stop: int) -> int:
        """Of a stop of `case`, which has no passengers."""
        return stop - len(self._stops)

    def next_break(self, vehicle: int, taken: int) -> int:
        errands = self.case.errands
        return self.own_number(errands.stop_number(errands.breaks[vehicle][taken]))

    def charging_pace(self, stop: int) -> float:
        """Ticks for a kWh."""
        errand = self.case.errands.at(stop + len(self._stops))
        assert errand and errand.charger
        return ticks_per_kwh(self.case, errand.charger)

    def promise(self, stop: int, time: int) -> None:
        """Within promise_minutes, if that is set."""
        if (minutes := self.case.settings.promise_minutes) is not None:
            leeway = self.case.clock.ticks(minutes)
            latest = self.promised.get(stop, (0, NO_LIMIT))[1]
            self.promised[stop] = time - leeway, min(time + leeway, max(latest, time))

    def settle(self, request: int) -> None:
        """It is to be served, so it has no alternatives, and does not depend on its all_or_none."""
        passenger = self.passengers[request]
        if passenger.group or passenger.all_or_none:
            self.passengers[request] = replace(passenger, group="", all_or_none="")
