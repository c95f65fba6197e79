"""Finds the header row of a table, its separator, and the columns that it names."""

import csv
import difflib
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from vrplite_batch.model.errors import InputError
from vrplite_batch.model.names import tidy_name
from vrplite_batch.reading import limits
from vrplite_batch.reading.findings import quoted

SEPARATORS = ",;\t|"
TITLE_LINES = 100
SHAPEFILE_NAME_LENGTH = 10

Line = tuple[int, str, Sequence[str]]
"""Its number, a separator, and the cells which that gives."""


class HeaderError(InputError):
    """No line names the columns that the table must have."""


@dataclass(frozen=True)
class Schema:
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    aliases: Mapping[str, str] = field(default_factory=dict)  # used where the true name is absent
    most_rows: int = limits.NETWORK_ROWS
    exact: tuple[str, ...] = ()  # optional, and never cut short: that would claim users' own names
    prefix: str = ""  # of a family of further columns
    renames: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # the user's own headers
    audited: bool = False  # the table notes which of its other columns hold values
    watched: tuple[str, ...] = ()  # other columns whose cells are at hand even without an audit
    advice: str = "Add it, or rename the column that holds it."
    size_advice: str = "Split the case."

    @property
    def columns(self) -> tuple[str, ...]:
        return self.required + self.optional


@dataclass(frozen=True)
class Header:
    line: int
    separator: str
    names: list[str]  # tidied, without the blanks of trailing separators
    positions: dict[str, int]  # of the schema's columns
    text_marks: Mapping[int, str] = field(default_factory=dict)  # of a typed table's text cells

    def others(self) -> dict[str, int]:
        """The columns that the schema does not know."""
        used = set(self.positions.values())
        return {
            name
            if self.names.index(name) == position and name
            else f"{name} no. {position + 1}".strip(): position
            for position, name in enumerate(self.names)
            if position not in used
        }


def text_lines(content: str) -> Iterator[Line]:
    """The first lines, each split in every way that it could be."""
    lines = content[:1_000_000].split("\n", TITLE_LINES)[:TITLE_LINES]
    declared = re.fullmatch(r'"?sep=(.)"?[,;\t ]*', lines[0], re.IGNORECASE)
    for number, line in enumerate(lines, start=1):
        for separator in declared[1] if declared and declared[1] not in '" ' else SEPARATORS:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
            yield number, separator, cells


def find_header(file: str, lines: Iterable[Line], schema: Schema) -> Header:
    """The first line that names every required column, or where none is required the line that
    names the most. Else an error about the nearest miss."""
    nearest: tuple[tuple[int, int], Header] | None = None
    for number, separator, cells in lines:
        names = _names(cells)
        header = Header(number, separator, names, _positions(names, schema))
        if schema.required and header.positions.keys() >= set(schema.required):
            return header
        score = len(header.positions), len(names) > 1
        if names and (nearest is None or score > nearest[0]):
            nearest = score, header
    if nearest is None:
        raise InputError(f"{file}: is empty. Give it a header row and its data.")
    header = nearest[1]
    if header.positions and not schema.required:
        return header
    wanted = schema.required or schema.optional[:1]
    raise HeaderError(
        *(
            f"{file}, line {header.line}: no column {column} in the header "
            f"{quoted(', '.join(header.names))}. {schema.advice}"
            for column in wanted
            if column not in header.positions
        )
    )


def near_misses(header: Header, schema: Schema) -> dict[str, str]:
    """Ignored names that look like a column which the table lacks."""
    absent = [column for column in schema.optional + schema.exact if column not in header.positions]
    used = set(header.positions.values())
    return {
        name: close[0]
        for position, name in enumerate(header.names)
        if position not in used
        and not re.search(r"\d", name)  # numbered series such as h7_travel_time are no slips
        and (close := difflib.get_close_matches(name, absent, 1, 0.85))
    }


def _names(cells: Sequence[str]) -> list[str]:
    names = [tidy_name(cell) for cell in cells]
    while names and not names[-1]:
        names.pop()
    return names


def _positions(names: list[str], schema: Schema) -> dict[str, int]:
    spellings = [(column, column) for column in schema.columns] + list(schema.aliases.items())
    spellings += [(name[:SHAPEFILE_NAME_LENGTH], column) for name, column in spellings]
    spellings += [(column.replace("_", ""), column) for column in schema.columns]
    spellings += [
        (name, column) for column in schema.exact for name in (column, column.replace("_", ""))
    ]
    spellings += [
        (n, n) for n in names if schema.prefix and n.removeprefix(schema.prefix) not in (n, "")
    ]
    positions = {
        column: names.index(tidy_name(header))
        for column, headers in schema.renames.items()
        for header in reversed(headers)
        if tidy_name(header) in names
    }
    for name, column in spellings:
        if name in names and column not in positions:
            position = names.index(name)
            if position not in positions.values():
                positions[column] = position
    return positions


def refuse_ambiguous_names(file: str, header: Header, schema: Schema) -> None:
    where = f"{file}, line {header.line}"
    for position in header.positions.values():
        name = header.names[position]
        if header.names.count(name) > 1:
            raise InputError(f"{where}: column {name} appears twice. Remove or rename one.")
        meanings = [column for column in schema.columns if column[:SHAPEFILE_NAME_LENGTH] == name]
        if len(meanings) > 1 and name not in meanings:
            raise InputError(
                f"{where}: column {name} was cut to ten characters and could be "
                f"{' or '.join(meanings)}. Restore the full names."
            )
