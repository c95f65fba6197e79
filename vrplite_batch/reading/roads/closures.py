"""Rows of link_tod.csv that close or open a link for some hours."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.reading.roads.links import LinkRows
from vrplite_batch.reading.roads.periods import Week, links_named, read_hours
from vrplite_batch.reading.roads.uses import Uses
from vrplite_batch.reading.tables.table import SideTables, Table


def close_links(
    table: Table,
    links: LinkRows,
    uses: Uses,
    shifts: NDArray[np.int64],
    side_table: SideTables,
    week: Week,
) -> LinkRows:
    """A link that is closed at any time in `shifts`, rows of first and last tick, is closed for
    the run. No link is opened."""
    link = links_named(table, links)
    is_open = np.append(links.forward | links.backward, False)[link]
    admitted = uses.admitted(table)
    no_lanes = table.where("lanes", "0".__eq__)
    closing = is_open & (no_lanes | ~admitted)
    opening = (link >= 0) & ~is_open & admitted & table.filled("allowed_uses") & ~no_lanes

    def complain(row: int, column: str, problem: str) -> None:
        table.doubt_row(row, column, f"{problem}. The row is not applied")

    rows = np.flatnonzero(closing | opening).tolist()
    hours = read_hours(table, rows, side_table, week, complain)
    while_out = np.zeros(len(table), dtype=np.bool_)
    for row, periods in hours.items():
        while_out[row] = any(
            ((shifts[:, 0] < end) & (shifts[:, 1] >= begin)).any() for begin, end in periods
        )
    table.doubt(
        closing & while_out,
        "link_id",
        "is closed (by allowed_uses or lanes) at a time when a vehicle can be out, so it is "
        "closed for the whole run",
    )
    table.doubt(
        opening & while_out,
        "link_id",
        f"would open to {uses.ours} for some hours, but stays closed as {links.table.file} has it",
    )
    stays = ~np.isin(np.arange(len(links.forward)), link[closing & while_out])
    return replace(links, forward=links.forward & stays, backward=links.backward & stays)
