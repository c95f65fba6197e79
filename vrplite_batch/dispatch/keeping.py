"""Which vehicles can simply go on with the earlier plan, to the tick."""

from collections.abc import Sequence

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.dispatch.day import Day
from vrplite_batch.dispatch.journey import Journey
from vrplite_batch.dispatch.snapshot import Snapshot
from vrplite_batch.dispatch.standby import last_end_of
from vrplite_batch.model.stops import BREAK, CHARGE, RELOAD, agent_of
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.route.packed import costed, pack


def confirm_orders(day: Day, journeys: Sequence[Journey], budget: Budget) -> None:
    """The evaluator judges their stops at the times in their orders. Under rush hours it has only
    the best speeds, so they are also driven."""
    snapshot = Snapshot(day, [], budget)
    pinned = snapshot.steady._replace(stops=snapshot.steady.stops.copy(), plain=False)
    for journey in journeys:
        times = [(snapshot.inner(o.stop), o.start) for o in journey.orders if o.stop >= 0]
        times += [(len(pinned.stops) + journey.origin, journey.departure)] * (not journey.calls)
        for stop, start in times:
            own = pinned.stops[stop]
            own["opens"], own["closes"] = max(own["opens"], start), min(own["closes"], start)
    routes = pack([journey.number for journey in journeys], list(map(snapshot.route, journeys)))
    for journey, cost in zip(journeys, costed(pinned, routes).cost, strict=True):
        charges = any(day.book.kind(o.stop) == CHARGE for o in journey.orders)  # are timed anew
        is_timely = cost < np.inf and not charges and _reloads_in_time(journey)
        journey.is_sound = is_timely and _is_punctual(journey)


def _reloads_in_time(journey: Journey) -> bool:
    book, loaded = journey.book, NO_LIMIT
    for order in journey.orders:
        loaded = order.start if book.kind(order.stop) == RELOAD else loaded
        if order.stop >= 0 and book.passengers[agent_of(order.stop)].release > loaded:
            return False
    return True


def _is_punctual(journey: Journey) -> bool:
    driven, book = journey.finished(), journey.book
    planned = [order.start for order in journey.orders[:-1] if book.kind(order.stop) != BREAK]
    starts = [call.start for call in driven.calls[max(len(journey.calls), 1) : -1]]
    rests = [rest.start for rest in driven.breaks[len(journey.breaks) :]]
    owed = journey.breaks_left[len(rests) :] if len(driven.calls) > 2 or driven.breaks else ()
    last_end = min([last_end_of(journey), *(rest.closes for rest in owed)])
    return (
        starts == planned
        and all(w.opens <= t <= w.closes for t, w in zip(rests, journey.breaks_left, strict=False))
        and driven.calls[-1].start <= last_end
    )
