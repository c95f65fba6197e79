"""Where the vehicles really are, and which are out of service. Only replanning asks."""

from dataclasses import replace

import numpy as np

from vrplite_batch.model.arrays import Flags
from vrplite_batch.model.case import NO_NODE, Case, Stop
from vrplite_batch.reading.bookings.classes import uses_of
from vrplite_batch.reading.bookings.columns import NOW_PLACE, OUT_OF_SERVICE
from vrplite_batch.reading.bookings.existing_nodes import land_on_nodes
from vrplite_batch.reading.bookings.places import locate
from vrplite_batch.reading.bookings.roster import Roster
from vrplite_batch.reading.roads.nodes import NodeIndex
from vrplite_batch.reading.tables.numbers import ANSWERS


def with_whereabouts(case: Case, roster: Roster, index: NodeIndex) -> Case:
    """Faults are only noted in the case, whose columns of these names may be the user's own."""
    table = roster.table
    if not any(column in table for column in (*NOW_PLACE, OUT_OF_SERVICE)):
        return case
    with table.findings.set_aside() as faults:
        table.clear(OUT_OF_SERVICE, ~roster.fleet)
        advice = "Write true or false, or leave it blank"
        answers = table.choices(OUT_OF_SERVICE, ANSWERS | {"": False}, advice)
        stopped = np.array([*map(bool, answers)], np.bool_)
        single = _single_vehicles(roster, stopped)
        stops = _stops(case, roster, index, single)
    rows = {roster.copies[row][0]: row for row in np.flatnonzero(single).tolist()}
    vehicles = tuple(
        replace(vehicle, now=stops.get(row), out_of_service=bool(stopped[row]))
        if (row := rows.get(vehicle.id)) is not None
        else vehicle
        for vehicle in case.vehicles
    )
    return replace(case, vehicles=vehicles, replanning_faults=tuple(faults))


def _single_vehicles(roster: Roster, stopped: Flags) -> Flags:
    """A row that stands for several cannot say this of one of them."""
    table, single = roster.table, np.zeros_like(stopped)
    said = {column: table.filled(column) for column in NOW_PLACE} | {OUT_OF_SERVICE: stopped}
    for row, names in roster.copies.items():
        single[row] = len(names) == 1
        if names[1:] and (column := next((c for c in said if said[c][row]), None)):
            problem = (
                f"would apply to all {len(names):,} vehicles of the row. Give each its own row, "
                f"with a blank {table.name('count')} and the ids {names[0]} to {names[-1]}"
            )
            table.fault(row, column, problem)
    return single


def _stops(case: Case, roster: Roster, index: NodeIndex, rows: Flags) -> dict[int, Stop]:
    uses, essential = np.array(uses_of(roster, case.settings)), np.zeros_like(rows)
    stops: dict[int, Stop] = {}
    for use in dict.fromkeys(uses[rows].tolist()):
        own = rows & (uses == use)
        places = locate(roster.table, NOW_PLACE, own, index, "place", essential)[0]
        land_on_nodes(places, case, [use], any_node=True)
        found = (places.node != NO_NODE) & ~(places.moved > case.settings.max_snap_meters)
        stops |= {row: places.stop(row) for row in np.flatnonzero(found).tolist()}
    return stops
