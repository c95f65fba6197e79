"""Splits links where places land on them. Each part is a link like any other, under the same id."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import Floats, FloatTable, Ints, ints, ranks
from vrplite_batch.model.network import Access, Arcs, Links, Network, Periods, Turns
from vrplite_batch.model.ticks import Clock
from vrplite_batch.reading.bookings.streets import Street
from vrplite_batch.reading.roads.nodes import new_ids

SAME_PLACE_METERS = 1.0


def split_streets(
    network: Network, streets: Sequence[Street], chosen: NDArray, along: Floats, clock: Clock
) -> tuple[Network, Ints]:
    """At so many meters along the chosen streets. Also returns the node of each of those places."""
    size, nodes = len(network.nodes.ids), np.empty(len(chosen), np.int32)
    cuts: dict[int, dict[int, float]] = defaultdict(dict)  # by street: the meters to each new node
    points: list[FloatTable] = []
    for place in np.lexsort((along, chosen)).tolist():
        street, meters, own = streets[chosen[place]], along[place], cuts[chosen[place]]
        known = {street.ends[0]: 0.0, **dict([*own.items()][-1:]), street.ends[1]: street.along[-1]}
        nodes[place] = node = min(known, key=lambda node: abs(known[node] - meters))
        if abs(known[node] - meters) > SAME_PLACE_METERS:
            nodes[place] = node = size + len(points)
            own[node] = meters
            points.append(_points_at(street, [meters]))
    if not points:
        return network, nodes
    x, y = np.concatenate([np.column_stack((network.nodes.x, network.nodes.y)), *points]).T
    ids = [*network.nodes.ids, *new_ids(network.nodes.ids, len(points))]
    split = _Split(network, [(streets[number], own) for number, own in cuts.items() if own], clock)
    uses = {use: split.access(access, len(ids)) for use, access in network.uses.items()}
    every = replace(network.nodes, ids=ids, x=x, y=y)
    return Network(every, split.links, split.arcs, split.periods(), uses=uses), nodes


class _Split:
    def __init__(
        self, network: Network, cuts: list[tuple[Street, dict[int, float]]], clock: Clock
    ) -> None:
        self._network, old, arcs = network, network.links, network.arcs
        self._parts = np.ones(len(old.ids), np.intp)  # of each link
        for street, own in cuts:
            self._parts[[link for link, _ in street.links]] += len(own)
        self._first = np.cumsum(self._parts) - self._parts
        whole = np.repeat(np.arange(len(old.ids)), self._parts)
        share, inner = np.ones(len(whole)), np.full((2, len(whole)), -1)  # its new nodes, if any
        shapes, turned = (
            [old.geometry[link] for link in whole.tolist()],
            old.geometry_reversed[whole],
        )
        for street, own in cuts:
            marks = [0.0, *own.values(), street.along[-1]]
            for link, against in street.links:
                order, first = slice(None, None, -1 if against else 1), self._first[link]
                parts = slice(first, first + len(own) + 1)
                share[parts], turned[parts] = np.diff(marks)[order] / marks[-1], against
                inner[:, parts] = [-1, *[*own][order]], [*[*own][order], -1]
                if old.geometry[link]:
                    shapes[parts] = [_shape(street, *ends) for ends in pairwise(marks)][order]
        self.links = Links(
            [old.ids[link] for link in whole.tolist()],
            share * old.length[whole],
            shapes,
            turned,
            share * old.minutes[whole],
            old.speed[whole],
            old.no_stopping[whole],
            old.unit_minutes,
        )
        self._counts = self._parts[arcs.link]  # of each arc, whose parts come in driving order
        self._arc, rank = ranks(self._counts)
        backward, counts = arcs.backward[self._arc], self._counts[self._arc]
        link = self._first[arcs.link[self._arc]] + np.where(backward, counts - 1 - rank, rank)
        tail, head = np.where(backward, inner[::-1, link], inner[:, link])
        self.arcs = Arcs(
            ints(np.where(tail < 0, arcs.tail[self._arc], tail)),
            ints(np.where(head < 0, arcs.head[self._arc], head)),
            ints(np.maximum(1, clock.tick_array(self.links.minutes[link]))),
            ints(link),
            backward,
        )

    def periods(self) -> Periods | None:
        if (old := self._network.periods) is None:
            return None
        row, rank = ranks(self._parts[old.link])
        links = self._first[old.link[row]] + rank
        order = np.argsort(links, kind="stable")
        row = row[order]
        return Periods(ints(links[order]), old.begin[row], old.end[row], old.pace[row])

    def access(self, old: Access, nodes: int) -> Access:
        """A new node is no place to turn round without a stop."""
        is_open, turns = old.is_open[self._arc], old.turns
        if turns is None:
            return Access(is_open)
        lasts = np.cumsum(self._counts) - 1
        through = np.flatnonzero((np.diff(self._arc) == 0) & is_open[1:])
        return Access(
            is_open,
            Turns(
                np.append(turns.ruled, np.ones(nodes - len(turns.ruled), np.bool_)),
                ints(np.append(lasts[turns.inbound], through)),
                ints(np.append((lasts + 1 - self._counts)[turns.outbound], through + 1)),
                ints(np.append(turns.ticks, 0 * through)),
            ),
        )


def _points_at(street: Street, meters: Sequence[float]) -> FloatTable:
    return np.column_stack([np.interp(meters, street.along, axis) for axis in street.line.T])


def _shape(street: Street, begin: float, end: float) -> str:
    bends = street.along[(begin < street.along) & (street.along < end)]
    points = _points_at(street, [begin, *bends, end]).tolist()
    return f"LINESTRING ({', '.join(f'{x!r} {y!r}' for x, y in points)})"
