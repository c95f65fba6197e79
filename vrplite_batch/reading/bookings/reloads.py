"""Where vehicles may reload, for how long, and how often."""

import numpy as np

from vrplite_batch.model.arrays import Flags
from vrplite_batch.model.case import NO_NODE, Stop
from vrplite_batch.model.settings import Settings
from vrplite_batch.reading import limits
from vrplite_batch.reading.bookings.columns import PLACES, RELOAD_PLACE
from vrplite_batch.reading.bookings.operating import Fields, read_limit
from vrplite_batch.reading.bookings.places import Places, locate
from vrplite_batch.reading.bookings.roster import Roster
from vrplite_batch.reading.bookings.windows import read_duration
from vrplite_batch.reading.roads.nodes import NodeIndex

MINUTES, NODES = "reload_minutes", RELOAD_PLACE[0]


def read_reload_places(roster: Roster, index: NodeIndex) -> list[Places]:
    """Those that are named: the first of each row's list, the second, and so on."""
    table, rows = roster.table, _reloading(roster)
    for column in (*RELOAD_PLACE, "max_reloads"):
        unused = roster.fleet & ~rows & table.filled(column) & ~table.where(column, "0".__eq__)
        table.doubt(unused, column, f"is ignored without {MINUTES}, which may be 0")
    if not rows.any():
        return []
    long = table.where(NODES, lambda cell: cell.rstrip("; ").count(";") >= limits.RELOAD_PLACES)
    problem = f"lists more than the limit of {limits.RELOAD_PLACES} places. Keep the nearest"
    table.faults(rows & long, NODES, problem)
    later = [f"{NODES} {number + 1}" for number in range(1, limits.RELOAD_PLACES)]
    table.split(NODES, [NODES, *later])
    essential = np.zeros_like(rows)
    first, at_origin = locate(table, RELOAD_PLACE, rows, index, "reload", essential)
    places = [first]
    for part in filter(table.__contains__, later):
        named = rows & ~index.is_blank(table, part)
        places.append(
            locate(table, (part, *RELOAD_PLACE[1:]), named, index, "reload", essential)[0]
        )
        at_origin &= ~named
    has_origin = np.any([table.filled(column) for column in PLACES["from"]], axis=0)
    table.faults(
        at_origin & ~has_origin & index.is_blank(table, PLACES["from"][0]),
        MINUTES,
        f"has no place, since the vehicle's origin is open. Give {NODES}, or reload_lon and "
        "reload_lat",
    )
    return places


def reload_rules(
    roster: Roster, named: list[Places], origins: Places, settings: Settings
) -> Fields:
    table, rows = roster.table, _reloading(roster)
    ticks = read_duration(table, MINUTES, rows, settings, 0).tolist()
    most = read_limit(table, "max_reloads", rows)
    reloads: list[tuple[Stop, ...]] = [()] * len(table)
    for row in np.flatnonzero(rows & np.greater(most, 0)).tolist():
        own = [places for places in named if places.node[row] != NO_NODE] or [origins]
        stops = (places.stop(row, service=ticks[row]) for places in own)
        reloads[row] = tuple({stop.node: stop for stop in stops}.values())
    return {"reloads": reloads, "max_reloads": most}


def _reloading(roster: Roster) -> Flags:
    return roster.fleet & roster.table.filled(MINUTES)
