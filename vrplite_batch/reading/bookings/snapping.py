"""Finds the nodes of the places that are given by coordinates or by zone."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from vrplite_batch.model.arrays import Flags, Floats, FloatTable, Ints
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.geometry import EARTH_RADIUS_METERS, in_degree_range, is_known, to_degrees
from vrplite_batch.model.network import Network
from vrplite_batch.model.settings import Settings
from vrplite_batch.reading.bookings.places import Places
from vrplite_batch.reading.findings import Findings
from vrplite_batch.reading.roads.units import METERS

FAR = 1e9  # meters: where a point that is nowhere on the earth is put


def snap(ends: Sequence[Places], network: Network, settings: Settings, findings: Findings) -> None:
    """`settings` has the units and the crs that reading settled on."""
    if not any(places.zones or places.by_point.any() for places in ends):
        return
    usable = _largest_part(network)
    for places in ends:
        _choose_in_zones(places, usable)
    if not (ends := [places for places in ends if places.by_point.any()]):
        return
    _doubt_part(network, usable, findings)
    finder = _Finder(network, usable, settings, findings)
    for places in ends:
        rows = np.flatnonzero(places.by_point)
        points, in_degrees = places.points[rows], places.in_degrees[rows]
        places.moved[rows], places.node[rows] = finder.nearest(points, in_degrees)
        far = places.moved[rows] > settings.max_snap_meters
        swapped = finder.nearest(points[far, ::-1], in_degrees[far])[0] <= settings.max_snap_meters
        if 2 * swapped.sum() > len(rows):
            _refuse_swapped(places, int(rows[far][swapped][0]))
            continue
        for row, is_swapped in zip(rows[far].tolist(), swapped.tolist(), strict=True):
            _leave_out(places, row, is_swapped, network, settings)
        rider = np.isin(np.arange(len(places.node)), list(places.too_far))
        if rider.any():
            first = int(rider.argmax())
            problem = f"leaves the passenger unserved: {places.too_far[first]}"
            places.roster.table.doubt(rider, places.columns(first)[0], problem)


def _choose_in_zones(places: Places, usable: Flags) -> None:
    stranded = np.zeros(len(places.node), np.bool_)
    for row, nodes in places.zones.items():
        places.node[row], stranded[row] = nodes[usable[nodes].argmax()], not usable[nodes].any()
    places.roster.table.doubt(
        stranded,
        f"{places.side}_zone_id",
        "has no node in the largest part of the network in which every node reaches every other, "
        "so its first node is taken",
    )


def _refuse_swapped(places: Places, row: int) -> None:
    table, columns = places.roster.table, places.columns(row)
    table.refuse(
        row,
        columns[0],
        f"is on the network only when exchanged with {table.name(columns[1])}, as are most rows: "
        "longitude and latitude are swapped, here or in node.csv (whose x_coord is the longitude)",
    )


def _leave_out(
    places: Places, row: int, swapped: bool, network: Network, settings: Settings
) -> None:
    nearest = network.nodes.ids[places.node[row]]
    where = (
        f"{places.moved[row]:,.0f} m from the network (node {nearest}), "
        f"beyond max_snap_meters of {settings.max_snap_meters:g}"
    ) + "; its longitude and latitude look swapped" * swapped
    if places.roster.fleet[row]:
        problem = f"is {where}. Correct it, or raise `max_snap_meters`"
        places.roster.table.fault(row, places.columns(row)[0], problem)
    else:
        places.too_far[row] = f"its {'pickup' if places.side == 'from' else 'delivery'} is {where}"


class _Finder:
    """Works in meters: in space where the network can be put on the earth, else on its plane."""

    def __init__(
        self, network: Network, usable: Flags, settings: Settings, findings: Findings
    ) -> None:
        from scipy.spatial import KDTree

        self._all = np.column_stack((network.nodes.x, network.nodes.y))
        blank = np.isnan(self._all).any(axis=1)
        self._nodes = np.flatnonzero(usable & ~blank)
        if count := int((usable & blank).sum()):
            findings.warn(
                f"node.csv: no place is moved to its {count:,} nodes without coordinates."
            )
        if not len(self._nodes):
            raise InputError(
                "node.csv: has no coordinates, so no place can be found by its own. Add x_coord "
                "and y_coord, or give the agents node ids."
            )
        self._crs = settings.crs if is_known(settings.crs) else None
        self._scale = 1.0 if self._crs else self._meters_per_unit(network, settings)
        own = np.zeros(len(self._nodes), dtype=np.bool_)
        self._tree = KDTree(self._in_meters(self._all[self._nodes], own), balanced_tree=False)

    def nearest(self, points: FloatTable, in_degrees: Flags) -> tuple[Floats, Ints]:
        chords, found = self._tree.query(self._in_meters(points, in_degrees))
        if self._crs:
            halves = np.minimum(chords / (2 * EARTH_RADIUS_METERS), 1)
            chords = 2 * EARTH_RADIUS_METERS * np.arcsin(halves)
        return chords, self._nodes[found]

    def _in_meters(self, points: FloatTable, in_degrees: Flags) -> FloatTable:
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

    def _meters_per_unit(self, network: Network, settings: Settings) -> float:
        """By the links' lengths. Without any, coordinates are in the length unit."""
        arcs = network.arcs
        spans = np.hypot(*(self._all[arcs.tail] - self._all[arcs.head]).T)
        lengths = network.links.length[arcs.link]
        both = (spans > 0) & (lengths > 0)
        ratio = float(np.median(lengths[both] / spans[both])) if both.any() else 1.0
        return ratio * METERS[settings.length_unit or "mile"]

    def _unplaced_network(self) -> InputError:
        points = self._all[self._nodes]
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


def _largest_part(network: Network) -> Flags:
    """In which every node reaches every other."""
    arcs, size = network.arcs, len(network.nodes.ids)
    graph = csr_array(
        (np.ones(len(arcs.tail), dtype=np.bool_), (arcs.tail, arcs.head)), (size, size)
    )
    part = connected_components(graph, connection="strong")[1]
    return np.asarray(part == np.bincount(part, minlength=1).argmax())


def _doubt_part(network: Network, largest: Flags, findings: Findings) -> None:
    arcs = network.arcs
    if 2 * largest.sum() < (linked := len(np.union1d(arcs.tail, arcs.head))):
        findings.warn(
            f"Places are moved to the largest part of the network in which every node reaches "
            f"every other, and that has only {largest.sum():,} of {linked:,} nodes. If links run "
            "both ways, write 0 in their column `directed`."
        )
