"""The arcs between cells that have been on good paths, and the softmin over the paths that they
make.

Those are far more than were ever found, since any two that meet can swap ends.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.decorators import kernel
from vrplite_batch.model.arrays import Floats, Ints, Longs, ints
from vrplite_batch.solving.bounds.flow.network import Network
from vrplite_batch.solving.route.packed import offsets_of

NEGLIGIBLE = 14.0  # times the smoothing, above the best choice


class Arcs(NamedTuple):
    """A cell's key is its rank in time x the number of nodes + its node."""

    tails: Longs
    heads: Longs
    costs: Floats

    def take(self, chosen: NDArray) -> "Arcs":
        return Arcs(self.tails[chosen], self.heads[chosen], self.costs[chosen])

    def joined(self, more: "Arcs") -> "Arcs":
        return Arcs._make(map(np.concatenate, zip(self, more, strict=True)))


class Lattice(NamedTuple):
    """Cells in order of time, from the origins to the destinations."""

    nodes: Ints
    rows: Ints
    first_arc: Ints
    heads: Ints
    costs: Floats
    types: int
    values: Floats
    shares: Floats  # of each arc in what leaves its tail
    flows: Floats  # through each cell

    def arc_flows(self) -> Floats:
        return self.shares * np.repeat(self.flows, np.diff(self.first_arc))


def lattice_of(network: Network, arcs: Arcs, depots: Longs) -> tuple[Lattice, Arcs]:
    """Also returns the arcs in its order, without repeats. `depots` are their cells' keys."""
    keys, cells = np.unique(np.concatenate((arcs.tails, arcs.heads, depots)), return_inverse=True)
    tails, heads = cells[: 2 * len(arcs.tails)].reshape(2, -1)
    pairs = tails * len(keys) + heads
    order = np.argsort(pairs, kind="stable")
    firsts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    costs = np.minimum.reduceat(arcs.costs[order], firsts) if len(order) else arcs.costs
    kept, nodes = order[firsts], ints(keys % len(network.nodes))
    rows = network.nodes["row"][nodes] % (len(network.needed) + 1)  # NO_ROW is one past the last
    lattice = Lattice(
        nodes,
        ints(rows),
        ints(offsets_of(np.bincount(tails[kept], minlength=len(keys)))),
        ints(heads[kept]),
        costs,
        network.types,
        np.empty(len(keys)),
        np.zeros(len(kept)),
        np.zeros(len(keys)),
    )
    return lattice, arcs.take(kept)._replace(costs=costs)


@kernel
def soften(lattice: Lattice, prices: Floats, smoothing: float) -> None:
    """Values each cell by the softmin of its paths. `prices` end with a 0 for cells of no row."""
    values, shares, sharpness = lattice.values, lattice.shares, 1 / smoothing
    for cell in range(len(values) - 1, -1, -1):
        first, last = np.uint32(lattice.first_arc[cell]), np.uint32(lattice.first_arc[cell + 1])
        best = 0.0 if cell >= len(values) - lattice.types else np.inf
        for arc in range(first, last):
            shares[arc] = lattice.costs[arc] + values[np.uint32(lattice.heads[arc])]
            best = min(best, shares[arc])
        total = 0.0
        for arc in range(first, last):
            excess = (shares[arc] - best) * sharpness
            shares[arc] = 1.0 if excess == 0 else math.exp(-excess) if excess < NEGLIGIBLE else 0.0
            total += shares[arc]
        if total > 1:
            best -= smoothing * math.log(total)
            for arc in range(first, last):
                shares[arc] /= total
        values[cell] = best - prices[lattice.rows[cell]]


@kernel
def spread(lattice: Lattice, departures: Floats, visits: Floats) -> None:
    """Sends so many vehicles from each origin, and adds up the visits to each row."""
    flows = lattice.flows
    for cell in range(len(flows)):
        flows[cell] = departures[cell] if cell < lattice.types else 0.0
    for cell in range(len(flows)):
        flow = flows[cell]
        if flow > 1e-12:
            visits[lattice.rows[cell]] += flow
            for arc in range(lattice.first_arc[cell], lattice.first_arc[cell + 1]):
                flows[np.uint32(lattice.heads[arc])] += flow * lattice.shares[arc]


def sample_paths(lattice: Lattice, count: int, random: np.random.Generator) -> list[Ints]:
    """The nodes of some paths, drawn as the flow goes."""
    departures, totals = lattice.flows[: lattice.types], np.cumsum(np.append(0, lattice.shares))
    if not departures.any():
        return []
    cells, steps = random.choice(lattice.types, count, p=departures / departures.sum()), []
    while (moving := lattice.first_arc[cells] < lattice.first_arc[cells + 1]).any():
        first, last = lattice.first_arc[cells[moving]], lattice.first_arc[cells[moving] + 1]
        arcs = np.searchsorted(totals, totals[first] + random.random(len(first))) - 1
        cells[moving] = lattice.heads[np.clip(arcs, first, last - 1)]
        steps.append(np.where(moving, lattice.nodes[cells], -1))
    return [path[path >= 0] for path in np.transpose(steps)]
