"""Runs the DP for every kind of vehicle, in parallel threads."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from vrplite_batch.model.arrays import Flags, FlagTable, Floats, Ints, ints
from vrplite_batch.model.problem import destinations, origins
from vrplite_batch.solving.pricing.completion import Group, Tails, find_tails
from vrplite_batch.solving.pricing.forward import Query, find_routes
from vrplite_batch.solving.pricing.graph import Graph, keep_links
from vrplite_batch.solving.pricing.labels import AT_DESTINATION, Labels, trace_routes
from vrplite_batch.solving.pricing.terms import Fines, Terms, find_repeats, row_width
from vrplite_batch.solving.pricing.workspace import MOST_LABELS, Workspace
from vrplite_batch.solving.progress import Progress
from vrplite_batch.solving.routes import Routes, join

Outcome = TypeVar("Outcome")

UNLIMITED = 2**40
NEGATIVE = -1e-7  # a reduced cost below this is worth a column
NO_LINKS = np.empty(0, dtype=np.bool_)
ROUTES_PER_ROUND = 100
LEAST_ROUTES_PER_KIND = 8
QUICK_LABELS = 30_000
STRETCH = 1.5
CHEAP_TAILS = 30_000  # an exact round this small costs less than the LP


@dataclass(frozen=True, eq=False)
class Market:
    """Everything that decides which routes are wanted."""

    graph: Graph
    prices: Floats
    rents: Floats  # each kind's dual: at most 0
    bonus: float  # the dual of the number of vehicles used
    fines: Fines
    allowed: FlagTable  # kinds by passengers
    may_start: Flags
    may_end: Flags


@dataclass(frozen=True, eq=False)
class Priced:
    routes: Routes  # by kind, the best first
    best: Floats  # each kind's least reduced cost found, at most 0
    bounds: Floats  # true lower bounds on those; minus infinity where none is known

    @property
    def exact(self) -> bool:
        return bool((self.bounds >= self.best + 10 * NEGATIVE).all())


@dataclass(eq=False)
class Sweep:
    """One group's tails, ready for the forward DP of each of its kinds."""

    pricer: "Pricer"
    market: Market
    terms: Terms
    tails: Tails
    tail_count: int
    true_bounds: bool
    end_charges: dict[int, float]
    labels_made: int = field(default=0)

    def forward(
        self,
        kind: int,
        ceiling: float,
        most_labels: int,
        wanted: int = UNLIMITED,
        beam_width: int = UNLIMITED,
        listing: bool = False,
        used_links: Flags = NO_LINKS,
    ) -> tuple[Labels, int, float, bool]:
        progress, market = self.pricer.progress, self.market
        terms = self.terms._replace(prices=np.where(market.allowed[kind], market.prices, -np.inf))
        store, most_labels = self.pricer.workspace().labels(row_width(terms), most_labels)
        query = Query(
            int(progress.fleet.leader[kind]),
            float(progress.fleet.idle_cost[kind] + market.rents[kind] + market.bonus),
            self.end_charges[kind],
            ceiling,
            wanted,
            most_labels,
            beam_width,
            listing,
            used_links,
        )
        count, bound, finished = find_routes(
            progress.relaxed, market.graph, terms, self.tails, store, query, progress.budget.halt
        )
        self.labels_made += count
        return store, count, bound if self.true_bounds else -np.inf, finished and self.true_bounds


