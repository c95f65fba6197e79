"""The contracted network as arrays: stops, and the fastest times between them."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import (
    FlagTable,
    FloatTables,
    Ints,
    IntTable,
    IntTables,
    ranks,
    record,
)
from vrplite_batch.model.stops import BREAK, first_stop, second_stop
from vrplite_batch.model.ticks import NO_LIMIT

UNREACHABLE = NO_LIMIT + 1
"""The travel time where there is no path, or none that any window could use."""

STOP = record(
    kind=np.int16,
    boarding=np.int16,  # the change in two-stop passengers on board; at an origin, their number
    place=np.int32,  # row and column in Problem.travel
    opens=np.int32,
    closes=np.int32,  # lateness included; at an origin, the latest departure
    service=np.int32,
    seats=np.int32,  # taken at a pickup, negative at any delivery, offered at an origin
    max_ride=np.int32,  # at both of a passenger's stops
    ready=np.int32,  # when the passenger begins to wait, or at a delivery to be delayed
    wait_rate=np.float64,  # the passenger's, per tick
    charge=np.float64,  # a first stop's penalty, an origin's fixed cost, a charger's ticks a kWh
    due=np.int32,  # a later start is late
    first_sample=np.int32,  # its row of Problem.timed_travel for the first tick, or for slice 0
    sample_count=np.int32,  # the ticks that its rows cover, from its earliest departure
    column=np.int32,
)
Stops = Annotated[NDArray[np.void], STOP, 1]
Stop = Annotated[Any, STOP, 0]

SLICE = record(number=np.int32, begin=np.int32, end=np.int32)  # `end` is the next one's `begin`
Slices = Annotated[NDArray[np.void], SLICE, 1]

ALONE = -1  # in place of a bundle
FASTEST = 0
"""The profile that bounds use. No leg of another is quicker or shorter, and no vehicle drives less
on the roads between two places by way of other stops. Beside others, it is no vehicle's own."""

# What only the operating rules read, kept apart so that a stop still fits one cache line.
AGENT = record(
    skills=np.int32,  # a passenger's row of Problem.permits, a vehicle's column
    group=np.int32,  # shared by passengers who are alternatives
    sibling=np.int32,  # the next of those, in a ring
    max_duration=np.int32,
    profile=np.uint32,  # the vehicle's layer of the tables; unsigned spares each look-up a test
    first_break=np.int32,  # in Problem.errands
    breaks=np.int32,
    first_reload=np.int32,  # the same for the places where it may reload
    reloads=np.int32,
    max_reloads=np.int32,
    max_stops=np.int32,
    overtime_after=np.int32,
    release=np.int32,
    bundle=np.int32,  # shared by passengers who are all served or none
    mate=np.int32,  # the next of those, in a ring
    is_cut_off=np.bool_,  # some of them are not in this problem
    # The next seven are for a day that has begun. See solving/route/underway.py.
    is_underway=np.bool_,  # a vehicle that has left, or a request that is on board one
    is_rolling=np.bool_,  # a vehicle between two stops
    must_follow=np.bool_,  # alight_first bars this request's delivery as its vehicle's next stop
    fills_up=np.bool_,  # a vehicle that charges until full, since its route may yet grow
    elapsed=np.int32,  # of a vehicle's shift
    driver=np.int32,  # a vehicle's own number from 1, or that of a request's in the earlier plan
    change_cost=np.float64,  # a vehicle's, for each request that it takes from another
    penalty=np.float64,  # of the group; each member's `charge` is an equal share
    late_rate=np.float64,  # per tick
    distance_rate=np.float64,
    max_distance=np.float64,
    overtime_rate=np.float64,
    balance_rate=np.float64,  # per square tick
    battery=np.float64,
    start_kwh=np.float64,
    consumption=np.float64,  # 0 where there is no charger, since a battery is then a max_distance
)
Agents = Annotated[NDArray[np.void], AGENT, 1]
Agent = Annotated[Any, AGENT, 0]


