"""Places that lie so far from all the others that their coordinates must be a slip."""

import numpy as np

from vrplite_batch.model.case import NO_NODE, Case
from vrplite_batch.model.geometry import great_circle_meters, is_known, to_degrees
from vrplite_batch.model.stops import ABSENT, agent_of, is_first

LEAST_METERS, USUAL_MULTIPLE = 100_000, 20
MOST_TOLD = 200


def remote_places(case: Case) -> dict[int, str]:
    """By passenger. Only straight lines lead to such a place."""
    nodes, settings = case.network.nodes, case.settings
    if settings.network != "straight_lines" or not is_known(settings.crs):
        return {}
    at = np.array([stop.node for stop in case.stops()])
    stops = np.flatnonzero((at != NO_NODE) & np.not_equal(case.stop_kinds(), ABSENT))
    if not len(stops):
        return {}
    points = to_degrees(settings.crs, np.column_stack((nodes.x, nodes.y))[at[stops]])
    apart = great_circle_meters(points, np.median(points, axis=0, keepdims=True))
    remote = apart > max(LEAST_METERS, USUAL_MULTIPLE * float(np.median(apart)))
    found = {}
    for row in np.flatnonzero(remote & (stops < 2 * len(case.passengers)))[:MOST_TOLD]:
        meters = great_circle_meters(points[~remote], points[[row]]).min()
        found[int(agent_of(stops[row]))] = (
            f"its {'pickup' if is_first(stops[row]) else 'delivery'} is {meters / 1000:,.0f} km "
            "from all the other places; check its coordinates"
        )
    return found
