"""The road network. Nodes, links and arcs are numbered from 0 in file order."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from vrplite_batch.model.lines import StraightLines


def _no_nodes() -> NDArray[np.int32]:
    return np.empty(0, np.int32)


@dataclass(frozen=True, eq=False)
class Nodes:
    ids: Sequence[str]
    x: NDArray[np.float64]  # NaN where blank
    y: NDArray[np.float64]
    centroids: NDArray[np.int32] = field(default_factory=_no_nodes)  # never driven through
    likely_centroids: NDArray[np.int32] = field(default_factory=_no_nodes)  # but not taken so


@dataclass(frozen=True, eq=False)
class Links:
    """The rows of the link file, closed links included. The parts of one that is split at a stop
    follow each other, and share its id."""

    ids: Sequence[str]  # the row's number, from 1, where the file has no link_id
    length: NDArray[np.float64]  # in the case's length unit; NaN where unknown
    geometry: Sequence[str]  # WKT or GeoJSON, as given; "" where blank
    geometry_reversed: NDArray[np.bool_]  # drawn from to_node to from_node (dir_flag -1)
    minutes: NDArray[np.float64]  # at the usual speed, unrounded
    speed: NDArray[np.float64]  # the usual one, in the case's speed unit
    no_stopping: NDArray[np.bool_]  # a motorway or a ramp
    unit_minutes: float  # that a unit of length takes at a unit of speed


@dataclass(frozen=True, eq=False)
class Arcs:
    """The links that are open to any use of the case, once for each direction in which they can be
    driven."""

    tail: NDArray[np.int32]
    head: NDArray[np.int32]
    ticks: NDArray[np.int32]  # at the usual speed; at least 1
    link: NDArray[np.int32]
    backward: NDArray[np.bool_]  # driven from the link's to_node to its from_node


@dataclass(frozen=True, eq=False)
class Periods:
    """When links are not at their usual speed; sorted by link, then by time."""

    link: NDArray[np.int32]
    begin: NDArray[np.int64]  # ticks from the first midnight
    end: NDArray[np.int64]
    pace: NDArray[np.float64]  # the period's speed over the usual speed


@dataclass(frozen=True, eq=False)
class Turns:
    """At a ruled node, a vehicle that drives on may take only those that are listed."""

    ruled: NDArray[np.bool_]  # by node
    inbound: NDArray[np.int32]  # this and the next are open arcs; no pair comes twice
    outbound: NDArray[np.int32]
    ticks: NDArray[np.int32]  # driven at the start of the outbound arc


@dataclass(frozen=True, eq=False)
class Access:
    """What is open to one use."""

    is_open: NDArray[np.bool_]  # by arc
    turns: Turns | None = None


class VehicleClass(NamedTuple):
    """Vehicles of one class have the same legs."""

    use: str = ""  # in lower case; "" for that of the setting `allowed_use`
    speed_factor: float = 1.0
    max_speed: float = math.inf

    @property
    def has_own_speed(self) -> bool:
        return self != VehicleClass(self.use)


USUAL_CLASS = VehicleClass()


@dataclass(frozen=True, eq=False)
class Sections:
    """What vehicles hold under conflicts: the nodes, then the links, then the blocks. A member of
    a block needs no section of its own, since the block takes only one vehicle."""

    of_node: NDArray[np.int32]
    of_link: NDArray[np.int32]
    limit: NDArray[np.int64]
    kinds: Sequence[str]
    ids: Sequence[str]


@dataclass(frozen=True, eq=False)
class Network:
    nodes: Nodes
    links: Links
    arcs: Arcs
    periods: Periods | None = None
    sections: Sections | None = None
    uses: Mapping[str, Access] = field(default_factory=dict)  # as VehicleClass names them
    # Where there are too many to make each a link. Every leg is then one line, from end to end.
    lines: "StraightLines | None" = None

    def access(self, use: str) -> Access:
        """Everything is open to a use that the network says nothing of."""
        return self.uses.get(use) or Access(np.ones(len(self.arcs.link), np.bool_))

    def length_of(self, arcs: NDArray[np.integer]) -> float:
        """NaN where a link has none."""
        return float(self.links.length[self.arcs.link[arcs]].sum())
