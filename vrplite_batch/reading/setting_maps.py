"""The settings that hold a list or a mapping: columns, keep_columns, defaults and values."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from vrplite_batch.model.names import tidy_name
from vrplite_batch.reading.bookings import columns
from vrplite_batch.reading.findings import Findings, quoted
from vrplite_batch.reading.roads.schemas import NETWORK_COLUMNS
from vrplite_batch.reading.settings_file import UNSET, Pairs, Tree
from vrplite_batch.reading.tables.numbers import UnreadableError

ROLES = ("requests", "vehicles")
# Without the chargers' lon, lat, x and y, which other tools map too.
MAPPABLE = columns.KNOWN + NETWORK_COLUMNS + columns.CHARGER_COLUMNS[:2]


class Reading(NamedTuple):
    """Of one part of a setting."""

    place: str
    findings: Findings

    def within(self, key: str) -> "Reading":
        return Reading(f"{self.place}: {quoted(key)}", self.findings)

    def refuse(self, problem: str) -> None:
        self.findings.error(f"{self.place} {problem}.")

    def entries(self, tree: Tree, example: str) -> Iterator[tuple[str, Tree, "Reading"]]:
        if not isinstance(tree, Pairs):
            if tree not in UNSET:
                self.refuse(f"is not a mapping such as {example}")
            return
        seen = set()
        for key, value in tree.items:
            if key in seen:
                self.within(key).refuse("is set twice. Set it once, with a list where need be")
            seen.add(key)
            yield key, value, self.within(key)

    def texts(self, tree: Tree) -> tuple[str, ...]:
        items = tree if isinstance(tree, list) else [tree]
        if not all(isinstance(item, str) for item in items):
            self.refuse("holds a mapping. Give a value or a list; put quotes around any colon")
        return tuple(item for item in items if isinstance(item, str) and item)

    def column(self, key: str, among: tuple[str, ...]) -> str | None:
        if (name := tidy_name(key)) in among or columns.is_column(name):
            return name
        close = columns.nearest_column(name, among)
        advice = f"Did you mean {close}?" if close else "docs/inputs.md lists ours."
        self.findings.error(f"{self.place} is not a column of ours. {advice}")
        return None


def _renames(tree: Tree, reading: Reading) -> dict[str, tuple[str, ...]]:
    renames: dict[str, tuple[str, ...]] = {}
    for key, value, own in reading.entries(tree, EXAMPLES["columns"]):
        if (name := own.column(key, MAPPABLE + columns.CHARGER_COLUMNS)) and (
            headers := own.texts(value)
        ):
            if name in renames:
                own.refuse("is set twice. List both headers once, as in [Seats, Party]")
            renames[name] = headers
    return renames


def _kept(tree: Tree, reading: Reading) -> tuple[str, ...]:
    headers = reading.texts([*map(str.strip, tree.split(","))] if isinstance(tree, str) else tree)
    return tuple({tidy_name(header): header for header in headers}.values())


def _cells(tree: Tree, reading: Reading) -> dict[str, str]:
    cells = {}
    for key, value, own in reading.entries(tree, "{capacity: 2}"):
        if (name := own.column(key, columns.KNOWN)) and (text := ";".join(own.texts(value))):
            cells[name] = text
    return cells


def _defaults(tree: Tree, reading: Reading) -> dict[str, dict[str, str]]:
    defaults = {}
    for key, value, own in reading.entries(tree, EXAMPLES["defaults"]):
        if (role := tidy_name(key)) in ROLES:
            defaults[role] = _cells(value, own)
        else:
            own.refuse(f"is neither requests nor vehicles. Write it like {EXAMPLES['defaults']}")
    return defaults


def _meanings(tree: Tree, reading: Reading) -> dict[str, dict[str, dict[str, str]]]:
    meanings: dict[str, dict[str, dict[str, str]]] = {}
    for header, codes, of_header in reading.entries(tree, EXAMPLES["values"]):
        meanings[header] = {}
        for code, value, own in of_header.entries(codes, "{WC: {capacity: 2}}"):
            meanings[header][code] = cells = _cells(value, own)
            for name in filter(columns.adds_up, list(cells)):
                try:
                    columns.amount_of(name, cells[name])
                except UnreadableError as error:
                    own.within(name).refuse(f"is {quoted(cells.pop(name))}, which {error}")
    return meanings


def looks_ours(key: str, tree: Tree) -> bool:
    """For the keys that other tools have too."""
    if not isinstance(tree, Pairs):
        return False
    names = [tidy_name(name) for name, _ in tree.items]
    if key == "defaults":
        return not names or any(
            f"{name}s" in ROLES or name in ROLES or columns.is_column(name) for name in names
        )
    if key == "values":
        return not names or any(_names_a_column(value) for _, value in tree.items)
    return not names or _names_a_column(tree, nested=False) or not {*names}.isdisjoint(MAPPABLE)


def _names_a_column(tree: Tree, nested: bool = True) -> bool:
    return isinstance(tree, Pairs) and any(
        columns.is_column(tidy_name(name))
        or columns.nearest_column(tidy_name(name))
        or (nested and _names_a_column(value))
        for name, value in tree.items
    )


READERS: dict[str, Callable[[Tree, Reading], object]] = {
    "columns": _renames,
    "keep_columns": _kept,
    "defaults": _defaults,
    "values": _meanings,
}
EXAMPLES = {
    "columns": "{departure_time_start: Pickup Time}",
    "defaults": "{vehicles: {capacity: 8}}",
    "values": "{Mobility: {WC: {capacity: 2}}}",
}
