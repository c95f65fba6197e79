"""Splits the body of a table into rows, refusing what would shift or swallow cells."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterable
from operator import itemgetter

from vrplite_batch.model.errors import InputError
from vrplite_batch.model.names import tidy_name
from vrplite_batch.reading.findings import quoted
from vrplite_batch.reading.tables.header import Header

csv.field_size_limit(2**31 - 1)  # a geometry can be long


Rows = Iterable[tuple[int, list[str]]]
"""Each with its line number, and at least as many cells as the header."""


def split_rows(file: str, content: str, header: Header, refuse: Callable[[int, str], bool]) -> Rows:
    """`refuse` takes the line and the fault of a row that is too long, and says if it stays."""
    body = "".join(content.split("\n", header.line)[header.line :])
    separator = re.escape(header.separator)
    if '" ' in body:
        body = re.sub(f'" +(?={separator}|$)', '"', body, flags=re.MULTILINE)
    reader = csv.reader(
        io.StringIO(body), delimiter=header.separator, skipinitialspace=True, strict=True
    )
    width, last_line = len(header.names), header.line
    try:
        for row in reader:
            line, last_line = last_line + 1, header.line + reader.line_num
            if last_line > line and _swallows_a_row(row, header):
                raise _stray_quote(file, line)
            if len(row) < width:
                row += [""] * (width - len(row))
            elif len(row) > width and (extra := "".join(row[width:]).strip()):
                fault = (
                    f"{file}, line {line}: has more values than the header's {width} columns "
                    f"({quoted(extra)} is left over). Put quotes around any value that holds "
                    f"{header.separator!r}, or name the extra column."
                )
                if not refuse(line, fault):
                    continue
            yield line, row
    except csv.Error:
        raise _stray_quote(file, last_line + 1) from None


def pick_columns(
    rows: Rows, header: Header, positions: Collection[int]
) -> tuple[list[int], dict[int, list[str]]]:
    """The line numbers of the rows that hold data, and their trimmed cells at these positions."""
    first_position = next(iter(header.positions.values()))
    first_name = header.names[first_position]
    pick = itemgetter(*positions, 0)  # the 0 keeps a lone column a tuple
    lines, picked = [], []
    for line, row in rows:
        key = row[first_position].strip()
        is_empty = not key and not "".join(row).strip()
        repeats_header = len(key) >= len(first_name) and tidy_name(key) == first_name
        if not is_empty and not repeats_header:
            lines.append(line)
            picked.append(pick(row))
    return lines, {
        position: [row[index].strip() for row in picked] for index, position in enumerate(positions)
    }


def _swallows_a_row(row: list[str], header: Header) -> bool:
    separators_in_a_row = max(len(header.names) - 1, 2)
    return any("\n" in cell and cell.count(header.separator) >= separators_in_a_row for cell in row)


def _stray_quote(file: str, line: int) -> InputError:
    return InputError(
        f'{file}, line {line}: a quotation mark (") is not closed where its value ends. '
        'Close it, and double ("") any that belongs to the value.'
    )
