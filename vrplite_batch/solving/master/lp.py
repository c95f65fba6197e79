"""The restricted master problem, and the bound that any duals give.

A column costs what its route adds to an idle vehicle, so idle vehicles need no columns.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import NDArray
from scipy.sparse import csc_array

from vrplite_batch.highs import ONE_THREAD
from vrplite_batch.model.arrays import Flags, Floats
from vrplite_batch.solving.master.cuts import Cuts, no_cuts, route_credits
from vrplite_batch.solving.master.restrictions import Restrictions, unrestricted
from vrplite_batch.solving.master.solvers import Basis, solve_from
from vrplite_batch.solving.pricing.duals import Duals
from vrplite_batch.solving.pricing.subproblem import Graph, Subproblem
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.groups import covering, group_sums
from vrplite_batch.solving.route.packed import Routes

ZERO = 1e-7

Entries = tuple[NDArray, NDArray, NDArray]  # of a matrix: rows, columns and values


@dataclass(frozen=True, eq=False)
class Box:
    """Keeps the prices and branching duals near those of a centre."""

    centre: Duals
    width: Floats  # for each price, then one for all branching duals


@dataclass(frozen=True, eq=False)
class LpSolution:
    value: float
    columns: Routes
    amounts: Floats
    duals: Duals
    pressed: Flags  # the duals that the box holds back
    basis: Basis | None

    @property
    def within_box(self) -> bool:
        """If so, the amounts are a solution of the master itself."""
        return not self.pressed.any()


@dataclass(frozen=True, eq=False)
class Master:
    incumbent: RoadIncumbent
    restrictions: Restrictions
    cuts: Cuts

    @cached_property
    def penalties(self) -> Floats:
        charges = self.incumbent.relaxed.first_stops["charge"]
        return np.where(self.restrictions.must_serve, np.inf, charges)

    def added_costs(self, columns: Routes) -> Floats:
        fleet = self.incumbent.fleet
        return columns.cost - fleet.idle_cost[fleet.type_of[columns.vehicle]]

    def rows(self, columns: Routes) -> tuple[list[Entries], Floats]:
        """Each passenger (= 1); then upper limits on each type, each cut and each RouteLimit."""
        fleet, rules, passengers = self.incumbent.fleet, self.restrictions, len(self.penalties)
        limits, each = [limit.limit for limit in rules.route_limits], np.arange(columns.size)
        right_side = np.concatenate(
            (np.ones(passengers), fleet.count, np.ones(len(self.cuts)), limits)
        )
        covers = covering(self.incumbent.relaxed, columns.incidence(passengers))
        counted = rules.limit_signs.T[columns.last_passengers()]
        pairs = np.hstack((self.cuts.pairs_served(columns), counted))
        holders, cuts = np.nonzero(pairs)
        return [
            (covers.indices, np.repeat(each, np.diff(covers.indptr)), covers.data),
            (passengers + fleet.type_of[columns.vehicle], each, np.ones(columns.size)),
            (passengers + fleet.types + cuts, holders, pairs[holders, cuts]),
        ], right_side

    def solve(self, columns: Routes, box: Box, basis: Basis | None) -> LpSolution | None:
        """From `basis`, or without one on linprog. None if time runs out. Blocks its thread."""
        fleet, centre, passengers = self.incumbent.fleet, box.centre, len(self.penalties)
        routes, right_side = self.rows(columns)
        # Beside the routes: a slack for each row, and a surplus for each passenger and route limit.
        # Their costs are the sides of the box.
        size = len(right_side)
        every, boxed = (
            np.arange(size),
            np.r_[:passengers, size - len(centre.branching_duals) : size],
        )
        signs = np.repeat([1.0, -1.0], [size, len(boxed)])
        extras = np.append(every, boxed), columns.size + np.arange(len(signs)), signs
        matrix = sparse_matrix([*routes, extras], (size, columns.size + len(signs)))
        highest = centre.prices + box.width[:-1]
        costs = np.concatenate(
            (
                self.added_costs(columns),
                np.minimum(highest, self.penalties),
                np.zeros(size - passengers),
                box.width[:-1] - centre.prices,
                centre.branching_duals + box.width[-1],
            )
        )
        # linprog cannot be warm-started, but it begins from duals of zero. Measuring costs from
        # the centre makes those the centre's duals.
        start = np.concatenate(
            (centre.prices, centre.fleet_duals, -centre.cut_duals, -centre.branching_duals)
        )
        shifted, solved = costs - start @ matrix, None
        if basis is not None:
            slacks = np.r_[
                : passengers + fleet.types,
                self.cuts.keys(),
                -1 - np.arange(len(centre.branching_duals)),
            ]
            keys = np.concatenate((columns.keys(), slacks, slacks[boxed] + 2**32))
            seconds = self.incumbent.budget.remaining
            if warm := solve_from(basis.select(keys, slacks), shifted, matrix, right_side, seconds):
                solved, basis = warm[:2], Basis(keys[warm[2]], slacks)
        if (solved := solved or self._linprog(shifted, matrix, right_side)) is None:
            return None
        values, marginals = solved
        amounts, slack, spare = np.split(values, [columns.size, columns.size + size])
        pressed = slack[:passengers] * (highest < self.penalties) + spare[:passengers]
        pressed = np.append(pressed, spare[passengers:].sum())
        prices, side = np.split(marginals + start, [passengers])
        side = np.where(side < -1e-9, side, 0.0)
        cut_duals, branching_duals = np.split(-side[fleet.types :], [len(self.cuts)])
        duals = Duals(
            np.minimum(prices, self.penalties), side[: fleet.types], cut_duals, branching_duals
        )
        value = float(costs @ values) + fleet.total_idle_cost
        return LpSolution(value, columns, amounts, duals, pressed > ZERO, basis)

    def _linprog(
        self, costs: Floats, matrix: csc_array, right_side: Floats
    ) -> tuple[Floats, Floats] | None:
        # Finite bounds spare the dual simplex its first phase. No solution comes near them.
        bounds = 0, 1000 * len(self.incumbent.fleet.type_of)
        # It hands `threads` on to HiGHS, and says so each time.
        warnings.filterwarnings("ignore", "Unrecognized options detected: {'threads': 1}")
        for method, presolve in (("highs-ds", False), ("highs-ipm", True)):
            options = {
                "presolve": presolve,
                "time_limit": self.incumbent.budget.remaining,
                **ONE_THREAD,
            }
            result = scipy.optimize.linprog(
                costs, A_eq=matrix, b_eq=right_side, bounds=bounds, method=method, options=options
            )
            if result.status == 0:
                return result.x, result.eqlin.marginals
        return None

    def reduced_costs(self, columns: Routes, duals: Duals) -> Floats:
        prices = group_sums(self.incumbent.relaxed, duals.prices)
        credits = route_credits(columns, prices, self.cuts.cut_duals(duals.cut_duals))
        fleet_duals = duals.fleet_duals[self.incumbent.fleet.type_of[columns.vehicle]]
        branching_duals = (duals.branching_duals @ self.restrictions.limit_signs)[
            columns.last_passengers()
        ]
        return self.added_costs(columns) - credits - fleet_duals + branching_duals

    def least_by_type(self, columns: Routes, reduced: Floats) -> Floats:
        least = np.zeros(self.incumbent.fleet.types)
        negative = reduced < 0
        np.minimum.at(
            least, self.incumbent.fleet.type_of[columns.vehicle[negative]], reduced[negative]
        )
        return least

    def bound(self, duals: Duals, least_reduced_costs: Floats) -> float:
        """The Lagrangian bound. True for any duals, if no route of a type is cheaper than
        stated."""
        fleet, rules = self.incumbent.fleet, self.restrictions
        gains = np.sort(np.repeat(np.minimum(least_reduced_costs, 0.0), fleet.count))
        return float(
            fleet.total_idle_cost
            + np.minimum(duals.prices, self.penalties).sum()
            + duals.fleet_duals @ fleet.count
            - duals.branching_duals @ [route_limit.limit for route_limit in rules.route_limits]
            - duals.cut_duals.sum()
            + gains[: rules.most_vehicles].sum()
        )

    def subproblem(self, graph: Graph, duals: Duals) -> Subproblem:
        rules, cut_duals = self.restrictions, self.cuts.cut_duals(duals.cut_duals)
        return Subproblem(
            graph,
            group_sums(self.incumbent.relaxed, duals.prices),
            duals.fleet_duals,
            cut_duals,
            rules.allowed,
            rules.may_start,
            np.where(rules.may_end, duals.branching_duals @ rules.limit_signs, np.inf),
            rules.endings,
        )


def plain_master(incumbent: RoadIncumbent) -> Master:
    """Without branching or cuts."""
    passengers = incumbent.relaxed.passengers
    return Master(incumbent, unrestricted(incumbent.relaxed, incumbent.fleet), no_cuts(passengers))


def sparse_matrix(entries: Sequence[Entries], shape: tuple[int, int]) -> csc_array:
    rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
    return csc_array((values, (rows, columns)), shape)
