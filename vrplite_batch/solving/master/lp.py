"""The restricted master problem on scipy.optimize.linprog, and the bound that any duals give.

A column costs what its route adds to an idle vehicle, so idle vehicles need no columns.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csc_array, eye_array, hstack, vstack

from vrplite_batch.model.arrays import Floats
from vrplite_batch.model.problem import pickups
from vrplite_batch.solving.master.cuts import Cuts, route_credits
from vrplite_batch.solving.master.restrictions import Restrictions
from vrplite_batch.solving.pricing.graph import Graph
from vrplite_batch.solving.pricing.pricer import Market
from vrplite_batch.solving.progress import Progress
from vrplite_batch.solving.routes import Routes

ZERO = 1e-7


@dataclass(frozen=True, eq=False)
class Duals:
    prices: Floats
    rents: Floats  # of each kind; at most 0
    bonus: float  # of the number of vehicles used
    fines: Floats  # of each cut; at least 0


@dataclass(frozen=True, eq=False)
class Box:
    """Keeps the prices and the bonus near a centre. The last entry is the bonus."""

    centre: Floats
    width: Floats


@dataclass(frozen=True, eq=False)
class Relaxation:
    value: float
    columns: Routes
    amounts: Floats
    duals: Duals
    pressed: Floats  # how hard each dual pushes on its box: up if positive, down if negative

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

    def side_rows(self, columns: Routes) -> tuple[csc_array, Floats]:
        """Upper limits: each kind, each cut, the most vehicles, and the fewest (negated)."""
        fleet, size, rules = self.progress.fleet, columns.size, self.restrictions
        kinds = csc_array(
            (np.ones(size), fleet.kind[columns.vehicle], np.arange(size + 1)), (fleet.kinds, size)
        )
        counts = csc_array(np.repeat([[1.0], [-1.0]], size, axis=1))
        if rules.fewest_vehicles == 0 and rules.most_vehicles >= len(fleet.kind):
            counts = csc_array((2, size))
        rows = vstack((kinds, self.cuts.coefficients(columns), counts), format="csc")
        count_limits = rules.most_vehicles, -rules.fewest_vehicles
        return rows, np.concatenate((fleet.count, np.ones(len(self.cuts)), count_limits))

    def solve(self, columns: Routes, box: Box) -> Relaxation | None:
        """None if time runs out."""
        budget, fleet, passengers = self.progress.budget, self.progress.fleet, len(box.centre) - 1
        highest, lowest = box.centre + box.width, box.centre - box.width
        capped = np.append(highest[:-1] >= self.penalties, False)
        highest[:-1] = np.minimum(highest[:-1], self.penalties)
        identity = eye_array(passengers, passengers + 1, format="csc")
        limits, bounds = self.side_rows(columns)
        relief = np.zeros((len(bounds), passengers + 1))
        relief[-1, -1] = -1
        options = {"presolve": False, "time_limit": budget.remaining}
        arguments = {
            "c": np.concatenate((self.added_costs(columns), highest, -lowest[:-1])),
            "A_eq": hstack((columns.incidence(passengers), identity, -identity[:, :-1])),
            "b_eq": np.ones(passengers),
            "A_ub": hstack((limits, csc_array(relief), csc_array((len(bounds), passengers)))),
            "b_ub": bounds,
        }
        result = budget.call(lambda: linprog(**arguments, method="highs-ds", options=options))
        if result is not None and result.status not in (0, 1):
            result = budget.call(lambda: linprog(**arguments, options=options | {"presolve": True}))
        if result is None or result.status != 0:
            return None
        amounts, up, down = np.split(result.x, [columns.size, columns.size + passengers + 1])
        pressed = np.where(capped, 0.0, up) - np.append(down, 0.0)
        side = np.minimum(result.ineqlin.marginals, 0.0)
        prices = np.minimum(result.eqlin.marginals, self.penalties)
        fines = np.where(side[fleet.kinds : -2] < -1e-9, -side[fleet.kinds : -2], 0.0)
        duals = Duals(prices, side[: fleet.kinds], float(side[-2] - side[-1]), fines)
        value = result.fun + fleet.total_idle_cost
        return Relaxation(value, columns, amounts, duals, np.where(abs(pressed) > ZERO, pressed, 0))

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
