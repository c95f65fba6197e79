"""demand.csv: an origin-destination table, from which requests are drawn."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import Flags, FloatTable, Ints, ints
from vrplite_batch.model.case import Case
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.ticks import DAY_MINUTES, clock_text
from vrplite_batch.reading import limits
from vrplite_batch.reading.bookings.kerbs import kerbs_by_rank
from vrplite_batch.reading.findings import Findings
from vrplite_batch.reading.tables.frame import Frame
from vrplite_batch.reading.tables.header import Schema
from vrplite_batch.reading.tables.numbers import BLANKS, UnreadableError
from vrplite_batch.reading.tables.table import Table

ENDS, VOLUME, PERIOD = ("o_zone_id", "d_zone_id"), "volume", "time_period"
SCHEMA = Schema((*ENDS, VOLUME), (PERIOD,), audited=True)
_PERIOD = re.compile(r"(\d\d?):?([0-5]\d)\s*[_\u2013-]\s*(\d\d?):?([0-5]\d)")


class Draw(NamedTuple):
    cells: Mapping[str, list[str]]  # of drawn_requests.csv
    table: Table
    overview: str


def parse_period(text: str) -> tuple[int, int]:
    """In minutes. One that ends before it begins runs over midnight."""
    if not (match := _PERIOD.fullmatch(text.strip())):
        raise UnreadableError("is no period. Write its two times of day, as in 0700_0900")
    begins, ends = (60 * int(match[first]) + int(match[first + 1]) for first in (1, 3))
    if begins == ends:
        raise UnreadableError("ends as it begins. For a whole day, write 0000_2400")
    return begins, ends + DAY_MINUTES * (ends < begins)


def draw_requests(source: Path | Frame, case: Case, findings: Findings) -> Draw:
    """For a case that has only its network and its vehicles so far. Raises InputError."""
    settings, table = case.settings, Table(source, SCHEMA, case.settings, findings)
    table.refuse_totals()
    volumes = np.nan_to_num(table.numbers(VOLUME))
    periods, usable = _periods(table, volumes > 0, settings.demand_period), _usable_nodes(case)
    findings.raise_errors()
    stated, volumes = volumes.sum(), volumes * _can_be_drawn(table, volumes, usable)
    if (mean := settings.demand_share * volumes.sum()) > limits.PASSENGERS:
        raise InputError(
            f"{table.file}: would give {mean:,.0f} requests, and the limit is "
            f"{limits.PASSENGERS:,}. Lower `demand_share` from {settings.demand_share:g} to "
            f"{0.995 * limits.PASSENGERS / volumes.sum():.3g} or less."
        )
    # Systematic sampling: each row gets its mean rounded up or down, and so does the total.
    random = np.random.default_rng(settings.demand_seed)
    sums = np.append(0, settings.demand_share * volumes.cumsum()) + random.random()
    rows = np.repeat(np.arange(len(table)), np.diff(np.floor(sums)).astype(np.int64))
    begins, ends = 60 * periods[rows].T
    seconds = np.floor(random.uniform(begins, ends))
    order = np.argsort(seconds, kind="stable")
    zones = [np.array(table.ids(column), object)[rows[order]].tolist() for column in ENDS]
    nodes, ids = _spread(zones, usable, random), case.network.nodes.ids
    times = [clock_text(second / 60, with_seconds=True) for second in seconds[order].tolist()]
    cells = {
        "request_id": [str(number + 1) for number in range(len(rows))],
        "from_node_id": [ids[start] for start, _ in nodes],
        "to_node_id": [ids[end] for _, end in nodes],
        "departure_time_start": times,
        "booking_time": times,
    }
    if not len(rows):
        findings.warn(f"{table.file}: gives no request. Check its volumes and `demand_share`.")
    if table.unused:
        findings.warn(
            f"{table.file}: every row is drawn alike, whatever its {', '.join(table.unused)}."
        )
    overview = (
        f"Drew {len(rows):,} requests from the {stated:,.10g} trips of {table.file}, at "
        f"demand_share {settings.demand_share:g} and demand_seed {settings.demand_seed}."
    )
    return Draw(cells, table, overview)


def _periods(table: Table, rows: Flags, usual: str | None) -> FloatTable:
    """When each row's begins and ends."""
    periods, cells = np.zeros((len(table), 2)), np.array(table.text(PERIOD), object)
    for cell in set(cells[rows]):
        own = rows & (cells == cell)
        try:
            if cell not in BLANKS or usual:
                periods[own] = parse_period(cell if cell not in BLANKS else usual or "")
            else:
                raise InputError(
                    f"{table.row_place(int(own.argmax()))}: has no {PERIOD}. Give it one, or set "
                    "`demand_period`, such as 0700_0900."
                )
        except UnreadableError as error:
            table.faults(own, PERIOD, str(error))
    return periods


def _usable_nodes(case: Case) -> dict[str, Ints]:
    """By zone: those on ordinary roads, else any that a vehicle can get to and away from. The fleet
    has no say, so that every fleet meets the same draw."""
    nodes = case.network.nodes
    if case.settings.network == "links":
        ranks = [kerbs.nodes for kerbs in kerbs_by_rank(case.network, [""])]
    else:
        ranks = [~np.isnan(nodes.x + nodes.y)]
    usable = {}
    for zone, members in case.zones.items():
        choices = (own for rank in ranks if len(own := ints(members)[rank[members]]))
        if (best := next(choices, None)) is not None:
            usable[zone] = best
    return usable


def _can_be_drawn(table: Table, volumes: NDArray, usable: Mapping[str, Ints]) -> Flags:
    """Warns of the others."""
    starts, ends = (np.array(table.ids(column), object) for column in ENDS)
    left, sizes = (
        volumes > 0,
        [[len(usable.get(zone, ())) for zone in own] for own in (starts, ends)],
    )
    if left.any() and not usable:
        raise InputError(f"{table.file}: needs zones, and node.csv has none. Give nodes a zone_id.")
    unplaced = "is the zone_id of no node that vehicles can get to and away from"
    for rows, column, why in (
        (np.equal(sizes[0], 0), ENDS[0], unplaced),
        (np.equal(sizes[1], 0), ENDS[1], unplaced),
        ((starts == ends) & np.equal(sizes[0], 1), ENDS[1], "is its origin, and has only one node"),
    ):
        rows, left = rows & left, left & ~rows
        lost = f"Such rows are left out: {rows.sum():,}, with {volumes[rows].sum():,.10g} trips"
        if rows.any():
            table.doubt_row(int(rows.argmax()), column, f"{why}. {lost}")
    return left


def _spread(
    zones: list[list[str]], usable: Mapping[str, Ints], random: np.random.Generator
) -> list[tuple[int, int]]:
    """Two different nodes for each pair of zones."""
    nodes = []
    for start, end, shares in zip(*zones, random.random((len(zones[0]), 2)).tolist(), strict=True):
        starts, ends = usable[start], usable[end]
        first = int(shares[0] * len(starts))
        if start == end:
            second = (first + 1 + int(shares[1] * (len(ends) - 1))) % len(ends)
        else:
            second = int(shares[1] * len(ends))
        nodes.append((int(starts[first]), int(ends[second])))
    return nodes
