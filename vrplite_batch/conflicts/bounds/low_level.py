"""The low level of conflict-based search: a path that avoids some keys, and the first conflict."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from vrplite_batch.conflicts.bounds.cheapest import BUCKETS, MOST_LABELS, cheapest_path
from vrplite_batch.conflicts.bounds.prices import NOBODY, PRICE, SHIFT, PriceTable
from vrplite_batch.conflicts.labels import Labels, new_labels
from vrplite_batch.conflicts.paths import FOREVER, HOLD, MOVE, Holds, Path, list_holds
from vrplite_batch.conflicts.track import Track
from vrplite_batch.kernels.decorators import kernel
from vrplite_batch.model.arrays import Flags, Ints, Longs, ints

REMEMBERED = 50_000


class ConstrainedPath(NamedTuple):
    bans: tuple[int, ...]  # sorted
    cost: float  # no such path is cheaper
    path: bytes  # empty if there is none, or the search was cut short
    holds: bytes  # which join far more quickly than arrays of records


class Conflict(NamedTuple):
    tick: int  # when it begins
    key: int  # its last
    rivals: list[int]  # one more than there is room for


def as_paths(paths: Iterable[ConstrainedPath]) -> list[Path]:
    return [np.frombuffer(constrained.path, MOVE).copy() for constrained in paths]


class Scratch(NamedTuple):
    first: Ints
    ends: Ints
    path: Path
    holds: Holds
    latest: Ints


class LowLevelSearch:
    """For vehicles that serve nobody."""

    def __init__(self, track: Track, most_moves: int, halt: Flags) -> None:
        self._track, self._halt, sections = track, halt, len(track.limit)
        self._labels = new_labels(track, MOST_LABELS, BUCKETS)
        self._scratch = Scratch(
            np.zeros(sections + 1, np.int32),
            ints([0, FOREVER]),
            np.empty(most_moves, MOVE),
            np.empty(2 * most_moves, HOLD),
            np.zeros(sections, np.int32),
        )
        self._rivals = np.empty(track.vehicles, np.int32)
        self.constrained = lru_cache(REMEMBERED)(self._detour)

    def _detour(self, vehicle: int, bans: tuple[int, ...]) -> ConstrainedPath:
        scratch, keys = self._scratch, np.array(bans, np.int64)
        blank = PriceTable(scratch.first, np.zeros(len(bans), PRICE), 0)
        cost, moves, holds = _avoid(
            self._track, blank, self._labels, scratch, vehicle, keys, self._halt
        )
        return ConstrainedPath(
            bans, cost, scratch.path[:moves].tobytes(), scratch.holds[:holds].tobytes()
        )

    def giving_way(
        self, paths: tuple[ConstrainedPath, ...], at: int, vehicle: int, conflict: Conflict
    ) -> tuple[ConstrainedPath, ...]:
        """With the one at this position, which is the vehicle's, kept out of the conflict."""
        constrained = self.constrained(vehicle, tuple(sorted((*paths[at].bans, conflict.key))))
        return (*paths[:at], constrained, *paths[at + 1 :])

    def first_conflict(self, paths: Sequence[ConstrainedPath]) -> Conflict | None:
        holds = np.frombuffer(bytearray().join(constrained.holds for constrained in paths), HOLD)
        order = np.argsort(holds["begin"], kind="stable")
        tick, key, count = _first_conflict(self._track.limit, holds, order, self._rivals)
        return Conflict(tick, key, self._rivals[:count].tolist()) if count else None


@kernel
def _avoid(
    track: Track,
    blank: PriceTable,
    labels: Labels,
    scratch: Scratch,
    vehicle: int,
    keys: Longs,
    halt: Flags,
) -> tuple[float, int, int]:
    index = last_tick = 0
    for section in range(len(blank.first)):
        blank.first[section] = index
        while index < len(keys) and keys[index] >> SHIFT == section:
            entry, tick = blank.entries[index], keys[index] - (section << SHIFT)
            entry.tick, entry.vehicle, entry.price = tick, NOBODY, np.inf
            index, last_tick = index + 1, max(last_tick, tick)
    conflicts, path = PriceTable(blank.first, blank.entries, last_tick), scratch.path
    nobody = scratch.ends[:0]
    cost, moves = cheapest_path(
        track, conflicts, labels, vehicle, nobody, scratch.ends, np.inf, path, halt
    )
    holds = list_holds(track, vehicle, path[:moves], scratch.holds, scratch.latest) if moves else 0
    return cost, moves, holds


@kernel
def _first_conflict(limit: Ints, holds: Holds, order: Longs, rivals: Ints) -> tuple[int, int, int]:
    """The holds that have not yet ended gather at the front of `order`."""
    active = 0
    for index in order:
        hold, kept = holds[index], 0
        rivals[0], found, until = hold.vehicle, 1, hold.end
        for earlier in order[:active]:
            other = holds[earlier]
            if other.end >= hold.begin:
                order[kept], kept = earlier, kept + 1
                if other.section == hold.section:
                    rivals[found], found, until = other.vehicle, found + 1, min(until, other.end)
        if found > limit[hold.section]:
            return hold.begin, hold.section << SHIFT | until, found
        order[kept], active = index, kept + 1
    return 0, 0, 0
