"""node.csv, and the look-up of the node ids that other tables use."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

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
        self.zones: dict[str, list[int]] = {}
        self.nodes = Nodes([], np.empty(0), np.empty(0))
        if table is not None:
            self._read(table)

    @classmethod
    def of(cls, nodes: Nodes, zones: Mapping[str, list[int]]) -> "NodeIndex":
        """For a network that has been read."""
        index = cls(None)
        index.nodes, index.zones = nodes, dict(zones)
        index._index = {name: number for number, name in enumerate(nodes.ids)}
        return index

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
            if zone not in BLANKS:
                self.zones.setdefault(zone, []).append(row)

    def is_blank(self, table: Table, column: str) -> Flags:
        return np.array([n in BLANKS and n not in self._index for n in table.ids(column)], np.bool_)

    def find(self, table: Table, column: str) -> Ints:
        """Node indices; -1 for an unknown id."""
        return ints([self._index.get(name, -1) for name in table.ids(column)])

    def look_up(self, table: Table, column: str, rows: Flags | None = None) -> NDArray[np.int32]:
        """Node indices; -1 for an unknown id, which is a fault within `rows`."""
        names, found = table.ids(column), self.find(table, column)
        unknown = found < 0 if rows is None else rows & (found < 0)
        for row in np.flatnonzero(unknown).tolist():
            advice = _rounding_advice(names[row]) or "Correct it, or add that node"
            table.fault(row, column, f"is not a node of {self._file}. {advice}")
        return found

    def look_up_zones(self, table: Table, column: str, rows: Flags) -> dict[int, Ints]:
        """The nodes of each row's zone."""
        names = table.ids(column)
        nodes = {name: ints(self.zones[name]) for name in set(names) if name in self.zones}
        problem = f"is the zone_id of no node in {self._file}. Correct it, or give a node that zone"
        known = np.array([name in nodes for name in names], np.bool_)
        table.faults(rows & ~known, column, problem)
        return {row: nodes[names[row]] for row in np.flatnonzero(rows & known).tolist()}


def with_centroids(nodes: Nodes, table: Table, setting: str) -> Nodes:
    marked = table.where("node_type", lambda cell: cell.lower() == "centroid") & (setting != "none")
    zones = table.ids("zone_id")
    own_zone = np.array(
        [zone == name for zone, name in zip(zones, nodes.ids, strict=True)], np.bool_
    )
    centroids = marked | (own_zone & (setting == "zone_nodes"))
    # A few zones share an id with one of their nodes by chance.
    by_design = len(set(zones) - BLANKS) < 2 * own_zone.sum() < len(zones)
    likely = own_zone & ~centroids & (by_design and setting == "marked")
    return replace(
        nodes,
        centroids=ints(np.flatnonzero(centroids)),
        likely_centroids=ints(np.flatnonzero(likely)),
    )


def _rounding_advice(name: str) -> str | None:
    if _ROUNDED_BY_SPREADSHEET.fullmatch(name):
        return "A spreadsheet has rounded a long id: import the column as text"
    return None


def new_ids(taken: Sequence[str], count: int) -> list[str]:
    prefix = "place_"
    while any(name.startswith(prefix) for name in taken):
        prefix += "_"
    return [f"{prefix}{number}" for number in range(1, count + 1)]
