"""A sheet of an .xlsx workbook as rows of text, which then read like those of a CSV file."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from inspect import signature
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from vrplite_batch.model.errors import InputError
from vrplite_batch.reading import limits
from vrplite_batch.reading.findings import Findings
from vrplite_batch.reading.tables.header import TITLE_LINES, Header, Schema, find_header
from vrplite_batch.reading.tables.rows import Rows
from vrplite_batch.reading.tables.values import as_texts, text_marks

UNCALCULATED = "#FORMULA (save the workbook in a spreadsheet to calculate it)"

_FILLED = re.compile(r'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_ERROR = re.compile(r'<(?:\w+:)?c (?=[^>]*\bt="e")[^>]*?\br="([A-Z]+)(\d+)"')
_NO_VALUE = re.compile(
    r'<c (?![^>]*\bt="str")[^>]*?\br="([A-Z]+)(\d+)"[^>]*><f\b[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)
_HIDDEN_ROW = re.compile(r'<(?:\w+:)?row [^>]*\bhidden="(?:1|true)"[^>]*(?<!/)>')
_ZERO_VALUE = re.compile(r'<c [^>]*?\br="([A-Z]+)(\d+)"[^>]*><f\b[^<]*(?:</f>)?<v>0</v></c>')
_STALE = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_STYLED_DAY = re.compile(r'<c (?=[^>]*\bs="(\d+)")[^>]*?\br="([A-Z]+)(\d+)"[^>]*><v>(\d{5})[.<]')
CLOCK_FORMATS = ("18", "19", "20", "21", "45", "47")  # built in, and without a date


class Sheet(NamedTuple):
    rows: list[list[str]]
    marks: dict[int, str]
    hidden_rows: int
    hidden_days: list[tuple[str, str, str]]  # column, row and day, of times that show no date


class Book(NamedTuple):
    """What the library does not tell."""

    sources: dict[str, str]  # the XML of each visible sheet
    is_stale: bool  # its writer asks for the formulas to be calculated
    clock_styles: set[str]


def read_sheet(
    path: Path, schema: Schema, decimal_mark: str | None, findings: Findings
) -> tuple[Header, Rows]:
    """The sheet named like the file, else the first that has the table's columns."""
    with _as_input_error(path):
        sheets = _sheets(path, decimal_mark)
    headers, misses = {}, []
    for name, (rows, *_) in sheets.items():
        lines = ((number, ",", row) for number, row in enumerate(rows[:TITLE_LINES], start=1))
        try:
            headers[name] = find_header(path.name, lines, schema)
        except InputError as error:
            misses.append(error)
    if not headers:
        raise misses[0] if misses else InputError(f"{path.name}: is empty. Give it its table.")
    chosen = max(
        headers, key=lambda name: (name.lower() == path.stem.lower(), len(headers[name].positions))
    )
    header, (rows, marks, hidden, days) = headers[chosen], sheets.pop(chosen)
    if sheets:
        others = ", ".join(map(repr, sheets))
        findings.warn(f"{path.name}: only the sheet {chosen!r} is read, and not {others}.")
    if hidden:
        findings.warn(f"{path.name}: its {hidden:,} hidden or filtered rows are read too.")
    days = [entry for entry in days if _column(entry[0]) in header.positions.values()]
    if other := next((entry for entry in days if entry[2] != days[0][2]), None):
        findings.warn(
            f"{path.name}: the cells {''.join(days[0][:2])} and {''.join(other[:2])} show only a "
            f"time, but hold dates {abs(int(other[2]) - int(days[0][2])):,} days apart, and are "
            "read so. If that is not meant, format them to show the dates and correct those."
        )
    names = header.names + [""] * (len(rows[0]) - len(header.names))
    header = replace(header, names=names, text_marks=marks)
    return header, enumerate(rows[header.line :], start=header.line + 1)


@contextmanager
def _as_input_error(path: Path) -> Iterator[None]:
    """A damaged archive fails in many ways, and the Rust reader's panic is no Exception."""
    try:
        yield
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:
        raise InputError(
            f"{path.name}: cannot be read as a workbook ({error}). Close any program that locks "
            "it, and save it as .xlsx without a password, or as CSV."
        ) from None


