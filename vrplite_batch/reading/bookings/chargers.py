"""chargers.csv."""

from functools import partial
from pathlib import Path

import numpy as np

from vrplite_batch.model.case import Charger
from vrplite_batch.model.settings import Settings
from vrplite_batch.reading import limits
from vrplite_batch.reading.bookings.batteries import read_batteries
from vrplite_batch.reading.bookings.columns import CHARGER_PLACE
from vrplite_batch.reading.bookings.places import locate
from vrplite_batch.reading.bookings.roster import Roster
from vrplite_batch.reading.roads.nodes import NodeIndex
from vrplite_batch.reading.roads.schemas import renamed
from vrplite_batch.reading.tables.frame import Frame
from vrplite_batch.reading.tables.header import HeaderError, Schema
from vrplite_batch.reading.tables.numbers import BLANKS, parse_quantity
from vrplite_batch.reading.tables.table import Table

POWER, ID = "power_kw", "charger_id"
POWER_UNITS = {"kw": 1.0, "w": 0.001, "mw": 1000.0}
POWERS = (1e-3, 1e9)
CHARGER_SCHEMA = Schema(
    (POWER,),
    (ID, *CHARGER_PLACE),
    {"id": ID, "longitude": "lon", "lng": "lon", "latitude": "lat", "x_coord": "x", "y_coord": "y"},
    most_rows=limits.CHARGERS,
    advice="Add it, or name the column that holds it in the setting `columns`.",
)


def open_chargers(source: Path | Frame, fleet: Roster, settings: Settings) -> Table | None:
    """None, with a warning, for a file that may be the user's own: no vehicle needs it, or it
    states no power."""
    findings = fleet.table.findings
    if not any(read_batteries(fleet.table, fleet.fleet)):
        findings.warn(
            f"{source.name} is not used, since no vehicle is electric. Give those that are a "
            "battery_kwh and a kwh_per_distance."
        )
        return None
    try:
        table = Table(source, renamed(CHARGER_SCHEMA, settings.columns), settings, findings)
    except HeaderError as error:
        findings.warn(f"{error.messages[0]} Until then no vehicle can charge.")
        return None
    return table if _has_powers(table) else None


def _has_powers(table: Table) -> bool:
    everyone = np.ones(len(table), np.bool_)
    if not len(table):
        table.findings.warn(f"{table.file}: has no rows, so no vehicle can charge.")
    elif not table.filled(POWER).any() or table.is_foreign(
        POWER, everyone, partial(parse_quantity, units=POWER_UNITS)
    ):
        problem = "is no power, nor is any other, so no vehicle can charge. Write kW, such as 50"
        table.doubt_row(0, POWER, problem)
    else:
        return True
    return False


class ChargerSheet:
    def __init__(self, table: Table, index: NodeIndex) -> None:
        table.refuse_totals()
        everyone = np.ones(len(table), np.bool_)
        self.places, nowhere = locate(table, CHARGER_PLACE, everyone, index, "place", everyone)
        if present := [column for column in CHARGER_PLACE if column in table]:
            table.faults(nowhere, present[0], "is no place. Give one")
        else:
            table.findings.error(
                f"{table.file}, line {table.header.line}: no column node_id in the header, nor lon "
                "and lat. Add them, or name your own in the setting `columns`."
            )
        self._powers = table.quantities(POWER, None, POWER_UNITS)
        sound = (POWERS[0] <= self._powers) & (self._powers <= POWERS[1])
        problem = f"is no power. Write kW from {POWERS[0]:g} to {POWERS[1]:g}, or remove the row"
        table.faults(~sound, POWER, problem)
        self._ids = _unique_ids(table)

    def chargers(self) -> tuple[Charger, ...]:
        """Once the places have their nodes."""
        return tuple(
            Charger(name, self.places.stop(row), float(self._powers[row]))
            for row, name in enumerate(self._ids)
            if row not in self.places.too_far
        )


def _unique_ids(table: Table) -> list[str]:
    """A missing one is the row's number."""
    ids = [str(row + 1) if name in BLANKS else name for row, name in enumerate(table.ids(ID))]
    first_row: dict[str, int] = {}
    for row, name in enumerate(ids):
        if (first := first_row.setdefault(name, row)) != row:
            table.fault(row, ID, f"repeats line {table.lines[first]}. Give it its own id")
    return ids
