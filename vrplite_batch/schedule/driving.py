"""One vehicle's stops, laid along their roads and costed."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, pairwise

from vrplite_batch.model.case import LOAD_DECIMALS, Case, Stop
from vrplite_batch.model.solution import Break, Leg, Trip, Visit
from vrplite_batch.model.stops import agent_of, first_stop, is_first, partner_of
from vrplite_batch.network.paths import PathFinder
from vrplite_batch.schedule.charges import Charge, Tariff
from vrplite_batch.schedule.holding import Holds

Loads = list[tuple[float, tuple[float, ...]]]
"""The seats and the further loads on leaving each visit."""


@dataclass(eq=False)
class Drive:
    """Stops have the case's numbers."""

    case: Case
    stops: list[Stop]
    tariff: Tariff
    paths: PathFinder
    vehicle: int
    route: list[int]
    leave: int
    rest_after: int  # the position that the break follows, if any
    _legs: dict[tuple[int, int], tuple[int, Leg]] = field(default_factory=dict)

    def trip(self, holds: Holds) -> Trip:
        """The earliest schedule with these holds. It checks no rule."""
        origin, loads = first_stop(len(self.case.passengers) + self.vehicle), iter(self._loads)
        visits = [Visit(origin, self.leave, self.leave, self.leave, *next(loads))]
        course, legs, rest = [origin, *self.route, partner_of(origin)], [], None
        for position, (here, stop) in enumerate(pairwise(course)):
            leave, there = visits[-1].departure, self.stops[stop]
            if position == self.rest_after and (pause := self.case.vehicles[self.vehicle].rest):
                start = max(leave, pause.opens)
                rest = Break(position, start, leave := start + pause.service)
            legs.append(self._leg(here, stop, leave))
            arrival = self.paths.arrival(legs[-1], leave)
            start = max(arrival, there.opens, holds.get(stop, 0))
            visits.append(Visit(stop, arrival, start, start + there.service, *next(loads)))
        return costed_trip(self.case, self.tariff, self.vehicle, visits, legs, rest)

    def _leg(self, here: int, there: int, leave: int) -> Leg:
        """Found once with fixed speeds, and else once for each time."""
        key = here, leave if self.case.network.periods else 0
        if key not in self._legs:
            leg = self.paths.leg(self.stops[here].node, self.stops[there].node, leave)
            assert leg is not None
            self._legs[key] = leave, leg
        left, leg = self._legs[key]
        return leg if left == leave else Leg(leg.arcs, leg.times + (leave - left))

    @cached_property
    def _loads(self) -> Loads:
        return loads_on_leaving(self.case, self.route)


def loads_on_leaving(case: Case, route: list[int]) -> Loads:
    riders, kinds = [case.passengers[agent_of(stop)] for stop in route], []
    for kind in range(1 + len(case.load_names)):
        amounts = [rider.loads[kind - 1] if kind else rider.seats for rider in riders]
        changes = [a if is_first(stop) else -a for a, stop in zip(amounts, route, strict=True)]
        loaded = sum(
            a for a, rider in zip(amounts, riders, strict=True) if rider.kind == "line_haul"
        )
        carried = accumulate(changes, initial=loaded)
        kinds.append([abs(round(load, LOAD_DECIMALS)) for load in carried] + [0])
    return [(loads[0], loads[1:]) for loads in zip(*kinds, strict=True)]


def costed_trip(
    case: Case,
    tariff: Tariff,
    number: int,
    visits: list[Visit],
    legs: list[Leg],
    rest: Break | None = None,
) -> Trip:
    settings, tick, vehicle = case.settings, case.clock.tick_minutes, case.vehicles[number]
    charge = sum(map(tariff.charge, visits[1:-1]), Charge())
    standing = sum(visit.departure - visit.arrival for visit in visits)
    standing += rest.end - visits[rest.after].departure if rest else 0
    if settings.conflicts:
        standing += int(legs[0].times[0]) - visits[0].departure  # off the track
        standing += sum(int((leg.departures - leg.times).sum()) for leg in legs)
    moving = visits[-1].departure - visits[0].departure - standing
    distance = sum(case.network.length_of(leg.arcs) for leg in legs if vehicle.distance_cost)
    return Trip(
        number,
        tuple(visits),
        tuple(legs),
        moving,
        standing,
        travel_cost=settings.travel_cost * tick * moving,
        vehicle_wait_cost=settings.vehicle_wait_cost * tick * standing,
        passenger_wait_cost=charge.wait_cost,
        fixed_cost=vehicle.fixed_cost if len(visits) > 2 else 0.0,
        distance_cost=vehicle.distance_cost * distance,
        late_cost=charge.late_cost,
        delay_cost=charge.delay_cost,
        rest=rest,
    )
