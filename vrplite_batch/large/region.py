"""A large case as arrays, without any table that grows with the square of its size."""

from contextlib import suppress
from functools import cached_property
from itertools import takewhile

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.compile.detours import apply_direct_legs
from vrplite_batch.compile.layers import number_profiles
from vrplite_batch.compile.preparing import idle_routes
from vrplite_batch.compile.records import whole_problem
from vrplite_batch.large.travel import travel_of
from vrplite_batch.large.tuning import LARGE
from vrplite_batch.model.arrays import Flags, FloatTable, Ints, IntTable, ints
from vrplite_batch.model.case import NO_NODE, Case
from vrplite_batch.model.lines import with_legs
from vrplite_batch.model.network import USUAL_CLASS
from vrplite_batch.model.parts import restrict
from vrplite_batch.model.problem import UNREACHABLE, with_shortcuts
from vrplite_batch.model.stops import BREAK, PICKUP
from vrplite_batch.network.classes import FleetRoads
from vrplite_batch.network.legs import Legs, line_legs, road_legs
from vrplite_batch.network.roads import at_usual_speed
from vrplite_batch.network.row_cache import TimeUpError
from vrplite_batch.solving.route.bundles import with_mates
from vrplite_batch.solving.route.fleet import type_numbers


class Region:
    """Its `problem` has all the case's agents, and each stop's node as its place."""

    def __init__(self, case: Case, budget: Budget) -> None:
        ends = np.array([(v.origin.node, v.destination.node) for v in case.vehicles]).T
        self.case = case = with_legs(case, *ends)
        self.roads, self.whole = FleetRoads(case), whole_problem(case)
        whole, everyone = (
            self.whole,
            (ints(range(len(a))) for a in (case.passengers, case.vehicles)),
        )
        number_profiles(case, whole, self.roads.classes)
        placed = np.array([not passenger.off_network for passenger in case.passengers], np.bool_)
        places = whole.stops["place"]
        places[: 2 * len(placed)][~placed.repeat(2)] = NO_NODE
        whole.errand_stops["place"][(whole.errands["kind"] == BREAK).repeat(2)] = NO_NODE
        self.idle = self._idle_routes(budget)  # of the vehicles that can run
        self.travel = self.network = travel_of(case, self.roads, ints(np.unique(places)), budget)
        self.direct, self.points = (
            np.full(len(placed), UNREACHABLE, np.int32),
            np.zeros((len(places), 3)),
        )
        self.is_complete = False  # time has not run out before there could be a plan
        with suppress(TimeUpError), budget.share(LARGE.whole_table_share):
            self.travel = self.network.tabled(budget)
        with suppress(TimeUpError):
            self.direct, self.points = self._direct_legs(placed, budget), self._map(budget)
            self.is_complete = True
        apply_direct_legs(case, whole, self.direct.astype(np.int64))
        self.problem = with_shortcuts(restrict(whole, *everyone))
        self.possible: Flags = ~with_mates(self.problem, ~placed)  # as far as is known
        self.hopeless = np.zeros_like(placed)  # on their own account, as the bound has found

    def _idle_routes(self, budget: Budget) -> dict[int, tuple[int, int]]:
        """Any result needs them all, so only Ctrl-C stops this."""

        def share(first: int) -> dict[int, tuple[int, int]]:
            vehicles = range(first, len(self.case.vehicles), budget.threads)
            wanted = takewhile(lambda _: not budget.interrupt.is_set(), vehicles)
            return idle_routes(self.case, self.roads, wanted)

        shares = budget.map(share, range(budget.threads))
        return dict(sorted(route for own in shares for route in own.items()))

    def _direct_legs(self, placed: Flags, budget: Budget) -> Ints:
        """At the usual speeds."""
        first, second = self.whole.first_stops, self.whole.second_stops
        rides, direct = placed & (first["kind"] == PICKUP), np.full(len(first), UNREACHABLE)
        if rides.any():
            ends = ints(first["place"][rides]), ints(second["place"][rides])
            direct[rides] = self._usual_legs().pairs(*ends, budget)
        return ints(direct)

    def _usual_legs(self) -> Legs:
        case, joints = self.case, self.roads.joints
        if USUAL_CLASS in self.travel.legs and not self.travel.rush_hours:
            return self.travel.legs[USUAL_CLASS]
        if case.network.lines:
            return line_legs(case.network.lines, USUAL_CLASS, case.clock, joints, False)
        return road_legs(at_usual_speed(self.roads.usual), joints)

    def _map(self, budget: Budget) -> FloatTable:
        """A point for each stop, so that distances are roughly the ticks between them (landmark
        multidimensional scaling; de Silva and Tenenbaum 2004). Nodes need no coordinates for it.
        An open end has NaN."""
        places, nodes = self.whole.stops["place"], self.travel.nodes
        if not len(known := places[places != NO_NODE]):
            return np.zeros((len(places), 3))
        landmarks = ints(np.random.default_rng(0).choice(known, LARGE.landmarks))
        ticks = next(iter(self.travel.legs.values())).table(landmarks, nodes, budget).ticks
        ticks = np.minimum(ticks, ticks.max(where=ticks < UNREACHABLE, initial=0))
        squares = np.maximum(ticks - 2.0 * self.roads.joints.dummy, 0) ** 2
        among = squares[:, nodes.searchsorted(landmarks)]
        centring = np.eye(len(among)) - 1 / len(among)
        values, axes = np.linalg.eigh(-centring @ (among + among.T) @ centring / 4)
        values, axes = values[:-4:-1], axes[:, :-4:-1]
        scales = (values > 1e-6 * values[0] + 1e-9) / np.sqrt(values.clip(1e-9))
        points = (among.mean(axis=1) - squares.T) @ (axes * scales) / 2
        points[nodes == NO_NODE] = np.nan
        return np.ascontiguousarray(points[nodes.searchsorted(places)])

    @cached_property
    def windows(self) -> IntTable:
        """Roughly when each passenger's first stop can be made, as two rows."""
        first, second = self.problem.first_stops, self.problem.second_stops
        direct = np.where(self.direct < UNREACHABLE, self.direct, 0).astype(np.int64)
        opens = np.maximum(
            first["opens"], second["opens"] - np.minimum(first["max_ride"], 2 * direct)
        )
        return ints(
            [opens, np.maximum(np.minimum(first["closes"], second["closes"] - direct), opens)]
        )

    @cached_property
    def leaders(self) -> Ints:
        """One of each type of the vehicles that can run."""
        vehicles = ints(list(self.idle))
        return vehicles[np.unique(type_numbers(self.problem)[vehicles], return_index=True)[1]]

    @cached_property
    def is_timed(self) -> bool:
        """Whether routes wander, so that it is the time of day that brings them together."""
        opens, closes = self.windows
        if self.problem.only_hauls or not len(opens):
            return False
        return bool(np.median(closes - opens) < np.ptp(opens) / 2)

    @cached_property
    def reach(self) -> int | None:
        """The stops either side of its focus that a route keeps in a part. None where routes stay
        whole, as they must under a limit on a whole route."""
        problem = self.problem
        if not problem.has_hauls:  # no load is on board at a cut
            problem = with_shortcuts(problem._replace(loads=problem.loads[:, :0]))
        if problem.has_limits or (problem.has_hauls and problem.alight_first):
            return None
        is_long = 2 * problem.passengers > LARGE.long_route * len(self.idle)
        return LARGE.ride_reach if self.is_timed and is_long else LARGE.reach

    @property
    def is_sliced(self) -> bool:
        """Whether a part is a short slice of a long day."""
        return self.reach == LARGE.ride_reach

    @cached_property
    def part_stops(self) -> int:
        """Fewer where the tables have more layers."""
        most = LARGE.slice_stops if self.is_sliced else LARGE.part_stops
        most = LARGE.rush_hour_stops if self.travel.rush_hours else most
        return int(most * min(12 / self.travel.entry_bytes, 1) ** 0.5)
