"""input_link.csv, by the rules of the original executable."""

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.geometry import WGS84
from vrplite_batch.model.settings import Settings
from vrplite_batch.reading.roads.ground import Ground
from vrplite_batch.reading.roads.links import LinkRows, in_minutes
from vrplite_batch.reading.roads.nodes import NodeIndex
from vrplite_batch.reading.roads.units import Units
from vrplite_batch.reading.roads.uses import Uses
from vrplite_batch.reading.tables.table import Table

SLOWEST_MPH, FASTEST_MPH = 25.0, 70.0
DIRECTIONS = {"": 1, "1": 1, "0": 0, "-1": -1}


def read_legacy_links(table: Table, index: NodeIndex, uses: Uses, settings: Settings) -> LinkRows:
    tail, head = (index.look_up(table, end) for end in ("from_node_id", "to_node_id"))
    placed = (tail >= 0) & (head >= 0)
    chosen = table.choices("direction", DIRECTIONS, "Write 1 (one way), 0 (both) or -1 (reversed)")
    direction = np.array([choice or 0 for choice in chosen])
    units = Units(settings.length_unit or "mile", settings.speed_unit or "mph")
    speed = _first_given(table, ("speed_limit_in_mph", "speed_limit"), units.speeds, SLOWEST_MPH)
    geometry = [""] * len(table)
    ground = Ground(index.nodes, tail, head, geometry, None)
    return LinkRows(
        table,
        tail,
        head,
        forward=placed & (direction >= 0),
        backward=placed & (direction <= 0),
        length=_first_given(table, ("length", "length_in_mile"), {}, 1.0),
        speed=np.clip(speed, SLOWEST_MPH, FASTEST_MPH),
        travel_time=in_minutes(table, table.numbers("travel_time"), settings),
        geometry=geometry,
        geometry_reversed=np.zeros(len(table), dtype=np.bool_),
        units=units,
        crs=settings.crs or (WGS84 if ground.looks_like_degrees(np.flatnonzero(placed)) else None),
        open_to=dict.fromkeys(uses, placed),
        no_stopping=np.zeros(len(table), dtype=np.bool_),
    )


def _first_given(
    table: Table, columns: tuple[str, str], units: dict[str, float], default: float
) -> NDArray[np.float64]:
    values = table.quantities(columns[0], None, units)
    blank = np.isnan(values)
    values[blank] = np.nan_to_num(table.quantities(columns[1], blank, units), nan=default)[blank]
    return values
