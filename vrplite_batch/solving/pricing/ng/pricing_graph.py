"""The pricing graph of hauls, as one direction sees it. Backward is forward with time mirrored.

A label's time is the start of service. Where no window binds, the load stands in for time. Its cost
is less `credit` x its time, so that an earlier label that is no dearer dominates. A link bears half
the price of each of its ends, so the costs of two labels that meet at a haul simply add up.
"""

from functools import lru_cache
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import FlagTable, Floats, Ints, Longs, ints, record
from vrplite_batch.model.problem import FASTEST, UNREACHABLE, Problem
from vrplite_batch.model.stops import first_stop
from vrplite_batch.model.ticks import LAST_TICK, NO_LIMIT
from vrplite_batch.solving.pricing.ng.graph import ticks_between
from vrplite_batch.solving.pricing.subproblem import Subproblem
from vrplite_batch.solving.route.fleet import VehicleTypes
from vrplite_batch.solving.route.travel import leg_ticks
from vrplite_batch.solving.route.visits import destination_of, origin_of, shift_of

SITE = record(
    opens=np.int64,
    closes=np.int64,
    dropped=np.int32,  # this and the next are zero while loads are left out
    collected=np.int32,
    ready=np.int32,
    due=np.int32,
    wait_rate=np.float64,
    late_rate=np.float64,
)
LINK = record(tail=np.int32, step=np.int32, cost=np.float64)
Sites = Annotated[NDArray[np.void], SITE, 1]
Links = Annotated[NDArray[np.void], LINK, 1]
Link = Annotated[Any, LINK, 0]


class PricingGraph(NamedTuple):
    sites: Sites  # the hauls, then the destination
    first: Ints  # each haul's first link
    links: Links  # by head
    starts: Links  # from the depot to each haul, whose tail is one past the hauls
    ends: Links  # from each haul to the destination
    departures: Longs
    seats: int
    horizon: int  # mirrors time
    mixed: bool  # has both kinds of haul; otherwise the peak tells all about a load
    credit: float = 0.0
    idle_rate: float = 0.0  # of waiting, less the credit
    vehicle: int = 0
    lag: int = 0  # the most that a slow period adds to a step; 0 with fixed speeds


