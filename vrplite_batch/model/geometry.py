"""The shapes of links."""

import re

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.network import Links, Nodes

EARTH_RADIUS_METERS = 6_371_008.8
WGS84 = "EPSG:4326"

_LINE = re.compile(r"\s*(?:SRID=\d+;)?(?:MULTI)?LINESTRING[ ZM]*\((.*)\)\s*", re.I | re.S)


def parse_line(wkt: str) -> NDArray[np.float64] | None:
    """The x and y of a WKT line's points, or None for anything else."""
    if not (match := _LINE.fullmatch(wkt)):
        return None
    try:
        points = [point.strip("() \n").split()[:2] for point in match[1].split(",")]
        line = np.array(points, dtype=np.float64)
    except ValueError:
        return None
    return line if len(line) > 1 and line.shape[1] == 2 and np.isfinite(line).all() else None


def driven_line(
    nodes: Nodes, links: Links, link: int, tail: int, head: int, backward: bool
) -> NDArray[np.float64]:
    """A link's points from tail to head; a straight line where it has no geometry."""
    ends = np.array([[nodes.x[tail], nodes.y[tail]], [nodes.x[head], nodes.y[head]]])
    line = parse_line(links.geometry[link])
    if line is None:
        return ends
    # Real files often get dir_flag wrong, so the nodes decide wherever they can.
    as_drawn, turned = (np.abs(line[order] - ends).sum() for order in ([0, -1], [-1, 0]))
    by_flag = backward != links.geometry_reversed[link]
    turn = turned < as_drawn if abs(turned - as_drawn) > 0 else by_flag
    return line[::-1] if turn else line


def great_circle_meters(
    start: NDArray[np.float64], end: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Between rows of longitude and latitude."""
    (lon_a, lat_a), (lon_b, lat_b) = np.radians(start).T, np.radians(end).T
    across = np.cos(lat_a) * np.cos(lat_b) * np.sin((lon_b - lon_a) / 2) ** 2
    haversine = np.sin((lat_b - lat_a) / 2) ** 2 + across
    return 2 * EARTH_RADIUS_METERS * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))
