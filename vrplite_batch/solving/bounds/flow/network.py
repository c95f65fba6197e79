"""A network in which every real route has a path that costs no more.

A path pays the vehicle's waiting rate from its origin to its destination, and the rest of the
travel rate on its links. So being earlier never costs more, and times may be rounded down.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from vrplite_batch.model.arrays import Flags, FlagTable, Floats, Ints, IntTable, Longs, ints, record
from vrplite_batch.model.problem import UNREACHABLE, Problem
from vrplite_batch.model.stops import agent_of, first_stop, second_stop
from vrplite_batch.solving.route.fleet import steady_fleet
from vrplite_batch.solving.route.packed import offsets_of

NO_ROW = -1
MOST_CELLS = 16_000_000
WINDOW_PASSES = 4

NODE = record(
    opens=np.int32,
    closes=np.int32,
    stop=np.int32,
    row=np.int32,  # whose price a visit earns
    family=np.int32,  # neighbours with one window, between whom links may take no time
    once=np.bool_,  # no real route returns to its stop, and the price is at stake
    charge=np.float64,
    rate=np.float64,  # for each tick from time 0 to the visit
    due=np.int32,
    late_rate=np.float64,  # for each tick after that
)
Nodes = Annotated[NDArray[np.void], NODE, 1]


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes begin with an origin for each type of vehicle, and end with their destinations.

    Rows end with the destinations too: a path may end at another type's, and prices even that out.
    """

    nodes: Nodes
    links: csr_array  # ticks from one start of service to the next
    link_rate: float
    type_of: Ints  # each of the problem's vehicles
    vehicles: Longs  # of each type; by seats they may be billions
    idle_costs: Floats
    needed: Floats  # visits to each row
    ceilings: Floats  # what doing without one of them costs
    least_vehicles: int = 0  # that any plan better than the present one uses
    has_breaks: bool = False  # each is a node of no row, at the stop that it follows

    @property
    def types(self) -> int:
        return len(self.vehicles)

    @property
    def stop_count(self) -> int:
        return int(self.nodes["stop"].max()) + 1

    def tails(self) -> Ints:
        return np.repeat(np.arange(len(self.nodes), dtype=np.int32), np.diff(self.links.indptr))


@dataclass(frozen=True, eq=False)
class Visits:
    """The nodes between the depots. One may span a ride, from its stop to its exit."""

    stops: Ints
    exits: Ints
    opens: Ints
    rows: Ints
    may_start: Flags
    may_end: Flags
    legs: csr_array  # ticks of driving, from an exit to a stop
    closes: Ints | None = None  # where they are earlier than their stops'
    shared: Flags | None = None  # the nodes that stand for several stops, so a route may return


def network_of(
    problem: Problem, visits: Visits, ceilings: Floats, needed: NDArray | int = 1
) -> Network:
    """`needed` are the visits to each row. Slow periods are left out."""
    fleet = steady_fleet(problem)
    types, depots = fleet.types, problem.passengers + fleet.leader
    stops, exits = (
        np.concatenate((first_stop(depots), inner, second_stop(depots)))
        for inner in (visits.stops, visits.exits)
    )
    nodes, link_rate = np.zeros(len(stops), dtype=NODE), problem.travel_rate - problem.wait_rate
    fields = "place", "opens", "closes", "service", "wait_rate", "ready", "due"
    own, riding = {field: problem.stops[field][stops] for field in fields}, stops != exits
    places, exit_places = own["place"], problem.stops["place"][exits]
    nodes["opens"], nodes["closes"] = own["opens"], own["closes"]
    nodes["stop"], nodes["family"] = stops, np.arange(len(nodes))
    nodes["row"] = np.r_[[NO_ROW] * types, visits.rows, len(ceilings) + np.arange(types)]
    nodes["opens"][types:-types], nodes["once"] = visits.opens, nodes["row"] != NO_ROW
    if visits.closes is not None:
        nodes["closes"][types:-types] = visits.closes
    if visits.shared is not None:
        nodes["once"][types:-types] &= ~visits.shared

    standing = own["service"] + riding * problem.stops["service"][exits]
    stays = standing + riding * problem.place_ticks(places, exit_places)
    nodes["rate"], nodes["due"] = own["wait_rate"], own["due"]
    nodes["late_rate"] = problem.agents["late_rate"][agent_of(stops)]
    nodes["charge"] = -nodes["rate"] * own["ready"] - link_rate * standing
    nodes["charge"][:types] = problem.origins["charge"][fleet.leader]
    nodes["rate"][:types], nodes["rate"][-types:] = -problem.wait_rate, problem.wait_rate

    def between(tails: NDArray, heads: NDArray) -> csr_array:
        ticks = problem.place_ticks(exit_places[tails, None], places[heads])
        leave = nodes["opens"][tails].astype(np.int64) + stays[tails]
        usable = (ticks < UNREACHABLE) & (leave[:, None] + ticks <= nodes["closes"][heads])
        return links_where(usable, ticks + 1, tails, heads, len(nodes))

    # The added tick keeps a leg of no time from being dropped as a zero.
    legs, first_out = visits.legs, np.pad(visits.legs.indptr, types, mode="edge")
    links = csr_array((legs.data + 1, legs.indices + types, first_out), (len(nodes),) * 2)
    links += between(np.arange(types), types + np.flatnonzero(visits.may_start)) + between(
        types + np.flatnonzero(visits.may_end), np.arange(len(nodes))[-types:]
    )
    links.data += np.repeat(ints(stays - 1), np.diff(links.indptr))
    _narrow_windows(nodes, links, types)
    needed = np.concatenate((needed * np.ones(len(ceilings)), fleet.count))
    ceilings = np.append(ceilings, np.full(types, np.inf))
    vehicles = fleet.count.astype(np.int64)
    return Network(
        nodes, links, link_rate, fleet.type_of, vehicles, fleet.idle_cost, needed, ceilings
    )


def cell_counts(network: Network, grid: int) -> Ints:
    return network.nodes["closes"] // grid - network.nodes["opens"] // grid + 1


def grid_size(network: Network, grid: int) -> int:
    """In cells. Each step of time takes room too, whether or not any window is open then."""
    steps = (int(network.nodes["closes"].max()) - int(network.nodes["opens"].min())) // grid
    return max(int(cell_counts(network, grid).sum(dtype=np.int64)), steps)


def links_where(
    usable: FlagTable, ticks: IntTable, tails: NDArray, heads: NDArray, size: int
) -> csr_array:
    """From tables of some rising tails by heads."""
    counts = np.zeros(size, dtype=np.int64)
    counts[tails] = usable.sum(axis=1)
    columns = np.broadcast_to(ints(heads), ticks.shape)[usable]
    return csr_array((ticks[usable], columns, ints(offsets_of(counts))), (size, size))


def _narrow_windows(nodes: Nodes, links: csr_array, types: int) -> None:
    """To the times from which some link can still be taken, and at which some path can end."""
    leading = np.flatnonzero(np.diff(links.indptr))
    if not len(leading):
        return
    closes = nodes["closes"].copy()
    for _ in range(WINDOW_PASSES):
        latest = np.maximum.reduceat(closes[links.indices] - links.data, links.indptr[leading])
        closes[leading] = np.minimum(closes[leading], latest)
    home = links.data[links.indices >= len(nodes) - types]
    last = int(closes[types:-types].max()) + int(home.max(initial=0))
    closes[-types:] = np.minimum(closes[-types:], last)
    nodes["closes"] = np.maximum(closes, nodes["opens"])
