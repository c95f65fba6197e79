"""Coordinates in meters: in space where the network can be put on the earth, else on its plane."""

import numpy as np

from vrplite_batch.model.arrays import Flags, Floats, FloatTable
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.geometry import EARTH_RADIUS_METERS, in_degree_range, is_known, to_degrees
from vrplite_batch.model.network import Network
from vrplite_batch.model.settings import Settings
from vrplite_batch.reading.roads.units import METERS

FAR = 1e9  # meters: where a point that is nowhere on the earth is put


class Space:
    def __init__(self, network: Network, settings: Settings) -> None:
        """`settings` has the units and the crs that reading settled on."""
        self._points = np.column_stack((network.nodes.x, network.nodes.y))
        self.placed: Flags = np.asarray(~np.isnan(self._points).any(axis=1))  # has coordinates
        self._crs = settings.crs if is_known(settings.crs) else None
        self._scale = 1.0 if self._crs else self._meters_per_unit(network, settings)
        self.nodes = self.of(np.nan_to_num(self._points))

    def of(self, points: FloatTable, in_degrees: Flags | None = None) -> FloatTable:
        """The points are like the nodes', but for those `in_degrees`."""
        in_degrees = np.zeros(len(points), np.bool_) if in_degrees is None else in_degrees
        if self._crs is None:
            if in_degrees.any():
                raise self._unplaced_network()
            return np.clip(points * self._scale, -FAR, FAR)
        degrees = points.copy()
        if not in_degrees.all():
            degrees[~in_degrees] = to_degrees(self._crs, points[~in_degrees])
        real = in_degree_range(degrees)[:, None]
        lon, lat = np.radians(np.where(real, degrees, 0)).T
        unit = np.column_stack((np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)))
        return np.where(real, EARTH_RADIUS_METERS * unit, FAR)

    def on_the_ground(self, chords: Floats) -> Floats:
        if self._crs is None:
            return chords
        halves = np.minimum(chords / (2 * EARTH_RADIUS_METERS), 1)
        return 2 * EARTH_RADIUS_METERS * np.arcsin(halves)

    def _meters_per_unit(self, network: Network, settings: Settings) -> float:
        """By the links' lengths. Without any, coordinates are in the length unit."""
        arcs = network.arcs
        spans = np.hypot(*(self._points[arcs.tail] - self._points[arcs.head]).T)
        lengths = network.links.length[arcs.link]
        both = (spans > 0) & (lengths > 0)
        ratio = float(np.median(lengths[both] / spans[both])) if both.any() else 1.0
        return ratio * METERS[settings.length_unit or "mile"]

    def _unplaced_network(self) -> InputError:
        points = self._points[self.placed]
        if in_degree_range(points[:, ::-1]).all() and not in_degree_range(points).all():
            return InputError(
                "node.csv: longitude and latitude are swapped. x_coord is the longitude, and "
                "y_coord the latitude."
            )
        return InputError(
            "node.csv: its coordinates are in an unknown system, so no longitude and latitude can "
            "be found among them. Set `crs`, such as EPSG:4326 or EPSG:32619, or give the agents "
            "from_x, from_y, to_x and to_y."
        )
