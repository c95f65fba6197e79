"""Breaks in a network: vehicles with the same break get one copy of it for the time before the
break, and one for the time after. Each copy keeps only the nodes that are open in its time.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from vrplite_batch.model.arrays import Flags, Longs, ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import agent_of
from vrplite_batch.solving.bounds.flow.network import NO_ROW, Network, Nodes

MOST_BREAKS = 6  # different ones


def with_breaks(network: Network, problem: Problem, grid: int) -> Network:
    """Its nodes must be single stops. Only a vehicle's first break is kept, and not if it is too
    short for two links of `grid`."""
    if not len(problem.breaks):
        return network
    shifts = problem.agents[agent_of(network.nodes["stop"][: network.types])]
    own = problem.breaks[shifts["first_break"]]
    kept = (shifts["breaks"] > 0) & (own["service"] >= 2 * grid)
    stated = np.column_stack((own["opens"], own["closes"], own["service"])) * kept[:, None]
    breaks, which = np.unique(stated, axis=0, return_inverse=True)
    if not breaks.any() or len(breaks) > MOST_BREAKS:
        return network
    layers = _Layers(network, problem, grid)
    for number, (opens, closes, ticks) in enumerate(breaks.tolist()):
        layers.add(which == number, opens, closes, ticks)
    return layers.network()


class _Layers:
    """Until the end, the destinations are numbered straight after the origins."""

    def __init__(self, network: Network, problem: Problem, grid: int) -> None:
        self._network, self._grid, types = network, grid, network.types
        self._tails, self._service = (
            network.tails(),
            problem.stops["service"][network.nodes["stop"]],
        )
        ends = network.nodes[-types:].copy()
        ends["closes"] = problem.stops["closes"][ends["stop"]]  # a break may follow the last stop
        self._blocks, self._count = [network.nodes[:types], ends], 2 * types
        self._links: list[NDArray] = []

    def add(self, types: Flags, opens: int, closes: int, ticks: int) -> None:
        """For these types of vehicle, and their break; `ticks` is 0 where they have none."""
        network, (origins, ends) = self._network, self._blocks[:2]
        first, last = int(origins["opens"][types].min()), int(ends["closes"][types].max())
        before = self._copy(first, min(closes, last) if ticks else last, types)
        before[np.flatnonzero(types)] = np.flatnonzero(types)
        self._link(before, before, 0)
        if not ticks:
            return
        after = self._copy(opens + ticks, last, types)
        self._link(after, after, 0)
        # A node a step before the break's end stands for it, so both its links are long enough.
        empty = np.arange(len(before)) < network.types
        empty[self._tails[network.links.indices >= len(before) - network.types]] = True
        rests, lead = network.nodes.copy(), ticks - self._grid
        rests["opens"], rests["closes"] = opens + lead, closes + lead
        for field, value in (("row", NO_ROW), ("once", False), ("rate", 0), ("late_rate", 0)):
            rests[field] = value
        rests["charge"] = -network.link_rate * ticks
        tired = empty & (before >= 0)
        resting = self._number(rests, tired)
        self._links.append(np.array([before[tired], resting[tired], self._service[tired] + lead]))
        self._link(resting, after, self._grid - self._service[self._tails])

    def network(self) -> Network:
        types, (tails, heads, ticks) = self._network.types, np.hstack(self._links)
        nodes = np.concatenate([self._blocks[0], *self._blocks[2:], self._blocks[1]])
        nodes["family"] = np.arange(len(nodes))
        moved = np.r_[:types, len(nodes) - types : len(nodes), types : len(nodes) - types]
        tails, heads = ints(moved[tails]), ints(moved[heads])
        kept = nodes["opens"][tails] + ticks <= nodes["closes"][heads]
        links = csr_array((ints(ticks[kept]), (tails[kept], heads[kept])), (len(nodes),) * 2)
        return replace(self._network, nodes=nodes, links=links, has_breaks=True)

    def _copy(self, opens: int, closes: int, types: Flags) -> Longs:
        """The new number of each stop's node within this time, and of these types' destinations."""
        nodes, depots = self._network.nodes.copy(), len(types)
        nodes["opens"], nodes["closes"] = (
            np.maximum(nodes["opens"], opens),
            np.minimum(nodes["closes"], closes),
        )
        kept = nodes["opens"] <= nodes["closes"]
        kept[:depots] = kept[-depots:] = False
        numbers = self._number(nodes, kept)
        numbers[-depots:] = np.where(types, depots + np.arange(depots), -1)
        return numbers

    def _number(self, nodes: Nodes, kept: Flags) -> Longs:
        numbers = np.where(kept, self._count + np.cumsum(kept) - 1, -1)
        self._blocks.append(nodes[kept])
        self._count += int(kept.sum())
        return numbers

    def _link(self, sources: Longs, targets: Longs, added: NDArray | int) -> None:
        """Copies the links whose ends both have a number."""
        links = self._network.links
        copies = np.array([sources[self._tails], targets[links.indices], links.data + added])
        self._links.append(copies[:, (copies[:2] >= 0).all(axis=0)])
