"""Those who have boarded and then left the case, as far as the itinerary tells of them."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from vrplite_batch.model.case import LOAD_DECIMALS, Case, Passenger, PassengerKind, Stop
from vrplite_batch.model.earlier_plan import EarlierPlan, Row


def departed_riders(
    case: Case, plan: EarlierPlan, stops_of: Mapping[str, Sequence[Row]]
) -> list[Passenger]:
    known, loaded = {passenger.id for passenger in case.passengers}, _loaded(plan)

    def has_boarded(first: Row) -> bool:
        is_loaded = first.event == "delivery" and first.passenger_id in loaded
        return first.start < plan.now or is_loaded or first.event == "transfer"

    gone = (rows for name, rows in stops_of.items() if name not in known)
    return [_passenger_of(rows, case) for rows in gone if has_boarded(rows[0])]


def _loaded(plan: EarlierPlan) -> set[str]:
    """Those who are delivered on each vehicle's present trip."""
    loaded = set[str]()
    for rows in plan.rows.values():
        loadings = [n for n, row in enumerate(rows) if row.event in ("start", "reload", "end")]
        for first, last in pairwise(loadings):
            if rows[first].start < plan.now <= rows[last].start:
                loaded |= {row.passenger_id for row in rows[first:last] if row.event == "delivery"}
    return loaded


def _passenger_of(rows: Sequence[Row], case: Case) -> Passenger:
    first, last, settings = rows[0], rows[-1], case.settings
    kind: PassengerKind = "back_haul" if last.event == "pickup" else "passenger"
    kind = kind if first.event == "pickup" else "line_haul"
    pickup, delivery = (
        Stop(row.node, *row.window, row.departure - row.start, address=row.address)
        for row in (last if kind == "line_haul" else first, first if kind == "back_haul" else last)
    )
    amounts = (round(amount, LOAD_DECIMALS) for amount in first.taken)
    seats, *loads = (int(amount) if amount.is_integer() else amount for amount in amounts)
    return Passenger(
        *(first.passenger_id, pickup, delivery, seats, settings.unserved_penalty),
        waiting_counts=kind != "line_haul" and pickup.opens > 0,
        kind=kind,
        loads=tuple(loads),
        max_late=max(case.clock.ticks(settings.max_late), *(r.start - r.window[1] for r in rows)),
        late_cost=settings.late_cost,
        delay_counts=pickup.opens > 0 or delivery.opens > 0,
        kept=first.kept,
        off_network="it has left the case since it was set down" * (last.event == "transfer"),
    )
