"""Why there is no plan: the vehicles, and the place."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy
from numpy.typing import NDArray

from vrplite_batch.conflicts.bounds.columns import make_columns
from vrplite_batch.conflicts.bounds.prices import crowded_keys, section_of, tick_of
from vrplite_batch.conflicts.incumbent import TrackIncumbent
from vrplite_batch.conflicts.paths import Path
from vrplite_batch.conflicts.track import Track

MOST_POSITIONS = 500  # nodes and ways, for which all pairs are tried


@dataclass(frozen=True)
class Obstacle:
    kind: Literal["stranded", "start", "park", "pass", "collide"]
    vehicles: tuple[int, ...]
    section: int = 0
    tick: int = 0


def plain_obstacle(incumbent: TrackIncumbent) -> Obstacle | None:
    """One that shows without any search."""
    track = incumbent.track
    if len(stranded := np.flatnonzero(np.isinf(incumbent.idle_costs))):
        return Obstacle("stranded", tuple(stranded.tolist()))
    if not track.parked:
        return None
    return _shared_depot(track, "start") or _shared_depot(track, "park")


def _shared_depot(track: Track, kind: Literal["start", "park"]) -> Obstacle | None:
    sections = track.node_section[
        (track.origins if kind == "start" else track.destinations)["place"]
    ]
    overfull = np.flatnonzero(np.bincount(sections, minlength=len(track.limit)) > track.limit)
    if not len(overfull):
        return None
    return Obstacle(kind, tuple(np.flatnonzero(sections == overfull[0]).tolist()), int(overfull[0]))


def collisions(track: Track, paths: Sequence[Path]) -> Iterator[Obstacle]:
    """In the order of time, among those that are not empty."""
    columns = make_columns(track, (pair for pair in enumerate(paths) if len(pair[1])))
    keys = crowded_keys(columns.first, columns.last, np.ones(len(columns.first)), track.limit)
    for key in keys[np.argsort(tick_of(keys), kind="stable"), None]:
        holders = columns.holding(key)[0]
        since = columns.first[(columns.first <= key) & (key <= columns.last)].max(keepdims=True)
        vehicles = tuple(columns.vehicle[holders].tolist())
        yield Obstacle("collide", vehicles, int(section_of(key)[0]), int(tick_of(since)[0]))


def cannot_pass(track: Track, one: int, other: int) -> bool:
    """Whether two parked vehicles, alone and with all the time in the world, could never both
    arrive. Each is at a node or on a way. Within a tick, arrivals come before departures."""
    nodes, ways = len(track.node_section), len(track.ways)
    if not track.parked or (size := nodes + ways) > MOST_POSITIONS:
        return False
    driving, tails = nodes + np.arange(ways), np.repeat(np.arange(nodes), np.diff(track.first))
    section = np.append(track.node_section, track.ways["section"])
    fits = ((section[:, None] != section) | (track.limit[section] > 1)).ravel()

    def either_or_both(moves: Sequence[NDArray[np.integer]]) -> NDArray[np.int64]:
        ends = np.hstack((np.tile(np.arange(size), (2, 1)), np.stack(moves)))
        return (ends[:, :, None] * size + ends[:, None, :]).reshape(2, -1)

    pairs = np.hstack(
        (either_or_both((driving, track.ways["head"])), either_or_both((tails, driving)))
    )
    steps = tuple(pairs[:, fits[pairs].all(axis=0)])
    graph = scipy.sparse.csr_array((np.ones(len(steps[0]), np.bool_), steps), (size**2,) * 2)
    start, goal = (
        ends["place"][one] * size + ends["place"][other]
        for ends in (track.origins, track.destinations)
    )
    return goal not in scipy.sparse.csgraph.breadth_first_order(graph, start, True, False)
