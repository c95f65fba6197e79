"""How many vehicles a node or link holds, and the blocks that they form."""

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import ints
from vrplite_batch.model.network import Network, Sections
from vrplite_batch.reading.roads.schemas import SHARING
from vrplite_batch.reading.tables.numbers import BLANKS
from vrplite_batch.reading.tables.table import Table


def read_sections(nodes: Table, links: Table, network: Network) -> Sections:
    ids = [*network.nodes.ids, *network.links.ids]
    names = [name for table in (nodes, links) for name in _blocks(table)]
    blocks = {name: len(ids) + n for n, name in enumerate(dict.fromkeys(filter(None, names)))}
    own = ints([blocks.get(name, number) for number, name in enumerate(names)])
    _doubt_twins(links, network, own[len(nodes) :])
    return Sections(
        own[: len(nodes)],
        own[len(nodes) :],
        np.concatenate((_limits(nodes), _limits(links), np.ones(len(blocks), np.int64))),
        ["node"] * len(nodes) + ["link"] * len(links) + ["block"] * len(blocks),
        [*ids, *blocks],
    )


def doubt_sections(*tables: Table) -> None:
    """In a case without conflicts."""
    for table in tables:
        for column in SHARING:
            table.doubt(table.filled(column), column, "has no effect without `conflicts: true`")


def _blocks(table: Table) -> list[str]:
    return ["" if name in BLANKS else name for name in table.ids("block_id")]


def _limits(table: Table) -> NDArray[np.int64]:
    limits = np.nan_to_num(table.numbers("vehicle_limit"), nan=1.0)
    faulty = (limits < 1) | (limits % 1 > 0)
    table.faults(
        faulty, "vehicle_limit", "is not a count of vehicles. Write a whole number, 1 or more"
    )
    in_block = (limits > 1) & table.filled("block_id")
    table.doubt(in_block, "vehicle_limit", "has no effect, since its block holds one vehicle")
    return limits.clip(1, 1e9).astype(np.int64)


def _doubt_twins(links: Table, network: Network, sections: NDArray[np.int32]) -> None:
    """Road networks have a row for each direction, which on a grid lets vehicles swap places."""
    arcs = network.arcs
    one_way = np.bincount(arcs.link, minlength=len(links))[arcs.link] == 1
    rows, tails, heads = (column[one_way].tolist() for column in (arcs.link, arcs.tail, arcs.head))
    known = dict(zip(zip(tails, heads, strict=True), rows, strict=True))
    twinned, stated = np.zeros(len(links), np.bool_), links.filled("vehicle_limit")
    for (tail, head), row in known.items():
        back = known.get((head, tail), row)
        twinned[row] = back < row and sections[back] != sections[row] and not stated[row]
    links.doubt(
        twinned,
        "from_node_id",
        "begins a link that has another row for the way back, so vehicles can pass each other "
        "there. If it is one track, use one row with `directed` 0; if two, give it a vehicle_limit",
    )
