"""The network, from its nodes, its links and the tables beside them."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.network import Network
from vrplite_batch.model.settings import Settings
from vrplite_batch.model.ticks import Clock
from vrplite_batch.model.timeline import Timeline
from vrplite_batch.reading.findings import Findings
from vrplite_batch.reading.roads.closures import close_links
from vrplite_batch.reading.roads.gmns_links import read_gmns_links
from vrplite_batch.reading.roads.legacy_links import read_legacy_links
from vrplite_batch.reading.roads.link_doubts import (
    doubt_free_flow_times,
    doubt_legacy_times,
    doubt_stated_times,
)
from vrplite_batch.reading.roads.links import LinkRows
from vrplite_batch.reading.roads.movements import with_turns
from vrplite_batch.reading.roads.nodes import NodeIndex, with_centroids
from vrplite_batch.reading.roads.periods import TOD_SCHEMA, Week, read_periods
from vrplite_batch.reading.roads.sections import doubt_sections, read_sections
from vrplite_batch.reading.roads.uses import USE_GROUP_SCHEMA, Uses, read_uses
from vrplite_batch.reading.tables.header import Schema
from vrplite_batch.reading.tables.table import SideTables, Table


@dataclass(frozen=True, eq=False)
class NetworkFiles:
    nodes: Table
    index: NodeIndex
    links: Table
    side_table: SideTables
    open_movements: Callable[[Schema, Findings], Table] | None
    legacy: bool


def read_network(
    files: NetworkFiles,
    settings: Settings,
    stated: Collection[str],
    shifts: dict[str, NDArray[np.int64]],
    timeline: Timeline,
) -> tuple[Network, LinkRows]:
    """`shifts` has the first and last tick of the vehicles of each use, and `stated` the keys of
    the settings."""
    side_table, findings = files.side_table, files.links.findings
    groups = None if files.legacy else side_table("use_group.csv", USE_GROUP_SCHEMA)
    uses, clock, periods = (
        read_uses(groups, shifts, settings),
        Clock(settings.time_step_seconds),
        None,
    )
    links = _link_rows(files, uses, settings, stated)
    if hours := side_table("link_tod.csv", TOD_SCHEMA):
        week = Week(settings.day, clock, timeline)
        everyone = np.concatenate([np.empty((0, 2), np.int64), *shifts.values()])
        links = close_links(hours, links, uses, {"": everyone} | shifts, side_table, week)
        periods = read_periods(hours, links, side_table, week)
    nodes = with_centroids(files.index.nodes, files.nodes, settings.centroids)
    if len(nodes.centroids) and "centroids" not in stated:
        findings.warn(
            f"{files.nodes.file}: no vehicle drives through a centroid, of which it marks "
            f"{len(nodes.centroids):,}. `centroids: none` lets them, and `centroids: marked` "
            "confirms it."
        )
    network = replace(links.network(nodes, clock), periods=periods)
    if findings.errors:
        return network, links
    if files.open_movements:
        network = with_turns(network, files.open_movements, links, files.index, uses, clock)
    if settings.conflicts:
        return replace(network, sections=read_sections(files.nodes, files.links, network)), links
    doubt_sections(files.nodes, files.links)
    return network, links


def _link_rows(
    files: NetworkFiles, uses: Uses, settings: Settings, stated: Collection[str]
) -> LinkRows:
    if files.legacy:
        links = read_legacy_links(files.links, files.index, uses, settings)
        doubt_legacy_times(links)
        return links
    links = read_gmns_links(files.links, files.index, files.side_table, uses, settings)
    doubt_free_flow_times(links)
    if not files.links.findings.errors:
        slow = settings.conflicts or "travel_time_unit" in stated
        doubt_stated_times(links, files.index.nodes, may_be_slow=slow)
    return links