def _sheets(path: Path, decimal_mark: str | None) -> dict[str, Sheet]:
    """The visible ones that hold anything."""
    from python_calamine import CalamineWorkbook

    book, sheets = _book(path), {}
    # Newer versions load merged cells on request, and older ones always.
    asks = "load_merged_cells" in signature(CalamineWorkbook.get_sheet_by_name).parameters
    merged = {"load_merged_cells": True} if asks else {}
    with CalamineWorkbook.from_path(path) as opened:
        for name, source in book.sources.items():
            _refuse_far_cells(path, name, source)
            sheet = opened.get_sheet_by_name(name, **merged)
            if values := sheet.to_python(skip_empty_area=False):
                rows = as_texts(values, decimal_mark)
                _restore(rows, source, sheet.merged_cell_ranges or [], book.is_stale)
                days = [c[1:] for c in _STYLED_DAY.findall(source) if c[0] in book.clock_styles]
                hidden = len(_HIDDEN_ROW.findall(source))
                sheets[name] = Sheet(rows, text_marks(values), hidden, days)
    return sheets


def _book(path: Path) -> Book:
    with zipfile.ZipFile(path) as archive:
        if (size := sum(part.file_size for part in archive.infolist())) > limits.WORKBOOK_BYTES:
            raise InputError(
                f"{path.name}: unpacks to {size:,} bytes and the limit is "
                f"{limits.WORKBOOK_BYTES:,}. Keep only the table, or save it as CSV."
            )
        # Reading a part fails where it is larger than it claims.
        parts = {name.replace("\\", "/").lower(): archive.read(name) for name in archive.namelist()}
    main = next(name for name in parts if posixpath.basename(name) == "workbook.xml")
    folder = posixpath.dirname(main)
    targets = {
        link.get("Id"): posixpath.join(folder, link.get("Target", "").lower()).lstrip("/")
        for link in ElementTree.fromstring(parts[posixpath.join(folder, "_rels/workbook.xml.rels")])
        if link.get("Type", "").endswith("/worksheet")
    }
    sources = {
        sheet.attrib["name"]: parts[posixpath.normpath(targets[link])].decode(errors="replace")
        for sheet in ElementTree.fromstring(parts[main]).iterfind(".//{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id") and link in targets and sheet.get("state", "visible") == "visible"
    }
    styles = parts.get(posixpath.join(folder, "styles.xml"), b"<none/>")
    return Book(sources, bool(_STALE.search(parts[main])), _clock_styles(styles))


def _clock_styles(source: bytes) -> set[str]:
    styles, formats = ElementTree.fromstring(source), set(CLOCK_FORMATS)
    for own in styles.iterfind("{*}numFmts/{*}numFmt"):
        code = re.sub(r'\[[^]]*]|"[^"]*"', "", own.get("formatCode", "").lower())
        if "h" in code and not re.search("[dy]", code):
            formats.add(own.get("numFmtId", ""))
    cells = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(number) for number, style in cells if style.get("numFmtId") in formats}


def _refuse_far_cells(path: Path, name: str, source: str) -> None:
    """The library sets aside memory for the whole rectangle."""
    cells = _FILLED.findall(source) or [("A", "1")]
    letters = max({letters for letters, _ in cells}, key=_column)
    row = max(map(int, {row for _, row in cells}))
    if row * (_column(letters) + 1) > limits.WORKBOOK_CELLS:
        raise InputError(
            f"{path.name}, sheet {name!r}: has values as far as {letters}{row}, and the limit is "
            f"{limits.WORKBOOK_CELLS:,} cells. Keep only the table, or save it as CSV."
        )


def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def _restore(rows: list[list[str]], source: str, merged: list[Any], is_stale: bool) -> None:
    """What the library gives as blank or as 0, and the user does not see so."""
    kinds = [(_ERROR, 't="e"', "#ERROR"), (_NO_VALUE, "<f", UNCALCULATED)]
    for pattern, sign, text in kinds + [(_ZERO_VALUE, "<f", UNCALCULATED)] * is_stale:
        for letters, row in pattern.findall(source) if sign in source else ():
            rows += [[""] * len(rows[0]) for _ in range(len(rows), int(row))]
            if (missing := _column(letters) + 1 - len(rows[0])) > 0:
                rows[:] = [cells + [""] * missing for cells in rows]
            rows[int(row) - 1][_column(letters)] = text
    for (top, column), (bottom, _) in merged:
        for cells in rows[top + 1 : bottom + 1] if column < len(rows[0]) else ():
            cells[column] = rows[top][column]
