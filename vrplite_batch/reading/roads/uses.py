"""Which links are open to a use: by GMNS allowed_uses and use groups, else by the kind of link."""

import re
from collections.abc import Iterable, Mapping

import numpy as np

from vrplite_batch.model.arrays import Flags
from vrplite_batch.model.names import tidy_name
from vrplite_batch.model.settings import Settings
from vrplite_batch.reading.tables.header import Schema
from vrplite_batch.reading.tables.numbers import BLANKS
from vrplite_batch.reading.tables.table import Table

USE_GROUP_SCHEMA = Schema(("use_group", "uses"))

# Values of facility_type or link_type_name.
RAILS = frozenset(
    {"rail", "railway", "light_rail", "tram", "subway", "monorail", "funicular", "narrow_gauge"}
)
PATHS = frozenset(
    {"footway", "sidewalk", "crosswalk", "walkway", "pedestrian", "steps", "path", "bridleway"}
    | {"cycleway", "bikeway", "cycletrack"}
)
MOTORWAYS = frozenset({"motorway", "motorway_link", "freeway", "ramp", "on_ramp", "off_ramp"})


class Use:
    def __init__(self, name: str, groups: Mapping[str, set[str]]) -> None:
        self.name, self._members = name.strip().lower(), groups

    @property
    def has_motor(self) -> bool:
        return not any(self._admits({kind}) for kind in ("walk", "bike"))

    def admitted(self, table: Table) -> Flags:
        """By its column allowed_uses, where a blank admits all."""
        return table.where("allowed_uses", lambda c: c in BLANKS or self._admits(_listed(c)))

    def _admits(self, uses: set[str]) -> bool:
        """A group stands for its members, and all its members for the group. Groups nest."""
        count = 0
        while count < (count := len(uses)):
            for group, members in self._members.items():
                if group in uses or (members and members <= uses):
                    uses |= {group, *members}
        return not uses.isdisjoint(("all", self.name))


Uses = Mapping[str, Use]
"""As VehicleClass names them, so that of the setting is under ""."""


def read_uses(groups: Table | None, named: Iterable[str], settings: Settings) -> Uses:
    members: dict[str, set[str]] = {}
    if groups:
        for group, cell in zip(groups.text("use_group"), groups.text("uses"), strict=True):
            members.setdefault(group.lower(), set()).update(_listed(cell))
    return {name: Use(name or settings.allowed_use, members) for name in ("", *named)}


def open_links(links: Table, uses: Uses, settings: Settings) -> dict[str, Flags]:
    """To each use."""
    is_open = {name: use.admitted(links) for name, use in uses.items()}
    if len(links) and not any(own.any() for own in is_open.values()):
        links.fault(
            0,
            "allowed_uses",
            f"does not admit {uses[''].name!r}, and neither does any other link. "
            "Set `allowed_use` to a use that the links name",
        )
    if settings.allowed_uses == "all":
        return is_open
    blank, rails = ~links.filled("allowed_uses"), of_kind(links, RAILS)
    paths, no_lanes = of_kind(links, PATHS), links.where("lanes", "0".__eq__) & ~rails
    for name, use in uses.items():
        kinds = {
            "rail": blank & rails & (not settings.conflicts),
            "paths": blank & paths & use.has_motor,
            "with 0 lanes": blank & no_lanes & ~paths & use.has_motor,
        }
        is_open[name] = _without(links, is_open[name], kinds, use)
    return is_open


def _without(links: Table, is_open: Flags, kinds: Mapping[str, Flags], use: Use) -> Flags:
    closed = np.logical_or.reduce([*kinds.values()])
    counts = ", ".join(f"{own.sum():,} {kind}" for kind, own in kinds.items() if own.any())
    if closed.any() and not (is_open & ~closed).any():
        links.findings.warn(
            f"{links.file}: no link is a road for {use.name} ({counts}), so all are taken to be "
            "open to it. `allowed_uses: all` confirms that."
        )
        return is_open
    if closed.any():
        links.findings.warn(
            f"{links.file}: links that are no roads for {use.name} are closed to it: {counts}. To "
            "open one, write `all` in its allowed_uses; the setting `allowed_uses: all` opens "
            "them all."
        )
    return is_open & ~closed


def of_kind(links: Table, kinds: frozenset[str]) -> Flags:
    def by(column: str) -> Flags:
        if column not in links:
            return np.zeros(len(links), np.bool_)
        return links.where(column, lambda cell: tidy_name(cell) in kinds)

    return np.where(links.filled("facility_type"), by("facility_type"), by("link_type_name"))


def _listed(cell: str) -> set[str]:
    return {use.strip(" '\"[]") for use in re.split("[,;|]", cell.lower())} - {""}
