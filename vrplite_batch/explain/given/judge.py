"""Times one vehicle's stops on exact legs, as near to the rules as they allow."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

from vrplite_batch.budget import Budget
from vrplite_batch.explain.given import breaches
from vrplite_batch.explain.given.breaches import Breach
from vrplite_batch.model.case import Case
from vrplite_batch.model.problem import NO_BREAK
from vrplite_batch.model.solution import Trip
from vrplite_batch.model.stops import agent_of, boarding_change, partner_of
from vrplite_batch.network.paths import PathFinder
from vrplite_batch.schedule.charges import Tariff
from vrplite_batch.schedule.driving import Drive
from vrplite_batch.schedule.holding import Holds, ride_spans
from vrplite_batch.schedule.trips import MOST_PASSES, held_back

LATER_DEPARTURES = 1440  # tried for a lower cost
BREAK_PLACES = 60  # the last before its window closes


class Attempt(NamedTuple):
    trip: Trip
    broken: list[Breach]
    drive: Drive
    holds: Holds

    @property
    def rank(self) -> tuple[int, float]:
        return len(self.broken), self.trip.cost


class Judge:
    def __init__(self, case: Case, tariff: Tariff, paths: PathFinder, budget: Budget) -> None:
        self._budget = budget
        self._case, self._tariff, self._paths, self._stops = case, tariff, paths, case.stops()
        self._nodes, self._minute = [stop.node for stop in self._stops], max(1, case.clock.ticks(1))

    def verdict(
        self, vehicle: int, route: Sequence[int], leaves: int | None
    ) -> Trip | list[Breach]:
        """The trip if it keeps every rule, else what it breaks, in the order of the stops.
        `leaves` is a departure that is tried however short time is."""
        case, course = self._case, breaches.course_of(self._case, vehicle, route)
        far = {stop: why for stop in route if (why := case.passengers[agent_of(stop)].off_network)}
        broken = [*map(Breach._make, far.items())]
        broken += breaches.wrong_vehicle(case, vehicle, route)
        broken += breaches.overloads(case, vehicle, route)
        placed = [stop for stop in course if stop not in far]
        if cut := list(breaches.missing_roads(case, self._nodes, self._paths, placed)):
            broken += cut
        else:
            best = min(
                self._attempts(vehicle, placed[1:-1], leaves), key=lambda attempt: attempt.rank
            )
            if not (broken := broken + best.broken):
                return held_back(best.drive, best.holds)
        return sorted(broken, key=lambda breach: course.index(breach.stop))

    def _attempts(self, vehicle: int, route: list[int], leaves: int | None) -> Iterator[Attempt]:
        """With the break in each place. They share the legs that they find."""
        own, parts = self._case.vehicles[vehicle], (self._stops, self._tariff, self._paths)
        drive = Drive(self._case, *parts, vehicle, route, own.origin.opens, NO_BREAK)
        yield from self._departures(drive, leaves)
        if own.rest and route:
            aboard = accumulate((boarding_change(self._tariff.kinds[s]) for s in route), initial=0)
            visits = enumerate(zip(drive.trip({}).visits, aboard, strict=False))
            free = [at for at, (v, n) in visits if not n and v.departure <= own.rest.closes]
            for place in free[-BREAK_PLACES:]:
                yield from self._departures(replace(drive, rest_after=place), leaves)

    def _departures(self, drive: Drive, stated: int | None) -> Iterator[Attempt]:
        """Later ones, while a later one could keep max_duration or cost less."""
        case, origin = self._case, self._case.vehicles[drive.vehicle].origin
        last = origin.closes if case.settings.flexible_departure else origin.opens
        if stated is not None and stated in range(origin.opens, last + 1, self._minute):
            yield self._attempt(replace(drive, leave=stated))
        spare, best = LATER_DEPARTURES, math.inf
        while spare and drive.leave <= last:
            yield (attempt := self._attempt(drive))
            excess = breaches.overtime(case, attempt.trip)
            if len(attempt.broken) > (excess > 0):
                return
            if not attempt.broken:
                # With fixed speeds the cost is convex.
                rising = case.network.periods is None and attempt.trip.cost >= best
                if rising or self._budget.spent:
                    return
                spare, best = spare - 1, attempt.trip.cost
            minutes = max(min(-(-excess // self._minute), (last - drive.leave) // self._minute), 1)
            drive = replace(drive, leave=drive.leave + minutes * self._minute)

    def _attempt(self, drive: Drive) -> Attempt:
        """The earliest schedule, or that with pickups held back for their ride limits."""
        holds: Holds = {}
        first = trip = drive.trip(holds)
        for _ in range(MOST_PASSES):
            if not (more := self._useful_holds(trip)):
                break
            holds |= more
            trip = drive.trip(holds)
        best = min(
            (
                Attempt(each, list(breaches.bad_times(self._case, self._tariff, each)), drive, own)
                for each, own in ((trip, holds), (first, {}))[: 1 + bool(holds)]
            ),
            key=lambda attempt: attempt.rank,
        )
        return best._replace(broken=[*best.broken, *breaches.too_long(self._case, best.trip)])

    def _useful_holds(self, trip: Trip) -> Holds:
        """With fixed speeds, a hold can only take the waiting out of a ride."""
        tariff, visits, holds = self._tariff, {visit.stop: visit for visit in trip.visits}, {}
        waits = accumulate(visit.start - visit.arrival for visit in trip.visits)
        waited = dict(zip(visits, waits, strict=True))
        for stop, ride in ride_spans(trip.visits, tariff).items():
            start = visits[stop].start
            later = min(ride - tariff.max_ride[stop], tariff.closes[stop] - start)
            if self._case.network.periods is None:
                later = min(later, waited[partner_of(stop)] - waited[stop])
            if later > 0:
                holds[stop] = start + later
        return holds
