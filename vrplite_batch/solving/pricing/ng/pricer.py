"""Prices hauls at several levels of effort, and tightens its relaxation on request."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from vrplite_batch.model.arrays import Flags, Floats
from vrplite_batch.model.stops import agent_of
from vrplite_batch.solving.pricing.ng.ends import best_routes, routes_through
from vrplite_batch.solving.pricing.ng.enumeration import enumerate_paths
from vrplite_batch.solving.pricing.ng.graph import (
    HaulGraph,
    are_ng_routes,
    forbid_cycles,
    nearest_links,
)
from vrplite_batch.solving.pricing.ng.labelling import OUT_OF_ROOM, WHOLE
from vrplite_batch.solving.pricing.ng.labels import Labelling, LabelStorage
from vrplite_batch.solving.pricing.ng.pricing_graph import PricingGraphs
from vrplite_batch.solving.pricing.ng.rounds import Effort, PricingRound, Workspace
from vrplite_batch.solving.pricing.subproblem import NEGATIVE, UNLIMITED, Priced, Subproblem
from vrplite_batch.solving.pricing.tuning import NG
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.packed import Routes, costed, join

ROUGH, NARROW_BEAM, WIDE_BEAM, EXACT = range(4)
"""All levels but the last keep to near links; a wide beam only where there are many."""
EFFORTS = Effort(rough=True, beam_width=2), Effort(beam_width=6), Effort(beam_width=40), Effort()

Outcome = TypeVar("Outcome")


class HaulPricer:
    def __init__(self, incumbent: RoadIncumbent, graph: HaulGraph) -> None:
        self.incumbent, self.tuning = incumbent, NG
        self._problem = problem = incumbent.relaxed
        self._workspace = Workspace(incumbent, graph, loads=fullness(incumbent) > NG.full)
        self._near = nearest_links(problem, graph, NG.nearest)
        self._learn_links(incumbent.pool.latest(problem, 3 * problem.passengers))
        self._half = 0.5  # the backward direction's share of the time
        self._exact_labels = UNLIMITED
        self._roomy = problem._replace(stops=problem.stops.copy())
        self._roomy.origins["seats"] = np.iinfo(np.int32).max

    def price(self, subproblem: Subproblem, exact: bool) -> Priced:
        stated = None if exact else self.incumbent.settings.beam_width
        if exact or self._exact_labels < NG.cheap_labels:
            return self.price_at(subproblem, EXACT, stated)
        for level in (ROUGH, NARROW_BEAM, WIDE_BEAM):
            if (priced := self.price_at(subproblem, level, stated)).best.any():
                break
        return priced

    def price_at(self, subproblem: Subproblem, level: int, beam_width: int | None = None) -> Priced:
        """Besides the best routes, gives a good one through each haul."""
        fleet, graph, effort = self.incumbent.fleet, _graph_of(subproblem), EFFORTS[level]
        near = HaulGraph(graph.follows & self._near, complete=False)
        if level == EXACT or (level == WIDE_BEAM and graph.size <= NG.few_links):
            near = graph
        effort = effort._replace(beam_width=beam_width or effort.beam_width)
        dear = level == EXACT and self._exact_labels > NG.dear_labels
        wanted = NG.routes_per_dear_round if dear else NG.routes_per_round
        wanted = max(wanted // fleet.types, NG.least_routes_per_type)

        def read(dp: Labelling) -> tuple[Routes, Floats]:
            best, reduced = best_routes(self._problem, dp, NEGATIVE, wanted)
            return join([best, routes_through(dp, self.incumbent.budget.halt)]), reduced

        round_, found = self._round(
            subproblem, near, effort, lambda s: s.each_type(self._half, read)
        )
        exact = near.complete and level > ROUGH and round_.ending == WHOLE
        best, bounds = np.zeros(fleet.types), np.where(subproblem.allowed.any(axis=1), -np.inf, 0.0)
        for vehicle_type, (_, reduced) in found.items():
            best[vehicle_type] = reduced.min(initial=0.0)
            bounds[vehicle_type] = min(best[vehicle_type], NEGATIVE) if exact else -np.inf
        routes = self._costed(join([routes for routes, _ in found.values()]))
        routes = routes.take(np.sort(np.unique(routes.keys(), return_index=True)[1]))
        if level >= WIDE_BEAM:
            self._balance(round_)
        if exact:
            self._exact_labels = sum(round_.label_counts) * fleet.types
        if near is graph:
            self._learn_links(routes)
        return Priced(routes, best, bounds)

    def fix_arcs(self, subproblem: Subproblem, gap: float) -> HaulGraph:
        graph = _graph_of(subproblem)
        used = np.zeros(graph.size, dtype=np.bool_)

        def extra(round_: PricingRound) -> None:
            round_.backward_in_full(self._half, gap)
            round_.used_links = used
            round_.forward(gap, lambda _: None)

        if self._round(subproblem, graph, Effort(), extra)[0].ending != WHOLE:
            return graph
        follows = np.zeros_like(graph.follows)
        follows.T[graph.follows.T] = used
        return HaulGraph(follows, graph.complete)

    def enumerate_routes(
        self, subproblem: Subproblem, gap: float, most: int
    ) -> tuple[Routes, float]:
        graph, budget = _graph_of(subproblem), self.incumbent.budget
        round_, _ = self._round(
            subproblem, graph, Effort(), lambda s: s.backward_in_full(self._half, gap)
        )
        if round_.ending != WHOLE or not graph.complete:
            return join([]), -np.inf
        share = min(most, 3 * most // self.incumbent.fleet.types + 1)

        def enumerate_type(vehicle_type: int) -> tuple[Routes, float]:
            dp = round_.labelling(vehicle_type)
            routes, keys, reach = enumerate_paths(self._problem, dp, gap, share, budget.halt)
            _, first = np.unique(
                keys ^ subproblem.endings[routes.last_passengers()], return_index=True
            )
            return routes.take(first), reach

        listed = budget.map(enumerate_type, round_.types)
        reach = min((reach for _, reach in listed), default=gap)
        return self._costed(join([routes for routes, _ in listed])), reach

    def refine(self, routes: Routes) -> bool:
        """Tightens the relaxation against these routes of an LP solution, where that may pay."""
        workspace = self._workspace
        if self.forbid_cycles(routes):
            return True
        if (
            workspace.graphs.loads
            or not workspace.graphs.timed
            or self._exact_labels > NG.loadable_labels
        ):
            return False
        if (costed(self._problem, routes).cost == np.inf).any():
            workspace.graphs = PricingGraphs(self._problem, self.incumbent.fleet, loads=True)
        return workspace.graphs.loads

    def is_affordable(self, subproblem: Subproblem) -> bool:
        """Whether a round on near links alone ends in the time and memory that there is."""
        near = HaulGraph(_graph_of(subproblem).follows & self._near)
        return self.price_at(replace(subproblem, graph=near), EXACT).exact

    def free_memory(self) -> None:
        self._workspace.storage = [LabelStorage() for _ in self._workspace.storage]

    def forbid_cycles(self, routes: Routes) -> bool:
        return forbid_cycles(self._workspace.memory, routes, NG.longest_cycle)

    def admits(self, routes: Routes) -> Flags:
        admitted = are_ng_routes(self._workspace.memory, routes)
        if self._workspace.graphs.loads:
            admitted &= costed(self._problem, routes).cost < np.inf
        return admitted

    def _costed(self, routes: Routes) -> Routes:
        """By this relaxation, in which an overloaded route has its cost all the same."""
        routes = costed(self._roomy, routes)
        return routes.take(routes.cost < np.inf)

    def _learn_links(self, routes: Routes) -> None:
        """Makes the links of these routes count as near."""
        owners, hauls = routes.owners(), agent_of(routes.stops)
        inside = owners[:-1] == owners[1:]
        self._near[hauls[:-1][inside], hauls[1:][inside]] = True

    def _round(
        self,
        subproblem: Subproblem,
        graph: HaulGraph,
        effort: Effort,
        work: Callable[[PricingRound], Outcome],
    ) -> tuple[PricingRound, Outcome]:
        """Starts again with more room for as long as there is more."""
        while True:
            round_ = PricingRound(self._workspace, subproblem, graph, effort)
            outcome = work(round_)
            if round_.ending != OUT_OF_ROOM or not self._workspace.grow():
                return round_, outcome

    def _balance(self, round_: PricingRound) -> None:
        behind, ahead = round_.label_counts
        ahead *= max(len(round_.types) // 2, 1)
        lean = np.clip(0.03 * math.log((ahead + 100) / (behind + 100)), -0.05, 0.05)
        self._half = float(np.clip(self._half + lean, 0.05, 0.95))


def fullness(incumbent: RoadIncumbent) -> float:
    """Of the plan's vehicles on average, by the heavier kind of haul."""
    seats = incumbent.problem.first_stops["seats"].astype(np.int64)
    load = max(seats[seats > 0].sum(), -seats[seats < 0].sum())
    return float(load / max(incumbent.problem.origins["seats"][incumbent.plan.used].sum(), 1))


def _graph_of(subproblem: Subproblem) -> HaulGraph:
    assert isinstance(subproblem.graph, HaulGraph)
    return subproblem.graph
