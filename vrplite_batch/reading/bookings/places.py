"""The places in a table, such as where agents start: at a node, in a zone, or at coordinates."""

import math
from dataclasses import dataclass, field

import numpy as np

from vrplite_batch.model.arrays import Flags, Floats, FloatTable, Ints
from vrplite_batch.model.case import NO_NODE, Point, Stop
from vrplite_batch.model.geometry import in_degree_range
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.reading.bookings.columns import PLACES
from vrplite_batch.reading.bookings.roster import Roster
from vrplite_batch.reading.findings import quoted
from vrplite_batch.reading.roads.nodes import NodeIndex
from vrplite_batch.reading.tables.numbers import BLANKS
from vrplite_batch.reading.tables.table import Table


@dataclass(eq=False)
class Places:
    """One for every row of a file. Those with a point get their node later."""

    table: Table
    ways: tuple[str, ...]  # the columns of a node, a longitude, a latitude, x, y and maybe a zone
    event: str  # what happens there, for messages
    optional: Flags  # the case can do without this row, should it be far from the network
    node: Ints
    points: FloatTable  # NaN where the node is named
    in_degrees: Flags  # the point is a longitude and a latitude, and not an x and a y
    moved: Floats  # meters from the point to the node
    too_far: dict[int, str] = field(default_factory=dict)  # the optional rows' reasons
    zones: dict[int, Ints] = field(default_factory=dict)  # the nodes to choose among, by row
    addresses: dict[int, str] = field(default_factory=dict)

    @property
    def by_point(self) -> Flags:
        return np.asarray(~np.isnan(self.points).any(axis=1))

    def stop(self, row: int, opens: int = 0, closes: int = NO_LIMIT, service: int = 0) -> Stop:
        (x, y), meters = self.points[row].tolist(), float(self.moved[row])
        booked = None if math.isnan(x + y) else Point(x, y, bool(self.in_degrees[row]))
        moved, address = None if math.isnan(meters) else meters, self.addresses.get(row, "")
        return Stop(int(self.node[row]), opens, closes, service, moved, address, booked)

    def columns(self, row: int) -> tuple[str, ...]:
        return self.ways[1:3] if self.in_degrees[row] else self.ways[3:5]


def read_places(roster: Roster, index: NodeIndex) -> tuple[Places, Places]:
    """NO_NODE for the stop that a haul lacks, and for a vehicle's open end."""
    (starts, no_start), (ends, no_end) = (
        _read_side(roster, index, side, ~unvisited & (roster.riders | roster.fleet))
        for side, unvisited in (("from", roster.line), ("to", roster.back))
    )
    if count := int(no_start.sum() + no_end.sum()):
        roster.table.findings.warn(
            f"{roster.table.file}: {count:,} of the vehicles' {2 * roster.fleet.sum():,} ends are "
            "open, since they name no place. Nothing is driven to or from those."
        )
    return starts, ends


def _read_side(roster: Roster, index: NodeIndex, side: str, rows: Flags) -> tuple[Places, Flags]:
    """Also the vehicles that leave it open."""
    table, event = roster.table, "pickup" if side == "from" else "delivery"
    places, left = locate(table, PLACES[side], rows, index, event, roster.riders)
    cells = enumerate(table.text(f"{side}_address"))
    places.addresses = {row: cell for row, cell in cells if rows[row] and cell not in BLANKS}
    _refuse_missing(roster, side, left)
    return places, left & roster.fleet & any(column in table for column in PLACES[side])


def locate(
    table: Table, ways: tuple[str, ...], rows: Flags, index: NodeIndex, event: str, optional: Flags
) -> tuple[Places, Flags]:
    """Of several ways in one row the first counts. Also the rows that leave them all blank."""
    (node_id, lon, lat, x, y), zones = ways[:5], {}
    named = rows & ~index.is_blank(table, node_id)
    node = np.where(named, index.look_up(table, node_id, named), NO_NODE)
    points, left = np.full((len(table), 2), np.nan), rows & ~named
    in_degrees = left & (table.filled(lon) | table.filled(lat))
    for way in ((lon, lat), (x, y), *zip(ways[5:])):
        given = np.any([table.filled(column) for column in way], axis=0)
        problem = f"is ignored: the row has its place in an earlier of {node_id}, {lon} and {x}"
        table.doubt(rows & ~left & table.filled(way[0]), way[0], problem)
        given, left = given & left, left & ~given
        if way == ways[5:]:
            zones = index.look_up_zones(table, way[0], given)
            node[list(zones)] = [nodes[0] for nodes in zones.values()]
        elif given.any():
            for axis, column in enumerate(way):
                points[given, axis] = table.numbers(column, given, signed=True)[given]
                problem = f"leaves half a place. Give both {' and '.join(map(table.name, way))}"
                table.faults(given & ~table.filled(column), column, problem)
    moved = np.full(len(table), np.nan)
    places = Places(table, ways, event, optional, node, points, in_degrees, moved, {}, zones)
    _check_degrees(places)
    return places, left


def _check_degrees(places: Places) -> None:
    table, (lon, lat, x, y) = places.table, places.ways[1:5]
    beyond = places.in_degrees & places.by_point & ~in_degree_range(places.points)
    swapped = beyond & in_degree_range(places.points[:, ::-1])
    table.faults(
        swapped,
        lat,
        f"is no latitude, so longitude and latitude are swapped. "
        f"Exchange it with {table.name(lon)}",
    )
    for column, values, most in zip((lon, lat), places.points.T, (180, 90), strict=True):
        table.faults(
            beyond & (np.abs(values) > most),
            column,
            f"is beyond {most} degrees. Coordinates like those of node.csv go in {x} and {y}",
        )
    places.points[beyond] = np.nan


def _refuse_missing(roster: Roster, side: str, rows: Flags) -> None:
    table, (node_id, lon, lat, *_) = roster.table, PLACES[side]
    present = [column for column in PLACES[side] if column in table]
    haul = "line_haul" if side == "from" else "back_haul"
    if present:
        problem = "is no place. Give one"
        if 2 * (rows & roster.riders).sum() > roster.riders.sum():
            problem += f", or make the row a {haul}, which has one stop"
        table.faults(rows & roster.riders, present[0], problem)
    elif (rows & roster.riders).any():
        table.findings.error(
            f"{table.file}, line {table.header.line}: no column {node_id} in the header "
            f"{quoted(', '.join(table.header.names))}, nor {lon} and {lat}. Add them, or name "
            f"your own in the setting `columns`. Rows of one stop have the agent_type {haul}."
        )
