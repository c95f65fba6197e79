"""link.csv in the GMNS layout, with the side tables that it refers to."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import Flags
from vrplite_batch.model.geometry import LOCAL, WGS84, parse_line
from vrplite_batch.model.settings import Settings
from vrplite_batch.reading.roads.ground import Ground
from vrplite_batch.reading.roads.links import LinkRows, in_minutes
from vrplite_batch.reading.roads.nodes import NodeIndex
from vrplite_batch.reading.roads.units import (
    CONFIG_SCHEMA,
    METERS,
    Declared,
    Units,
    measured_unit,
    read_declared,
    settle_units,
)
from vrplite_batch.reading.roads.uses import MOTORWAYS, Uses, of_kind, open_links
from vrplite_batch.reading.tables.header import Schema
from vrplite_batch.reading.tables.numbers import BLANKS, TRUTH
from vrplite_batch.reading.tables.table import SideTables, Table

GEOMETRY_SCHEMA = Schema(("geometry_id", "geometry"), aliases={"wkt": "geometry"})


def read_gmns_links(
    table: Table, index: NodeIndex, side_table: SideTables, uses: Uses, settings: Settings
) -> LinkRows:
    open_to = open_links(table, uses, settings)
    is_open = np.logical_or.reduce([*open_to.values()])
    tail, head = (index.look_up(table, end, is_open) for end in ("from_node_id", "to_node_id"))
    placed = is_open & (tail >= 0) & (head >= 0)
    directed = table.choices(
        "directed", TRUTH | {"": True}, "Write 1 for one way or 0 for both ways"
    )
    travel_time = in_minutes(table, table.duration("travel_time", is_open, 1), settings)
    _doubt_directions(table, tail, head, placed)
    untimed = placed & np.isnan(travel_time)
    length = table.numbers("length", placed)

    config = side_table("config.csv", CONFIG_SCHEMA)
    declared = read_declared(config, settings) if config else Declared()
    geometry = _geometry(table, side_table)
    _doubt_geometry(table, geometry, placed)
    ground = Ground(index.nodes, tail, head, geometry, crs_name(settings.crs or declared.crs))
    measured = measured_unit(ground.meters_per_length(length))
    units = settle_units(settings, declared, measured, table.findings)
    if ground.crs is None and (measured or ground.looks_like_degrees(np.flatnonzero(placed))):
        ground = replace(ground, crs=WGS84)
    if ground.crs and len(blank := np.flatnonzero(placed & np.isnan(length))):
        length[blank] = ground.meters(blank) / METERS[units.length]
    if "free_speed" not in table and "travel_time" in table:
        _doubt_gaps(table, untimed, settings)
        untimed &= settings.default_speed is not None
    table.faults(
        untimed & np.isnan(length),
        "length",
        "leaves the link without a travel time. Give length or travel_time, "
        "or coordinates in longitude and latitude",
    )
    return LinkRows(
        table,
        tail,
        head,
        forward=placed,
        backward=placed & np.array([one_way is False for one_way in directed], dtype=np.bool_),
        length=length,
        speed=_speeds(table, is_open, open_to[""], untimed, units, settings),
        travel_time=travel_time,
        geometry=geometry,
        geometry_reversed=np.array([flag == "-1" for flag in table.ids("dir_flag")], np.bool_),
        units=units if untimed.any() else replace(units, doubted_source=None),
        crs=ground.crs,
        open_to=open_to,
        no_stopping=of_kind(table, MOTORWAYS),
    )


def crs_name(stated: str | None) -> str | None:
    if stated and stated.upper().replace(" ", "") in ("WGS84", WGS84):
        return WGS84
    if stated and stated.lower() == LOCAL:
        return LOCAL
    code = re.fullmatch(r"(\d+)[.,\s]?(\d{3})", stated or "")  # a spreadsheet may write 32,619
    return f"EPSG:{code[1]}{code[2]}" if code else stated


def _geometry(table: Table, side_table: SideTables) -> list[str]:
    inline = ["" if text in BLANKS else text for text in table.text("geometry")]
    shapes = side_table("geometry.csv", GEOMETRY_SCHEMA) if "geometry_id" in table else None
    if not shapes:
        return inline
    by_id = dict(zip(shapes.ids("geometry_id"), shapes.text("geometry"), strict=True))
    ids = table.ids("geometry_id")
    return [wkt or by_id.get(name, "") for wkt, name in zip(inline, ids, strict=True)]


def _doubt_directions(table: Table, tail: NDArray, head: NDArray, placed: Flags) -> None:
    """Of links that another column calls two-way or reversed, and that have no link back."""
    for column in filter(table.__contains__, ("dir_flag", "oneway", "one_way")):
        values = ("0",) if column == "dir_flag" else ("0", "-1", "false", "no", "n", "f")
        doubted = placed & np.isin([*map(str.lower, table.ids(column))], values)
        if (doubted := doubted & ~table.filled("directed")).any():
            there, back = ((a.astype(np.int64) << 32) + b for a, b in ((tail, head), (head, tail)))
            table.doubt(
                doubted & ~np.isin(back, there[placed]),
                column,
                "does not set directions, so the link runs one way only. The column `directed` "
                "does: write 0 there for both ways",
            )


def _doubt_geometry(table: Table, geometry: list[str], placed: Flags) -> None:
    unread = placed & np.array([bool(t) and parse_line(t) is None for t in geometry], np.bool_)
    inline = table.filled("geometry")
    problem = "gives no WKT or GeoJSON line, so the link is drawn and measured as straight"
    table.doubt(unread & inline, "geometry", problem)
    table.doubt(unread & ~inline, "geometry_id", problem)


def _doubt_gaps(table: Table, untimed: Flags, settings: Settings) -> None:
    """In a table of times, a blank is more often no route than a road of unknown speed."""
    advice = "If there is no route, delete the row"
    if settings.default_speed is None:
        problem = f"is no time. {advice}; else give the time, or a length and `default_speed`"
        table.faults(untimed, "travel_time", problem)
    elif "length" not in table:
        problem = f"is no time, so the link is a straight road at `default_speed`. {advice}"
        table.doubt(untimed, "travel_time", problem)


def _speeds(
    table: Table, is_open: Flags, usual_use: Flags, untimed: Flags, units: Units, settings: Settings
) -> NDArray[np.float64]:
    speed = table.legible("free_speed", is_open, units.speeds)
    table.doubt(
        untimed & table.filled("free_speed") & ~(speed > 0),
        "free_speed",
        "is no speed, so the link is open at the usual one. Give a speed above zero, or close the "
        "link with allowed_uses",
    )
    speed[speed == 0] = np.nan
    telling = usual_use & (speed > 0)  # so that the fleet's other uses change nobody's speed
    stated, blank = speed[telling if telling.any() else speed > 0], untimed & np.isnan(speed)
    usual = settings.default_speed or (float(np.median(stated)) if len(stated) else None)
    if blank.any() and usual is None:
        table.fault(
            int(blank.argmax()),
            "free_speed",
            "cannot be filled, as no open link states a speed. "
            "Give free_speed or travel_time, or set `default_speed`",
        )
    elif blank.any():
        table.findings.warn(
            f"{table.file}: {blank.sum():,} of {is_open.sum():,} open links have no free_speed "
            f"and take {usual:g}. Set `default_speed` to change that."
        )
    return np.where(np.isnan(speed), usual or np.nan, speed)
