"""Rows of link_tod.csv that close or open a link for some hours."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import Flags
from vrplite_batch.reading.roads.links import LinkRows
from vrplite_batch.reading.roads.periods import Week, links_named, read_hours
from vrplite_batch.reading.roads.uses import Use, Uses
from vrplite_batch.reading.tables.table import SideTables, Table


def close_links(
    table: Table,
    links: LinkRows,
    uses: Uses,
    shifts: Mapping[str, NDArray[np.int64]],
    side_table: SideTables,
    week: Week,
) -> LinkRows:
    """A link that is closed to a use at any time in its `shifts`, rows of first and last tick, is
    closed to it for the run. No link is opened."""
    link = links_named(table, links)

    def complain(row: int, column: str, problem: str) -> None:
        table.doubt_row(row, column, f"{problem}. The row is not applied")

    def stays_open(use: Use, open_links: Flags, out: NDArray[np.int64]) -> Flags:
        is_open, admitted = np.append(open_links, False)[link], use.admitted(table)
        no_lanes = table.where("lanes", "0".__eq__) & use.has_motor
        closing = is_open & (no_lanes | ~admitted)
        opening = (link >= 0) & ~is_open & admitted & table.filled("allowed_uses") & ~no_lanes
        rows, while_out = np.flatnonzero(closing | opening).tolist(), np.zeros_like(closing)
        for row, periods in read_hours(table, rows, side_table, week, complain).items():
            while_out[row] = any(
                ((out[:, 0] < end) & (out[:, 1] >= begin)).any() for begin, end in periods
            )
        whom = f" to {use.name}" * (len(uses) > 1)
        table.doubt(
            closing & while_out,
            "link_id",
            f"is closed{whom} (by allowed_uses or lanes) at a time when a vehicle can be out, so "
            "it is closed for the whole run",
        )
        table.doubt(
            opening & while_out,
            "link_id",
            f"would open to {use.name} for some hours, but stays closed as {links.table.file} "
            "has it",
        )
        return open_links & ~np.isin(np.arange(len(open_links)), link[closing & while_out])

    open_to = {name: stays_open(uses[name], links.open_to[name], shifts[name]) for name in uses}
    stays = np.logical_or.reduce([*open_to.values()])
    return replace(
        links, forward=links.forward & stays, backward=links.backward & stays, open_to=open_to
    )
