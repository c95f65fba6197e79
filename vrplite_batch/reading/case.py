"""A case folder in either layout, read and checked."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vrplite_batch.model.case import Case
from vrplite_batch.model.network import Network
from vrplite_batch.model.timeline import Timeline
from vrplite_batch.reading.bookings.agents import Sheet, read_agents
from vrplite_batch.reading.bookings.calendar import Calendar
from vrplite_batch.reading.bookings.chargers import ChargerSheet, open_chargers
from vrplite_batch.reading.bookings.classes import check_classes, doubt_unnamed_uses
from vrplite_batch.reading.bookings.columns import BOOKING, schema_for
from vrplite_batch.reading.bookings.demand import Draw, draw_requests
from vrplite_batch.reading.bookings.doubts import doubt_bookings, doubt_short_shifts
from vrplite_batch.reading.bookings.headers import check_headers
from vrplite_batch.reading.bookings.operating import check_distances
from vrplite_batch.reading.bookings.places import Places, read_places
from vrplite_batch.reading.bookings.reloads import read_reload_places
from vrplite_batch.reading.bookings.roster import Roster
from vrplite_batch.reading.bookings.snapping import snap
from vrplite_batch.reading.bookings.straight_lines import join_places
from vrplite_batch.reading.bookings.times import Times
from vrplite_batch.reading.bookings.whereabouts import with_whereabouts
from vrplite_batch.reading.bookings.windows import read_windows
from vrplite_batch.reading.conflicts import refuse_other_rules, settle_conflicts
from vrplite_batch.reading.conventions import CaseAsRead
from vrplite_batch.reading.findings import Findings
from vrplite_batch.reading.folder import CaseFolder
from vrplite_batch.reading.overview import describe
from vrplite_batch.reading.roads.link_doubts import doubt_crs
from vrplite_batch.reading.roads.matrix import refuse_matrix
from vrplite_batch.reading.roads.network import NetworkFiles, read_network
from vrplite_batch.reading.roads.nodes import NodeIndex
from vrplite_batch.reading.roads.periods import DAYS
from vrplite_batch.reading.roads.plausibility import refuse_absurd_trips
from vrplite_batch.reading.roads.schemas import (
    GMNS_LINK_SCHEMA,
    LEGACY_LINK_SCHEMA,
    NODE_SCHEMA,
    renamed,
)
from vrplite_batch.reading.roads.units import Units
from vrplite_batch.reading.settings import DEMAND_KEYS, read_settings
from vrplite_batch.reading.size import needs_one_table, refuse_beyond_a_table
from vrplite_batch.reading.tables.frame import Frame
from vrplite_batch.reading.tables.header import HeaderError, Schema
from vrplite_batch.reading.tables.table import Table

if TYPE_CHECKING:
    from pandas import DataFrame


def read_case(
    folder: str | PathLike[str] | None = None,
    settings: Mapping[str, object] | None = None,
    *,
    node: "DataFrame | None" = None,
    link: "DataFrame | None" = None,
    link_tod: "DataFrame | None" = None,
    agent: "DataFrame | None" = None,
    requests: "DataFrame | None" = None,
    vehicles: "DataFrame | None" = None,
    movement: "DataFrame | None" = None,
    chargers: "DataFrame | None" = None,
    demand: "DataFrame | None" = None,
) -> Case:
    """Reads a case folder, DataFrames, or both. Each DataFrame replaces the file of its name, and
    `settings` override settings.yml. Raises InputError."""
    names = "node", "link", "link_tod", "agent", "requests", "vehicles", "movement", "chargers"
    tables = node, link, link_tod, agent, requests, vehicles, movement, chargers
    given = zip((*names, "demand"), (*tables, demand), strict=True)
    frames = {name: frame for name, frame in given if frame is not None}
    return read_files(CaseFolder(None if folder is None else Path(folder), frames), settings or {})


def read_files(files: CaseFolder, settings: Mapping[str, object]) -> Case:
    """Where no file has passengers they are drawn from demand.csv. That needs the network, so the
    case is then read twice."""
    case = _CaseReader(files, settings).read()
    if case.passengers or case.settings.conflicts or not (source := files.table("demand")):
        return case
    from pandas import DataFrame

    draw = draw_requests(files.source(source), case, Findings())
    unused = [] if case.settings.dispatch == "live" else [BOOKING]
    files.add_drawn(Frame("the drawn requests", DataFrame(draw.cells).drop(columns=unused)))
    return _CaseReader(files, settings, draw).read()


class _CaseReader:
    """Goes on after a fault as far as it can, so that the user sees many at once."""

    def __init__(
        self, files: CaseFolder, overrides: Mapping[str, object], draw: Draw | None = None
    ) -> None:
        self.files, self._draw = files, draw
        self.findings = draw.table.findings if draw else Findings()
        settings_file = files.find("settings.yml", "settings.yaml")
        self.settings, self._stated = read_settings(
            settings_file, overrides, files.legacy, self.findings
        )
        self.settings = settle_conflicts(self.settings, self._stated, self.findings)
        self._tables: dict[Path, Table] = {}
        self._units: Units | None = None

    def read(self) -> Case:
        files, findings, on_roads = self.files, self.findings, self.settings.network == "links"
        has_nodes = on_roads or files.has("node.csv", "input_node.csv")
        schema = renamed(NODE_SCHEMA, self.settings.columns)
        nodes = self._table(lambda: files.network_file("node.csv"), schema) if has_nodes else None
        links = self._link_table() if on_roads else None
        rosters = self._rosters()
        charger_table = self._charger_table(rosters[-1]) if rosters else None
        if rosters and not findings.errors:
            network_tables = [table for table in (nodes, links) if table is not None]
            agent_tables = [roster.table for roster in rosters]
            check_headers(agent_tables, network_tables, charger_table, self.settings, findings)
        if has_nodes and nodes is None:
            findings.raise_errors()
        index, times = NodeIndex(nodes), self._times([roster.table for roster in rosters])
        sheets = [
            Sheet(
                roster,
                read_windows(roster, times, self.settings),
                read_places(roster, index),
                read_reload_places(roster, index),
            )
            for roster in rosters
        ]
        chargers = ChargerSheet(charger_table, index) if charger_table else None
        ends = [places for sheet in sheets for places in (*sheet.places, *sheet.reloads)]
        ends += [chargers.places] if chargers else []
        with findings.collecting():
            if nodes is not None and links is not None:
                network = self._network((nodes, links), index, sheets, ends, times.timeline)
            elif not findings.errors:
                network, self.settings = join_places(ends, index.nodes, self.settings, findings)
        if sheets:
            passengers, vehicles, load_names = read_agents(sheets, self.settings)
        findings.raise_errors()
        check_distances(network, vehicles, findings)
        check_classes(network, vehicles, findings)
        findings.raise_errors()
        if self._units:
            refuse_absurd_trips(network, passengers, vehicles[0], self._units)
        files.doubt_unused(findings, on_roads)
        fleet_names = rosters[-1].fleet_names()
        case: Case = CaseAsRead(
            network,
            passengers,
            vehicles,
            self.settings,
            legacy=files.legacy,
            folder=files.path,
            input_files=tuple(file for file in files.used if files.source(file) is file),
            load_names=load_names,
            first_date=times.timeline.first_date,
            chargers=chargers.chargers() if chargers else (),
            conventions=replace(times.conventions(), fleet=fleet_names),
            zones=index.zones,
            drawn=self._draw.cells if self._draw else {},
        )
        if need := needs_one_table(self.settings):
            refuse_beyond_a_table(case, need)
        case = with_whereabouts(case, rosters[-1], index)
        doubt_crs(network.nodes, self.settings.crs, findings)
        doubt_bookings(case, rosters[0], rosters[-1])
        if "time_format" not in self._stated:
            doubt_short_shifts(case, rosters[-1])
        if self.settings.conflicts:
            refuse_other_rules(case, findings)
            findings.raise_errors()
        read = [files.source(file).name for file in files.used]
        tables = [*self._tables.values(), *([self._draw.table] if self._draw else [])]
        lines = [*describe(case, times.span(), read, tables, files.unused_tables())]
        if self._draw:
            lines.insert(1, self._draw.overview)
        for key in sorted(self._stated.intersection(() if self._draw else DEMAND_KEYS)):
            findings.warn(
                f"The setting {key} has no effect: no requests are drawn from demand.csv."
            )
        return replace(case, warnings=tuple(findings.warnings), overview=tuple(lines))

    def _link_table(self) -> Table | None:
        with self.findings.collecting():
            path, legacy = self.files.network_file("link.csv"), self.files.legacy
            try:
                schema = LEGACY_LINK_SCHEMA if legacy else GMNS_LINK_SCHEMA
                table = self._open(path, renamed(schema, self.settings.columns))
            except HeaderError:
                if self.files.source(path) is path:
                    refuse_matrix(path, self.settings.encoding)
                raise
            if not len(table):
                (self.findings.warn if legacy else self.findings.error)(
                    f"{table.file}: has no links, so no vehicle can move. Add them, or do "
                    "without roads: set `network: straight_lines`."
                )
            return table
        return None

    def _rosters(self) -> list[Roster]:
        """All of them, or none."""
        paths: dict[str, Path] = {}
        with self.findings.collecting():
            paths = self.files.agent_files()
        rosters = []
        for role, path in paths.items():
            with self.findings.collecting():
                table = self._open(path, schema_for(role, self.settings))
                rosters.append(Roster(table, role, self.files.legacy, self.settings))
        return rosters if len(rosters) == len(paths) else []

    def _charger_table(self, fleet: Roster) -> Table | None:
        with self.findings.collecting():
            if path := self.files.table("chargers"):
                if table := open_chargers(self.files.source(path), fleet, self.settings):
                    return self._tables.setdefault(path, table)
                self.files.used.remove(path)
        return None

    def _times(self, tables: list[Table]) -> Times:
        """The first date also gives the day of the week, unless that is stated."""
        by_date = "day" not in self._stated
        calendar = Calendar(tables, self.settings, by_date and self.files.has("link_tod.csv"))
        times = Times(tables, calendar, self.settings)
        if "time_format" not in self._stated:
            times.doubt_format(self.findings)
        if by_date and (first := times.timeline.first_date):
            self.settings = replace(self.settings, day=DAYS[first.isoweekday() % 7])
        return times

    def _network(
        self,
        tables: tuple[Table, Table],
        index: NodeIndex,
        sheets: list[Sheet],
        ends: list[Places],
        timeline: Timeline,
    ) -> Network:
        movements = self.files.find("movement.csv") if self.settings.movements else None

        def open_movements(schema: Schema, findings: Findings) -> Table:
            assert movements is not None
            self._tables[movements] = Table(
                self.files.source(movements), schema, self.settings, findings
            )
            return self._tables[movements]

        opener = open_movements if movements else None
        files = NetworkFiles(
            tables[0], index, tables[1], self._side_table, opener, self.files.legacy
        )
        shifts = sheets[-1].shifts_by_use(self.settings) if sheets else {}
        network, links = read_network(files, self.settings, self._stated, shifts, timeline)
        settled: dict[str, Any] = {
            "length_unit": links.units.length,
            "speed_unit": links.units.speed,
        }
        self.settings, self._units = replace(self.settings, crs=links.crs, **settled), links.units
        if self.findings.errors:
            return network
        doubt_unnamed_uses(sheets[-1].roster, links.table, network, self.settings)
        return snap(ends, network, [*shifts], self.settings, self.findings)

    def _open(self, path: Path, schema: Schema) -> Table:
        if path not in self._tables:
            self._tables[path] = Table(
                self.files.source(path), schema, self.settings, self.findings
            )
        return self._tables[path]

    def _table(self, locate: Callable[[], Path | None], schema: Schema) -> Table | None:
        """None where the file is absent, or too faulty to read any further."""
        with self.findings.collecting():
            if path := locate():
                return self._open(path, schema)
        return None

    def _side_table(self, name: str, schema: Schema) -> Table | None:
        return self._table(lambda: self.files.find(name), schema)
