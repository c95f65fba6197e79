"""A network laid out in steps of time: its cheapest paths, and good ones through every row."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from vrplite_batch.budget import Budget
from vrplite_batch.kernels.decorators import kernel
from vrplite_batch.kernels.heap import ENTRY, pop, push
from vrplite_batch.model.arrays import Flags, Floats, Ints, Longs, ints
from vrplite_batch.solving.bounds.flow.arcs import Arcs
from vrplite_batch.solving.bounds.flow.network import Network, cell_counts
from vrplite_batch.solving.bounds.flow.shortest_paths import (
    SPAN,
    TIME_COST,
    WAIT,
    Direction,
    cell_cost,
    find_widths,
    sweep,
)
from vrplite_batch.solving.bounds.flow.thinning import NearLinks, has_many_nodes, promising_nodes
from vrplite_batch.solving.route.packed import offsets_of

Heaps = Annotated[NDArray[np.void], ENTRY, 2]


class Grid:
    def __init__(self, network: Network, grid: int, near: NearLinks) -> None:
        """No link between families may take less than `grid` ticks."""
        self.network = network = _with_margins(network, grid)
        self._grid = grid
        nodes, counts = network.nodes, cell_counts(network, grid)
        self._begin = int(nodes["opens"].min()) // grid
        self._steps = int(nodes["closes"].max()) // grid - self._begin + 1
        self._first_cell = offsets_of(counts)
        self._onward, self._mirror = self._direction(False), self._direction(True)
        self._near = near
        self._thin: list[Direction] = []
        self._guessed = False  # the thin network was chosen before any slack was known
        self._charges = np.zeros(len(nodes))
        self._slacks = np.full(len(nodes), np.inf)  # of each node's best path

    def cheapest_paths(
        self, prices: Floats, fleet_duals: Floats, whole: bool, budget: Budget
    ) -> Floats | None:
        """From each origin. `fleet_duals` only say which origins deserve paths. None if time is
        up."""
        nodes, types = self.network.nodes, self.network.types
        self._charges = nodes["charge"] - np.append(prices, 0.0)[nodes["row"]]
        self._charges[:types] -= fleet_duals

        def run(way: Direction) -> bool:
            due, queued = np.full(self._steps, -1, dtype=np.int32), np.empty_like(way.widths)
            return sweep(way, self._charges, due, queued, budget.halt)

        ways = [self._onward, self._mirror]
        if not whole and (not self._thin or self._guessed):
            self._guessed = has_many_nodes(self.network) and not np.isfinite(self._slacks).any()
            live = promising_nodes(self.network, self._slacks)
            links = self._near.links_of(self.network, live)
            self._thin = [_on_links(way, links)._replace(is_live=live) for way in ways]
        self._thin = [] if whole else self._thin
        if not all(budget.map(run, self._thin or ways)):
            return None
        return self._onward.values[self._first_cell[:types]] + fleet_duals

    def good_arcs(self, per_row: int) -> Arcs:
        """Those of the best paths from each origin and through each row, by the last sweeps."""
        network, onward, last = self.network, self._onward, self._first_cell[-1] - 1
        heaps = np.empty((len(network.ceilings), per_row + 1), dtype=ENTRY)
        sizes, rows = np.zeros(len(heaps), dtype=np.int32), ints(network.nodes["row"])
        swept = self._thin[0] if self._thin else onward
        _best_cells(swept, self._mirror, rows, self._charges, self._slacks, heaps, sizes)
        seeds = heaps["index"][np.arange(per_row + 1) < sizes[:, None]]
        ahead = _traced(onward, np.append(seeds, self._first_cell[: network.types]))
        behind = _traced(self._mirror, last - seeds)
        tails = np.concatenate((ahead[0], last - behind[1]))
        heads = np.concatenate((ahead[1], last - behind[0]))
        tail_keys, tail_nodes, tail_costs = self._describe(tails)
        head_keys, head_nodes, head_costs = self._describe(heads)
        self._slacks[tail_nodes] = -np.inf
        self._near.learn(network.nodes["stop"][tail_nodes], network.nodes["stop"][head_nodes])
        # A cell's value is its own cost, its link's, and the value of the next.
        own = np.where(
            np.arange(len(tails)) < len(ahead[0]),
            tail_costs + self._charges[tail_nodes],
            head_costs + self._charges[head_nodes],
        )
        charges, ends = network.nodes["charge"], onward.is_end[head_nodes]
        costs = np.concatenate((ahead[2], behind[2])) - own + tail_costs + charges[tail_nodes]
        return Arcs(tail_keys, head_keys, costs + ends * head_costs)

    def depot_keys(self) -> Longs:
        types, firsts = self.network.types, self._first_cell[:-1]
        return self._describe(np.append(firsts[:types], firsts[-types:]))[0]

    def _describe(self, cells: Longs) -> tuple[Longs, Longs, Floats]:
        """Each cell's key as Arcs wants it, its node, and what its time costs."""
        nodes, way = np.searchsorted(self._first_cell, cells, side="right") - 1, self._onward
        steps, time_costs = (
            way.spans["first"][nodes] + cells - self._first_cell[nodes],
            way.time_costs[nodes],
        )
        ticks = np.clip(
            steps * self._grid + time_costs["lead"], time_costs["lowest"], time_costs["highest"]
        )
        lateness = time_costs["late_rate"] * np.maximum(ticks - time_costs["due"], 0)
        steps = np.where(nodes < self.network.types, 0, steps + 1)
        steps = np.where(way.is_end[nodes], self._steps + 1, steps)
        return steps * len(way.spans) + nodes, nodes, time_costs["rate"] * ticks + lateness

    def _direction(self, mirrored: bool) -> Direction:
        network, grid, cells = self.network, self._grid, int(self._first_cell[-1])
        nodes, links = network.nodes, network.links.tocsc() if mirrored else network.links
        spans, time_costs = np.empty(len(nodes), dtype=SPAN), np.empty(len(nodes), dtype=TIME_COST)
        first, counts = nodes["opens"] // grid - self._begin, np.diff(self._first_cell)
        # A falling rate is paid on the last tick of a step, and a rising one on the first.
        lead = self._begin * grid + (nodes["rate"] < 0) * (grid - 1)
        spans["count"], time_costs["due"], time_costs["late_rate"] = (
            counts,
            nodes["due"],
            nodes["late_rate"],
        )
        if mirrored:
            spans["cell"] = cells - self._first_cell[1:]
            spans["first"] = self._steps - first - counts
            time_costs["rate"], time_costs["lead"] = (
                -nodes["rate"],
                -lead - (self._steps - 1) * grid,
            )
            time_costs["lowest"], time_costs["highest"] = -nodes["closes"], -nodes["opens"]
        else:
            spans["cell"], spans["first"] = self._first_cell[:-1], first
            time_costs["rate"], time_costs["lead"] = nodes["rate"], lead
            time_costs["lowest"], time_costs["highest"] = nodes["opens"], nodes["closes"]
        is_end = np.arange(len(nodes))[:: 1 if mirrored else -1] < network.types
        members = ints(offsets_of(np.bincount(nodes["family"])))
        way = Direction(
            spans,
            time_costs,
            ints(links.indptr),
            ints(links.indices),
            ints(links.data),
            members,
            np.empty(len(members) - 1, dtype=np.int32),
            is_end,
            np.ones(len(nodes), dtype=np.bool_),
            np.empty(cells),
            np.empty(cells, dtype=np.int32),
            grid,
            network.link_rate,
            mirrored,
        )
        find_widths(way)
        assert way.widths.min() > 0
        return way


