"""Holds pickups back where that is free, so that nobody boards early to wait in the vehicle."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from vrplite_batch.model.solution import Visit
from vrplite_batch.model.stops import partner_of
from vrplite_batch.schedule.charges import Tariff

Holds = dict[int, int]
"""Pickups, and the times that they start no earlier than."""


def free_holds(visits: Sequence[Visit], tariff: Tariff) -> Iterator[Holds]:
    """For each stretch from an empty vehicle to an empty one, were its legs to take as long."""
    first = aboard = 0
    for last, visit in enumerate(visits):
        first = first if aboard else last
        aboard += tariff.boarding[visit.stop]
        if not aboard and any(v.start > v.arrival for v in visits[first + 1 : last + 1]):
            yield _Stretch(visits[first : last + 1], tariff).holds()


def ride_spans(visits: Sequence[Visit], tariff: Tariff) -> dict[int, int]:
    """From the end of each pickup to the start of its delivery, by the pickup."""
    left = {visit.stop: visit.departure for visit in visits}
    return {
        partner_of(visit.stop): visit.start - left[partner_of(visit.stop)]
        for visit in visits
        if tariff.boarding[visit.stop] < 0
    }


class _Stretch:
    def __init__(self, visits: Sequence[Visit], tariff: Tariff) -> None:
        self._visits, self._tariff = visits, tariff
        self._starts = [visit.start for visit in visits]
        self._steps = [there.arrival - here.start for here, there in pairwise(visits)]
        places = {visit.stop: place for place, visit in enumerate(visits)}
        self._rides = [
            (place, places[partner_of(stop)])
            for stop, place in places.items()
            if tariff.boarding[stop] > 0
        ]

    def holds(self) -> Holds:
        """The latest pickups give the shortest rides. Each is held no longer than those need."""
        latest = self._latest()
        shortest = self._following({pickup: latest[pickup] for pickup, _ in self._rides})
        held: dict[int, int] = {}
        while True:
            starts = self._following(held)
            needed = {p: starts[d] - (shortest[d] - shortest[p]) for p, d in self._rides}
            if not (more := {p: time for p, time in needed.items() if time > starts[p]}):
                return {self._visits[place].stop: time for place, time in held.items()}
            held |= more

    def _latest(self) -> list[int]:
        """The latest starts that cost nothing, lengthen no ride and leave the last stop alone."""
        starts, before = self._starts, None
        latest = [*map(self._tariff.free_until, self._visits[:-1]), starts[-1]]
        while latest != before:
            before = latest.copy()
            for place in reversed(range(len(self._steps))):
                latest[place] = min(latest[place], latest[place + 1] - self._steps[place])
            for pickup, delivery in self._rides:
                latest[delivery] = min(
                    latest[delivery], latest[pickup] + starts[delivery] - starts[pickup]
                )
        return latest

    def _following(self, held: dict[int, int]) -> list[int]:
        starts = [max(start, held.get(place, 0)) for place, start in enumerate(self._starts)]
        for place, step in enumerate(self._steps):
            starts[place + 1] = max(starts[place + 1], starts[place] + step)
        return starts
