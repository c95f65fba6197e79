"""One round of pricing: completion bounds for a group of vehicle types, then each one forward."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.heap import new_heap
from vrplite_batch.model.arrays import Floats, Ints, Longs, LongTable
from vrplite_batch.model.problem import Problem
from vrplite_batch.solving.pricing.pickup_delivery.completion import (
    COMPLETION,
    SUMMARY,
    TIME_STAGES,
    Backward,
    Completions,
    find_completions,
)
from vrplite_batch.solving.pricing.pickup_delivery.forward import (
    MOST_LABELS,
    Forward,
    Goal,
    find_routes,
)
from vrplite_batch.solving.pricing.pickup_delivery.graph import StateGraph
from vrplite_batch.solving.pricing.pickup_delivery.labels import (
    AT_DESTINATION,
    LABEL,
    LEFT,
    Labels,
    trace_routes,
)
from vrplite_batch.solving.pricing.pickup_delivery.terms import Repeats, Terms, row_width
from vrplite_batch.solving.pricing.subproblem import UNLIMITED, Subproblem
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.packed import Routes
from vrplite_batch.solving.route.rides import RIDE, TRACKED_RIDES
from vrplite_batch.solving.route.scratch import new_scratch

ALL_COMPLETIONS = 24_000_000  # shared out among the threads
BIT_WORDS_PER_LABEL = 4  # wider rows leave room for fewer labels


class Workspace:
    """One thread's memory. Pages that no label touches cost nothing."""

    def __init__(self, problem: Problem, threads: int) -> None:
        self._spare, most = problem.passengers + 4, 20_000 * problem.passengers**2
        completions = min(ALL_COMPLETIONS // max(threads, 2), most)
        labels = min(8 * MOST_LABELS // max(threads + 6, 8), most) + self._spare
        self._completions = np.empty(completions, dtype=COMPLETION)
        self._completion_bits = np.empty(completions * BIT_WORDS_PER_LABEL, dtype=np.int64)
        self._labels = Labels(
            np.zeros(labels, dtype=LABEL),
            np.empty((labels, BIT_WORDS_PER_LABEL), dtype=np.int64),
            np.empty((labels, TRACKED_RIDES), dtype=RIDE),
            np.empty(labels, LEFT),
            np.empty((labels, problem.loads.shape[1], 2), np.int32),
            np.zeros(1 << labels.bit_length(), dtype=np.int32),
            new_heap(labels),
            np.empty(2 * problem.passengers + 2, dtype=np.int32),
            new_scratch(2 * problem.passengers + 2).times,
        )

    def completions(self, states: int, width: int) -> Completions:
        bits = _rows(self._completion_bits, width, len(self._completions))
        summary, stages = np.zeros(states, SUMMARY), np.zeros((2, TIME_STAGES), np.int32)
        return Completions(self._completions[: len(bits)], bits, summary, *stages)

    def labels(self, width: int, most: int) -> tuple[Labels, int]:
        """The store, and how many labels may be made before one extension could overflow it."""
        store = self._labels
        bits = _rows(store.bits.ravel(), width, min(most + self._spare, len(store.labels)))
        buckets = store.buckets[: 1 << len(bits).bit_length()]
        return store._replace(bits=bits, buckets=buckets), len(bits) - self._spare


def _rows(words: Longs, width: int, most: int) -> LongTable:
    rows = min(most, len(words) // max(width, 1))
    return words[: rows * width].reshape(rows, width)


def graph_of(subproblem: Subproblem) -> StateGraph:
    assert isinstance(subproblem.graph, StateGraph)
    return subproblem.graph


class Effort(NamedTuple):
    """The corners that a round of the DP may cut. The default cuts none."""

    rough_completions: bool = False
    rough_rides: bool = False
    beam_width: int = UNLIMITED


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
        self._problem, self._fleet = incumbent.relaxed, incumbent.fleet
        self._workspace, self._halt = workspace, incumbent.budget.halt
        self._asked, self._graph, self._effort = subproblem, graph_of(subproblem), effort
        self.completion_count = self.label_count = 0
        self._holds_cost = bool(self._problem.sample_step) or self._problem.has_priced_stops
        # Half of a type's dual is charged at its destination, which evens the destinations out: a
        # completion to another type's depot then flatters no vehicle much.
        self._end_charges = -subproblem.fleet_duals / 2

    def backward(self, types: Ints, repeats: Repeats) -> bool:
        """False if room or time ran out."""
        problem, asked, effort = self._problem, self._asked, self._effort
        prices = np.where(asked.allowed[types].any(axis=0), asked.prices, -np.inf)
        self._terms = Terms(prices, asked.may_start, asked.end_costs, repeats, asked.cut_duals)
        vehicles, width = self._fleet.leader[types], row_width(self._terms)
        seats, own = int(problem.origins["seats"][vehicles].max()), problem.shifts[vehicles]
        rests = problem.breaks_of(vehicles)
        last_rest = int((rests["closes"] + rests["service"]).max(initial=0))
        charges, rate = self._end_charges[types], float(own["distance_rate"].min())
        rough = effort.rough_completions and width > 0
        for elementary in (True, False) if repeats.words and not rough else (True,):
            self._completions = self._workspace.completions(len(self._graph.states), width)
            group = self._graph, self._terms, self._completions, vehicles, charges, seats, rate
            dp = Backward(*group, last_rest, elementary, rough, effort.beam_width)
            self.completion_count, dropped = find_completions(problem, dp, self._halt)
            if self.completion_count >= 0:
                rough |= effort.rough_rides and problem.has_ride_limits and self._holds_cost
                self._exact = self._graph.complete and not rough and not dropped
                return True
        return False

    def forward(self, vehicle_type: int, goal: Goal) -> Found:
        asked, effort, vehicle = self._asked, self._effort, int(self._fleet.leader[vehicle_type])
        terms = self._terms._replace(
            prices=np.where(asked.allowed[vehicle_type], asked.prices, -np.inf)
        )
        store, most_labels = self._workspace.labels(row_width(terms), goal.most_labels)
        shared = terms, self._completions, store, goal._replace(most_labels=most_labels)
        credit = float(self._fleet.idle_cost[vehicle_type] + asked.fleet_duals[vehicle_type])
        corners = effort.beam_width, effort.rough_rides or not self._holds_cost
        dp = Forward(*shared, vehicle, credit, float(self._end_charges[vehicle_type]), *corners)
        count, bound, reach = find_routes(self._problem, self._graph, dp, self._halt)
        self.label_count += count
        return Found(
            vehicle, store, count, *((bound, reach) if self._exact else (-np.inf, -np.inf))
        )