def _with_margins(network: Network, grid: int) -> Network:
    """Moves the origins a step earlier and the destinations a step later, at the same costs, so
    that their links may be short."""
    nodes, links, types = network.nodes.copy(), network.links.copy(), network.types
    links.data[: links.indptr[types]] += grid
    links.data[links.indices >= len(nodes) - types] += grid
    for depots, shift in ((nodes[:types], -grid), (nodes[-types:], grid)):
        depots["opens"] += shift
        depots["closes"] += shift
        nodes["charge"][:types] -= depots["rate"] * shift + network.link_rate * grid
    return replace(network, nodes=nodes, links=links)


def _on_links(way: Direction, links: csr_array) -> Direction:
    links = links.tocsc() if way.mirrored else links
    return way._replace(
        first_link=ints(links.indptr), heads=ints(links.indices), ticks=ints(links.data)
    )


def _traced(way: Direction, seeds: Longs) -> tuple[Longs, Longs, Floats]:
    """The cells on the way from the seeds to the end, the next of each, and the fall in value."""
    marked = np.zeros(len(way.values), dtype=np.bool_)
    _mark_paths(way, seeds[way.values[seeds] < np.inf], marked)
    cells = np.flatnonzero(marked)
    nexts = way.nexts[cells].astype(np.int64)
    return cells, nexts, way.values[cells] - way.values[nexts]


@kernel
def _mark_paths(way: Direction, seeds: Longs, marked: Flags) -> None:
    """Also makes each marked cell lead past the waiting at its next node."""
    for cell in seeds:
        while way.nexts[cell] == WAIT:
            cell += 1
        while way.nexts[cell] >= 0 and not marked[cell]:
            following = way.nexts[cell]
            while way.nexts[following] == WAIT:
                following += 1
            marked[cell], way.nexts[cell], cell = True, following, following


@kernel
def _best_cells(
    onward: Direction,
    mirror: Direction,
    rows: Ints,
    charges: Floats,
    slacks: Floats,
    heaps: Heaps,
    sizes: Ints,
) -> None:
    """Keeps in each row's heap the cells that have the cheapest paths through them."""
    last, most = len(onward.values) - 1, heaps.shape[1] - 1
    for node in range(len(rows)):
        if not onward.is_live[node]:
            continue
        row, span, slacks[node] = rows[node], onward.spans[node], np.inf
        for cell in range(span.cell, span.cell + span.count):
            if mirror.nexts[last - cell] == WAIT:
                continue
            own = charges[node] + cell_cost(onward, node, cell - span.cell)
            gain = own - onward.values[cell] - mirror.values[last - cell]
            slacks[node] = min(slacks[node], -gain)
            if row >= 0 and gain > (heaps[row, 0].key if sizes[row] == most else -np.inf):
                sizes[row] = push(heaps[row], sizes[row], gain, cell)
                if sizes[row] > most:
                    sizes[row] = pop(heaps[row], sizes[row])
