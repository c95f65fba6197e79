"""What a replanned day has changed, and which of its rules it has had to break."""

from collections.abc import Iterator, Sequence

from vrplite_batch.dispatch.past import Past
from vrplite_batch.dispatch.resuming import EXCUSES, LATE, NO_BREAK
from vrplite_batch.model.case import Case
from vrplite_batch.model.earlier_plan import EarlierPlan, Row
from vrplite_batch.model.on_the_day import Change, Times
from vrplite_batch.model.solution import Solution
from vrplite_batch.model.stops import agent_of, first_stop, second_stop
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.schedule.charges import Tariff


def list_changes(case: Case, solution: Solution, plan: EarlierPlan, past: Past) -> Iterator[Change]:
    starts, second = _starts(solution), max(case.clock.ticks(1 / 60), 1)
    for name, number in past.numbers.items():
        outcome, kept = solution.outcomes[number], case.passengers[number].kept
        old_vehicle, old = _last_part(past.stops_of.get(name, []))
        vehicle = "" if outcome.vehicle is None else case.vehicles[outcome.vehicle].id
        new = starts.get(first_stop(number)), starts.get(second_stop(number))
        both = old_vehicle, vehicle, old, new, kept
        if not old_vehicle:
            is_known = name in plan.left_out or name in past.stops_of
            if vehicle or not (outcome.replaced or is_known):
                yield Change(name, number, "new", *both)
        elif vehicle != old_vehicle:
            yield Change(name, number, "vehicle" if vehicle else "dropped", *both)
        elif any(abs((a or 0) - (b or 0)) >= second for a, b in zip(old, new, strict=True)):
            yield Change(name, number, "time", *both)
    for name, rows in past.stops_of.items():
        if name not in past.numbers:
            old_vehicle, old = _last_part(rows)
            yield Change(name, None, "cancelled", old_vehicle, "", old, (None, None), rows[0].kept)


def _last_part(rows: Sequence[Row]) -> tuple[str, Times]:
    """Its vehicle and its times, since it was last handed over."""
    after = max((n + 1 for n, row in enumerate(rows) if row.event == "transfer"), default=0)
    times = {row.event: row.start for row in rows[after:]}
    return rows[-1].vehicle_id if times else "", (times.get("pickup"), times.get("delivery"))


def _starts(solution: Solution) -> dict[int, int]:
    return {visit.stop: visit.start for trip in solution.trips for visit in trip.visits}


def broken_rules(case: Case, solution: Solution, past: Past, tariff: Tariff) -> Iterator[str]:
    book, starts, ids = past.day.book, _starts(solution), case.network.nodes.ids
    for request, node in past.handovers.places.items():
        if solution.outcomes[request].vehicle is None and not case.passengers[request].off_network:
            yield (
                f"Passenger {case.passengers[request].id} is stranded at node {ids[node]}, where "
                "the vehicle went out of service. No other could be found for them."
            )
    for stop in sorted(book.excused.keys() & starts.keys()):
        boarded = starts.get(stop - 1, starts[stop]) + tariff.stops[stop - 1].service
        opens, closes = book.promised.get(stop, (0, NO_LIMIT))
        limits = {
            "its window allows": tariff.closes[stop],
            # What is left of the ride limit of one who was handed over has no opening.
            "its ride limit allows": min(
                boarded + tariff.max_ride[stop], NO_LIMIT if opens else closes
            ),
            "was promised": closes,
        }
        if missed := [(latest, why) for why, latest in limits.items() if latest < starts[stop]]:
            (latest, why), name = missed[0], case.passengers[agent_of(stop)].id
            yield (
                f"Passenger {name} is on board, and is delivered late: at "
                f"{case.time_text(starts[stop])}, {case.minutes_text(starts[stop] - latest)} "
                f"minutes later than {why}."
            )
    for journey in past.day.journeys.values():
        if journey.is_rested and not journey.is_idle:
            yield (
                f"Vehicle {journey.vehicle.id} is called out again with no break on its sheet: its "
                "time at the depot is taken for that."
            )
        owes_no_break = not journey.has_stopped and journey.is_idle
        if journey.excuses > LATE and not (journey.excuses == NO_BREAK and owes_no_break):
            yield (
                f"Vehicle {journey.vehicle.id} cannot end its day within the rules. It takes "
                f"nobody else on, and {EXCUSES[journey.excuses]}."
            )