class Problem(NamedTuple):
    """Its stops are numbered as model/stops.py says. An absent one repeats its partner's place and
    times, so a passenger's second stop always tells where and when they are done. An origin is its
    vehicle's start state: the place, the times at which it may leave, and who is on board."""

    stops: Stops
    # The tables of travel have a layer for each profile; the timed one only for the vehicles'. Read
    # them through `ticks`, or in a kernel through solving/route/travel.py.
    travel: IntTables  # between places, dummy links included; never above a time-dependent leg
    passengers: int
    vehicles: int
    travel_rate: float  # per tick
    wait_rate: float  # the vehicle's, per tick
    departure_step: int
    agents: Agents
    loads: IntTable  # agents by the kinds of load besides the seats
    permits: FlagTable  # who may be served by which vehicle; empty where anyone may
    distance: FloatTables  # between places; empty where it has no say
    stays: bool  # an unused vehicle costs nothing
    has_hauls: bool
    only_hauls: bool
    has_groups: bool
    has_bundles: bool = False
    chargers: int = 0  # the last so many errands
    loaded_breaks: bool = False
    alight_first: bool = False
    # What the kernels can skip. `with_shortcuts` keeps these in line with the rest.
    has_ride_limits: bool = True
    has_limits: bool = True  # on a whole route, such as its duration, further loads or breaks
    has_errands: bool = True  # reloads or charges, which a route lists among its stops
    has_reloads: bool = True
    has_releases: bool = True
    has_priced_stops: bool = True  # a passenger's waiting, delay or lateness has a price
    prices_duration: bool = True  # by overtime or balance
    waiting_costs: bool = True  # starting later has a price, for a vehicle or any passenger
    plain: bool = False  # windows and seats are the only rules, and each vehicle has one departure
    # Time-dependent legs: a row for each tick at which a stop can be left, or for each slice.
    timed_travel: IntTables = np.empty((0, 0, 0), dtype=np.int32)
    sample_step: int = 0  # 0 with fixed speeds, and 1 where every tick has a row
    slices: Slices = np.empty(0, dtype=SLICE)  # the one that each step from time 0 is in
    cautious: bool = False  # a row has the longest that a leg takes in its slice, not the shortest
    departure_stride: int = 1  # with slow periods the search tries only every so many departures
    triangular: bool = True  # no vehicle is quicker by way of another stop, as turns can make it

    @property
    def passenger_stops(self) -> Stops:
        return self.stops[: first_stop(self.passengers)]

    @property
    def first_stops(self) -> Stops:
        return self.passenger_stops[::2]

    @property
    def second_stops(self) -> Stops:
        return self.passenger_stops[1::2]

    @property
    def origins(self) -> Stops:
        return self.agent_stops[first_stop(self.passengers) :: 2]

    @property
    def destinations(self) -> Stops:
        return self.agent_stops[second_stop(self.passengers) :: 2]

    @property
    def agent_stops(self) -> Stops:
        return self.stops[: first_stop(len(self.agents))]

    @property
    def errand_stops(self) -> Stops:
        return self.stops[first_stop(len(self.agents)) :]

    @property
    def errands(self) -> Stops:
        """As model/errands.py lists them."""
        return self.errand_stops[1::2]

    @property
    def breaks(self) -> Stops:
        return self.errands[: np.count_nonzero(self.errands["kind"] == BREAK)]

    @property
    def longest_rest(self) -> int:
        """No vehicle's breaks take longer."""
        return int(self.breaks["service"].max(initial=0)) * int(
            self.shifts["breaks"].max(initial=0)
        )

    def breaks_of(self, vehicles: NDArray) -> Stops:
        own = self.shifts[vehicles]
        owners, places = ranks(own["breaks"].astype(np.int64))
        return self.errands[own["first_break"][owners] + places]

    @property
    def shifts(self) -> Agents:
        """The vehicles' records."""
        return self.agents[self.passengers :]

    @property
    def most_seats(self) -> int:
        return int(self.origins["seats"].max(initial=0))

    def ticks(self, tails: Stops, heads: Stops) -> NDArray[np.int32]:
        """The least that any vehicle takes from each tail to its head. The two broadcast."""
        return self.place_ticks(tails["place"], heads["place"])

    def place_ticks(
        self, tails: NDArray, heads: NDArray, profile: int = FASTEST
    ) -> NDArray[np.int32]:
        """The same by places. Use it for large selections, since records are slow to gather."""
        return self.travel[profile][tails, heads]

    def own_ticks(self, vehicles: NDArray, tails: Stops, heads: Stops) -> NDArray[np.int32]:
        """The legs of these vehicles. The three broadcast."""
        return self.travel[self.shifts["profile"][vehicles], tails["place"], heads["place"]]

    def tick_table(self, tails: Stops, heads: Stops) -> IntTable:
        return self.ticks(tails[:, None], heads)

    def place_distances(
        self, tails: NDArray, heads: NDArray, profile: int = FASTEST
    ) -> NDArray[np.float64]:
        """As `place_ticks`. Zero where distance has no say."""
        if not len(self.distance):
            return np.zeros(np.broadcast_shapes(np.shape(tails), np.shape(heads)))
        return self.distance[profile][tails, heads]

    @property
    def direct_rides(self) -> Ints:
        return self.ticks(self.first_stops, self.second_stops)

    @property
    def ticks_from_depots(self) -> Ints:
        """To each passenger's first stop, from the nearest origin."""
        return self.tick_table(one_at_each_place(self.origins), self.first_stops).min(axis=0)

    @property
    def longest_legs(self) -> Ints:
        """Of any vehicle, to each place."""
        return self.travel.max(axis=(0, 1), initial=0, where=self.travel < UNREACHABLE)


def one_at_each_place(stops: Stops) -> Stops:
    return stops[np.unique(stops["place"], return_index=True)[1]]


def with_shortcuts(problem: Problem) -> Problem:
    """Notes which rules the kernels can skip."""
    fleet, stops = problem.shifts, problem.passenger_stops
    rides = bool((problem.second_stops["max_ride"] < NO_LIMIT).any())
    limited = (fleet["max_duration"] < NO_LIMIT) | (fleet["max_distance"] < np.inf)
    limited |= (fleet["breaks"] > 0) | (fleet["max_stops"] < NO_LIMIT)
    reloads, releases = bool(fleet["reloads"].any()), bool(problem.agents["release"].any())
    errands = reloads or bool(fleet["consumption"].any())
    durations = bool(fleet["overtime_rate"].any() or fleet["balance_rate"].any())
    limits = bool(limited.any() or problem.loads.shape[1] or errands or releases or durations)
    flexible = (problem.origins["closes"] > problem.origins["opens"]).any()
    late, delays = (stops["due"] < stops["closes"]).any(), problem.second_stops["wait_rate"].any()
    priced = bool(late or stops["wait_rate"].any())
    lookups = len(problem.permits) or len(problem.distance) or problem.sample_step
    lookups = lookups or bool(fleet["change_cost"].any())
    return problem._replace(
        has_ride_limits=rides,
        has_limits=limits,
        has_errands=errands,
        has_reloads=reloads,
        has_releases=releases,
        has_priced_stops=priced,
        prices_duration=durations,
        waiting_costs=problem.wait_rate > 0 or priced or durations,
        plain=not any((rides, limits, flexible, late, delays, lookups, problem.alight_first)),
    )
