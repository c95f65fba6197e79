"""The lines that vehicles and passengers travel, in the case's own coordinates."""

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import ranks
from vrplite_batch.model.geometry import driven_line
from vrplite_batch.model.network import Network

Points = NDArray[np.float64]


class Shapes:
    """Keeps each point once, so that a line is a list of indices and is formatted only once."""

    def __init__(self, network: Network, arcs: NDArray[np.integer]) -> None:
        """`arcs` are those whose lines will be asked for."""
        nodes, links, every = network.nodes, network.links, network.arcs
        self._tail, self._head = every.tail, every.head
        self._first = np.zeros(len(every.tail), dtype=np.int64)
        self._count = np.zeros(len(every.tail), dtype=np.int64)
        parts, size = [np.column_stack((nodes.x, nodes.y))], len(nodes.ids)
        for arc in np.unique(arcs).tolist():
            if links.geometry[link := every.link[arc]]:
                ends = every.tail[arc], every.head[arc]
                parts.append(driven_line(nodes, links, link, *ends, every.backward[arc]))
                self._first[arc], self._count[arc] = size, len(parts[-1])
                size += len(parts[-1])
        of_no_node = np.full((1, 2), np.nan)
        self.points: Points = np.concatenate([*parts, of_no_node])
        self._texts = np.full(size + 1, "", dtype=object)

    def pieces(self, arcs: NDArray[np.integer]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """How many points each arc has, and all those points in order."""
        counts = self._count[arcs]
        sizes = np.where(counts, counts, 2)
        owner, within = ranks(sizes)
        straight = np.where(within, self._head[arcs][owner], self._tail[arcs][owner])
        return sizes, np.where(counts[owner], self._first[arcs][owner] + within, straight)

    def line(self, node: int, arcs: NDArray[np.integer]) -> NDArray[np.int64]:
        """From `node` along `arcs`: at least two points, or none where coordinates are missing."""
        if not self._count[arcs].any():
            line = np.append(node, self._head[arcs])
        else:
            line = self.pieces(arcs)[1]
            line = line[np.append(True, np.diff(self.points[line], axis=0).any(axis=1))]
        if np.isnan(self.points[line]).any():
            return line[:0]
        return line if len(line) > 1 else line.repeat(2)

    def wkt(self, line: NDArray[np.int64]) -> str:
        return f"LINESTRING ({', '.join(self._texts_of(line))})" if len(line) else ""

    def arc_wkts(self, arcs: NDArray[np.integer]) -> list[str]:
        """Of each by itself."""
        sizes, points = self.pieces(arcs)
        texts, ends = self._texts_of(points), sizes.cumsum()
        blanks = np.append(0, np.isnan(self.points[points]).any(axis=1).cumsum())
        spans = zip(
            (ends - sizes).tolist(), ends.tolist(), blanks[ends] - blanks[ends - sizes], strict=True
        )
        return ["" if blank else f"LINESTRING ({', '.join(texts[a:b])})" for a, b, blank in spans]

    def _texts_of(self, points: NDArray[np.int64]) -> list[str]:
        new = points[self._texts[points] == ""]
        self._texts[new] = [f"{x:.12g} {y:.12g}" for x, y in self.points[new].tolist()]
        return self._texts[points].tolist()