class Pricer:
    def __init__(self, progress: Progress) -> None:
        self.progress = progress
        self.repeats = find_repeats(progress.relaxed)
        self.groups = self._split_fleet(progress.budget.threads)
        self._exact_tails = 0 if progress.relaxed.passengers < 10 else UNLIMITED
        self._local = threading.local()

    def workspace(self) -> Workspace:
        if not hasattr(self._local, "workspace"):
            passengers, threads = self.progress.relaxed.passengers, self.progress.budget.threads
            self._local.workspace = Workspace(passengers, threads)
        return self._local.workspace

    def price(self, market: Market, exact: bool) -> Priced:
        """A quick round gives true bounds too, wherever it had to cut no corner."""
        fleet = self.progress.fleet
        beam = UNLIMITED if exact else self.progress.settings.beam_width or UNLIMITED
        wanted = max(LEAST_ROUTES_PER_KIND, ROUTES_PER_ROUND // fleet.kinds)
        most_labels = MOST_LABELS if exact else QUICK_LABELS

        def price_kind(sweep: Sweep, kind: int) -> tuple[Routes, float, float]:
            store, count, bound, _ = sweep.forward(kind, NEGATIVE, most_labels, wanted, beam)
            ends, reduced = _ends(store, count)
            order = np.argsort(reduced, kind="stable")[: 2 * wanted]
            routes = trace_routes(store, ends[order], int(fleet.leader[kind]))
            return routes, reduced.min(initial=0.0), bound

        rough = not exact and self._exact_tails > CHEAP_TAILS
        found = self._each_kind(market, price_kind, rough, beam)
        best, bounds = np.zeros(fleet.kinds), np.where(market.allowed.any(axis=1), -np.inf, 0.0)
        for kind, (_, least, bound) in found.items():
            best[kind], bounds[kind] = least, bound
        return Priced(join([routes for routes, _, _ in found.values()]), best, bounds)

    def narrow(self, market: Market, gap: float, most_routes: int) -> tuple[Graph, Routes | None]:
        """The graph without the links that no route within `gap` uses, and all those routes if
        they are few enough."""
        fleet, graph = self.progress.fleet, market.graph
        used = np.zeros(len(graph.out), dtype=np.bool_)
        share = max(most_routes // fleet.kinds, 1)
        given_up = threading.Event()

        def visit(sweep: Sweep, kind: int) -> tuple[bool, Routes | None]:
            _, count, _, marked = sweep.forward(kind, gap, MOST_LABELS, used_links=used)
            if marked and most_routes and not given_up.is_set():
                most = min(4 * share, most_routes)
                store, count, _, listed = sweep.forward(kind, gap, 12 * most, most, listing=True)
                if listed:
                    return True, _cheapest_orders(store, count, int(fleet.leader[kind]))
            given_up.set()
            return marked, None

        found = self._each_kind(market, visit, rough=False, beam_width=UNLIMITED, regroup=False)
        if len(found) < market.allowed.any(axis=1).sum() or not all(marked for marked, _ in found.values()):
            return graph, None
        lists = [routes for _, routes in found.values() if routes is not None]
        graph = keep_links(graph, used, self.progress.relaxed.passengers)
        return graph, join(lists) if len(lists) == len(found) else None

    def _each_kind(
        self, market: Market, work: Callable[[Sweep, int], Outcome], rough: bool, beam_width: int, regroup: bool = True
    ) -> dict[int, Outcome]:
        """Leaves out the kinds that may serve nobody, and those whose backward DP ran out of room or time."""

        def run(group: Ints) -> tuple[dict[int, Outcome], int, int]:
            kinds = group[market.allowed[group].any(axis=1)]
            sweep = self.sweep(market, kinds, rough, beam_width) if len(kinds) else None
            if sweep is None:
                return {}, 0, 0
            outcomes = {kind: work(sweep, kind) for kind in kinds.tolist()}
            return outcomes, sweep.tail_count, sweep.labels_made

        results = self.progress.budget.map(run, self.groups)
        tails, labels = (sum(result[part] for result in results) for part in (1, 2))
        if not rough:
            self._exact_tails = tails
        self.last = tails, labels, len(self.groups)
        if regroup and labels > STRETCH * tails and len(self.groups) < self.progress.fleet.kinds:
            self.groups = self._split_fleet(2 * len(self.groups))  # tighter tails will pay
        return dict(sorted(item for outcomes, _, _ in results for item in outcomes.items()))

    def sweep(self, market: Market, kinds: Ints, rough: bool, beam_width: int) -> Sweep | None:
        problem, graph = self.progress.relaxed, market.graph
        prices = np.where(market.allowed[kinds].any(axis=0), market.prices, -np.inf)
        terms = Terms(prices, market.may_start, market.may_end, self.repeats, market.fines)
        vehicles = self.progress.fleet.leader[kinds]
        # A depot's worth shows in its rent. Charging half at the end evens out the destinations.
        end_charges = -market.rents[kinds] / 2
        seats, width = int(origins(problem)["seats"][vehicles].max()), row_width(terms)
        rough = rough and width > 0
        for elementary in (True, False) if self.repeats.words and not rough else (True,):
            tails = self.workspace().tails(len(graph.states), width, UNLIMITED)
            group = Group(vehicles, end_charges, seats, elementary, rough, beam_width)
            count, dropped = find_tails(problem, graph, terms, group, tails, self.progress.budget.halt)
            if count >= 0:
                true_bounds = graph.complete and not rough and not dropped
                charges = dict(zip(kinds.tolist(), end_charges.tolist(), strict=True))
                return Sweep(self, market, terms, tails, count, true_bounds, charges)
        return None

    def _split_fleet(self, count: int) -> list[Ints]:
        """Groups of kinds whose destinations lie close together."""
        problem, fleet = self.progress.relaxed, self.progress.fleet
        places = destinations(problem)["place"][fleet.leader]
        landmarks = problem.stops["place"][: 2 * problem.passengers : 1 + problem.passengers // 16]
        position = problem.travel[np.ix_(landmarks, places)].T.astype(np.float64)
        groups = [np.arange(fleet.kinds)]
        while len(groups) < min(count, fleet.kinds):
            kinds = groups.pop(int(np.argmax([len(group) for group in groups])))
            order = kinds[np.argsort(position[kinds, position[kinds].std(axis=0).argmax()], kind="stable")]
            groups += [order[: len(order) // 2], order[len(order) // 2 :]]
        return [ints(group) for group in groups]


def _ends(store: Labels, count: int) -> tuple[np.ndarray, Floats]:
    """The labels at the destination, and their reduced costs."""
    ends = 1 + np.flatnonzero(store.labels["state"][1:count] == AT_DESTINATION)
    return ends, store.labels["cost"][ends] + store.labels["adjustment"][ends]


def _cheapest_orders(store: Labels, count: int, vehicle: int) -> Routes:
    ends, _ = _ends(store, count)
    ends = ends[np.argsort(store.labels["cost"][ends], kind="stable")]
    _, first = np.unique(store.labels["served_key"][ends], return_index=True)
    return trace_routes(store, ends[first], vehicle)
