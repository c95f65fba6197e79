"""The shapes of links, and places on the earth."""

import json
import re
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.network import Links, Nodes

EARTH_RADIUS_METERS = 6_371_008.8
WGS84 = "EPSG:4326"
LOCAL = "local"  # the crs of a floor plan, which lies nowhere on the earth
AREA_MARGIN = 3.5  # degrees: a country may keep to one UTM zone well beyond its edge

_LINE = re.compile(r"\s*(?:SRID=\d+;)?(?:MULTI)?LINESTRING[ ZM]*\((.*)\)\s*", re.I | re.S)


def parse_line(text: str) -> NDArray[np.float64] | None:
    """The x and y of a WKT or GeoJSON line's points, or None for anything else."""
    try:
        if match := _LINE.fullmatch(text):
            points = [point.strip("() \n").split()[:2] for point in match[1].split(",")]
        elif text.startswith(("{", "[")):
            points = _geojson_points(json.loads(text.replace("'", '"')))
        else:
            return None
        line = np.array(points, dtype=np.float64)
    except (ValueError, LookupError, TypeError, RecursionError):
        return None
    return line if len(line) > 1 and line.shape[1:] == (2,) and np.isfinite(line).all() else None


def _geojson_points(shape: Any) -> list[Any]:
    if isinstance(shape, dict):
        return _geojson_points(shape.get("geometry") or shape["coordinates"])
    parts = shape if isinstance(shape[0][0], list) else [shape]
    return [point[:2] for part in parts for point in part]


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


def in_degree_range(points: NDArray[np.float64]) -> NDArray[np.bool_]:
    return np.asarray((np.abs(points) <= (180, 90)).all(axis=1))


@cache
def _transformer(crs: str) -> Any:
    import pyproj  # slow to import, and most cases are in degrees already

    try:
        return pyproj.Transformer.from_crs(crs, WGS84, always_xy=True)
    except pyproj.exceptions.ProjError:
        return None


def is_known(crs: str | None) -> bool:
    return crs == WGS84 or (crs not in (None, LOCAL) and _transformer(crs) is not None)


def to_degrees(crs: str | None, points: NDArray[np.float64]) -> NDArray[np.float64]:
    """Longitude and latitude, from a system that is known."""
    return points if crs == WGS84 else np.column_stack(_transformer(crs).transform(*points.T))


def outside_area(crs: str | None, points: NDArray[np.float64]) -> str:
    """Where the points lie, if that is well outside what their system is made for."""
    points = points[np.isfinite(points).all(axis=1)]
    if crs == WGS84 or not is_known(crs) or not len(points):
        return ""
    import pyproj

    lon, lat = to_degrees(crs, np.median(points, axis=0, keepdims=True))[0]
    if (area := pyproj.CRS(crs).area_of_use) is None or not np.isfinite(lon + lat):
        return ""
    width = (area.east - area.west) % 360 or 360
    across = (lon - area.west + AREA_MARGIN) % 360 <= width + 2 * AREA_MARGIN
    inside = across and area.south - AREA_MARGIN <= lat <= area.north + AREA_MARGIN
    return "" if inside else f"at longitude {lon:.1f} and latitude {lat:.1f}"
