"""A CSV file, workbook or DataFrame as columns of text, with the faults of its cells."""

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np

from vrplite_batch.model.arrays import Flags
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.names import tidy_name
from vrplite_batch.model.settings import Settings
from vrplite_batch.reading import limits
from vrplite_batch.reading.findings import Findings, quoted
from vrplite_batch.reading.tables.frame import Frame, read_frame
from vrplite_batch.reading.tables.header import (
    TITLE_LINES,
    Schema,
    find_header,
    near_misses,
    refuse_ambiguous_names,
    text_lines,
)
from vrplite_batch.reading.tables.numbers import BLANKS
from vrplite_batch.reading.tables.rows import pick_columns, split_rows
from vrplite_batch.reading.tables.text import read_text
from vrplite_batch.reading.tables.workbook import read_sheet

SKIPPING = "With `bad_rows: skip`, such a request is left unserved instead."

_SAVED_AS_FLOAT = re.compile(r"(-?\d+)[.,]0{1,2}")


class TextTable:
    """An absent optional column reads as blank."""

    def __init__(
        self, source: Path | Frame, schema: Schema, settings: Settings, findings: Findings
    ) -> None:
        self.file, self.findings, self._row_word = source.name, findings, "row"
        self._stated_mark, code_page = settings.decimal_mark, None
        self.excused: dict[int, str] = {}  # the first fault of each row that may be left out
        self._excusable: set[int] = set()
        self._skipping = schema.audited and settings.bad_rows == "skip"
        self._overlong: dict[int, str] = {}
        self._sources: dict[tuple[int, str], str] = {}  # of the cells that settings filled
        self._wholes: dict[str, str] = {}  # the column of lists that each part was split from
        if isinstance(source, Frame):
            self.header, rows = read_frame(source, schema, self._stated_mark)
        elif source.suffix.lower() == ".xlsx":
            self.header, rows = read_sheet(source, schema, self._stated_mark, findings)
        else:
            text = read_text(source, limits.TABLE_BYTES, settings.encoding)
            _refuse_too_many_rows(self.file, text.content, schema)
            self.header = find_header(self.file, text_lines(text.content), schema)
            rows = split_rows(self.file, text.content, self.header, self._refuse_overlong)
            code_page, self._row_word = text.guessed_encoding, "line"
        refuse_ambiguous_names(self.file, self.header, schema)
        used, others = self.header.positions, self.header.others()
        at_hand = (at for name, at in others.items() if schema.audited or name in schema.watched)
        self.lines, cells = pick_columns(rows, self.header, {*used.values(), *at_hand})
        self._as_written = cells
        if {*map(self.header.text_marks.get, used.values())} - {None} == {"comma"}:
            self._stated_mark = self._stated_mark or "comma"
        self._cells = {column: cells[position] for column, position in used.items()}
        self._faulty: set[tuple[int, str]] = set()
        self.unused = [
            name for name, at in others.items() if at not in cells or set(cells[at]) - BLANKS
        ]
        for name, column in () if schema.audited else near_misses(self.header, schema).items():
            findings.warn(f"{self.file}: column {name} is ignored. Did you mean {column}?")
        shown = [*self._cells.values(), *filter(None, map(self.own, settings.keep_columns))]
        if code_page and not all("".join(column).isascii() for column in shown):
            findings.warn(
                f"{self.file}: is not Unicode and was read as {code_page}. "
                "If its names look wrong, set `encoding` or save it as UTF-8."
            )

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, column: str) -> bool:
        return column in self._cells

    def columns(self) -> list[str]:
        return list(self._cells)

    def own(self, header: str) -> list[str] | None:
        """The cells under one of the user's headers, as written."""
        name, names = tidy_name(header), self.header.names
        return self._as_written.get(names.index(name)) if name in names else None

    def take(self, header: str) -> list[str] | None:
        """The same, for a column that counts as used from now on."""
        self.unused = [name for name in self.unused if name != tidy_name(header)]
        if (count := self.header.names.count(tidy_name(header))) > 1:
            raise InputError(f"{self.file}: has {count} columns {header}. Remove or rename one.")
        return self.own(header)

    def fill(self, column: str, cells: Mapping[int, tuple[str, str]]) -> None:
        """With a text by row, and the setting that it comes from."""
        if cells:
            self._cells[column] = list(self.text(column))
        for row, (text, source) in cells.items():
            self._cells[column][row], self._sources[row, column] = text, source

    def clear(self, column: str, rows: Flags) -> None:
        if column in self:
            cells = zip(self._cells[column], rows.tolist(), strict=True)
            self._cells[column] = ["" if cleared else cell for cell, cleared in cells]

    def items(self, column: str) -> list[list[str]]:
        """Each cell as a list, which may have blanks."""
        if column not in self:
            return [[""]] * len(self)
        return [[item.strip() for item in cell.split(";")] for cell in self.text(column)]

    def split(self, column: str, parts: Sequence[str]) -> None:
        """Makes a column of the lists' first items, one of their second, and so on. Messages name
        each as they did the whole."""
        lists, sources = self.items(column), [*self._sources.items()]
        for number, part in enumerate(parts[: max(map(len, lists), default=0)]):
            if column in self:
                self._cells[part] = ["".join(items[number : number + 1]) for items in lists]
                self._wholes[part] = column
                self._sources |= {(row, part): by for (row, own), by in sources if own == column}

    def whole(self, column: str) -> str:
        return self._wholes.get(column, column)

    def is_filled_in(self, row: int, column: str) -> bool:
        return (row, column) in self._sources

    def filled(self, column: str) -> Flags:
        if column not in self:
            return np.zeros(len(self), dtype=np.bool_)
        return np.array([cell not in BLANKS for cell in self.text(column)], np.bool_)

    def where(self, column: str, test: Callable[[str], object]) -> Flags:
        if column not in self:
            return np.full(len(self), bool(test("")))
        cells = self.ids(column)
        verdicts = {cell: bool(test(cell)) for cell in set(cells)}
        return np.array([verdicts[cell] for cell in cells], np.bool_)

    def text(self, column: str) -> list[str]:
        return self._cells.get(column) or [""] * len(self)

    def ids(self, column: str) -> list[str]:
        """Text, with whole numbers that a program saved as 12.0 put back to 12."""
        cells = self.text(column)
        if not re.search("[.,]0", "".join(cells)):
            return cells
        return [*map(as_id, cells)]

    def name(self, column: str) -> str:
        """As the file has it."""
        position = self.header.positions.get(column := self.whole(column))
        return column if position is None else self.header.names[position]

    def row_place(self, row: int) -> str:
        return f"{self.file}, {self._row_word} {self.lines[row]}"

    def place(self, row: int, column: str) -> str:
        source = f" (by {self._sources[row, column]})" if self.is_filled_in(row, column) else ""
        return f"{self.row_place(row)}, column {self.name(column)}{source}"

    def holds_requests(self, rows: Flags) -> None:
        """With `bad_rows: skip`, a fault in one of these leaves the case readable."""
        self._excusable = set(np.flatnonzero(rows).tolist())
        for row, line in enumerate(self.lines if self._overlong else ()):
            if line in self._overlong:
                self._note(row, self._overlong.pop(line))

    def fault(self, row: int, column: str, problem: str) -> None:
        """Only the first fault of a cell is reported: the others follow from it."""
        if (row, column) not in self._faulty:
            self._faulty.add((row, column))
            self._note(row, self._message(row, column, problem))

    def refuse(self, row: int, column: str, problem: str) -> None:
        """A fault that shows in this cell and concerns the whole file."""
        self._faulty.add((row, column))
        self.findings.error(self._message(row, column, problem))

    def refuse_totals(self) -> None:
        for column in self.columns() if len(self) > 1 else ():
            if re.fullmatch(r"(?i)(grand )?(totals?|sum):?", self.text(column)[-1]):
                self.fault(len(self) - 1, column, "marks a row of totals. Remove it")

    def _message(self, row: int, column: str, problem: str) -> str:
        value = self._cells[column][row] if column in self else ""
        return f"{self.place(row, column)}: {quoted(value) if value else 'a blank'} {problem}."

    def _note(self, row: int, fault: str) -> None:
        if row in self._excusable and self._skipping:
            self.excused.setdefault(row, fault)
        elif row in self._excusable and not any(SKIPPING in e for e in self.findings.errors):
            self.findings.error(f"{fault} {SKIPPING}")
        else:
            self.findings.error(fault)

    def _refuse_overlong(self, line: int, fault: str) -> bool:
        if self._skipping:
            self._overlong[line] = fault
        else:
            self.findings.error(fault)
        return self._skipping

    def faults(self, rows: Flags, column: str, problem: str) -> None:
        for row in np.flatnonzero(rows).tolist():
            self.fault(row, column, problem)

    def doubt(self, rows: Flags, column: str, problem: str) -> None:
        """One warning, which shows the first of these cells."""
        if rows.any():
            first, more = int(rows.argmax()), int(rows.sum()) - 1
            others = f" The same goes for {more:,} more." if more else ""
            self.findings.warn(self._message(first, column, problem) + others)

    def doubt_row(self, row: int, column: str, problem: str) -> None:
        self.doubt(np.arange(len(self)) == row, column, problem)


def as_id(cell: str) -> str:
    return match[1] if (match := _SAVED_AS_FLOAT.fullmatch(cell)) else cell


def _refuse_too_many_rows(file: str, content: str, schema: Schema) -> None:
    most = schema.most_rows + TITLE_LINES
    if content.count("\n") <= most:
        return
    filled = re.finditer(r"^[,;\t ]*[^,;\s]", content, re.MULTILINE)
    if any(count > most for count, _ in enumerate(filled)):
        raise InputError(
            f"{file}: has more rows than the limit of {schema.most_rows:,}. {schema.size_advice}"
        )
