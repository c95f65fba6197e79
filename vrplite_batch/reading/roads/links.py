"""What the link tables of both layouts have in common, and the arcs that they give."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import Flags
from vrplite_batch.model.network import Access, Arcs, Links, Network, Nodes
from vrplite_batch.model.settings import Settings
from vrplite_batch.model.ticks import LAST_TICK, Clock
from vrplite_batch.reading.roads.units import Units
from vrplite_batch.reading.tables.table import Table


@dataclass(frozen=True, eq=False)
class LinkRows:
    """A link table with its layout's rules applied."""

    table: Table
    tail: NDArray[np.int32]
    head: NDArray[np.int32]
    forward: Flags
    backward: Flags
    length: NDArray[np.float64]
    speed: NDArray[np.float64]
    travel_time: NDArray[np.float64]  # minutes; NaN where length and speed give it
    geometry: Sequence[str]
    geometry_reversed: Flags
    units: Units
    crs: str | None
    open_to: Mapping[str, Flags]  # each use; `forward` and `backward` are for any of them
    no_stopping: Flags

    def network(self, nodes: Nodes, clock: Clock) -> Network:
        link, backward = np.nonzero(np.column_stack((self.forward, self.backward)))
        arcs = Arcs(
            tail=np.where(backward, self.head[link], self.tail[link]),
            head=np.where(backward, self.tail[link], self.head[link]),
            ticks=self._ticks(clock)[link].astype(np.int32),
            link=link.astype(np.int32),
            backward=backward.astype(np.bool_),
        )
        ids = [name or str(row) for row, name in enumerate(self.table.ids("link_id"), start=1)]
        shapes, speeds = (self.geometry, self.geometry_reversed), (self.minutes(), self.speed)
        links = Links(ids, self.length, *shapes, *speeds, self.no_stopping, self.units.unit_minutes)
        uses = {use: Access(is_open[link]) for use, is_open in self.open_to.items()}
        return Network(nodes, links, arcs, uses=uses)

    def minutes_by_speed(self) -> NDArray[np.float64]:
        with np.errstate(all="ignore"):
            return self.units.unit_minutes * self.length / self.speed

    def minutes(self) -> NDArray[np.float64]:
        return np.where(np.isnan(self.travel_time), self.minutes_by_speed(), self.travel_time)

    def _ticks(self, clock: Clock) -> NDArray[np.int64]:
        timed, minutes = ~np.isnan(self.travel_time), np.nan_to_num(self.minutes())
        most = clock.minutes(LAST_TICK)
        too_long = (minutes > most) & (self.forward | self.backward)
        problem = (
            f"makes the link take over {most:,.0f} minutes, the most that fits this time step. "
            "Check the value and `length_unit`, or raise `time_step_seconds`"
        )
        self.table.faults(too_long & timed, "travel_time", problem)
        self.table.faults(too_long & ~timed, "length", problem)
        return np.maximum(1, clock.tick_array(np.minimum(minutes, most)))


def in_minutes(table: Table, times: NDArray[np.float64], settings: Settings) -> NDArray[np.float64]:
    """Of the column travel_time, in which 7:30 and 5 min say their own unit."""
    if settings.travel_time_unit == "minutes":
        return times
    named = table.where("travel_time", lambda cell: ":" in cell or "m" in cell.lower())
    return np.where(named, times, times / 60)
