"""Blank cells of the agents, filled by the settings `values` and `defaults`."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from vrplite_batch.model.arrays import Flags
from vrplite_batch.model.names import tidy_name
from vrplite_batch.model.settings import Cells, Settings
from vrplite_batch.reading.bookings.columns import adds_up, amount_of, rivals_of
from vrplite_batch.reading.findings import quoted
from vrplite_batch.reading.tables.numbers import BLANKS
from vrplite_batch.reading.tables.table import Table
from vrplite_batch.reading.tables.text_table import as_id

Offers = dict[int, list[tuple[str, str]]]
"""By row: the texts for one column, each with the header whose code gives it."""


class Filler:
    def __init__(self, table: Table, settings: Settings) -> None:
        self._table, self._defaults = table, settings.defaults
        self._offers: dict[str, Offers] = defaultdict(lambda: defaultdict(list))
        for header, meanings in settings.values.items():
            if (codes := table.take(header)) is not None:
                self._offer(header, codes, meanings)

    def fill(self, rows: Mapping[str, Flags], unfit: Mapping[str, Flags], kinds: bool) -> None:
        """`rows` are by role, and `unfit` by column. `kinds` fills agent_type, else the others."""
        table, none = self._table, np.zeros(len(self._table), np.bool_)
        offered = [column for column in self._offers if (column == "agent_type") == kinds]
        for column, blank in [(column, self._blank(column)) for column in offered]:
            own = np.flatnonzero(blank & ~unfit.get(column, none)).tolist()
            offers = self._offers[column]
            table.fill(column, {r: self._joined(column, r, offers[r]) for r in own if r in offers})
        for role, in_role in rows.items():
            cells = self._defaults.get(role, {})
            given = [column for column in cells if (column == "agent_type") == kinds]
            for column, blank in [(column, self._blank(column)) for column in given]:
                own = np.flatnonzero(blank & in_role & ~unfit.get(column, none)).tolist()
                table.fill(column, dict.fromkeys(own, (cells[column], "the setting `defaults`")))

    def _offer(self, header: str, codes: list[str], meanings: Mapping[str, Cells]) -> None:
        loose = {as_id(code).casefold(): cells for code, cells in meanings.items()}
        unlisted: dict[str, list[int]] = defaultdict(list)
        for row, code in enumerate(codes):
            cells = meanings.get(code, loose.get(as_id(code).casefold()))
            if cells is None and code not in BLANKS:
                unlisted[code].append(row)
            for column, text in (cells or {}).items():
                self._offers[column][row].append((text, header))
        if unlisted:
            first, count = min(map(min, unlisted.values())), sum(map(len, unlisted.values()))
            self._table.findings.warn(
                f"{self._table.row_place(first)}, column {tidy_name(header)}: the setting `values` "
                f"does not list {', '.join(map(quoted, [*unlisted][:6]))}, so nothing is filled "
                f"for {count:,} of the rows. List each code, with {{}} where it means nothing."
            )

    def _blank(self, column: str) -> Flags:
        """A code in the very column that it stands for makes way for its meaning."""
        table = self._table
        given = table.filled(column)
        for row, offers in self._offers.get(column, {}).items():
            if not table.is_filled_in(row, column):
                given[row] &= all(tidy_name(header) != table.name(column) for _, header in offers)
        return np.asarray(~np.any([given, *map(table.filled, rivals_of(column))], axis=0))

    def _joined(self, column: str, row: int, offers: list[tuple[str, str]]) -> tuple[str, str]:
        texts, source = [text for text, _ in offers], "the setting `values`"
        if adds_up(column):
            return f"{sum(amount_of(column, text) for text in texts):.12g}", source
        if column == "skills":
            return ";".join(texts), source
        if other := next((header for text, header in offers if text != texts[0]), None):
            self._table.findings.warn(
                f"{self._table.file}: in some rows the codes of {offers[0][1]} and {other} both "
                f"fill {column}. Those of {offers[0][1]} count."
            )
        return texts[0], source
