"""A plan for trains, made as a dispatcher would: conflict by conflict, in the order of time.

Either vehicle may give way, and a beam keeps the cheapest outcomes. Routing one vehicle after
another does poorly here, since the first then never gives way.
"""

import heapq
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from vrplite_batch.conflicts.bounds.low_level import (
    Conflict,
    ConstrainedPath,
    LowLevelSearch,
    as_paths,
)
from vrplite_batch.conflicts.incumbent import TrackIncumbent
from vrplite_batch.conflicts.plan import make_plan

MOST_TURNS = 60  # for each vehicle and place in the beam


class Outcome(NamedTuple):
    cost: float
    number: int
    conflict: Conflict  # its first
    paths: tuple[ConstrainedPath, ...]


def dispatch(incumbent: TrackIncumbent, low_level: LowLevelSearch, width: int) -> Iterator[None]:
    """Pauses after each conflict."""
    numbers, beam = count(), list[Outcome]()

    def consider(paths: tuple[ConstrainedPath, ...]) -> None:
        cost = sum(constrained.cost for constrained in paths)
        if incumbent.rules_out(cost) or not all(constrained.path for constrained in paths):
            return
        if conflict := low_level.first_conflict(paths):
            beam.append(Outcome(cost, next(numbers), conflict, paths))
        else:
            incumbent.offer(make_plan(incumbent.track, as_paths(paths)), "dispatching")

    consider(
        tuple(low_level.constrained(vehicle, ()) for vehicle in range(incumbent.track.vehicles))
    )
    for _ in range(MOST_TURNS * width * incumbent.track.vehicles):
        if len(beam) > 1.2 * width:
            beam[:] = heapq.nsmallest(width, beam)
        if not beam:
            return
        *_, conflict, paths = beam.pop(min(range(len(beam)), key=lambda n: beam[n].conflict.tick))
        for vehicle in conflict.rivals:
            consider(low_level.giving_way(paths, vehicle, vehicle, conflict))
        yield
