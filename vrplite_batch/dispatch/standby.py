"""What a vehicle does while it has no work and more may come: it takes its breaks, stays where it
is, and goes home for the end of its shift. None of that depends on any booking."""

from vrplite_batch.dispatch.atlas import Spot
from vrplite_batch.dispatch.journey import Journey, Order
from vrplite_batch.dispatch.tuning import LIVE
from vrplite_batch.model.case import NO_NODE
from vrplite_batch.model.ticks import NO_LIMIT

MOST_GUESSES = 4  # at when to leave for home under rush hours


def stand_by(journey: Journey) -> None:
    """Gives it those orders."""
    if not journey.calls:
        journey.departure = journey.free = _last_departure(journey)
    vehicle, book, spot = journey.vehicle, journey.book, journey.last_spot()
    spot = spot._replace(time=max(spot.time, journey.orders[0].leave))
    last_end, paid_until = last_end_of(journey), journey.departure + vehicle.overtime_after
    rests, left = list[Order](), journey.breaks_left
    best = (rests.copy(), spot, spot.time if journey.has_stopped else last_end)
    for taken in range(len(left) + 1):
        end = min([last_end, *(rest.closes for rest in left[taken:])])
        if end >= NO_LIMIT or max(_arrival(journey, spot), vehicle.destination.opens) <= end:
            best = rests.copy(), spot, end
            if end >= paid_until:
                break
        if taken == len(left) or spot.is_rolling or spot.time > left[taken].closes:
            break
        start = max(spot.time, left[taken].opens)
        rests.append(Order(book.next_break(journey.number, len(journey.breaks) + taken), start))
        spot = spot._replace(time=start + left[taken].service)
    rests, spot, end = best
    end = max(min(end, paid_until), vehicle.destination.opens)
    journey.set_orders([*rests, _homeward(journey, spot, end)])
    journey.is_standing_by, journey.is_bound_to_end = True, end < NO_LIMIT


def last_end_of(journey: Journey) -> int:
    vehicle = journey.vehicle
    return min(vehicle.destination.closes, journey.departure + vehicle.max_duration)


def _homeward(journey: Journey, spot: Spot, end: int) -> Order:
    """A shift without an end is over once the vehicle has had no more work."""
    home, clock = journey.vehicle.destination, journey.book.case.clock
    if end >= NO_LIMIT:
        patience = clock.ticks(LIVE.patience_minutes) * (home.node not in (spot.node, NO_NODE))
        return Order(journey.origin + 1, home.opens, spot.time + patience)
    leave = end
    for _ in range(MOST_GUESSES):
        late = _arrival(journey, spot._replace(time=leave)) - end
        if late <= 0 or (leave := leave - late) <= spot.time:
            break
    return Order(journey.origin + 1, end, spot.time if late > 0 else leave)


def _last_departure(journey: Journey) -> int:
    """Until then it can still be loaded, and costs nothing. It is no earlier than was planned."""
    vehicle, case, first = journey.vehicle, journey.book.case, journey.departure
    if not case.settings.flexible_departure:
        return first
    minute, origin = max(1, case.clock.ticks(1)), vehicle.origin
    way_home = _arrival(journey, Spot(first, origin.node)) - first
    closings = origin.closes, vehicle.destination.closes - way_home
    last = min(*closings, *(rest.closes for rest in vehicle.breaks))
    last = first + max(last - first, 0) // minute * minute
    latest_end = min(vehicle.destination.closes, last + vehicle.max_duration)
    return last if _arrival(journey, Spot(last, origin.node)) <= latest_end else first


def _arrival(journey: Journey, spot: Spot) -> int:
    vehicle = journey.vehicle
    return journey.atlas.arrival(vehicle.vehicle_class, spot, vehicle.destination.node)
