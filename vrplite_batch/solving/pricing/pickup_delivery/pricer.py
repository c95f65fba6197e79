"""Runs the DP for every type of vehicle, in parallel threads."""

import threading
from collections.abc import Callable
from itertools import chain
from typing import TypeVar

import numpy as np

from vrplite_batch.model.arrays import Flags, Ints, ints
from vrplite_batch.model.solution import DpState
from vrplite_batch.model.stops import BACK_HAUL, DELIVERY, LINE_HAUL, PICKUP, agent_of
from vrplite_batch.solving.pricing.pickup_delivery.forward import MOST_LABELS, Goal
from vrplite_batch.solving.pricing.pickup_delivery.graph import StateGraph, keep_links
from vrplite_batch.solving.pricing.pickup_delivery.rounds import (
    Effort,
    Found,
    PricingRound,
    Workspace,
    graph_of,
)
from vrplite_batch.solving.pricing.pickup_delivery.terms import find_repeats
from vrplite_batch.solving.pricing.subproblem import NEGATIVE, UNLIMITED, Priced, Subproblem
from vrplite_batch.solving.pricing.tuning import ON_STATES
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.packed import Routes, join

Outcome = TypeVar("Outcome")


DUMPED_LABELS = 200_000


class StatePricer:
    def __init__(self, incumbent: RoadIncumbent) -> None:
        self.incumbent, self.tuning = incumbent, ON_STATES
        self._repeats = find_repeats(incumbent.relaxed)
        self._groups = self._split_fleet(incumbent.budget.threads)
        # What the last round of each sort made. Few passengers who could repeat make exact cheap.
        repeatable, passengers = len(self._repeats.passenger), incumbent.relaxed.passengers
        self._exact_completions = 0 if repeatable < max(10, passengers / 3) else UNLIMITED
        self._rough_completions = 0
        self._local = threading.local()

    def price(self, subproblem: Subproblem, exact: bool) -> Priced:
        fleet, beam = self.incumbent.fleet, self.incumbent.settings.beam_width or UNLIMITED
        dear = self._exact_completions > max(
            ON_STATES.cheap_completions, 1.5 * self._rough_completions
        )
        effort = Effort() if exact else Effort(dear, True, beam)
        quick_labels = max(
            min(ON_STATES.quick_labels, 10 * ON_STATES.quick_labels // fleet.types),
            ON_STATES.quick_labels // 20,
        )
        wanted = max(ON_STATES.least_routes_per_type, ON_STATES.routes_per_round // fleet.types)
        goal = Goal(NEGATIVE, MOST_LABELS if exact else quick_labels, wanted)

        def price_type(round_: PricingRound, vehicle_type: int) -> tuple[Routes, float, float]:
            found = round_.forward(vehicle_type, goal)
            ends, reduced = found.ends()
            return found.routes(ends[: 2 * wanted]), reduced.min(initial=0.0), found.bound

        outcomes, completions, labels = self._each_type(
            subproblem, price_type, effort, self._groups
        )
        if effort.rough_completions:
            self._rough_completions = completions
        else:
            self._exact_completions = completions
        if (
            labels
            > ON_STATES.regroup_ratio * completions + ON_STATES.regroup_labels * len(self._groups)
            and len(self._groups) < fleet.types
        ):
            self._groups = self._split_fleet(2 * len(self._groups))
        best, bounds = np.zeros(fleet.types), np.where(subproblem.allowed.any(axis=1), -np.inf, 0.0)
        for vehicle_type, (_, least, bound) in outcomes.items():
            best[vehicle_type], bounds[vehicle_type] = least, bound
        return Priced(join([routes for routes, _, _ in outcomes.values()]), best, bounds)

    def fix_arcs(self, subproblem: Subproblem, gap: float) -> StateGraph:
        graph = graph_of(subproblem)
        used = np.zeros(len(graph.out), dtype=np.bool_)

        def extra(round_: PricingRound, vehicle_type: int) -> bool:
            return round_.forward(vehicle_type, Goal(gap, used_links=used)).reach >= gap

        marked, _, _ = self._each_type(subproblem, extra, Effort(), self._tight_groups())
        if sum(marked.values()) < subproblem.allowed.any(axis=1).sum():
            return graph
        return keep_links(graph, used, self.incumbent.relaxed.passengers)

    def enumerate_routes(
        self, subproblem: Subproblem, gap: float, most: int
    ) -> tuple[Routes, float]:
        share = min(most, 3 * most // self.incumbent.fleet.types + 1)
        goal = Goal(gap, ON_STATES.labels_per_route * share, share, enumerating=True)

        def enumerate_type(round_: PricingRound, vehicle_type: int) -> tuple[Routes, float]:
            found = round_.forward(vehicle_type, goal)
            ends, reduced = found.ends()
            labels = found.store.labels[ends := ends[reduced < found.reach]]
            last = agent_of(found.store.labels["stop"][labels["parent"]])
            keys = labels["served_key"] ^ subproblem.endings[last]
            by_cost = np.argsort(labels["cost"], kind="stable")
            _, first = np.unique(keys[by_cost], return_index=True)
            return found.routes(ends[by_cost[first]]), found.reach

        listed, _, _ = self._each_type(subproblem, enumerate_type, Effort(), self._tight_groups())
        whole = len(listed) == subproblem.allowed.any(axis=1).sum()
        reach = min((reach for _, reach in listed.values()), default=gap) if whole else -np.inf
        return join([routes for routes, _ in listed.values()]), reach

    def refine(self, routes: Routes) -> bool:
        return False  # this DP finds only real routes

    def admits(self, routes: Routes) -> Flags:
        return np.ones(routes.size, dtype=np.bool_)

    def dump(self, subproblem: Subproblem) -> list[DpState]:
        """The labels of the first vehicle of each type in time order, for the original's
        PathLog.csv."""
        fleet, kinds = self.incumbent.fleet, self.incumbent.problem.stops["kind"].tolist()
        goal = Goal(np.inf, DUMPED_LABELS // fleet.types + 1)

        def dump(round_: PricingRound, vehicle_type: int) -> list[DpState]:
            return sorted(
                _states(round_.forward(vehicle_type, goal), kinds), key=lambda state: state.time
            )

        dumped, _, _ = self._each_type(
            subproblem, dump, Effort(True, True), [ints(range(fleet.types))]
        )
        return list(chain(*dumped.values()))

    def _each_type(
        self,
        subproblem: Subproblem,
        work: Callable[[PricingRound, int], Outcome],
        effort: Effort,
        groups: list[Ints],
    ) -> tuple[dict[int, Outcome], int, int]:
        """The outcomes, and the numbers of completions and labels made. Leaves out the types that
        may serve nobody, and those whose backward DP ran out of room or time."""

        def run(group: Ints) -> tuple[dict[int, Outcome], PricingRound]:
            types = group[subproblem.allowed[group].any(axis=1)]
            round_ = PricingRound(self.incumbent, self._workspace(), subproblem, effort)
            ready = len(types) > 0 and round_.backward(types, self._repeats)
            return {
                vehicle_type: work(round_, vehicle_type) for vehicle_type in types.tolist() if ready
            }, round_

        results = self.incumbent.budget.map(run, groups)
        outcomes = dict(sorted(item for found, _ in results for item in found.items()))
        completions = sum(
            round_.completion_count if round_.completion_count >= 0 else UNLIMITED
            for _, round_ in results
        )
        return outcomes, completions, sum(round_.label_count for _, round_ in results)

    def _workspace(self) -> Workspace:
        if not hasattr(self._local, "workspace"):
            self._local.workspace = Workspace(self.incumbent.relaxed, self.incumbent.budget.threads)
        return self._local.workspace

    def _tight_groups(self) -> list[Ints]:
        """With a gap to explore, completions of a vehicle's own save far more labels than they
        cost."""
        affordable = (
            len(self._groups) * ON_STATES.enumeration_completions // max(self._exact_completions, 1)
        )
        return self._split_fleet(max(affordable, len(self._groups)))

    def _split_fleet(self, count: int) -> list[Ints]:
        """Groups of types whose destinations lie close together, in place and time."""
        problem, fleet = self.incumbent.relaxed, self.incumbent.fleet
        ends = problem.destinations[fleet.leader]
        landmarks = problem.passenger_stops[:: 1 + problem.passengers // 16]
        ticks = problem.tick_table(landmarks, ends)
        position = np.vstack((ticks, ends["closes"])).T.astype(np.float64)
        groups = [np.arange(fleet.types)]
        while len(groups) < min(count, fleet.types):
            types = groups.pop(int(np.argmax([len(group) for group in groups])))
            order = types[
                np.argsort(position[types, position[types].std(axis=0).argmax()], kind="stable")
            ]
            groups += [order[: len(order) // 2], order[len(order) // 2 :]]
        return [ints(group) for group in groups]


def _states(found: Found, kinds: list[int]) -> list[DpState]:
    states = [DpState(found.vehicle, 0, 0, (), ())]
    for time, stop, parent in found.store.labels[["time", "stop", "parent"]][
        1 : found.count
    ].tolist():
        aboard, delivered = states[parent].aboard, states[parent].delivered
        if kinds[stop] in (DELIVERY, LINE_HAUL):
            aboard = tuple(rider for rider in aboard if rider != agent_of(stop))
            delivered = (*delivered, agent_of(stop))
        elif kinds[stop] in (PICKUP, BACK_HAUL):
            aboard = (*aboard, agent_of(stop))
        states.append(DpState(found.vehicle, time, stop, aboard, delivered))
    return states[1:]
