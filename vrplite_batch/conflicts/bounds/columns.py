"""The master's columns: paths with what each holds and serves, and what a branch allows of them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.conflicts.bounds.prices import Ban, covered, spans_of
from vrplite_batch.conflicts.paths import (
    FOREVER,
    HOLD,
    Path,
    cost_of,
    holds_of,
    order_of,
    served_by,
)
from vrplite_batch.conflicts.track import Track
from vrplite_batch.model.arrays import Flags, FlagTable, Floats, IntTable, Longs


@dataclass(frozen=True, eq=False)
class Restrictions:
    """What a branch of the tree forbids."""

    ends: IntTable  # each vehicle's earliest and latest
    barred: FlagTable  # passengers by vehicles; the last column is for staying unserved
    bans: tuple[Ban, ...] = ()

    @classmethod
    def none(cls, track: Track) -> "Restrictions":
        ends = np.tile(np.array([0, FOREVER], np.int32), (track.vehicles, 1))
        return cls(ends, np.zeros((track.passengers, track.vehicles + 1), np.bool_))

    @property
    def must_serve(self) -> Flags:
        return self.barred[:, -1]

    def ending(self, vehicle: int, earliest: int = 0, latest: int = FOREVER) -> "Restrictions":
        ends = self.ends.copy()
        ends[vehicle] = max(ends[vehicle, 0], earliest), min(ends[vehicle, 1], latest)
        return replace(self, ends=ends)

    def barring(self, passenger: int, columns: Flags) -> "Restrictions":
        barred = self.barred.copy()
        barred[passenger] |= columns
        return replace(self, barred=barred)

    def banning(self, ban: Ban) -> "Restrictions":
        return replace(self, bans=(*self.bans, ban))


@dataclass(frozen=True, eq=False)
class Columns:
    paths: NDArray[np.object_]
    vehicle: Longs
    cost: Floats
    end: Longs
    serves: FlagTable  # columns by passengers
    # Their holds, as spans of keys.
    owner: Longs
    first: Longs
    last: Longs

    def __len__(self) -> int:
        return len(self.paths)

    def __add__(self, more: "Columns") -> "Columns":
        parts = {name: [mine, getattr(more, name)] for name, mine in vars(self).items()}
        parts["owner"][1] = more.owner + len(self)
        return Columns(**{name: np.concatenate(pair) for name, pair in parts.items()})

    def take(self, kept: Flags) -> "Columns":
        held, number = kept[self.owner], np.cumsum(kept) - 1
        own = self.paths[kept], self.vehicle[kept], self.cost[kept], self.end[kept]
        spans = number[self.owner[held]], self.first[held], self.last[held]
        return Columns(*own, self.serves[kept], *spans)

    def holding(self, keys: Longs) -> tuple[Longs, Longs]:
        """Each pair of a column and one of these keys that it holds."""
        spans, indices = covered(self.first, self.last, keys)
        return self.owner[spans], indices

    def obeying(self, rules: Restrictions) -> Flags:
        earliest, latest = rules.ends[self.vehicle].T
        fitting = (earliest <= self.end) & (self.end <= latest)
        fitting &= ~(self.serves & rules.barred.T[self.vehicle]).any(axis=1)
        if rules.bans:
            keys, vehicles, reserved = np.array(rules.bans, np.int64).T
            columns, bans = self.holding(keys)
            fitting[columns[(self.vehicle[columns] == vehicles[bans]) != reserved[bans]]] = False
        return fitting


def make_columns(track: Track, paths: Iterable[tuple[int, Path]]) -> Columns:
    pairs = list(paths)
    holds, kept = [holds_of(track, *pair) for pair in pairs], np.empty(len(pairs), object)
    serves = np.zeros((len(pairs), track.passengers), np.bool_)
    for index, (_, path) in enumerate(pairs):
        kept[index] = path
        if track.passengers:
            serves[index] = served_by(track, [order_of(path)])
    return Columns(
        kept,
        np.array([vehicle for vehicle, _ in pairs], np.int64),
        np.array([cost_of(track, *pair) for pair in pairs]),
        np.array([path["time"][-1] for _, path in pairs], np.int64),
        serves,
        np.repeat(np.arange(len(pairs)), np.array([len(held) for held in holds], np.int64)),
        *spans_of(np.concatenate([np.empty(0, HOLD), *holds])),
    )
