"""Bookings that come in after the case has been read, for the API's dispatcher."""

from dataclasses import replace
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from vrplite_batch.model.case import Case, Passenger
from vrplite_batch.model.network import Network
from vrplite_batch.reading.bookings.agents import Sheet, read_passengers
from vrplite_batch.reading.bookings.calendar import Calendar
from vrplite_batch.reading.bookings.columns import LOAD_PREFIX, schema_for
from vrplite_batch.reading.bookings.existing_nodes import land_on_nodes
from vrplite_batch.reading.bookings.loads import load_columns
from vrplite_batch.reading.bookings.places import read_places
from vrplite_batch.reading.bookings.roster import Roster
from vrplite_batch.reading.bookings.times import Times
from vrplite_batch.reading.bookings.windows import read_windows
from vrplite_batch.reading.conventions import conventions_of
from vrplite_batch.reading.findings import Findings
from vrplite_batch.reading.roads.nodes import NodeIndex
from vrplite_batch.reading.tables.frame import Frame
from vrplite_batch.reading.tables.numbers import BLANKS
from vrplite_batch.reading.tables.table import Table

if TYPE_CHECKING:
    from pandas import DataFrame

_INDICES: WeakKeyDictionary[Network, NodeIndex] = WeakKeyDictionary()


def read_bookings(case: Case, frame: "DataFrame") -> tuple[tuple[Passenger, ...], tuple[str, ...]]:
    """Rows as in requests.csv, and the warnings on them. Raises InputError."""
    settings, findings = replace(case.settings, dispatch="live"), Findings()
    source = Frame.of("bookings", frame)
    if not len(frame):
        return (), ()
    table = Table(source, schema_for("requests", settings), settings, findings)
    roster = Roster(table, "requests", case.legacy, settings)
    _check_ids(table)
    calendar = Calendar([table], settings, True, case)
    if calendar.first_date and not case.first_date:
        findings.warn(
            f"{table.file}: has dates and the case has none, so {calendar.first_date} is taken for "
            "the case's day. To book past midnight, give the vehicles' times their date."
        )
    windows = read_windows(roster, Times([table], calendar, settings), settings)
    places = read_places(roster, _index_of(case))
    uses = {vehicle.vehicle_class.use for vehicle in case.vehicles}
    for side in places:
        land_on_nodes(side, case, uses, any_node=settings.snap_to == "any_node")
    known = [LOAD_PREFIX + name for name in case.load_names]
    columns = [*dict.fromkeys([*known, *load_columns([table])])]
    sheet, fleet = Sheet(roster, windows, places, []), conventions_of(case).fleet
    passengers = read_passengers(sheet, fleet, columns, settings)
    findings.raise_errors()
    warnings = tuple(text for text in findings.warnings if text not in case.warnings)
    return tuple(_with_known_loads(own, columns, len(known)) for own in passengers), warnings


def _index_of(case: Case) -> NodeIndex:
    if case.network not in _INDICES:
        _INDICES[case.network] = NodeIndex.of(case.network.nodes, case.zones)
    return _INDICES[case.network]


def _check_ids(table: Table) -> None:
    """An answer is given by id, so not even `bad_rows: skip` excuses these."""
    first_row: dict[str, int] = {}
    for row, name in enumerate(table.ids("agent_id")):
        if name in BLANKS:
            table.refuse(row, "agent_id", "is not an id. Give every booking one")
        elif (first := first_row.setdefault(name, row)) != row:
            table.refuse(row, "agent_id", f"repeats row {table.lines[first]}. Give it its own id")


def _with_known_loads(passenger: Passenger, columns: list[str], known: int) -> Passenger:
    needs = zip(columns[known:], passenger.loads[known:], strict=True)
    lacking = (f"it needs {name}, of which no vehicle has any" for name, amount in needs if amount)
    reason = passenger.off_network or next(lacking, "")
    return replace(passenger, loads=passenger.loads[:known], off_network=reason)
