"""What a branch of the tree forbids."""

from dataclasses import dataclass, replace

import numpy as np

from vrplite_batch.conflicts.bounds.prices import Ban
from vrplite_batch.conflicts.paths import FOREVER
from vrplite_batch.conflicts.track import Track
from vrplite_batch.model.arrays import Flags, FlagTable, IntTable


@dataclass(frozen=True, eq=False)
class Restrictions:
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
