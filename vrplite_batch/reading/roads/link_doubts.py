"""Networks that can be read, but whose figures disagree with each other."""

import numpy as np

from vrplite_batch.model.arrays import Flags, Floats
from vrplite_batch.model.geometry import great_circle_meters, is_known, outside_area, to_degrees
from vrplite_batch.model.network import Nodes
from vrplite_batch.reading.findings import Findings
from vrplite_batch.reading.roads.links import LinkRows
from vrplite_batch.reading.roads.schemas import FREE_FLOW_TIMES
from vrplite_batch.reading.roads.units import METERS

SLOWEST_KPH = 2.5  # what 150 km/h comes to, when seconds are taken for minutes
FASTEST_KPH, LEAST_METERS = 500, 500
NOTICEABLE = 0.1  # of a link's time


def doubt_crs(nodes: Nodes, crs: str | None, findings: Findings) -> None:
    if where := outside_area(crs, np.column_stack((nodes.x, nodes.y))):
        findings.warn(
            f"In {crs} the nodes lie {where}, outside the area of that system. Check `crs`: many "
            "systems come in meters and in feet."
        )


def doubt_stated_times(links: LinkRows, nodes: Nodes, may_be_slow: bool) -> None:
    timed = links.forward & ~np.isnan(links.travel_time)
    if not timed.any():
        return
    meters = _meters(links, nodes)
    with np.errstate(all="ignore"):
        kph = 0.06 * meters / links.travel_time
    measured = timed & (meters > 0)
    if measured.any() and not may_be_slow and (usual := np.median(kph[measured])) < SLOWEST_KPH:
        links.table.findings.warn(
            f"{links.table.file}: travel_time is read as minutes, which makes the usual speed "
            f"{usual:.2g} km/h. If it is in seconds, set `travel_time_unit: seconds`; "
            "`travel_time_unit: minutes` confirms it."
        )
    if (swift := timed & (meters > LEAST_METERS) & (kph > FASTEST_KPH)).any():
        links.table.doubt(
            swift,
            "travel_time",
            f"is the time for {meters[swift.argmax()] / 1000:,.1f} km. If it stands for no route, "
            "delete the row",
        )


def _meters(links: LinkRows, nodes: Nodes) -> Floats:
    """Between the ends, else by a length whose unit is sure. NaN where neither tells."""
    if not is_known(links.crs):
        return links.length * (np.nan if links.units.doubted_source else METERS[links.units.length])
    degrees = to_degrees(links.crs, np.column_stack((nodes.x, nodes.y)))
    with np.errstate(invalid="ignore"):
        return great_circle_meters(degrees[links.tail], degrees[links.head])


def doubt_free_flow_times(links: LinkRows) -> None:
    for name in FREE_FLOW_TIMES:
        if name in links.table.unused and (cells := links.table.own(name)):
            stated = np.array([float(c) if c.replace(".", "", 1).isdecimal() else 0 for c in cells])
            differs = links.forward & (stated > 0) & _differ(stated, links.minutes())
            if differs.any():
                links.table.findings.warn(
                    f"{links.table.file}: column {name} is passed over, though it gives "
                    f"{differs.sum():,} of the links another time. To drive by it, set "
                    f"`columns: {{travel_time: {name}}}`."
                )


def doubt_legacy_times(links: LinkRows) -> None:
    links.table.doubt(
        _differ(links.travel_time, links.minutes_by_speed()),
        "travel_time",
        "is the link's time, unlike in the original, which takes the length and the speed limit",
    )


def _differ(one: Floats, other: Floats) -> Flags:
    return np.abs(one - other) > NOTICEABLE * other
