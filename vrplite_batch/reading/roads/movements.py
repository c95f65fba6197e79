"""The turns of GMNS movement.csv.

Cases with a faulty one were solved before it was applied, so its faults are warnings.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import Flags, Ints, ints, ranks
from vrplite_batch.model.network import Access, Network, Turns
from vrplite_batch.model.ticks import LAST_TICK, Clock
from vrplite_batch.network.turns import possible_turns
from vrplite_batch.reading.findings import Findings
from vrplite_batch.reading.roads.links import LinkRows
from vrplite_batch.reading.roads.nodes import NodeIndex
from vrplite_batch.reading.roads.uses import Uses
from vrplite_batch.reading.tables.header import Schema
from vrplite_batch.reading.tables.table import Table

SIDES = ("ib_link_id", "ob_link_id")
MOVEMENT_SCHEMA = Schema(("node_id", *SIDES), ("penalty", "allowed_uses"))
SECONDS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "min": 60.0}
PASSED_OVER = "so the row is passed over"


def with_turns(
    network: Network,
    open_table: Callable[[Schema, Findings], Table],
    links: LinkRows,
    index: NodeIndex,
    uses: Uses,
    clock: Clock,
) -> Network:
    findings, own, table = links.table.findings, Findings(), None
    with own.collecting():
        table = open_table(MOVEMENT_SCHEMA, own)
    if table is None:
        findings.warn(f"movement.csv is not applied. {own.errors[0]}")
    elif len(table) and not links.table.filled("link_id").any():
        findings.warn(f"{table.file} is not applied, as {links.table.file} has no link_id. Add it.")
    elif len(table):
        network = _Movements(table, network, links, index, clock).applied(uses)
        for message in own.warnings:
            findings.warn(message)
        for message in own.errors:
            findings.warn(f"{message} It is passed over.")
    return network


class _Movements:
    def __init__(
        self, table: Table, network: Network, links: LinkRows, index: NodeIndex, clock: Clock
    ) -> None:
        self._table, self._network, self._node = table, network, index.find(table, "node_id")
        self._sound = self._node >= 0
        table.doubt(~self._sound, "node_id", f"is no node, {PASSED_OVER}")
        codes = {name: code for code, name in enumerate(links.table.ids("link_id")) if name}
        self._link_codes = np.array([codes.get(name, -1) for name in links.table.ids("link_id")])
        self._named = [np.array([codes.get(name, -1) for name in table.ids(s)]) for s in SIDES]
        # A closed link may be named, whichever way it runs.
        both_ways = links.backward | ~links.forward
        for side, named, verb, (end, other) in zip(
            SIDES,
            self._named,
            ("lead to", "leave"),
            ((links.head, links.tail), (links.tail, links.head)),
            strict=True,
        ):
            problem = f"is no link_id of {links.table.file}, {PASSED_OVER}"
            table.doubt(self._sound & (named < 0), side, problem)
            self._sound &= named >= 0
            ends = self._key(self._link_codes, end), self._key(self._link_codes, other)[both_ways]
            meets = np.isin(self._key(named, self._node), np.concatenate(ends))
            table.doubt(self._sound & ~meets, side, f"does not {verb} its node_id, {PASSED_OVER}")
            self._sound &= meets
        minutes = np.nan_to_num(table.quantities("penalty", self._sound, SECONDS)) / 60
        self._ticks = clock.tick_array(np.minimum(minutes, clock.minutes(LAST_TICK)))

    def applied(self, uses: Uses) -> Network:
        network, accesses, barred = self._network, {}, []
        for name, use in uses.items():
            access = network.access(name)
            turns = self._turns(access.is_open, self._sound & use.admitted(self._table))
            accesses[name] = access = replace(access, turns=turns if turns.ruled.any() else None)
            barred += [f"{_barred(network, access):,} to {use.name}"] if access.turns else []
        if barred:
            self._table.findings.warn(
                f"{self._table.file}: at a node that it lists, a turn without a row is barred: "
                f"{', '.join(barred)}. `movements: false` allows every turn, at no penalty."
            )
        return replace(network, uses=accesses)

    def _turns(self, is_open: Flags, chosen: Flags) -> Turns:
        arcs, nodes, rows = self._network.arcs, self._network.nodes, np.flatnonzero(chosen)
        ruled = np.isin(np.arange(len(nodes.ids)), self._node[rows])
        rows, own = rows[~np.isin(self._node[rows], nodes.centroids)], np.flatnonzero(is_open)

        def arcs_of(rows: NDArray, side: int, end: Ints) -> tuple[NDArray, NDArray]:
            wanted = self._key(self._named[side][rows], self._node[rows])
            found, arc = _matches(wanted, self._key(self._link_codes[arcs.link[own]], end[own]))
            return found, own[arc]

        found, inbound = arcs_of(rows, 0, arcs.head)
        again, outbound = arcs_of(rows[found], 1, arcs.tail)
        inbound, ticks = inbound[again], self._ticks[rows[found][again]]
        order = np.argsort(ticks, kind="stable")
        least = order[np.unique((inbound * len(is_open) + outbound)[order], return_index=True)[1]]
        return Turns(ruled, ints(inbound[least]), ints(outbound[least]), ints(ticks[least]))

    def _key(self, links: NDArray, nodes: NDArray) -> NDArray:
        return links.astype(np.int64) * (len(self._network.nodes.ids) + 1) + nodes


def _matches(wanted: NDArray, keys: NDArray) -> tuple[NDArray, NDArray]:
    """The positions in both of each pair that is equal."""
    order = np.argsort(keys, kind="stable")
    first, last = (np.searchsorted(keys[order], wanted, side) for side in ("left", "right"))
    owner, rank = ranks(last - first)
    return owner, order[first[owner] + rank]


def _barred(network: Network, access: Access) -> int:
    assert access.turns is not None
    counted = access.turns.ruled.copy()
    counted[network.nodes.centroids] = False
    return int(possible_turns(network, access)[0][counted].sum()) - len(access.turns.ticks)
