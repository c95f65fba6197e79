"""The rules of reloads, releases and batteries that a vehicle's stops can break, in words."""

from collections.abc import Iterator, Sequence

from vrplite_batch.explain.given.breaches import Breach, lacks_errands
from vrplite_batch.model.case import Case
from vrplite_batch.model.solution import Trip
from vrplite_batch.model.stops import CHARGE, RELOAD, agent_of, is_first
from vrplite_batch.solving.route.battery import SLACK


def barred_errands(case: Case, number: int, route: Sequence[int]) -> Iterator[Breach]:
    """The others may all be run, once these are left out."""
    most, reloads = case.vehicles[number].max_reloads, 0
    aboard: dict[int, str] = {}
    just_run: dict[int, int] = {}  # since the last passenger's stop, with their kinds
    for position, stop in enumerate(route, 1):
        if not (errand := case.errands.at(stop)):
            rider, just_run = case.passengers[agent_of(stop)], {}
            if rider.kind == "passenger" and is_first(stop):
                aboard[agent_of(stop)] = rider.id
            else:
                aboard.pop(agent_of(stop), None)
        elif aboard:
            riders = ", ".join(aboard.values())
            yield Breach(position, f"it needs a vehicle with no rider, and has {riders} on board")
        elif stop in just_run:
            yield Breach(position, "the vehicle has just done that, and served nobody since")
        elif errand.kind == RELOAD and reloads >= most:
            made = sum(_kind_of(case, other) == RELOAD for other in route)
            yield Breach(position, f"the route has {made} in all, and max_reloads is {most}")
        else:
            if errand.kind == RELOAD:  # a charger may be on both sides of it
                reloads += 1
                just_run = {other: kind for other, kind in just_run.items() if kind == RELOAD}
            just_run[stop] = errand.kind


def unreleased(case: Case, number: int, route: Sequence[int], last_leave: int) -> Iterator[Breach]:
    """The line hauls of the first trip that are not there when the vehicle must leave."""
    for position, stop in enumerate(route, 1):
        if (kind := _kind_of(case, stop)) == RELOAD:
            return
        if kind is None and (release := case.passengers[agent_of(stop)].release) > last_leave:
            yield Breach(
                position,
                f"its release_time is {case.time_text(release)}, and it goes on at the start, "
                f"which is at {case.time_text(last_leave)} at the latest"
                + lacks_errands(case, number, route, RELOAD),
            )


def flat_battery(case: Case, trip: Trip) -> Iterator[Breach]:
    """Once between two charges."""
    had, since, route = trip.visits[0].kwh, "the start", [v.stop for v in trip.visits[1:-1]]
    for position, visit in enumerate(trip.visits):
        if had is not None and (left := (visit.kwh or 0.0) - visit.charged_kwh) < -SLACK:
            yield Breach(
                position,
                f"the battery runs out on the way: it takes {round(had - left, 3):g} kWh from "
                f"{since}, where it has {round(had, 3):g}"
                + lacks_errands(case, trip.vehicle, route, CHARGE),
            )
            had = None
        if _kind_of(case, visit.stop) == CHARGE:
            had, since = visit.kwh, "the last charge"


def _kind_of(case: Case, stop: int) -> int | None:
    errand = case.errands.at(stop)
    return errand.kind if errand else None
