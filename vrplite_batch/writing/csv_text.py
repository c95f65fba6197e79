"""DataFrames as CSV text that spreadsheets open safely."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_NUMBER = re.compile(r"[+-]\d+(\.\d+)?")
_NEEDS_QUOTES = re.compile(r'[,"\n\r]')
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
ROWS_PER_CHUNK = 50_000


def cell(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running the text as a formula."""
    if text.startswith(_FORMULA_STARTS) and not _NUMBER.fullmatch(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def number(value: float) -> str:
    return f"{value + 0.0:.13g}"


def numbers(values: NDArray) -> list[str]:
    distinct, codes = np.unique(values, return_inverse=True)
    return np.array([number(value) for value in distinct.tolist()], dtype=object)[codes].tolist()


def csv_chunks(table: pd.DataFrame) -> Iterator[str]:
    """Formats each distinct value once, which is several times quicker than DataFrame.to_csv."""
    yield ",".join(map(cell, table.columns)) + "\n"
    columns = []
    for name in table.columns:
        codes, distinct = pd.factorize(table[name])
        texts = [cell(v) if isinstance(v, str) else number(v) for v in distinct.tolist()]
        columns.append(np.array([*texts, ""], dtype=object)[codes])  # code -1 is a blank
    for first in range(0, len(table), ROWS_PER_CHUNK):
        parts = (column[first : first + ROWS_PER_CHUNK].tolist() for column in columns)
        yield "\n".join(map(",".join, zip(*parts, strict=True))) + "\n"


def column_types(table: pd.DataFrame) -> str:
    """A .csvt file, from which GDAL and QGIS know that ids are text and geometry is WKT."""
    kinds = {"f": "Real", "i": "Integer"}
    types = (
        "WKT" if name == "geometry" else kinds.get(table[name].dtype.kind, "String")
        for name in table.columns
    )
    return ",".join(types) + "\n"
