"""The restricted master problem on scipy.optimize.linprog, and the bound that any duals give.

A column costs what its route adds to an idle vehicle, so idle vehicles need no columns.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult, linprog
from scipy.sparse import csc_array, hstack

from vrplite_batch.model.arrays import Flags, Floats
from vrplite_batch.model.problem import pickups
from vrplite_batch.solving.master.cuts import Cuts, no_cuts, route_credits
from vrplite_batch.solving.master.restrictions import Restrictions, unrestricted
from vrplite_batch.solving.pricing.graph import Graph
from vrplite_batch.solving.pricing.sweep import Market
from vrplite_batch.solving.progress import Progress
from vrplite_batch.solving.routes import Routes

ZERO = 1e-7
import os

T = lambda n, d: float(os.environ.get(n, d))


@dataclass(frozen=True, eq=False)
class Duals:
    prices: Floats
    rents: Floats  # of each kind; at most 0
    bonus: float  # of the number of vehicles used
    fines: Floats  # of each cut; at least 0


@dataclass(frozen=True, eq=False)
class Box:
    """Keeps the prices and the bonus near those of a centre."""

    centre: Duals
    width: Floats  # for each price, then for the bonus


@dataclass(frozen=True, eq=False)
class Relaxation:
    value: float
    columns: Routes
    amounts: Floats
    duals: Duals
    pressed: Flags  # the duals that the box holds back

    @property
    def within_box(self) -> bool:
        """If so, the amounts are a solution of the master itself."""
        return not self.pressed.any()


@dataclass(frozen=True, eq=False)
class Master:
    progress: Progress
    restrictions: Restrictions
    cuts: Cuts

    @property
    def penalties(self) -> Floats:
        charges = pickups(self.progress.relaxed)["charge"]
        return np.where(self.restrictions.must_serve, np.inf, charges)

    def added_costs(self, columns: Routes) -> Floats:
        fleet = self.progress.fleet
        return columns.cost - fleet.idle_cost[fleet.kind[columns.vehicle]]

    def rows(self, columns: Routes) -> tuple[csc_array, Floats]:
        """Each passenger (= 1); then upper limits on each kind, each cut, the vehicles used, and
        the vehicles used negated."""
        fleet, rules, passengers = self.progress.fleet, self.restrictions, len(self.penalties)
        limits = (np.ones(passengers), fleet.count, np.ones(len(self.cuts)))
        limits += ([rules.most_vehicles, -rules.fewest_vehicles],)
        right_side, each = np.concatenate(limits), np.arange(columns.size)
        boarding = columns.stops & 1 == 0
        pairs = self.cuts.pairs_served(columns)
        holders, cuts = np.nonzero(pairs)
        entries = [
            (columns.stops[boarding] >> 1, columns.owners()[boarding], 1.0),
            (passengers + fleet.kind[columns.vehicle], each, 1.0),
            (passengers + fleet.kinds + cuts, holders, pairs[holders, cuts]),
        ]
        if rules.most_vehicles < len(fleet.kind):
            entries.append((len(right_side) - 2, each, 1.0))
        if rules.fewest_vehicles:
            entries.append((len(right_side) - 1, each, -1.0))
        return _matrix(entries, (len(right_side), columns.size)), right_side

    def solve(self, columns: Routes, box: Box) -> Relaxation | None:
        """None if time runs out. Blocks the thread that calls it."""
        fleet, centre, passengers = self.progress.fleet, box.centre, len(self.penalties)
        routes, right_side = self.rows(columns)
        size, riders = len(right_side), np.arange(passengers)
        # Beside the routes: a slack for each row, a surplus for each passenger, and one for the
        # fewest vehicles. Their costs are the walls of the box.
        every = np.arange(size)
        surplus = np.append(riders, size - 1), size + np.arange(passengers + 1), -1.0
        matrix = hstack((routes, _matrix([(every, every, 1.0), surplus], (size, size + passengers + 1))))
        highest = centre.prices + box.width[:-1]
        costs = np.concatenate(
            (
                self.added_costs(columns),
                np.minimum(highest, self.penalties),
                np.zeros(size - passengers),
                box.width[:-1] - centre.prices,
                [max(centre.bonus, 0.0) + box.width[-1]],
            )
        )
        # linprog cannot be warm-started, but it begins from duals of zero. Measuring costs from
        # the centre makes those the centre's duals.
        bonus = [min(centre.bonus, 0.0), -max(centre.bonus, 0.0)]
        start = np.concatenate((centre.prices, centre.rents, -centre.fines, bonus))
        result = self._linprog(costs - start @ matrix, matrix, right_side)
        if result is None:
            return None
        amounts, slack, spare = np.split(result.x, [columns.size, columns.size + size])
        pressed = np.append(slack[:passengers] * (highest < self.penalties) - spare[:-1], spare[-1])
        prices, side = np.split(result.eqlin.marginals + start, [passengers])
        side = np.where(side < -1e-9, side, 0.0)
        rents, fines = side[: fleet.kinds], -side[fleet.kinds : -2]
        duals = Duals(np.minimum(prices, self.penalties), rents, float(side[-2] - side[-1]), fines)
        value = costs @ result.x + fleet.total_idle_cost
        return Relaxation(value, columns, amounts, duals, np.abs(pressed) > ZERO)

    def _linprog(self, costs: Floats, matrix: csc_array, right_side: Floats) -> OptimizeResult | None:
        # Finite bounds spare the dual simplex its first phase. No solution comes near them.
        bounds = 0, T("UB", 1000) * len(self.progress.fleet.kind)
        for method, presolve in (("highs-ds", False), ("highs-ipm", True)):
            options = {"presolve": presolve, "time_limit": self.progress.budget.remaining}
            result = linprog(costs, A_eq=matrix, b_eq=right_side, bounds=bounds, method=method, options=options)
            if result.status == 0:
                return result
        return None

    def reduced_costs(self, columns: Routes, duals: Duals) -> Floats:
        credits = route_credits(columns, duals.prices, self.cuts.fines(duals.fines))
        rents = duals.rents[self.progress.fleet.kind[columns.vehicle]]
        return self.added_costs(columns) - credits - rents - duals.bonus

    def least_by_kind(self, columns: Routes, reduced: Floats) -> Floats:
        least = np.zeros(self.progress.fleet.kinds)
        negative = reduced < 0
        np.minimum.at(least, self.progress.fleet.kind[columns.vehicle[negative]], reduced[negative])
        return least

    def bound(self, duals: Duals, least_reduced_costs: Floats) -> float:
        """Lagrange's bound. True for any duals, if no route of a kind is cheaper than stated."""
        fleet, rules = self.progress.fleet, self.restrictions
        vehicles = rules.fewest_vehicles if duals.bonus > 0 else rules.most_vehicles
        gains = np.sort(np.repeat(np.minimum(least_reduced_costs, 0.0), fleet.count))
        return float(
            fleet.total_idle_cost
            + np.minimum(duals.prices, self.penalties).sum()
            + duals.rents @ fleet.count
            + duals.bonus * vehicles
            - duals.fines.sum()
            + gains[: rules.most_vehicles].sum()
        )

    def market(self, graph: Graph, duals: Duals) -> Market:
        rules, fines = self.restrictions, self.cuts.fines(duals.fines)
        return Market(
            graph,
            duals.prices,
            duals.rents,
            duals.bonus,
            fines,
            rules.allowed,
            rules.may_start,
            rules.may_end,
        )


def plain_master(progress: Progress) -> Master:
    """Without branching or cuts."""
    passengers = progress.relaxed.passengers
    return Master(progress, unrestricted(progress.fleet, passengers), no_cuts(passengers))


def _matrix(entries: Sequence[tuple[Any, Any, Any]], shape: tuple[int, int]) -> csc_array:
    """From blocks of rows, columns and values, any of which may be one number."""
    blocks = [np.broadcast_arrays(*block) for block in entries]
    rows, columns, values = (np.concatenate(part) for part in zip(*blocks, strict=True))
    return csc_array((values, (rows, columns)), shape)