class PricingGraphs:
    """Builds the pricing graphs of a problem at any duals."""

    def __init__(self, problem: Problem, fleet: VehicleTypes, loads: bool) -> None:
        """Where time matters, the labels may go without `loads`, and routes be overloaded."""
        self._problem, self._hauls = problem, problem.first_stops
        self._fleet, hauls = fleet, self._hauls
        self._origins = problem.origins[fleet.leader]
        self._destinations = problem.destinations[fleet.leader]
        self._ticks = ticks_between(problem)
        self._out = problem.tick_table(self._origins, hauls).astype(np.int64)
        self._home = problem.tick_table(hauls, self._destinations).T
        self._distance_rates = problem.shifts["distance_rate"][fleet.leader]
        self._profiles = problem.shifts["profile"][fleet.leader].tolist()
        self._loads = np.maximum(-hauls["seats"], 0), np.maximum(hauls["seats"], 0)
        self.timed = time_matters(problem)
        self.mixed = all(load.any() for load in self._loads)
        self.loads = loads if self.timed else self.mixed
        self.credit = problem.travel_rate if problem.sample_step else problem.wait_rate * self.timed
        # Each type's first departure and last arrival, and what a haul adds to a label's time.
        room = self._origins["seats"].astype(np.int64) * (1 + self.loads)
        if self.timed:
            self._begin = self._origins["opens"].astype(np.int64)
            self._end = np.minimum(self._destinations["closes"], self._longest_day())
        else:
            self._begin, self._end = room.max() - room, np.full(fleet.types, room.max())
        self._stay = np.abs(hauls["service" if self.timed else "seats"]).astype(np.int64)
        opens, closes = (hauls["opens"], hauls["closes"]) if self.timed else (0, room.max())
        self.horizon = int(self._end.max())
        self._opens = np.maximum(opens, (self._begin[:, None] + self._out * self.timed).min(axis=0))
        latest = (self._end[:, None] - self._home * self.timed).max(axis=0) - self._stay
        self._closes = np.minimum(closes, latest)
        self.begin = int(self._begin.min())
        self._unpriced_links = lru_cache(4)(self._list_links)  # near and whole, in each direction

    def links(self, follows: FlagTable, prices: Floats, backward: bool) -> tuple[Ints, Links]:
        first, heads, unpriced = self._unpriced_links(follows.tobytes(), backward)
        links = unpriced.copy()
        links["cost"] -= (prices[heads] + prices[links["tail"]]) / 2
        return first, links

    def _list_links(self, follows: bytes, backward: bool) -> tuple[Ints, NDArray, Links]:
        table = np.frombuffer(follows, dtype=np.bool_).reshape(self._ticks.shape)
        heads, tails = np.nonzero(table if backward else table.T)
        before, after = (heads, tails) if backward else (tails, heads)
        links = self._links(tails, before, self._ticks[before, after], backward)
        links["cost"] += self._distance_rates.min() * self._distances(before, after)
        return ints(np.searchsorted(heads, np.arange(len(table) + 1))), heads, links

    def forward(
        self, subproblem: Subproblem, vehicle_type: int, links: tuple[Ints, Links]
    ) -> PricingGraph:
        problem, size = self._problem, len(self._hauls)
        origin, destination = self._origins[vehicle_type], self._destinations[vehicle_type]
        sites = self._sites(backward=False)
        sites["opens"] = np.append(self._opens, destination["opens"] * self.timed)
        sites["closes"] = np.append(
            np.where(subproblem.allowed[vehicle_type], self._closes, -1), self._end[vehicle_type]
        )
        for field in ("ready", "due", "wait_rate"):
            sites[field][:-1] = self._hauls[field]
        sites["late_rate"][:-1] = problem.agents["late_rate"][:size]
        rate, places = self._distance_rates[vehicle_type], self._hauls["place"]
        profile = self._profiles[vehicle_type]
        out, home = (origin["place"], places, profile), (places, destination["place"], profile)
        starts = self._links(np.full(size, size), None, problem.place_ticks(*out), backward=False)
        ends = self._ends(subproblem, problem.place_ticks(*home), backward=False)
        starts["cost"] += rate * problem.place_distances(*out)
        ends["cost"] += rate * problem.place_distances(*home)
        if rate > self._distance_rates.min() or profile != FASTEST:
            links = links[0], self._own_links(*links, rate, profile)
        charge = (
            origin["charge"]
            - self._fleet.idle_cost[vehicle_type]
            - subproblem.fleet_duals[vehicle_type]
        )
        starts["cost"] += np.where(subproblem.may_start, charge - subproblem.prices / 2, np.inf)
        last = origin["closes"] if self.timed else self._begin[vehicle_type]
        slowest = problem.timed_travel.max(initial=0, where=problem.timed_travel < UNREACHABLE)
        return PricingGraph(
            sites,
            *links,
            starts,
            ends,
            np.arange(self._begin[vehicle_type], last + 1, problem.departure_step),
            int(origin["seats"]),
            self.horizon,
            self.mixed,
            self.credit,
            problem.wait_rate * self.timed - self.credit,
            int(self._fleet.leader[vehicle_type]),
            int(slowest) + problem.sample_step if problem.sample_step else 0,
        )

    def _own_links(self, first: Ints, shared: Links, rate: float, profile: int) -> Links:
        """The shared ones are on the fastest profile, at the least rate for distance."""
        problem, links, places = self._problem, shared.copy(), self._hauls["place"]
        ends = places[links["tail"]], np.repeat(places, np.diff(first))
        if len(problem.distance):
            links["cost"] += rate * problem.place_distances(*ends, profile)
            links["cost"] -= self._distance_rates.min() * problem.place_distances(*ends)
        ticks = problem.place_ticks(*ends, profile)
        longer = ticks - problem.place_ticks(*ends)
        links["step"] += longer * self.timed
        links["cost"] += np.where(
            ticks < UNREACHABLE, (problem.travel_rate - self.credit) * longer, np.inf
        )
        return links

    def backward(self, subproblem: Subproblem, links: tuple[Ints, Links]) -> PricingGraph:
        """For all types at once, and without waiting or slow periods, so never too dear."""
        sites = self._sites(backward=True)
        sites["opens"][:-1] = self.horizon - self._closes
        sites["closes"][:-1] = np.where(
            subproblem.allowed.any(axis=0), self.horizon - self._opens, -1
        )
        starts = self._ends(subproblem, self._home.min(axis=0), backward=True)
        homeward = self._problem.place_distances(
            self._hauls["place"][:, None], self._destinations["place"]
        )
        starts["cost"] += (self._distance_rates * homeward).min(axis=1)
        starts["tail"] = len(starts)
        seats = int(self._origins["seats"].max())
        return PricingGraph(
            sites, *links, starts, starts, np.zeros(1, np.int64), seats, self.horizon, self.mixed
        )

    def _distances(self, tails: NDArray, heads: NDArray) -> NDArray | float:
        problem, places = self._problem, self._hauls["place"]
        return (
            problem.place_distances(places[tails], places[heads]) if len(problem.distance) else 0.0
        )

    def _sites(self, backward: bool) -> Sites:
        sites = np.zeros(len(self._hauls) + 1, dtype=SITE)
        if self.loads:
            sites["dropped"][:-1], sites["collected"][:-1] = self._loads[:: -1 if backward else 1]
        return sites

    def _ends(self, subproblem: Subproblem, ticks: NDArray, backward: bool) -> Links:
        hauls = np.arange(len(ticks))
        ends = self._links(hauls, hauls, ticks, backward)
        ends["cost"] += subproblem.end_costs - subproblem.prices / 2
        return ends

    def _links(
        self, tails: NDArray, served: NDArray | None, ticks: NDArray, backward: bool
    ) -> Links:
        """Each begins with the service of a haul in `served`, or at the origin."""
        links, problem = np.empty(len(tails), dtype=LINK), self._problem
        stay, service = (
            (0, 0) if served is None else (self._stay[served], self._hauls["service"][served])
        )
        links["tail"], links["step"] = tails, stay + ticks * self.timed
        cost = problem.travel_rate * ticks + problem.wait_rate * service
        cost -= 0 if backward else self.credit * links["step"]
        links["cost"] = np.where(ticks < UNREACHABLE, cost, np.inf)
        return links

    def _longest_day(self) -> int:
        """No route that visits each haul once ends later."""
        if self._problem.sample_step:
            return NO_LIMIT
        legs = self._problem.longest_legs
        longest, home = legs[self._hauls["place"]].sum(), legs[self._destinations["place"]].max()
        start = max(self._problem.stops["opens"].max(), self._origins["closes"].max())
        return int(min(start + longest + self._hauls["service"].sum() + home, NO_LIMIT))


