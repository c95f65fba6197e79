"""A vehicle's visits, laid along their roads, and what each part of the trip costs."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from vrplite_batch.model.case import Case
from vrplite_batch.model.solution import Break, Leg, Trip, Visit
from vrplite_batch.model.stops import BREAK, agent_of
from vrplite_batch.network.paths import PathFinder
from vrplite_batch.schedule.cargo import Charging, charges_along, loads_on_leaving, releases_along
from vrplite_batch.schedule.charges import Charge, Tariff
from vrplite_batch.schedule.holding import Holds


@dataclass(eq=False)
class Drive:
    """Follows the visits that the evaluator has chosen. It checks no rule."""

    case: Case
    tariff: Tariff
    paths: PathFinder
    course: list[int]  # from the origin to the destination, with the breaks
    leave: int
    _legs: dict[tuple[int, int, int], tuple[int, Leg]] = field(default_factory=dict)

    def trip(self, holds: Holds) -> Trip:
        """Each visit starts as soon as its window, its hold and its line hauls allow."""
        time, stops, (loads, releases, charges) = self.leave, self.tariff.stops, self._cargo
        visits = [Visit(self.course[0], time, time, time, *loads[0], charges[0].kwh)]
        legs: list[Leg] = []
        breaks = []
        for stop in self.course[1:]:
            there = stops[stop]
            if self.tariff.kinds[stop] == BREAK:
                start = max(time, there.opens)
                breaks.append(Break(len(legs), start, time := start + there.service))
                continue
            legs.append(self._leg(visits[-1].stop, stop, time))
            arrival, (kwh, added, ticks) = self.paths.arrival(legs[-1], time), charges[len(legs)]
            start = max(arrival, there.opens, holds.get(stop, 0), releases[len(legs)])
            time = start + there.service + ticks
            visits.append(Visit(stop, arrival, start, time, *loads[len(legs)], kwh, added))
        return costed_trip(self.case, self.tariff, self._vehicle, visits, legs, breaks)

    @property
    def _vehicle(self) -> int:
        return agent_of(self.course[0]) - len(self.case.passengers)

    def _leg(self, here: int, there: int, leave: int) -> Leg:
        """Found once with fixed speeds, and else once for each time."""
        key, stops = (here, there, leave if self.case.network.periods else 0), self.tariff.stops
        if key not in self._legs:
            leg = self.paths.leg(stops[here].node, stops[there].node, leave)
            assert leg is not None
            self._legs[key] = leave, leg
        left, leg = self._legs[key]
        return leg if left == leave else Leg(leg.arcs, leg.times + (leave - left))

    @cached_property
    def _cargo(self) -> tuple[list[tuple[float, tuple[float, ...]]], list[int], list[Charging]]:
        """For each visit, the depots included."""
        case, places = self.case, [s for s in self.course if self.tariff.kinds[s] != BREAK]
        charges = [Charging()] * len(places)
        if battery := case.vehicles[self._vehicle].battery:
            lengths = [case.network.length_of(self._leg(*leg, 0).arcs) for leg in pairwise(places)]
            charges = charges_along(case, battery, places[1:], lengths)
        return loads_on_leaving(case, places[1:-1]), releases_along(case, places[1:-1]), charges


def costed_trip(
    case: Case,
    tariff: Tariff,
    number: int,
    visits: list[Visit],
    legs: list[Leg],
    breaks: Sequence[Break] = (),
) -> Trip:
    settings, tick, vehicle = case.settings, case.clock.tick_minutes, case.vehicles[number]
    served = tariff.served(visits)
    charge = sum(map(tariff.charge, served), Charge())
    standing = sum(visit.departure - visit.arrival for visit in visits)
    rested = {rest.after: rest.end for rest in breaks}
    standing += sum(end - visits[after].departure for after, end in rested.items())
    if settings.conflicts:
        standing += int(legs[0].times[0]) - visits[0].departure  # off the track
    standing += sum(int(leg.waits.sum()) for leg in legs if leg.waits is not None)
    duration, used = visits[-1].departure - visits[0].departure, bool(served)
    distance = sum(case.network.length_of(leg.arcs) for leg in legs if vehicle.distance_cost)
    return Trip(
        number,
        tuple(visits),
        tuple(legs),
        duration - standing,
        standing,
        travel_cost=settings.travel_cost * tick * (duration - standing),
        vehicle_wait_cost=settings.vehicle_wait_cost * tick * standing,
        passenger_wait_cost=charge.wait_cost,
        fixed_cost=vehicle.fixed_cost if used else 0.0,
        distance_cost=vehicle.distance_cost * distance,
        late_cost=charge.late_cost,
        delay_cost=charge.delay_cost,
        rest=breaks[0] if breaks else None,
        later_breaks=tuple(breaks[1:]),
        overtime_cost=vehicle.overtime_cost * tick * max(duration - vehicle.overtime_after, 0),
        balance_cost=settings.balance_cost * used * (tick * duration / 60) ** 2,
    )
