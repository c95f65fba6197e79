"""Tables as CSV text that spreadsheets open safely."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.writing.columns import Columns, is_deferred, texts

_NUMBER = re.compile(r"[+-]\d+(\.\d+)?")
_PLAIN = re.compile(r"[\w .:;]*")  # what `cell` leaves as it is
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
ROWS_PER_CHUNK = 100  # a vehicle's row can take 300 kB
ROWS_AT_ONCE = 300_000  # that are formatted together, in some 50 MB


def cell(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running the text as a formula."""
    if text.startswith(_FORMULA_STARTS) and not _NUMBER.fullmatch(text):
        text = f"'{text}"
    needs_quotes = "," in text or '"' in text or "\n" in text or "\r" in text  # quick on long ones
    return '"' + text.replace('"', '""') + '"' if needs_quotes else text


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


def csv_chunks(table: Columns, more: Iterable[Columns] = ()) -> Iterator[str]:
    """`more` has further blocks of the same table."""
    yield ",".join(map(cell, table)) + "\n"
    for block in chain([table], more):
        for first in range(0, max(map(len, block.values()), default=0), ROWS_AT_ONCE):
            part = (_lazy_cells(column[first : first + ROWS_AT_ONCE]) for column in block.values())
            rows = map(",".join, zip(*part, strict=True))
            while chunk := list(islice(rows, ROWS_PER_CHUNK)):
                yield "\n".join(chunk) + "\n"


def _lazy_cells(column: NDArray) -> Iterable[str]:
    return (cell(make() or "") for make in column) if is_deferred(column) else cells(column)


def column_types(table: Columns) -> str:
    """A .csvt file, from which GDAL and QGIS know that ids are text, and where the shapes are."""
    kinds = {"f": "Real", "i": "Integer", "O": "String"}
    shapes = {"geometry": "WKT", "x_coord": "CoordX", "y_coord": "CoordY"}
    return ",".join(shapes.get(name) or kinds[c.dtype.kind] for name, c in table.items()) + "\n"
