"""How much of a plan the report holds. Of a large one, it is every so many vehicles."""

import math
from dataclasses import dataclass

from vrplite_batch.writing.layout import Layout

# Together about 20 MB, which a browser opens in a few seconds.
MOST_REQUESTS, MOST_ROADS_DRIVEN = 15_000, 800_000
MOST_BYTES = 27_000_000  # of the data, where long texts or winding roads make them more


@dataclass(frozen=True)
class Excerpt:
    one_in: int
    vehicles: frozenset[int]
    passengers: frozenset[int]  # theirs, and the same share of the unserved


def choose_excerpt(layout: Layout, least: float = 1) -> Excerpt:
    """One in so many at least. Those who work are counted apart from the others, or a fleet whose
    every second vehicle is idle could show none."""
    outcomes, roads = layout.solution.outcomes, sum(len(own.arc) for own in layout.walks)
    one_in = math.ceil(max(len(outcomes) / MOST_REQUESTS, roads / MOST_ROADS_DRIVEN, least))
    if layout.solution.replanning:  # its changes and handovers tie the vehicles together
        one_in = 1
    used = [trip.vehicle for trip in layout.solution.trips if trip.is_used]
    idle = sorted(set(range(len(layout.case.vehicles))).difference(used))
    vehicles = frozenset(used[::one_in] + idle[::one_in])
    served = [n for n, outcome in enumerate(outcomes) if outcome.vehicle in vehicles]
    unserved = [n for n, outcome in enumerate(outcomes) if outcome.vehicle is None]
    return Excerpt(one_in, vehicles, frozenset(served + unserved[::one_in]))


def excerpt_note(layout: Layout, excerpt: Excerpt) -> str:
    if excerpt.one_in == 1:
        return ""
    whole = "The figures" + ", the running counts and the chart" * bool(layout.solution.live)
    return (
        f"This day is too large to play in full. The map, the timeline, the search, the tables and "
        f"the sheets have one vehicle in {excerpt.one_in} ({len(excerpt.vehicles):,} of "
        f"{len(layout.case.vehicles):,}) with its requests, and one in {excerpt.one_in} of the "
        f"unserved. {whole} are of the whole day, as are the CSV files."
    )
