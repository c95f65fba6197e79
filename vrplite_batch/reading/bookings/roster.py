"""One file of agents: what kind each row is, and what it is called."""

from functools import cached_property

import numpy as np

from vrplite_batch.model.arrays import Flags
from vrplite_batch.model.case import STOP_KINDS
from vrplite_batch.model.settings import Settings
from vrplite_batch.reading import limits
from vrplite_batch.reading.bookings import columns
from vrplite_batch.reading.bookings.breaks import split_breaks
from vrplite_batch.reading.bookings.columns import ARRIVAL, DEPARTURE, PLACES, SERVICE
from vrplite_batch.reading.bookings.filling import Filler
from vrplite_batch.reading.bookings.headers import doubt_unused_columns
from vrplite_batch.reading.bookings.own_columns import clear_unused_cells
from vrplite_batch.reading.conventions import FleetNames
from vrplite_batch.reading.tables.table import Table

REQUEST_KINDS = {"0": "passenger", "passenger": "passenger"} | {
    f"{way}{joint}haul": f"{way}_haul" for way in ("line", "back") for joint in ("_", " ", "-", "")
}
VEHICLE_KINDS = {"1": "vehicle", "vehicle": "vehicle"}
KINDS = {
    "agent": (
        REQUEST_KINDS | VEHICLE_KINDS,
        "Write 0 or passenger, 1 or vehicle, line_haul or back_haul",
    ),
    "requests": (
        REQUEST_KINDS | {"": "passenger"},
        "Write passenger, line_haul or back_haul; vehicles have their own file",
    ),
    "vehicles": (VEHICLE_KINDS | {"": "vehicle"}, "This file holds vehicles only"),
}
NOT_FOR_HAULS = (
    (
        (*PLACES["from"], *DEPARTURE, SERVICE[0], "max_ride_time"),
        "line_haul, which is loaded at its vehicle's origin",
    ),
    (
        (*PLACES["to"], *ARRIVAL, SERVICE[1], "max_ride_time"),
        "back_haul, which stays on board to its vehicle's destination",
    ),
)


class Roster:
    def __init__(self, table: Table, role: str, legacy: bool, settings: Settings) -> None:
        """`role` is agent, requests or vehicles."""
        self.table, self.role, self.legacy = table, role, legacy
        everyone, filler = np.ones(len(table), np.bool_), Filler(table, settings)
        filler.fill({"vehicles" if role == "vehicles" else "requests": everyone}, {}, kinds=True)
        if role == "requests":
            table.holds_requests(everyone)
        kinds = table.choices("agent_type", *KINDS[role])
        self.kinds = [kind or ("passenger" if table.excused else None) for kind in kinds]
        pairs, self.line, self.back, self.fleet = (
            np.array([k == kind for k in self.kinds], np.bool_) for kind in (*STOP_KINDS, "vehicle")
        )
        self.riders = pairs | self.line | self.back
        table.holds_requests(self.riders)
        hauls = list(zip((self.line, self.back), NOT_FOR_HAULS, strict=True))
        unfit = {column: rows for rows, (names, _) in hauls for column in names}
        unfit["max_ride_time"] = self.line | self.back
        unfit |= dict.fromkeys(columns.FOR_VEHICLES, self.riders)
        unfit[columns.RELEASE] = ~self.line
        filler.fill({"requests": self.riders, "vehicles": self.fleet}, unfit, kinds=False)
        for rows, (names, kind) in hauls:
            self._refuse_cells(rows, names, kind)
        for rows, column in zip((self.line, self.back), columns.ADDRESSES, strict=True):
            table.doubt(rows & table.filled(column), column, "is ignored: a haul has no such stop")
        if role != "agent":  # where a row needs no more than one cell
            table.refuse_totals()
        self.kept = {
            h: cells for h in settings.keep_columns if (cells := table.take(h)) is not None
        }
        doubt_unused_columns(table, settings)
        columns.doubt_misplaced_cells(table, self.riders, self.fleet)
        clear_unused_cells(table, self.riders, self.line, self.fleet)
        split_breaks(table, self.fleet)

    def kept_rows(self) -> list[dict[str, str]]:
        rows = range(len(self.table))
        return [{header: cells[row] for header, cells in self.kept.items()} for row in rows]

    @cached_property
    def rider_ids(self) -> dict[int, str]:
        return self._unique_ids(self.riders)

    @cached_property
    def fleet_ids(self) -> dict[int, str]:
        return self._unique_ids(self.fleet)

    @cached_property
    def copies(self) -> dict[int, list[str]]:
        """The ids of the vehicles that each row stands for."""
        table, cells = self.table, self.table.ids("count")
        counted = self.fleet & table.filled("count")
        whole = table.where("count", lambda cell: cell.isdecimal() and len(cell) < 10)
        if self.role == "agent":  # where a column of that name may be the user's own
            table.doubt(counted & ~whole, "count", "is ignored: it is no number of vehicles")
        else:
            table.faults(counted & ~whole, "count", "is no number of vehicles. Write a whole one")
        copies, taken = {}, set(self.fleet_ids.values())
        room = limits.VEHICLES - int((self.fleet & ~counted).sum())
        for row, name in self.fleet_ids.items():
            if not (counted[row] and whole[row]):
                copies[row] = [name]
            elif (room := room - int(cells[row])) < 0:
                problem = f"takes the fleet past the limit of {limits.VEHICLES:,}. Lower it"
                table.fault(row, "count", problem)
            else:
                copies[row] = [f"{name}_{number + 1}" for number in range(int(cells[row]))]
                if clash := taken.intersection(copies[row]):
                    table.fault(row, "count", f"makes a second {min(clash)}. Rename one of them")
        return copies

    def fleet_names(self) -> FleetNames:
        copies = {self.fleet_ids[row]: ids for row, ids in self.copies.items()}
        return FleetNames(self.table.file, copies)

    def _refuse_cells(self, rows: Flags, names: tuple[str, ...], kind: str) -> None:
        problem = f"means nothing for a {kind}. Leave it blank, or make the row a passenger"
        for column in filter(self.table.__contains__, names):
            self.table.faults(rows & self.table.filled(column), column, problem)

    def _unique_ids(self, rows: Flags) -> dict[int, str]:
        """The id of each row. The legacy layout numbers a repeated one ID_2, ID_3 and so on."""
        table, ids = self.table, self.table.ids("agent_id")
        numbered = self.role != "agent"
        given = {row: ids[row] or str(row + 1) * numbered for row in np.flatnonzero(rows).tolist()}
        taken = set(given.values())
        first_row: dict[str, int] = {}
        copies: dict[str, int] = {}
        for row, name in given.items():
            first = first_row.setdefault(name, row)
            if not name:
                table.fault(row, "agent_id", "is not an id. Give every agent one")
            elif first == row:
                continue
            elif self.legacy:
                while given[row] in taken:
                    copies[name] = copies.get(name, 1) + 1
                    given[row] = f"{name}_{copies[name]}"
                taken.add(given[row])
                table.findings.warn(
                    f"{table.place(row, 'agent_id')}: {name!r} repeats line {table.lines[first]} "
                    f"and is reported as {given[row]!r}."
                )
            else:
                problem = f"repeats line {table.lines[first]}. Give it its own id"
                table.fault(row, "agent_id", problem)
            if not name or (first != row and not self.legacy):  # it may be left unserved
                given[row] = f"{name} (line {table.lines[row]})".strip()
        return given
