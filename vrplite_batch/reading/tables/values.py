"""The typed values of a workbook or a DataFrame, as the text that a CSV file would hold."""

import re
from datetime import date, datetime, time, timedelta
from typing import Any

from vrplite_batch.reading.tables.numbers import evident_decimal_mark

# By year: a time of 25:10 comes back as 1 January 1900, or from an old Mac as 2 January 1904.
DAY_ZERO = {1904: datetime(1904, 1, 1)} | dict.fromkeys((1899, 1900), datetime(1899, 12, 31))


def as_texts(values: list[list[Any]], decimal_mark: str | None) -> list[list[str]]:
    with_commas = decimal_mark == "comma" or any(
        type(value) is str and re.fullmatch(r"[+-]?[\d.]+,\d+", value)
        for row in values
        for value in row
    )
    return [[_text(value, with_commas) for value in row] for row in values]


def text_marks(values: list[list[Any]]) -> dict[int, str]:
    """The decimal mark of each column in which numbers that are stored as text show one."""
    texts = ({v for v in column if type(v) is str} for column in zip(*values, strict=True))
    marks = enumerate(map(evident_decimal_mark, texts))
    return {position: mark for position, mark in marks if mark}


def _text(value: Any, with_commas: bool) -> str:
    if isinstance(value, float):
        text = f"{value:.15g}" if abs(value) < 1e15 else f"{value:.14E}"
        # Among texts with decimal commas, 1.234 would pass for a thousand and more.
        return text + "0" * (with_commas and text[-4:-3] == "." and "e" not in text)
    if isinstance(value, date):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        if moment.year not in DAY_ZERO or moment.tzinfo:
            return moment.isoformat(" ", "milliseconds" if moment.microsecond else "seconds")
        value = moment - DAY_ZERO[moment.year]
    if isinstance(value, timedelta) and value >= timedelta():
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    if isinstance(value, list | tuple | set | frozenset):
        return ";".join(_text(item, with_commas) for item in value)
    return str(value)
