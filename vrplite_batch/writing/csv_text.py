"""Tables as CSV text that spreadsheets open safely."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.writing.columns import Columns, texts

_NUMBER = re.compile(r"[+-]\d+(\.\d+)?")
_NEEDS_QUOTES = re.compile(r'[,"\n\r]')
_PLAIN = re.compile(r"[\w .:;]*")  # what `cell` leaves as it is
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
ROWS_PER_CHUNK = 100  # a vehicle's row can take 300 kB
ROWS_AT_ONCE = 1_000_000  # that are formatted together, in some 150 MB


def cell(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running the text as a formula."""
    if text.startswith(_FORMULA_STARTS) and not _NUMBER.fullmatch(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def number(value: float) -> str:
    return f"{value + 0.0:.13g}"


def cells(column: NDArray) -> list[str]:
    """Formats each distinct value once, which is several times quicker than cell by cell."""
    if column.dtype == object:
        values = [value or "" for value in column.tolist()]
        if _PLAIN.fullmatch("".join(values)):
            return values
        formatted = {value: cell(value) for value in set(values)}
        return list(map(formatted.__getitem__, values))
    distinct, codes = np.unique(column, return_inverse=True)
    if column.dtype.kind == "i":
        return texts(map(str, distinct.tolist()))[codes].tolist()
    return texts("" if v != v else number(v) for v in distinct.tolist())[codes].tolist()


def csv_chunks(table: Columns) -> Iterator[str]:
    yield ",".join(map(cell, table)) + "\n"
    for first in range(0, max(map(len, table.values()), default=0), ROWS_AT_ONCE):
        part = (cells(column[first : first + ROWS_AT_ONCE]) for column in table.values())
        rows = map(",".join, zip(*part, strict=True))
        while chunk := list(islice(rows, ROWS_PER_CHUNK)):
            yield "\n".join(chunk) + "\n"


def column_types(table: Columns) -> str:
    """A .csvt file, from which GDAL and QGIS know that ids are text, and where the shapes are."""
    kinds = {"f": "Real", "i": "Integer", "O": "String"}
    shapes = {"geometry": "WKT", "x_coord": "CoordX", "y_coord": "CoordY"}
    return ",".join(shapes.get(name) or kinds[c.dtype.kind] for name, c in table.items()) + "\n"
