"""How long links are on the ground, as far as their coordinates tell."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.geometry import (
    LOCAL,
    WGS84,
    great_circle_meters,
    is_known,
    outside_area,
    parse_line,
    to_degrees,
)
from vrplite_batch.model.network import Nodes

LONGEST_USUAL_LINK_METERS = 30_000
SAMPLE_SIZE = 500
TRUE_SCALE = 0.002  # a survey grid is this close to the ground, and its lengths stand as they are


@dataclass(frozen=True, eq=False)
class Ground:
    nodes: Nodes
    tail: NDArray[np.int32]
    head: NDArray[np.int32]
    geometry: Sequence[str]
    crs: str | None

    def meters(self, links: NDArray[np.intp]) -> NDArray[np.float64]:
        """Along the geometry, else in a straight line. NaN where the coordinates do not tell."""
        if not self._may_be_degrees():
            return self._projected_meters(links)
        lengths = great_circle_meters(
            self._points(self.tail[links]), self._points(self.head[links])
        )
        for index, link in enumerate(links.tolist()):
            if self.geometry[link] and (line := parse_line(self.geometry[link])) is not None:
                in_range = (np.abs(line) <= (180, 90)).all()
                lengths[index] = (
                    great_circle_meters(line[:-1], line[1:]).sum() if in_range else np.nan
                )
        return lengths

    def meters_per_length(self, length: NDArray[np.float64]) -> NDArray[np.float64]:
        """Over a sample of the longer links, on which rounded coordinates matter least."""
        stated = np.flatnonzero(length > 0)
        if not len(stated) or outside_area(self.crs, self._points(slice(None))):
            return np.empty(0)
        longer = stated[length[stated] >= np.median(length[stated])]
        sample = longer[:: max(1, len(longer) // SAMPLE_SIZE)]
        ratios = self.meters(sample) / length[sample]
        return ratios[ratios > 0]

    def looks_like_degrees(self, links: NDArray[np.intp]) -> bool:
        """A sketch's coordinates may fall in range too, but its links would span countries."""
        if not self._may_be_degrees():
            return False
        lengths = self.meters(links[:: max(1, len(links) // SAMPLE_SIZE)])
        lengths = lengths[lengths > 0]
        return len(lengths) > 0 and bool(np.median(lengths) < LONGEST_USUAL_LINK_METERS)

    def _points(self, nodes: NDArray[np.int32] | slice) -> NDArray[np.float64]:
        return np.column_stack((self.nodes.x[nodes], self.nodes.y[nodes]))

    def _may_be_degrees(self) -> bool:
        out_of_range = (np.abs(self.nodes.x) > 180) | (np.abs(self.nodes.y) > 90)
        if out_of_range.any() or self.crs == LOCAL:
            return False
        return self.crs in (None, WGS84) or not self._meters_per_unit()

    def _meters_per_unit(self) -> float | None:
        """Of a projected system. pyproj is slow to import and few cases get this far."""
        if self.crs == LOCAL:
            return None
        import pyproj

        try:
            system = pyproj.CRS(self.crs)
        except pyproj.exceptions.CRSError:
            return None
        return system.axis_info[0].unit_conversion_factor if system.is_projected else None

    def _projected_meters(self, links: NDArray[np.intp]) -> NDArray[np.float64]:
        scale = self._meters_per_unit() if self.crs and len(links) else None
        if not scale or not is_known(self.crs):
            return np.full(len(links), np.nan)
        import pyproj

        lines = [parse_line(self.geometry[link]) for link in links.tolist()]
        ends = np.stack((self._points(self.tail[links]), self._points(self.head[links])), axis=1)
        shapes = [end if line is None else line for line, end in zip(lines, ends, strict=True)]
        points, owner = (
            np.concatenate(shapes),
            np.repeat(np.arange(len(links)), [*map(len, shapes)]),
        )
        within, (lon, lat) = owner[1:] == owner[:-1], to_degrees(self.crs, points).T
        steps = (
            pyproj.Geod(ellps="WGS84").line_lengths(lon, lat),
            scale * np.hypot(*np.diff(points, axis=0).T),
        )
        true, mapped = (np.bincount(owner[1:][within], step[within]) for step in steps)
        return np.where(np.abs(true - mapped) > TRUE_SCALE * mapped, true, mapped)
