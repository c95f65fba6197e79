"""Prices hauls at several levels of effort, and tightens its relaxation on request."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from vrplite_batch.model.arrays import Flags, Floats
from vrplite_batch.model.problem import first_stops, origins
from vrplite_batch.model.stops import agent_of
from vrplite_batch.solving.pricing.hauls.course import Course, Courses
from vrplite_batch.solving.pricing.hauls.ends import best_routes, routes_through
from vrplite_batch.solving.pricing.hauls.graph import HaulGraph, nearest_links
from vrplite_batch.solving.pricing.hauls.labelling import OUT_OF_ROOM, WHOLE
from vrplite_batch.solving.pricing.hauls.labels import Labels, Shelf
from vrplite_batch.solving.pricing.hauls.listing import list_paths
from vrplite_batch.solving.pricing.hauls.memory import are_ng_routes, forbid_cycles
from vrplite_batch.solving.pricing.hauls.sweep import Bench, Effort, Sweep
from vrplite_batch.solving.pricing.market import NEGATIVE, UNLIMITED, Market, Priced
from vrplite_batch.solving.progress import Progress
from vrplite_batch.solving.routes.packed import Routes, costed, join

NEAREST = 10
FEW_LINKS = 40_000
ROUTES_PER_ROUND, ROUTES_PER_DEAR_ROUND = 60, 1000
DEAR_LABELS = 50_000
LEAST_ROUTES_PER_KIND = 10
CHEAP_LABELS = 5000  # an exact round this small costs less than the LP
LOADABLE_LABELS = 30_000  # loads multiply the labels, so more than this go on without
FULL = 0.9  # a plan whose vehicles are this full on average needs loads in the labels at once
LONGEST_CYCLE = 8

ROUGH, NARROW_BEAM, WIDE_BEAM, EXACT = range(4)
"""All levels but the last keep to near links; a wide beam only where there are many."""
EFFORTS = Effort(rough=True, beam_width=2), Effort(beam_width=6), Effort(beam_width=40), Effort()

Outcome = TypeVar("Outcome")


class HaulPricer:
    def __init__(self, progress: Progress, graph: HaulGraph) -> None:
        self.progress = progress
        self._problem = problem = progress.relaxed
        self._bench = Bench(progress, graph, loads=fullness(progress) > FULL)
        self._near = nearest_links(problem, graph, NEAREST)
        self._learn_links(progress.pool.latest(problem, 3 * problem.passengers))
        self._half = 0.5  # the backward direction's share of the time
        self._exact_labels = UNLIMITED
        self._roomy = problem._replace(stops=problem.stops.copy())
        origins(self._roomy)["seats"] = np.iinfo(np.int32).max

    def price(self, market: Market, exact: bool) -> Priced:
        stated = None if exact else self.progress.settings.beam_width
        if exact or self._exact_labels < CHEAP_LABELS:
            return self.price_at(market, EXACT, stated)
        for level in (ROUGH, NARROW_BEAM, WIDE_BEAM):
            if (priced := self.price_at(market, level, stated)).best.any():
                break
        return priced

    def price_at(self, market: Market, level: int, beam_width: int | None = None) -> Priced:
        """Besides the best routes, gives a good one through each haul."""
        fleet, graph, effort = self.progress.fleet, _graph_of(market), EFFORTS[level]
        near = HaulGraph(graph.follows & self._near, complete=False)
        if level == EXACT or (level == WIDE_BEAM and graph.size <= FEW_LINKS):
            near = graph
        effort = effort._replace(beam_width=beam_width or effort.beam_width)
        dear = level == EXACT and self._exact_labels > DEAR_LABELS
        wanted = ROUTES_PER_DEAR_ROUND if dear else ROUTES_PER_ROUND
        wanted = max(wanted // fleet.kinds, LEAST_ROUTES_PER_KIND)

        def read(course: Course, store: Labels, behind: Labels) -> tuple[Routes, Floats]:
            best, reduced = best_routes(
                self._problem, course, market.fines, store, NEGATIVE, wanted
            )
            through = routes_through(course, market.fines, store, behind, self.progress.budget.halt)
            return join([best, through]), reduced

        sweep, found = self._sweep(
            market, near, effort, lambda s: s.each_kind(self._half, NEGATIVE, read)
        )
        exact = near.complete and level > ROUGH and sweep.ending == WHOLE
        best, bounds = np.zeros(fleet.kinds), np.where(market.allowed.any(axis=1), -np.inf, 0.0)
        for kind, (_, reduced) in found.items():
            best[kind] = reduced.min(initial=0.0)
            bounds[kind] = min(best[kind], NEGATIVE) if exact else -np.inf
        routes = self._costed(join([routes for routes, _ in found.values()]))
        routes = routes.take(np.sort(np.unique(routes.keys(), return_index=True)[1]))
        if level >= WIDE_BEAM:
            self._balance(sweep)
        if exact:
            self._exact_labels = sum(sweep.label_counts) * fleet.kinds
        if near is graph:
            self._learn_links(routes)
        return Priced(routes, best, bounds)

    def narrow(self, market: Market, gap: float) -> HaulGraph:
        graph = _graph_of(market)
        used = np.zeros(graph.size, dtype=np.bool_)

        def mark(sweep: Sweep) -> None:
            sweep.backward_in_full(self._half, gap)
            sweep.forward(gap, lambda *_: None, used_links=used)

        if self._sweep(market, graph, Effort(), mark)[0].ending != WHOLE:
            return graph
        follows = np.zeros_like(graph.follows)
        follows.T[graph.follows.T] = used
        return HaulGraph(follows, graph.complete)

    def list_routes(self, market: Market, gap: float, most: int) -> tuple[Routes, float]:
        graph, bench, budget = _graph_of(market), self._bench, self.progress.budget
        sweep, _ = self._sweep(
            market, graph, Effort(), lambda s: s.backward_in_full(self._half, gap)
        )
        if sweep.ending != WHOLE or not graph.complete:
            return join([]), -np.inf
        share = min(most, 3 * most // self.progress.fleet.kinds + 1)

        def list_kind(kind: int) -> tuple[Routes, float]:
            routes, keys, reach = list_paths(
                self._problem,
                sweep.course(kind),
                bench.memory,
                market.fines,
                sweep.behind,
                gap,
                share,
                budget.halt,
            )
            _, first = np.unique(keys ^ market.endings[routes.last_passengers()], return_index=True)
            return routes.take(first), reach

        listed = budget.map(list_kind, sweep.kinds)
        reach = min((reach for _, reach in listed), default=gap)
        return self._costed(join([routes for routes, _ in listed])), reach

    def refine(self, routes: Routes) -> bool:
        """Tightens the relaxation against these routes of an LP solution, where that may pay."""
        bench = self._bench
        if self.forbid_cycles(routes):
            return True
        if bench.courses.loads or not bench.courses.timed or self._exact_labels > LOADABLE_LABELS:
            return False
        if (costed(self._problem, routes).cost == np.inf).any():
            bench.courses = Courses(self._problem, self.progress.fleet, loads=True)
        return bench.courses.loads

    def is_affordable(self, market: Market) -> bool:
        """Whether a round on near links alone ends in the time and memory that there is."""
        near = HaulGraph(_graph_of(market).follows & self._near)
        return self.price_at(replace(market, graph=near), EXACT).exact

    def free_memory(self) -> None:
        self._bench.shelves = [Shelf() for _ in self._bench.shelves]

    def forbid_cycles(self, routes: Routes) -> bool:
        return forbid_cycles(self._bench.memory, routes, LONGEST_CYCLE)

    def admits(self, routes: Routes) -> Flags:
        admitted = are_ng_routes(self._bench.memory, routes)
        if self._bench.courses.loads:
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

    def _sweep(
        self, market: Market, graph: HaulGraph, effort: Effort, work: Callable[[Sweep], Outcome]
    ) -> tuple[Sweep, Outcome]:
        """Starts again with more room for as long as there is more."""
        while True:
            sweep = Sweep(self._bench, market, graph, effort)
            outcome = work(sweep)
            if sweep.ending != OUT_OF_ROOM or not self._bench.grow():
                return sweep, outcome

    def _balance(self, sweep: Sweep) -> None:
        behind, ahead = sweep.label_counts
        ahead *= max(len(sweep.kinds) // 2, 1)
        lean = np.clip(0.03 * math.log((ahead + 100) / (behind + 100)), -0.05, 0.05)
        self._half = float(np.clip(self._half + lean, 0.05, 0.95))


def fullness(progress: Progress) -> float:
    """Of the plan's vehicles on average, by the heavier kind of haul."""
    seats = first_stops(progress.problem)["seats"].astype(np.int64)
    load = max(seats[seats > 0].sum(), -seats[seats < 0].sum())
    return float(load / max(origins(progress.problem)["seats"][progress.plan.used].sum(), 1))


def _graph_of(market: Market) -> HaulGraph:
    assert isinstance(market.graph, HaulGraph)
    return market.graph
