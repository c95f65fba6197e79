"""One backward DP for a group of vehicles, and the forward DPs that it leads."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import Flags, Floats, Ints
from vrplite_batch.model.problem import NO_BREAK
from vrplite_batch.solving.pricing.pickup_delivery.completion import Group, find_completions
from vrplite_batch.solving.pricing.pickup_delivery.forward import Query, find_routes
from vrplite_batch.solving.pricing.pickup_delivery.graph import StateGraph
from vrplite_batch.solving.pricing.pickup_delivery.labels import (
    AT_DESTINATION,
    Labels,
    trace_routes,
)
from vrplite_batch.solving.pricing.pickup_delivery.terms import Repeats, Terms, row_width
from vrplite_batch.solving.pricing.pickup_delivery.workspace import MOST_LABELS, Workspace
from vrplite_batch.solving.pricing.subproblem import UNLIMITED, Subproblem
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.packed import Routes


def graph_of(subproblem: Subproblem) -> StateGraph:
    assert isinstance(subproblem.graph, StateGraph)
    return subproblem.graph


class Effort(NamedTuple):
    """The corners that a round of the DP may cut. The default cuts none."""

    rough_completions: bool = False
    rough_rides: bool = False
    beam_width: int = UNLIMITED


class Goal(NamedTuple):
    """See Query."""

    ceiling: float
    most_labels: int = MOST_LABELS
    wanted: int = UNLIMITED
    enumeration: bool = False
    used_links: Flags = np.empty(0, dtype=np.bool_)


@dataclass(frozen=True, eq=False)
class Found:
    """Valid until the thread's next forward DP."""

    vehicle: int
    store: Labels
    count: int
    bound: float  # no route is cheaper; minus infinity where a corner was cut
    reach: float  # every route that is cheaper than this was found, or one that dominates it

    def ends(self) -> tuple[NDArray[np.intp], Floats]:
        """The labels at the destination and their reduced costs, the cheapest first."""
        labels = self.store.labels
        ends = 1 + np.flatnonzero(labels["state"][1 : self.count] == AT_DESTINATION)
        reduced = labels["cost"][ends] + labels["adjustment"][ends]
        order = np.argsort(reduced, kind="stable")
        return ends[order], reduced[order]

    def routes(self, ends: NDArray[np.intp]) -> Routes:
        return trace_routes(self.store, ends, self.vehicle)


class PricingRound:
    def __init__(
        self, incumbent: RoadIncumbent, workspace: Workspace, subproblem: Subproblem, effort: Effort
    ) -> None:
        self._incumbent = incumbent
        self._workspace = workspace
        self._subproblem, self._graph = subproblem, graph_of(subproblem)
        self._effort = effort
        self.completion_count = self.label_count = 0
        self._holds_cost = bool(incumbent.relaxed.sample_step) or incumbent.relaxed.has_priced_stops

    def backward(self, kinds: Ints, repeats: Repeats) -> bool:
        """False if room or time ran out."""
        problem, subproblem, effort = self._incumbent.relaxed, self._subproblem, self._effort
        prices = np.where(subproblem.allowed[kinds].any(axis=0), subproblem.prices, -np.inf)
        self._terms = terms = Terms(
            prices, subproblem.may_start, subproblem.end_costs, repeats, subproblem.cut_duals
        )
        vehicles, width = self._incumbent.fleet.leader[kinds], row_width(terms)
        seats = int(problem.origins["seats"][vehicles].max())
        own = problem.shifts[vehicles]
        rests = problem.breaks[own["rest"][own["rest"] != NO_BREAK]]
        limits = (
            seats,
            float(own["distance_rate"].min()),
            int((rests["closes"] + rests["service"]).max(initial=0)),
        )
        rough = effort.rough_completions and width > 0
        for elementary in (True, False) if repeats.words and not rough else (True,):
            self._completions = self._workspace.completions(len(self._graph.states), width)
            group = Group(
                vehicles, self._end_charge(kinds), *limits, elementary, rough, effort.beam_width
            )
            self.completion_count, dropped = find_completions(
                problem, self._graph, terms, group, self._completions, self._incumbent.budget.halt
            )
            if self.completion_count >= 0:
                rough |= effort.rough_rides and problem.has_ride_limits and self._holds_cost
                self._exact = self._graph.complete and not rough and not dropped
                return True
        return False

    def forward(self, kind: int, goal: Goal) -> Found:
        incumbent, subproblem, effort = self._incumbent, self._subproblem, self._effort
        terms = self._terms._replace(
            prices=np.where(subproblem.allowed[kind], subproblem.prices, -np.inf)
        )
        store, most_labels = self._workspace.labels(row_width(terms), goal.most_labels)
        query = Query(
            vehicle=int(incumbent.fleet.leader[kind]),
            credit=float(incumbent.fleet.idle_cost[kind] + subproblem.fleet_duals[kind]),
            end_charge=float(self._end_charge(kind)),
            ceiling=goal.ceiling,
            wanted=goal.wanted,
            most_labels=most_labels,
            beam_width=effort.beam_width,
            enumeration=goal.enumeration,
            compare_rides=effort.rough_rides or not self._holds_cost,
            used_links=goal.used_links,
        )
        count, bound, reach = find_routes(
            incumbent.relaxed,
            self._graph,
            terms,
            self._completions,
            store,
            query,
            incumbent.budget.halt,
        )
        self.label_count += count
        if not self._exact:
            bound = reach = -np.inf
        return Found(query.vehicle, store, count, bound, reach)

    def _end_charge(self, kinds: Ints | int) -> Floats:
        """A depot's worth shows in its rent. Charging half at the end evens out the destinations,
        so that a tail to another vehicle's depot flatters no vehicle much."""
        return -self._subproblem.fleet_duals[kinds] / 2
