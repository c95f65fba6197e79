"""Whether an earlier plan is of this case, and the time to replan from is within its day."""

import re
from collections import defaultdict

from vrplite_batch.model.case import NO_NODE, Case
from vrplite_batch.model.earlier_plan import EarlierPlan, Row
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.ticks import DAY_MINUTES, NO_LIMIT

ANOTHER_CASE = "If it is the itinerary of another case, name this day's"
# By the first letters of the events: pickup, transfer and delivery.
RIDES = {"passenger": "(pt)*p[dt]", "line_haul": "d|t(pt)*(pd)?", "back_haul": "(pt)*pt?"}


def check_same_day(case: Case, plan: EarlierPlan) -> None:
    """What has happened must agree with the case. What is to come may have changed."""
    fleet, ids = {vehicle.id: vehicle for vehicle in case.vehicles}, case.network.nodes.ids
    if plan.rows and fleet.keys().isdisjoint(plan.rows):
        raise InputError(f"{plan.name}: has none of the case's vehicles. {ANOTHER_CASE}.")
    _check_requests(case, plan)
    _check_rides(case, plan)
    for name, (start, *rows) in plan.rows.items():
        if start.start >= plan.now:
            continue
        if name not in fleet and len(rows) > 1:
            raise InputError(
                f"{start.place}: vehicle {name} set out at {case.time_text(start.start)}, and the "
                f"case has no such vehicle. Keep its row, and set its out_of_service. "
                f"{ANOTHER_CASE}."
            )
        if name in fleet and (origin := fleet[name].origin.node) != start.node:
            places = [
                "an open end" if n == NO_NODE else f"node {ids[n]}" for n in (start.node, origin)
            ]
            raise InputError(
                f"{start.place}: vehicle {name} set out from {places[0]}, and the case has it "
                f"start at {places[1]}. Put that back; now_node_id says where it is now. "
                f"{ANOTHER_CASE}."
            )


def _check_requests(case: Case, plan: EarlierPlan) -> None:
    riders, ids = {passenger.id: passenger for passenger in case.passengers}, case.network.nodes.ids
    stops = [row for rows in plan.rows.values() for row in rows if row.passenger_id]
    handed_over = {row.passenger_id for row in stops if row.event == "transfer"}

    def booked_node(row: Row) -> int:
        rider = riders[row.passenger_id]
        lacks = rider.kind == ("line_haul" if row.event == "pickup" else "back_haul")
        return NO_NODE if lacks else getattr(rider, row.event).node

    comparable = riders.keys() - handed_over
    known = [row for row in stops if row.passenger_id in comparable]
    moved = [row for row in known if booked_node(row) != row.node]
    coming = {row.passenger_id for row in stops if row.start >= plan.now}
    if len(coming) > 1 and riders and not known and not handed_over:
        raise InputError(f"{plan.name}: has none of the case's requests. {ANOTHER_CASE}.")
    if len(moved) > max(len(known) / 2, 2):
        raise InputError(
            f"{plan.name}: {len(moved):,} of its {len(known):,} stops are not where the case has "
            f"them. {ANOTHER_CASE}."
        )
    for row in (row for row in moved if row.start < plan.now):
        booked = booked_node(row)
        raise InputError(
            f"{row.place}: the {row.event} of {row.passenger_id} was at node {ids[row.node]}, at "
            f"{case.time_text(row.start)}, and the case has "
            f"{'no such stop' if booked == NO_NODE else f'it at node {ids[booked]}'}. Put that "
            f"back, and give a new request a new id. {ANOTHER_CASE}."
        )


def _check_rides(case: Case, plan: EarlierPlan) -> None:
    """Each request's rows must make one ride, which only a transfer takes to another vehicle."""
    kinds = {passenger.id: passenger.kind for passenger in case.passengers}
    parts = defaultdict[str, dict[str, list[Row]]](lambda: defaultdict(list))
    for row in (row for rows in plan.rows.values() for row in rows if row.passenger_id):
        parts[row.passenger_id][row.vehicle_id].append(row)
    for name, by_vehicle in parts.items():
        legs = sorted(by_vehicle.values(), key=lambda rows: rows[0].order)
        events = "".join(row.event[0] for rows in legs for row in rows)
        has_begun = legs[0][0].start < plan.now or "t" in events
        pattern = RIDES[kinds[name]] if has_begun and name in kinds else "|".join(RIDES.values())
        if not re.fullmatch(pattern, events) or any(r[-1].event != "transfer" for r in legs[:-1]):
            raise InputError(
                f"{legs[0][0].place}: the rows of {name} do not make one ride of its agent_type: "
                f"{', '.join(row.event for rows in legs for row in rows)}. Replan from the "
                "itinerary.csv as it was written."
            )


def check_now(case: Case, plan: EarlierPlan, what: str) -> None:
    """The day runs from the first shift or window to the last."""
    stops = [stop for p in case.passengers for stop in (p.pickup, p.delivery)]
    planned = [row.start for rows in plan.rows.values() for row in (rows[0], rows[-1])]
    first = min(
        [*planned, *(v.origin.opens for v in case.vehicles), *(s.opens for s in stops if s.opens)]
    )
    ends = [min(v.destination.closes, v.origin.closes + v.max_duration) for v in case.vehicles]
    if max(ends) >= NO_LIMIT:  # then it lasts until midnight at least
        stated = (time for stop in stops for time in (stop.opens, stop.closes) if time < NO_LIMIT)
        ends = [*stated, case.clock.ticks(DAY_MINUTES) - 1]
    last = max([*ends, *planned])
    if not first <= plan.now <= last:
        advice = "Give a time within it" + ", or leave it out to plan anew" * (plan.now < first)
        raise InputError(
            f"{what}: {case.time_text(plan.now)} is outside the day, which runs from "
            f"{case.time_text(first)} to {case.time_text(last)}. {advice}."
        )