def time_matters(problem: Problem) -> bool:
    hauls, ends = problem.first_stops, problem.destinations
    limited = min(hauls["closes"].min(), ends["closes"].min()) <= LAST_TICK
    may_wait = max(hauls["opens"].max(), ends["opens"].max()) > problem.origins["opens"].min()
    paid = hauls["wait_rate"].any() or (may_wait and problem.wait_rate > 0)
    return bool(limited or paid or problem.sample_step)


@inline
def arrive(
    problem: Problem, graph: PricingGraph, link: Link, head: int, time: int
) -> tuple[int, float]:
    """The time at the head of a link for a label at its tail, and what that adds to the cost."""
    arrival, there = time + link.step, graph.sites[head]
    if graph.lag:
        depot = len(graph.starts)
        here = origin_of(problem, graph.vehicle) if link.tail == depot else first_stop(link.tail)
        stop = destination_of(problem, graph.vehicle) if head == depot else first_stop(head)
        leave = time + problem.stops[here].service
        profile = shift_of(problem, graph.vehicle).profile
        arrival = leave + leg_ticks(problem, profile, here, stop, leave)
    start = max(arrival, there.opens)
    waiting = graph.idle_rate * (start - arrival) + there.wait_rate * (start - there.ready)
    return start, link.cost + waiting + there.late_rate * max(start - there.due, 0)
