"""The user's own columns, which `keep_columns` carries into the results."""

from collections.abc import Iterable, Mapping, Sequence

from vrplite_batch.model.case import Passenger, Vehicle
from vrplite_batch.model.names import tidy_name
from vrplite_batch.writing.columns import Columns, texts

SHAPES = (
    "geometry",
    "wkt",
    "x_coord",
    "y_coord",
)  # a GIS takes a column of such a name for the row's shape


def kept_headers(listed: Sequence[str], agents: Sequence[Passenger | Vehicle]) -> list[str]:
    return [header for header in listed if any(header in agent.kept for agent in agents)]


def kept_names(headers: Sequence[str], ours: Iterable[str]) -> dict[str, str]:
    """A header that would pass for one of our columns gets an ending."""
    if not headers:
        return {}
    taken = {*map(tidy_name, ours), *SHAPES}
    return {header: header + "_kept" * (tidy_name(header) in taken) for header in headers}


def with_kept(table: Columns, headers: Sequence[str], rows: Sequence[Mapping[str, str]]) -> Columns:
    names = kept_names(headers, table).items()
    return table | {name: texts(row.get(header) or None for row in rows) for header, name in names}
