"""The roads by which the earlier plan reaches one of its stops."""

from functools import cached_property
from itertools import pairwise

import numpy as np

from vrplite_batch.dispatch.journey import Journey, Path
from vrplite_batch.model.case import NO_NODE, Case
from vrplite_batch.model.earlier_plan import Row
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.solution import Leg


class Retracer:
    def __init__(self, case: Case) -> None:
        self._case = case
        self.hurried: list[Row] = []  # that no road reaches so soon

    def path(self, journey: Journey, row: Row, node: int) -> Path:
        """From its last stop. That of the trajectory, or else the fastest."""
        if row.way is not None and (path := self._as_written(journey, row, node)):
            return path
        atlas, spot, path = journey.atlas, journey.last_spot(), Path()
        if (way := atlas.way(journey.vehicle.vehicle_class, spot, node)) is None:
            ids = self._case.network.nodes.ids
            raise InputError(
                f"{row.place}: vehicle {row.vehicle_id} has no way from node {ids[spot.node]} to "
                f"node {ids[node]}. Replanning needs the network of the earlier plan."
            )
        if not len(way.times) or (not len(way.arcs) and row.arrival < spot.time + 2 * atlas.dummy):
            return path  # nothing is driven, as between the stops of a breakdown
        first, last = int(way.times[0]), row.arrival - atlas.dummy
        if way.times[-1] > last:
            self.hurried += [row] * bool(way.times[-1] > last + self._case.clock.ticks(1 / 30))
            first = min(first, last)
            way = Leg(
                way.arcs,
                np.rint(np.interp(way.times, way.times[[0, -1]], (first, last))).astype(np.int64),
            )
        elif not atlas.has_rush_hours:  # it has stood by before it set out
            way = Leg(way.arcs, way.times + (last - way.times[-1]))
        path.extend(way, first)
        path.leaves[-1] = last
        return path

    def _as_written(self, journey: Journey, row: Row, node: int) -> Path | None:
        """None where the network has changed."""
        way, ids = row.way or (), self._case.network.nodes.ids
        arcs = [self._arcs.get((a.node_id, b.node_id, b.link_id), -1) for a, b in pairwise(way)]
        ends = (way[0].node_id, way[-1].node_id) if way else None
        here = ids[journey.last_spot().node]
        if ends and (-1 in arcs or ends[0] != here or (node != NO_NODE and ends[1] != ids[node])):
            return None
        return Path(arcs, [own.arrival for own in way], [own.departure for own in way])

    @cached_property
    def _arcs(self) -> dict[tuple[str, str, str], int]:
        network = self._case.network
        nodes, links, arcs = network.nodes.ids, network.links.ids, network.arcs
        ends = zip(arcs.tail.tolist(), arcs.head.tolist(), arcs.link.tolist(), strict=True)
        return {(nodes[a], nodes[b], links[link]): arc for arc, (a, b, link) in enumerate(ends)}
