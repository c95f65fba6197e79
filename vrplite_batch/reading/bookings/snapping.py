"""Finds the nodes of the places that are given by coordinates or by zone."""

from collections.abc import Callable, Sequence

import numpy as np

from vrplite_batch.model.arrays import Flags, Floats, FloatTable, Ints
from vrplite_batch.model.network import Network
from vrplite_batch.model.settings import Settings
from vrplite_batch.model.ticks import Clock
from vrplite_batch.reading.bookings.kerbs import Kerbs, kerbs_by_rank
from vrplite_batch.reading.bookings.nearest import NearestNodes
from vrplite_batch.reading.bookings.places import Places
from vrplite_batch.reading.bookings.splitting import split_streets
from vrplite_batch.reading.bookings.streets import Streets
from vrplite_batch.reading.findings import Findings


def snap(
    ends: Sequence[Places],
    network: Network,
    uses: Sequence[str],
    settings: Settings,
    findings: Findings,
) -> Network:
    """Returns the network with its links split, if that is asked for. `uses` are the fleet's, and
    `settings` has the units and the crs that reading settled on."""
    if not any(places.zones or places.by_point.any() for places in ends):
        return network
    ranks = kerbs_by_rank(network, uses or [""])[-1 if settings.snap_to == "any_node" else 0 :]
    for places in ends:
        choose_in_zones(places, ranks[-1].nodes)
    if not (ends := [places for places in ends if places.by_point.any()]):
        return network
    _doubt_part(network, ranks[-1].nodes, findings)
    finder = _Finder(network, ranks, settings, findings)
    points = np.concatenate([finder.nearest.in_space(places, places.by_point) for places in ends])
    moved, nodes, network = finder.land(points)
    firsts = np.cumsum([places.by_point.sum() for places in ends])[:-1]
    for places, own in zip(ends, np.split(np.arange(len(points)), firsts), strict=True):
        places.moved[places.by_point], places.node[places.by_point] = moved[own], nodes[own]
        check_reach(places, finder.nearest, network, settings.max_snap_meters, finder.link_advice)
    return network


class _Finder:
    def __init__(
        self, network: Network, ranks: list[Kerbs], settings: Settings, findings: Findings
    ) -> None:
        self.nearest = NearestNodes(network, [kerbs.nodes for kerbs in ranks], settings)
        self._network, self._ranks, self._space = network, ranks, self.nearest.space
        self._settings, self._findings, self._reach = settings, findings, settings.max_snap_meters
        if count := int((ranks[-1].nodes & ~self._space.placed).sum()):
            findings.warn(
                f"node.csv: no place is moved to its {count:,} nodes without coordinates."
            )

    def land(self, points: FloatTable) -> tuple[Floats, Ints, Network]:
        """How far each is moved, and its node."""
        moved, nodes = self.nearest.preferred(points, self._reach)
        if self._settings.splits_links:
            return self._on_links(points, moved, nodes)
        if self._settings.snap_to == "link":
            self._findings.warn("`snap_to: link` is ignored: with conflicts, links stay whole.")
        if count := int((nodes != self.nearest.of_rank(points)[1]).sum()):
            self._findings.warn(
                f"For {count:,} of the places the nearest node was passed over: it is on a "
                "motorway or a ramp, is a centroid, or is one that not every vehicle can get to. "
                "`snap_to: any_node` takes the nearest of any kind."
            )
        return moved, nodes, self._network

    def link_advice(self, points: FloatTable) -> list[str]:
        """For those that are too far from any node."""
        if self._settings.snap_to == "link" or self._settings.conflicts:
            return [""] * len(points)
        streets = Streets(self._network, self._space, points, self._reach)
        found, ids = streets.nearest(self._ranks[-1].links), self._network.links.ids
        return [
            f"; link {ids[streets.streets[street].links[0][0]]} is {moved:,.0f} m away, so set "
            "`snap_to: link`"
            if street >= 0
            else ""
            for street, moved in zip(found.street.tolist(), found.moved.tolist(), strict=True)
        ]

    def _on_links(
        self, points: FloatTable, moved: Floats, nodes: Ints
    ) -> tuple[Floats, Ints, Network]:
        streets = Streets(self._network, self._space, points, self._reach)
        street, along = np.full(len(points), -1), np.zeros(len(points))
        for kerbs in self._ranks:
            if (street < 0).any():
                found = streets.nearest(kerbs.links)
                new = (street < 0) & (found.street >= 0)
                street[new], along[new], moved[new] = (own[new] for own in found)
        landed, clock = street >= 0, Clock(self._settings.time_step_seconds)
        network, nodes[landed] = split_streets(
            self._network, streets.streets, street[landed], along[landed], clock
        )
        return moved, nodes, network


def check_reach(
    places: Places,
    nearest: NearestNodes,
    network: Network,
    reach: float,
    link_advice: Callable[[FloatTable], list[str]] | None = None,
    remark: str = "",
) -> None:
    if not (far := places.moved > reach).any():
        return
    rows, table = np.flatnonzero(far).tolist(), places.table
    swapped = nearest.of_rank(nearest.in_space(places, far, True))[0] <= reach
    if 2 * swapped.sum() > places.by_point.sum():
        _refuse_swapped(places, rows[swapped.argmax()])
        return
    advice = link_advice(nearest.in_space(places, far)) if link_advice else [""] * len(rows)
    for row, is_swapped, of_link in zip(rows, swapped.tolist(), advice, strict=True):
        where = (
            f"{places.moved[row]:,.0f} m from the network (node "
            f"{network.nodes.ids[places.node[row]]}), beyond max_snap_meters of {reach:g}"
        ) + (of_link or "; its longitude and latitude look swapped" * is_swapped or remark)
        if not places.optional[row]:
            problem = f"is {where}" + ". Correct it, or raise `max_snap_meters`" * (not of_link)
            table.fault(row, places.columns(row)[0], problem)
        else:
            places.too_far[row] = f"its {places.event} is {where}"
    if places.too_far:
        first = min(places.too_far)
        lost = "the charger out" if places.event == "place" else "the passenger unserved"
        problem = f"leaves {lost}: {places.too_far[first]}"
        table.doubt(
            np.isin(np.arange(len(far)), [*places.too_far]), places.columns(first)[0], problem
        )


def choose_in_zones(places: Places, usable: Flags) -> None:
    if not places.zones:
        return
    stranded = np.zeros(len(places.node), np.bool_)
    for row, nodes in places.zones.items():
        places.node[row], stranded[row] = nodes[usable[nodes].argmax()], not usable[nodes].any()
    places.table.doubt(
        stranded,
        places.ways[-1],
        "has no node in the largest part of the network in which every node reaches every other, "
        "so its first node is taken",
    )


def _refuse_swapped(places: Places, row: int) -> None:
    table, columns = places.table, places.columns(row)
    table.refuse(
        row,
        columns[0],
        f"is on the network only when exchanged with {table.name(columns[1])}, as are most rows: "
        "longitude and latitude are swapped, here or in node.csv (whose x_coord is the longitude)",
    )


def _doubt_part(network: Network, largest: Flags, findings: Findings) -> None:
    arcs = network.arcs
    if 2 * largest.sum() < (linked := len(np.union1d(arcs.tail, arcs.head))):
        findings.warn(
            f"Places are moved to the largest part of the network in which every node reaches "
            f"every other, and that has only {largest.sum():,} of {linked:,} nodes. If links run "
            "both ways, write 0 in their column `directed`."
        )
