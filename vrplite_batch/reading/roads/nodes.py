"""node.csv, and the look-up of the node ids that other tables use."""

import re

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import Flags, Ints, ints
from vrplite_batch.model.network import Nodes
from vrplite_batch.reading.tables.numbers import BLANKS
from vrplite_batch.reading.tables.table import Table

_ROUNDED_BY_SPREADSHEET = re.compile(r"\d[.,]\d+E\+\d+")


class NodeIndex:
    def __init__(self, table: Table | None) -> None:
        """A case of straight lines may have no table."""
        self._file = table.file if table else "node.csv"
        self._index: dict[str, int] = {}
        self._zones: dict[str, list[int]] = {}
        self.nodes = Nodes([], np.empty(0), np.empty(0))
        if table is not None:
            self._read(table)

    def _read(self, table: Table) -> None:
        ids = table.ids("node_id")
        for row, name in enumerate(ids):
            if not name:
                table.fault(row, "node_id", "is not an id. Give every node one")
            elif (first := self._index.setdefault(name, row)) != row:
                advice = _rounding_advice(name) or "Give each node its own id"
                table.fault(row, "node_id", f"repeats line {table.lines[first]}. {advice}")
        x, y = (table.numbers(column, signed=True) for column in ("x_coord", "y_coord"))
        self.nodes = Nodes(ids, x, y)
        for row, zone in enumerate(table.ids("zone_id") if "zone_id" in table else ()):
            self._zones.setdefault(zone, []).append(row)

    def is_blank(self, table: Table, column: str) -> Flags:
        return np.array([n in BLANKS and n not in self._index for n in table.ids(column)], np.bool_)

    def look_up(self, table: Table, column: str, rows: Flags | None = None) -> NDArray[np.int32]:
        """Node indices; -1 for an unknown id, which is a fault within `rows`."""
        names = table.ids(column)
        found = np.array([self._index.get(name, -1) for name in names], dtype=np.int32)
        unknown = found < 0 if rows is None else rows & (found < 0)
        for row in np.flatnonzero(unknown).tolist():
            advice = _rounding_advice(names[row]) or "Correct it, or add that node"
            table.fault(row, column, f"is not a node of {self._file}. {advice}")
        return found

    def look_up_zones(self, table: Table, column: str, rows: Flags) -> dict[int, Ints]:
        """The nodes of each row's zone."""
        names = table.ids(column)
        nodes = {name: ints(self._zones[name]) for name in set(names) if name in self._zones}
        problem = f"is the zone_id of no node in {self._file}. Correct it, or give a node that zone"
        known = np.array([name in nodes for name in names], np.bool_)
        table.faults(rows & ~known, column, problem)
        return {row: nodes[names[row]] for row in np.flatnonzero(rows & known).tolist()}


def _rounding_advice(name: str) -> str | None:
    if _ROUNDED_BY_SPREADSHEET.fullmatch(name):
        return "A spreadsheet has rounded a long id: import the column as text"
    return None
