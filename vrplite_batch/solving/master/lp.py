"""The master problem's rows and reduced costs, and the bound that any duals give.

A column costs what its route adds to an idle vehicle, so idle vehicles need no columns.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array

from vrplite_batch.model.arrays import Floats
from vrplite_batch.solving.master.cuts import Cuts, no_cuts, route_credits
from vrplite_batch.solving.master.matrix import Entries, Rows, route_entries
from vrplite_batch.solving.master.restrictions import Restrictions, unrestricted
from vrplite_batch.solving.pricing.duals import Duals
from vrplite_batch.solving.pricing.subproblem import Graph, Subproblem
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.groups import group_sums
from vrplite_batch.solving.route.packed import Routes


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

    @cached_property
    def right_side(self) -> Floats:
        """Each passenger (= 1); then upper limits on each type, each cut and each RouteLimit."""
        limits = [limit.limit for limit in self.restrictions.route_limits]
        passengers, count = len(self.penalties), self.incumbent.fleet.count
        return np.concatenate((np.ones(passengers), count, np.ones(len(self.cuts)), limits))

    def entries(self, columns: Routes) -> Entries:
        return route_entries(self.incumbent.relaxed, self._rows, columns)

    def matrix(self, columns: Routes) -> csc_array:
        return csc_array(self.entries(columns), (len(self.right_side), columns.size))

    @cached_property
    def _rows(self) -> Rows:
        fleet, cuts = self.incumbent.fleet, self.cuts.cut_duals(np.ones(len(self.cuts)))
        return Rows(fleet.type_of, fleet.types, cuts, self.restrictions.limit_signs)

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
