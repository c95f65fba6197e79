"""The one reader of tables: columns of numbers, times or choices."""

import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cached_property, partial
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import Flags
from vrplite_batch.reading.tables.header import Schema
from vrplite_batch.reading.tables.numbers import (
    BLANKS,
    NoNumberError,
    UnreadableError,
    evident_decimal_mark,
    parse_as_setting,
    parse_minutes,
    parse_money,
    parse_number,
    parse_quantity,
    reads_either_way,
)
from vrplite_batch.reading.tables.text_table import TextTable

Choice = TypeVar("Choice")

_DECIMAL_COMMA = re.compile(r"^-?\d+,(\d\d?|\d{4,})$", re.MULTILINE)
_SCIENTIFIC_DIGIT = re.compile(r"(-?\d)(?:[.,]0*)?[eE]\+?0+")


class Table(TextTable):
    """A faulty cell is noted, and reads as blank."""

    def numbers(
        self, column: str, rows: Flags | None = None, *, signed: bool = False
    ) -> NDArray[np.float64]:
        """NaN where blank, and outside `rows`."""
        return self._parsed(column, parse_number, rows, signed)

    def quantities(
        self, column: str, rows: Flags | None, units: Mapping[str, float], *, signed: bool = False
    ) -> NDArray[np.float64]:
        """Numbers that may name their unit. `units` has what one of each is worth."""
        return self._parsed(column, partial(parse_quantity, units=units), rows, signed)

    def legible(self, column: str, rows: Flags, units: Mapping[str, float]) -> NDArray[np.float64]:
        """Quantities, with NaN and no fault for a cell that holds no number."""

        def parse(text: str, decimal_mark: str | None) -> float:
            try:
                return parse_quantity(text, decimal_mark, units)
            except NoNumberError:
                return math.nan

        return self._parsed(column, parse, rows, signed=False)

    def is_foreign(self, column: str, rows: Flags, parse: Callable[..., object]) -> bool:
        """Whether the column has values here and `parse` reads none. It is then
        taken for the user's own, which only shares a name with ours."""
        cells = {cell for cell, used in zip(self.text(column), rows, strict=True) if used} - BLANKS
        for cell in cells:
            with suppress(UnreadableError):
                parse(cell, "point")
                return False
        return bool(cells)

    def money(self, column: str, rows: Flags) -> NDArray[np.float64]:
        return self._parsed(column, parse_money, rows, signed=False)

    def minutes(self, column: str, rows: Flags | None = None) -> NDArray[np.float64]:
        return self._parsed(column, parse_minutes, rows, signed=False)

    def duration(self, column: str, rows: Flags | None, most_hours: float) -> NDArray[np.float64]:
        """In minutes. A clock time of `most_hours` or more was likely meant as minutes:seconds."""
        minutes, cells = self.minutes(column, rows), self.text(column)
        doubtful = minutes >= 60 * most_hours
        doubtful[doubtful] = [":" in cells[row] for row in np.flatnonzero(doubtful).tolist()]
        if doubtful.any():
            hours = minutes[doubtful.argmax()] / 60
            problem = f"is read as {hours:.4g} hours. For minutes, write a plain number"
            self.doubt(doubtful, column, problem)
        return minutes

    def choices(
        self, column: str, meanings: Mapping[str, Choice], advice: str
    ) -> list[Choice | None]:
        """`meanings` has lower-case keys, among them "" if the column may be blank."""
        cells = self.ids(column)
        meant = {cell: meanings.get(as_choice(cell)) for cell in set(cells)}
        chosen = [meant[cell] for cell in cells]
        self.faults(np.array([c is None for c in chosen]), column, f"is not allowed. {advice}")
        return chosen

    def _parsed(
        self,
        column: str,
        parse: Callable[..., float],
        rows: Flags | None,
        signed: bool,
    ) -> NDArray[np.float64]:
        if column not in self:
            return np.full(len(self), np.nan)
        cells = self._cells[column]
        if rows is not None:
            cells = [cell if used else "" for cell, used in zip(cells, rows.tolist(), strict=True)]
        set_rows = [row for row, own in self._sources if own == column]
        set_cells, cells = {row: cells[row] for row in set_rows}, cells.copy()
        for row in set_rows:
            cells[row] = ""
        values = self._plain_numbers(cells)
        if values is None:
            mark = self._decimal_mark(set(cells) - BLANKS)
            values = self._parse_each(
                column, dict(enumerate(cells)), partial(parse, decimal_mark=mark)
            )
        values[set_rows] = self._parse_each(column, set_cells, partial(parse_as_setting, parse))
        self._doubt_points(column, cells)
        if not signed:
            self.faults(values < 0, column, "is negative. Write zero or more")
            values[values < 0] = np.nan
        return values

    def _plain_numbers(self, cells: list[str]) -> NDArray[np.float64] | None:
        """The quick way, for a column in which nothing needs thought."""
        may_group_by_points = self._stated_mark == "comma" or self.header.separator != ","
        unusual = r"[^0-9 eE+-]" if may_group_by_points else r"[^0-9. eE+-]"
        if re.search(unusual + r"| 0\d", " " + " ".join(cells)):  # 0730 may be a clock time
            return None
        try:
            values = np.array([float(cell) if cell else math.nan for cell in cells])
        except ValueError:
            return None
        return None if np.isinf(values).any() else values

    def _parse_each(
        self, column: str, cells: Mapping[int, str], parse: Callable[[str], float]
    ) -> NDArray[np.float64]:
        parsed, problems = {}, {}
        for cell in set(cells.values()) - BLANKS:
            try:
                parsed[cell] = parse(cell)
            except UnreadableError as error:
                problems[cell] = str(error)
        for row, cell in cells.items() if problems else ():
            if cell in problems:
                self.fault(row, column, problems[cell])
        return np.array([parsed.get(cell, math.nan) for cell in cells.values()], dtype=np.float64)

    def _decimal_mark(self, cells: set[str]) -> str | None:
        """From the settings, else the column, else the rest of the table, else the separator."""
        if mark := self._stated_mark or evident_decimal_mark(cells):
            return mark
        with_comma, with_point = (sum(sign in cell for cell in cells) for sign in ",.")
        if not with_comma and (not with_point or self.header.separator == ","):
            return "point"
        if self._table_mark:
            return self._table_mark
        if self.header.separator == ";":  # what spreadsheets use where the comma is decimal
            return "comma" if not with_point else "point" if with_point == len(cells) else None
        return None if with_comma else "point"

    @cached_property
    def _table_mark(self) -> str | None:
        return evident_decimal_mark({cell for cells in self._read_columns() for cell in cells})

    def _read_columns(self) -> list[list[str]]:
        return [self._as_written[position] for position in self.header.positions.values()]

    def _doubt_points(self, column: str, cells: list[str]) -> None:
        """Where commas separate the cells, 1.500 is taken for one and a half."""
        if self._stated_mark or self.header.separator != "," or not self._has_decimal_commas:
            return
        if not evident_decimal_mark(cells):
            self.doubt(
                np.array(["." in cell and reads_either_way(cell) for cell in cells], np.bool_),
                column,
                "is read with a decimal point, though other cells have decimal commas. Set "
                "`decimal_mark` to point or comma",
            )

    @cached_property
    def _has_decimal_commas(self) -> bool:
        texts = map("\n".join, self._read_columns())
        return any("," in text and _DECIMAL_COMMA.search(text) for text in texts)


SideTables = Callable[[str, Schema], Table | None]
"""Opens an optional table of the case by its file name."""


def as_choice(cell: str) -> str:
    number = _SCIENTIFIC_DIGIT.fullmatch(cell)
    return "" if cell in BLANKS else number[1] if number else cell.lower()
