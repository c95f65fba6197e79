"""Places on a network that is finished: no link is split for them, and no node is added."""

from collections.abc import Collection
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from vrplite_batch.model.arrays import Flags
from vrplite_batch.model.case import NO_NODE, Case
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.network import Network
from vrplite_batch.reading.bookings.kerbs import kerbs_by_rank
from vrplite_batch.reading.bookings.nearest import NearestNodes
from vrplite_batch.reading.bookings.places import Places
from vrplite_batch.reading.bookings.snapping import check_reach, choose_in_zones

NO_NEW_LINES = "straight lines join only the places that the case's own bookings and depots have"


@dataclass
class _Usable:
    """Dear to find, and wanted again for each booking that comes in."""

    ranks: list[Flags]
    nearest: NearestNodes | None = None


_USABLE: WeakKeyDictionary[Network, dict[tuple, _Usable]] = WeakKeyDictionary()


def land_on_nodes(places: Places, case: Case, uses: Collection[str], any_node: bool) -> None:
    """Gives the points and the zones their nodes. With `any_node` that is the nearest which these
    uses can get to, even on a motorway."""
    rows, has_roads = places.by_point, case.settings.network == "links"
    if has_roads and not places.zones and not rows.any():
        return
    usable = _usable(case, sorted(uses), any_node)
    choose_in_zones(places, usable.ranks[-1])
    if not has_roads:
        _check_joined(places, case.network, usable.ranks[-1])
    if not rows.any():
        return
    try:
        usable.nearest = usable.nearest or NearestNodes(case.network, usable.ranks, case.settings)
        points = usable.nearest.in_space(places, rows)
    except InputError as error:
        row, problem = int(rows.argmax()), f"cannot be placed. {str(error).removesuffix('.')}"
        places.table.refuse(row, places.columns(row)[0], problem)
        return
    reach = case.settings.max_snap_meters
    places.moved[rows], places.node[rows] = usable.nearest.preferred(points, reach)
    remark = "" if has_roads else f"; {NO_NEW_LINES}"
    check_reach(places, usable.nearest, case.network, reach, remark=remark)


def _usable(case: Case, uses: list[str], any_node: bool) -> _Usable:
    network, known = case.network, _USABLE.setdefault(case.network, {})
    if (key := (*uses, any_node)) in known:
        return known[key]
    if case.settings.network == "links":
        ranks = [kerbs.nodes for kerbs in kerbs_by_rank(network, uses)]
    else:
        # A single place has no line.
        ends = network.arcs.tail if len(network.arcs.tail) else [s.node for s in case.stops()]
        ranks = [np.isin(np.arange(len(network.nodes.ids)), ends)]
    return known.setdefault(key, _Usable(ranks[-1 if any_node else 0 :]))


def _check_joined(places: Places, network: Network, joined: Flags) -> None:
    named = np.flatnonzero(places.node != NO_NODE)
    for row in named[~joined[places.node[named]]].tolist():
        if places.optional[row]:
            node = network.nodes.ids[places.node[row]]
            places.too_far[row] = f"its {places.event} is at node {node}, and {NO_NEW_LINES}"
        else:
            problem = f"is on no line: {NO_NEW_LINES}. Name one of those"
            places.table.fault(row, places.ways[0], problem)
            places.node[row] = NO_NODE
