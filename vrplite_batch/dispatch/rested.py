"""A vehicle that has stood at its depot through its breaks has had them in all but name.

The rules want a stop before each, so this counts only where a breakdown would drop requests.
"""

from collections.abc import Iterator

from vrplite_batch.dispatch.journey import Journey


def has_rested_at_home(journey: Journey, now: int) -> bool:
    """For all the breaks that it owes."""
    for time, until in _stays_at_home(journey, now) if journey.breaks_left else ():
        for rest in journey.breaks_left:
            start = max(time, rest.opens)
            time = start + rest.service if start <= rest.closes else until + 1
        if time <= until:
            return True
    return False


def _stays_at_home(journey: Journey, now: int) -> Iterator[tuple[int, int]]:
    home, heads = journey.vehicle.destination.node, journey.atlas.heads
    driven = journey.driven(now)
    driven.leaves[-1:] = [max(time, now) for time in driven.leaves[-1:]]
    for leg in (*journey.legs, driven.as_leg()):
        stays = zip(leg.arcs.tolist(), leg.times[1:], leg.departures[1:], strict=True)
        yield from ((int(since), int(until)) for arc, since, until in stays if heads[arc] == home)
