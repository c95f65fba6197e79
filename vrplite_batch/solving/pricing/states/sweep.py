"""One backward DP for a group of vehicles, and the forward DPs that it leads."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import Flags, Floats, Ints
from vrplite_batch.model.problem import NO_BREAK, has_priced_stops, origins, shifts
from vrplite_batch.solving.pricing.market import UNLIMITED, Market
from vrplite_batch.solving.pricing.states.completion import Group, find_tails
from vrplite_batch.solving.pricing.states.forward import Query, find_routes
from vrplite_batch.solving.pricing.states.graph import StateGraph
from vrplite_batch.solving.pricing.states.labels import AT_DESTINATION, Labels, trace_routes
from vrplite_batch.solving.pricing.states.terms import Repeats, Terms, row_width
from vrplite_batch.solving.pricing.states.workspace import MOST_LABELS, Workspace
from vrplite_batch.solving.progress import Progress
from vrplite_batch.solving.routes.packed import Routes


def graph_of(market: Market) -> StateGraph:
    assert isinstance(market.graph, StateGraph)
    return market.graph


class Effort(NamedTuple):
    """The corners that a round of the DP may cut. The default cuts none."""

    rough_tails: bool = False
    rough_rides: bool = False
    beam_width: int = UNLIMITED


class Goal(NamedTuple):
    """See Query."""

    ceiling: float
    most_labels: int = MOST_LABELS
    wanted: int = UNLIMITED
    listing: bool = False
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


class Sweep:
    def __init__(
        self, progress: Progress, workspace: Workspace, market: Market, effort: Effort
    ) -> None:
        self._progress = progress
        self._workspace = workspace
        self._market, self._graph = market, graph_of(market)
        self._effort = effort
        self.tail_count = self.label_count = 0
        self._holds_cost = bool(progress.relaxed.sample_step) or has_priced_stops(progress.relaxed)

    def backward(self, kinds: Ints, repeats: Repeats) -> bool:
        """False if room or time ran out."""
        problem, market, effort = self._progress.relaxed, self._market, self._effort
        prices = np.where(market.allowed[kinds].any(axis=0), market.prices, -np.inf)
        self._terms = terms = Terms(
            prices, market.may_start, market.end_tolls, repeats, market.fines
        )
        vehicles, width = self._progress.fleet.leader[kinds], row_width(terms)
        seats = int(origins(problem)["seats"][vehicles].max())
        own = shifts(problem)[vehicles]
        rests = own["break_closes"] + own["break_ticks"]
        limits = (
            seats,
            float(own["distance_rate"].min()),
            int(rests.max(initial=0, where=own["break_ticks"] != NO_BREAK)),
        )
        rough = effort.rough_tails and width > 0
        for elementary in (True, False) if repeats.words and not rough else (True,):
            self._tails = self._workspace.tails(len(self._graph.states), width)
            group = Group(
                vehicles, self._end_charge(kinds), *limits, elementary, rough, effort.beam_width
            )
            self.tail_count, dropped = find_tails(
                problem, self._graph, terms, group, self._tails, self._progress.budget.halt
            )
            if self.tail_count >= 0:
                rough |= effort.rough_rides and problem.has_ride_limits and self._holds_cost
                self._exact = self._graph.complete and not rough and not dropped
                return True
        return False

    def forward(self, kind: int, goal: Goal) -> Found:
        progress, market, effort = self._progress, self._market, self._effort
        terms = self._terms._replace(prices=np.where(market.allowed[kind], market.prices, -np.inf))
        store, most_labels = self._workspace.labels(row_width(terms), goal.most_labels)
        query = Query(
            vehicle=int(progress.fleet.leader[kind]),
            credit=float(progress.fleet.idle_cost[kind] + market.rents[kind]),
            end_charge=float(self._end_charge(kind)),
            ceiling=goal.ceiling,
            wanted=goal.wanted,
            most_labels=most_labels,
            beam_width=effort.beam_width,
            listing=goal.listing,
            compare_rides=effort.rough_rides or not self._holds_cost,
            used_links=goal.used_links,
        )
        count, bound, reach = find_routes(
            progress.relaxed, self._graph, terms, self._tails, store, query, progress.budget.halt
        )
        self.label_count += count
        if not self._exact:
            bound = reach = -np.inf
        return Found(query.vehicle, store, count, bound, reach)

    def _end_charge(self, kinds: Ints | int) -> Floats:
        """A depot's worth shows in its rent. Charging half at the end evens out the destinations,
        so that a tail to another vehicle's depot flatters no vehicle much."""
        return -self._market.rents[kinds] / 2
