"""The fewest ticks from every node to each node that has a stop."""

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.kernels.decorators import kernel
from vrplite_batch.model.arrays import Flags, Ints, IntTable
from vrplite_batch.model.network import Network
from vrplite_batch.model.problem import UNREACHABLE
from vrplite_batch.network.roads import Roads, Tree, grow_tree, link_roads, new_tree


def distances_to(goals: Ints, network: Network, budget: Budget) -> IntTable | None:
    """None if time runs out."""
    arcs, nodes = network.arcs, len(network.nodes.ids)
    backwards = link_roads(nodes, arcs.head, arcs.tail, arcs.ticks)
    table = np.empty((len(goals), nodes), dtype=np.int32)

    def fill(share: int) -> bool:
        tree = new_tree(backwards)
        return _fill(backwards, tree, goals, table, share, budget.threads, budget.halt)

    return table if all(budget.map(fill, range(budget.threads))) else None


@kernel
def _fill(
    roads: Roads, tree: Tree, goals: Ints, table: IntTable, first: int, stride: int, halt: Flags
) -> bool:
    for row in range(first, len(goals), stride):
        if halt[0]:
            return False
        grow_tree(roads, tree, goals[row], 0.0, np.inf, -1, 0.0)
        for node in range(table.shape[1]):
            table[row, node] = int(min(tree.time[node], UNREACHABLE))
    return True
