"""Where hauls go on and come off: at the depots, and at each reload."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from vrplite_batch.model.solution import Trip
from vrplite_batch.model.stops import BACK_HAUL, LINE_HAUL, RELOAD, agent_of


class Handling(NamedTuple):
    """Passengers, in the order of their stops."""

    on: list[int]  # the line hauls that are delivered before the next reload
    off: list[int]  # the back hauls picked up since the last


def list_handlings(kinds: Sequence[int], trip: Trip) -> dict[int, Handling]:
    """By the number of the visit: the start, each reload and the end."""
    stops = [visit.stop for visit in trip.visits]
    reloads = [number for number, stop in enumerate(stops) if kinds[stop] == RELOAD]
    found = {number: Handling([], []) for number in (0, *reloads, len(stops) - 1)}
    for first, last in pairwise(found):
        found[first].on.extend(agent_of(s) for s in stops[first:last] if kinds[s] == LINE_HAUL)
        found[last].off.extend(agent_of(s) for s in stops[first:last] if kinds[s] == BACK_HAUL)
    return found
