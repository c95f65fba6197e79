"""A DataFrame as rows of text, which then read like those of a CSV file."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from vrplite_batch.model.errors import InputError
from vrplite_batch.reading.tables.header import Header, Schema, find_header
from vrplite_batch.reading.tables.rows import Rows
from vrplite_batch.reading.tables.values import as_texts, text_marks

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class Frame:
    name: str  # for messages
    data: "DataFrame"

    @classmethod
    def of(cls, name: str, data: object) -> "Frame":
        from pandas import DataFrame

        if not isinstance(data, DataFrame):
            raise InputError(f"{name}: is a {type(data).__name__}. Give a pandas DataFrame.")
        return cls(f"DataFrame {name}", data)


def read_frame(frame: Frame, schema: Schema, decimal_mark: str | None) -> tuple[Header, Rows]:
    """An index that has a name counts as a column. Rows are numbered from 0, as by `iloc`."""
    data = frame.data
    if len(data) > schema.most_rows:
        raise InputError(
            f"{frame.name}: has more rows than the limit of {schema.most_rows:,}. "
            + schema.size_advice
        )
    if levels := [name for name in data.index.names if name and name not in data.columns]:
        data = data.reset_index(levels)
    names = list(map(str, data.columns))
    header = find_header(frame.name, [(0, ",", names)], schema)
    header = replace(header, names=header.names + [""] * (len(names) - len(header.names)))
    values = data.astype(object).where(data.notna(), "").to_numpy().tolist()
    return replace(header, text_marks=text_marks(values)), enumerate(as_texts(values, decimal_mark))
