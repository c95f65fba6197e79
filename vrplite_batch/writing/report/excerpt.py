"""How much of a plan the report holds. Of a large live day, it is every so many vehicles."""

import math
from dataclasses import dataclass

from vrplite_batch.writing.layout import Layout

# Together about 20 MB, which a browser opens in a few seconds.
MOST_REQUESTS, MOST_ROADS_DRIVEN = 15_000, 800_000


@dataclass(frozen=True)
class Excerpt:
    one_in: int
    vehicles: range
    passengers: frozenset[int]  # theirs, and the same share of the unserved


def choose_excerpt(layout: Layout) -> Excerpt:
    outcomes, one_in = layout.solution.outcomes, 1
    if layout.solution.live:
        sizes = len(outcomes) / MOST_REQUESTS, len(layout.driven_arcs) / MOST_ROADS_DRIVEN
        one_in = max(math.ceil(max(sizes)), 1)
    vehicles = range(0, len(layout.case.vehicles), one_in)
    served = [n for n, o in enumerate(outcomes) if o.vehicle is not None and o.vehicle in vehicles]
    unserved = [n for n, outcome in enumerate(outcomes) if outcome.vehicle is None]
    return Excerpt(one_in, vehicles, frozenset(served + unserved[::one_in]))


def excerpt_note(layout: Layout, excerpt: Excerpt) -> str:
    if excerpt.one_in == 1:
        return ""
    return (
        f"This day is too large to play in full. The map, the timeline, the search, the tables and "
        f"the sheets have one vehicle in {excerpt.one_in} ({len(excerpt.vehicles):,} of "
        f"{len(layout.case.vehicles):,}) with its requests, and one refusal in {excerpt.one_in}. "
        "The figures, the running counts and the chart are of the whole day, as are the CSV files."
    )
