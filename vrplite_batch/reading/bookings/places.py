"""Where each agent starts and ends: at a node, in a zone, or at coordinates."""

from dataclasses import dataclass, field

import numpy as np

from vrplite_batch.model.arrays import Flags, Floats, FloatTable, Ints
from vrplite_batch.model.case import NO_NODE, Point
from vrplite_batch.model.geometry import in_degree_range
from vrplite_batch.reading.bookings.columns import PLACES
from vrplite_batch.reading.bookings.roster import Roster
from vrplite_batch.reading.findings import quoted
from vrplite_batch.reading.roads.nodes import NodeIndex
from vrplite_batch.reading.tables.numbers import BLANKS


@dataclass(eq=False)
class Places:
    """One end of every row of a file. Those with a point get their node later."""

    roster: Roster
    side: str  # from or to
    node: Ints
    points: FloatTable  # NaN where the node is named
    in_degrees: Flags  # the point is a longitude and a latitude, and not an x and a y
    moved: Floats  # meters from the point to the node
    too_far: dict[int, str] = field(default_factory=dict)  # the passengers' reasons, by row
    zones: dict[int, Ints] = field(default_factory=dict)  # the nodes to choose among, by row

    @property
    def by_point(self) -> Flags:
        return np.asarray(~np.isnan(self.points).any(axis=1))

    def addresses(self) -> list[str]:
        cells = self.roster.table.text(f"{self.side}_address")
        absent = self.roster.line if self.side == "from" else self.roster.back
        return ["" if c in BLANKS or a else c for c, a in zip(cells, absent, strict=True)]

    def booked(self) -> list[Point | None]:
        rows = zip(self.points.tolist(), self.in_degrees.tolist(), self.by_point, strict=True)
        return [Point(x, y, degrees) if given else None for (x, y), degrees, given in rows]

    def columns(self, row: int) -> tuple[str, ...]:
        return PLACES[self.side][1:3] if self.in_degrees[row] else PLACES[self.side][3:5]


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
    """Of several ways in one row the first counts. Also the vehicles that leave them all blank."""
    table, (node_id, lon, lat, x, y, zone_id) = roster.table, PLACES[side]
    named = rows & ~index.is_blank(table, node_id)
    node = np.where(named, index.look_up(table, node_id, named), NO_NODE)
    points, left = np.full((len(table), 2), np.nan), rows & ~named
    in_degrees = left & (table.filled(lon) | table.filled(lat))
    for way in ((lon, lat), (x, y), (zone_id,)):
        given = np.any([table.filled(column) for column in way], axis=0)
        problem = f"is ignored: the row has its place in an earlier of {node_id}, {lon} and {x}"
        table.doubt(rows & ~left & table.filled(way[0]), way[0], problem)
        given, left = given & left, left & ~given
        if way == (zone_id,):
            zones = index.look_up_zones(table, zone_id, given)
            node[list(zones)] = [nodes[0] for nodes in zones.values()]
        elif given.any():
            for axis, column in enumerate(way):
                points[given, axis] = table.numbers(column, given, signed=True)[given]
                problem = f"leaves half a place. Give both {' and '.join(map(table.name, way))}"
                table.faults(given & ~table.filled(column), column, problem)
    places = Places(roster, side, node, points, in_degrees, np.full(len(table), np.nan), {}, zones)
    _check_degrees(places)
    _refuse_missing(roster, side, left)
    return places, left & roster.fleet & any(column in table for column in PLACES[side])


def _check_degrees(places: Places) -> None:
    table, (lon, lat) = places.roster.table, PLACES[places.side][1:3]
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
            f"is beyond {most} degrees. Coordinates like those of node.csv go in "
            f"{places.side}_x and {places.side}_y",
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
