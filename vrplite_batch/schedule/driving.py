"""A vehicle's visits, laid along their roads, and what each part of the trip costs."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate

from vrplite_batch.model.case import LOAD_DECIMALS, Case
from vrplite_batch.model.solution import Break, Leg, Trip, Visit
from vrplite_batch.model.stops import agent_of, is_first
from vrplite_batch.network.paths import PathFinder
from vrplite_batch.schedule.charges import Charge, Tariff
from vrplite_batch.schedule.holding import Holds

REST = -1
"""A break, among the case's numbers for the stops."""


@dataclass(eq=False)
class Drive:
    """Follows the visits that the evaluator has chosen. It checks no rule."""

    case: Case
    tariff: Tariff
    paths: PathFinder
    course: list[int]  # from the origin to the destination
    leave: int
    _legs: dict[tuple[int, int], tuple[int, Leg]] = field(default_factory=dict)

    def trip(self, holds: Holds) -> Trip:
        """Each visit starts as soon as its window and its hold allow."""
        time, loads, stops = self.leave, iter(self._loads), self.tariff.stops
        vehicle = agent_of(self.course[0]) - len(self.case.passengers)
        visits, legs, rest = [Visit(self.course[0], time, time, time, *next(loads))], [], None
        for stop in self.course[1:]:
            there = self.case.vehicles[vehicle].rest if stop == REST else stops[stop]
            assert there is not None
            if stop != REST:
                legs.append(self._leg(visits[-1].stop, stop, time))
                time = self.paths.arrival(legs[-1], time)
            arrival, start = time, max(time, there.opens, holds.get(stop, 0))
            time = start + there.service
            if stop == REST:
                rest = Break(len(legs), start, time)
            else:
                visits.append(Visit(stop, arrival, start, time, *next(loads)))
        return costed_trip(self.case, self.tariff, vehicle, visits, legs, rest)

    def _leg(self, here: int, there: int, leave: int) -> Leg:
        """Found once with fixed speeds, and else once for each time."""
        key, stops = (here, leave if self.case.network.periods else 0), self.tariff.stops
        if key not in self._legs:
            leg = self.paths.leg(stops[here].node, stops[there].node, leave)
            assert leg is not None
            self._legs[key] = leave, leg
        left, leg = self._legs[key]
        return leg if left == leave else Leg(leg.arcs, leg.times + (leave - left))

    @cached_property
    def _loads(self) -> list[tuple[float, tuple[float, ...]]]:
        return loads_on_leaving(self.case, [stop for stop in self.course[1:-1] if stop != REST])


def loads_on_leaving(case: Case, route: Sequence[int]) -> list[tuple[float, tuple[float, ...]]]:
    """The seats and the further loads on leaving each visit, the depots included."""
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
