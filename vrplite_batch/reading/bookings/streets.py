"""The nearest point on a link."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import Flags, Floats, FloatTable, ranks
from vrplite_batch.model.geometry import driven_line
from vrplite_batch.model.network import Network
from vrplite_batch.reading.bookings.space import Space

PIECE_METERS = 25.0  # lines are searched in pieces, by their middles
MOST_PIECES = 2_000_000


class Street(NamedTuple):
    """Links that lie on one line, such as the two directions of a road."""

    ends: tuple[int, int]
    links: list[tuple[int, bool]]  # each with whether it runs against the line
    line: FloatTable  # like the nodes' coordinates
    along: Floats  # the meters to each of its points


class Landings(NamedTuple):
    """For each place."""

    street: NDArray[np.intp]  # -1 where none is in reach
    along: Floats  # in meters
    moved: Floats


class Streets:
    def __init__(self, network: Network, space: Space, places: FloatTable, reach: float) -> None:
        """Only those that may come within `reach` meters of the places."""
        self._space, self._places, self._reach = space, places, reach
        alike: dict[tuple, list[tuple[int, bool]]] = defaultdict(list)
        lines = {}
        for link, tail, head in _links_near(network, space, places, reach):
            ends, against = (min(tail, head), max(tail, head)), tail > head
            line = driven_line(network.nodes, network.links, link, *ends, against)
            key = ends, line.tobytes(), network.links.no_stopping[link]
            alike[key].append((link, against))
            lines[key] = line
        offsets = np.cumsum([0, *map(len, lines.values())])
        self._points = np.concatenate([np.empty((0, 2)), *lines.values()])
        self._owner = np.repeat(np.arange(len(lines)), np.diff(offsets))
        steps = np.linalg.norm(np.diff(space.of(self._points), axis=0), axis=1)
        along = np.append(0, np.cumsum(steps * (np.diff(self._owner) == 0)))[: len(self._owner)]
        self._along = along - along[offsets[:-1]][self._owner]
        self.streets = [
            Street(key[0], alike[key], lines[key], self._along[offsets[n] : offsets[n + 1]])
            for n, key in enumerate(lines)
        ]

    def nearest(self, links: Flags) -> Landings:
        """Among the streets that have one of these links."""
        from scipy.spatial import KDTree

        places = self._places
        found = Landings(np.full(len(places), -1), *np.full((2, len(places)), np.inf))
        usable = np.array([any(links[link] for link, _ in s.links) for s in self.streets], np.bool_)
        if not usable.any():
            return found
        street, (starts, ends), (begins, stops) = self._pieces(usable)
        half, tree = (stops - begins).max() / 2, KDTree((starts + ends) / 2, balanced_tree=False)
        middles = tree.query(places)[0]
        near = np.flatnonzero(middles <= self._reach + half)
        if not len(near):
            return found
        balls = tree.query_ball_point(places[near], middles[near] + half + 1e-6)
        place, piece = np.repeat(near, [*map(len, balls)]), np.concatenate(balls).astype(np.intp)
        way, offset = ends[piece] - starts[piece], places[place] - starts[piece]
        share = ((way * offset).sum(axis=1) / np.maximum((way * way).sum(axis=1), 1e-12)).clip(0, 1)
        moved = np.linalg.norm(offset - share[:, None] * way, axis=1)
        order = np.lexsort((piece, moved.round(6), place))
        best = order[np.unique(place[order], return_index=True)[1]]
        best = best[moved[best] <= self._reach]
        own, piece = place[best], piece[best]
        found.street[own], found.moved[own] = street[piece], moved[best]
        found.along[own] = begins[piece] + share[best] * (stops - begins)[piece]
        return found

    def _pieces(self, usable: Flags) -> tuple[NDArray[np.intp], list[FloatTable], list[Floats]]:
        """The street of each, its two ends in space, and the meters along the street to those."""
        firsts = np.flatnonzero((np.diff(self._owner) == 0) & usable[self._owner[:-1]])
        lengths = np.diff(self._along)[firsts]
        counts = (lengths // max(PIECE_METERS, lengths.sum() / MOST_PIECES)).astype(np.intp) + 1
        owner, rank = ranks(counts)
        first = firsts[owner]
        shares = [(rank + end) / counts[owner] for end in (0, 1)]
        way = self._points[first + 1] - self._points[first]
        return (
            self._owner[first],
            [self._space.of(self._points[first] + share[:, None] * way) for share in shares],
            [self._along[first] + share * lengths[owner] for share in shares],
        )


def _links_near(
    network: Network, space: Space, places: FloatTable, reach: float
) -> Iterator[tuple[int, int, int]]:
    """Each with its from_node and its to_node. A link with a shape may wander anywhere."""
    from scipy.spatial import KDTree

    arcs = network.arcs
    links, first = np.unique(arcs.link, return_index=True)
    ends = arcs.tail[first], arcs.head[first]
    tails, heads = np.where(arcs.backward[first], ends[::-1], ends)
    start, end = space.nodes[tails], space.nodes[heads]
    near = KDTree(places).query((start + end) / 2)[0] <= reach + np.linalg.norm(end - start, axis=1)
    shaped = np.array([bool(text) for text in network.links.geometry], np.bool_)[links]
    kept = np.flatnonzero((near | shaped) & space.placed[tails] & space.placed[heads])
    return zip(links[kept].tolist(), tails[kept].tolist(), heads[kept].tolist(), strict=True)
