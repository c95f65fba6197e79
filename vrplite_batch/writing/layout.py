"""A solution laid out on its case: what every table, map and report is drawn from."""

import math
from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.case import NO_NODE, Case
from vrplite_batch.model.rules import Rule, rules_of
from vrplite_batch.model.solution import Solution, Trip
from vrplite_batch.model.stops import (
    ABSENT,
    BACK_HAUL,
    BREAK,
    CHARGE,
    DELIVERY,
    DESTINATION,
    LINE_HAUL,
    ORIGIN,
    PICKUP,
    RELOAD,
    agent_of,
    first_stop,
    second_stop,
)
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.writing.cargo import Handling, list_handlings
from vrplite_batch.writing.columns import texts
from vrplite_batch.writing.kept import kept_headers
from vrplite_batch.writing.shapes import Shapes
from vrplite_batch.writing.walk import NONE, Walk, walk

EVENTS = {
    PICKUP: "pickup",
    DELIVERY: "delivery",
    ORIGIN: "start",
    DESTINATION: "end",
    LINE_HAUL: "delivery",
    BACK_HAUL: "pickup",
    ABSENT: "unused",
    BREAK: "break",
    RELOAD: "reload",
    CHARGE: "charge",
}


class Layout:
    def __init__(self, case: Case, solution: Solution) -> None:
        self.case, self.solution = case, solution
        self.timeline = case.timeline
        self.stops, self.kinds = case.all_stops(), case.all_kinds()
        self._agents = case.passengers + case.vehicles
        self.dummies = range(first_stop(len(self._agents)))  # the stops before the errands
        self._riders_stops = first_stop(len(case.passengers))
        self._transfers = {second_stop(n) for n, p in enumerate(case.passengers) if p.handed_over}
        self.is_on_the_day = bool(solution.replanning or solution.live)
        self.stop_nodes = [stop.node for stop in self.stops]
        self.walks = [walk(case, self.stop_nodes, trip) for trip in solution.trips]
        self.node_ids = texts(case.network.nodes.ids)
        self.link_ids = texts(case.network.links.ids)
        self.time_decimals = max(2, math.ceil(-math.log10(case.clock.tick_minutes)) + 2)

    def minutes(self, ticks: Any) -> NDArray[np.float64]:
        """Rounded, with enough decimals to recover the tick. None becomes NaN."""
        minutes = np.asarray(ticks, dtype=np.float64) * self.case.clock.tick_minutes
        return minutes.round(self.time_decimals)

    def clocks(self, ticks: Any) -> NDArray[np.object_]:
        """Times of day, all in one form so that they sort. Blank for None and NaN."""
        distinct, codes = np.unique(np.asarray(ticks, dtype=np.float64), return_inverse=True)
        return texts(None if t != t else self.clock(t) for t in distinct.tolist())[codes]

    def clock(self, ticks: float) -> str:
        with_seconds = self.case.settings.time_step_seconds % 60 > 0
        return self.timeline.text(self.case.clock.minutes(ticks), with_seconds)

    def places(
        self, nodes: Any
    ) -> tuple[NDArray[np.object_], NDArray[np.float64], NDArray[np.float64]]:
        """The ids, x and y of these nodes; blank for NO_NODE."""
        own, known = self.case.network.nodes, np.not_equal(nodes, NO_NODE)
        ids = np.where(known, self.node_ids[nodes], np.array(None))
        return ids, np.where(known, own.x[nodes], np.nan), np.where(known, own.y[nodes], np.nan)

    @cached_property
    def driven_arcs(self) -> NDArray[np.int64]:
        return np.concatenate([np.empty(0, dtype=np.int64), *map(driven, self.walks)])

    @cached_property
    def leg_lengths(self) -> dict[int, list[float]]:
        """By vehicle."""
        length_of = self.case.network.length_of
        return {t.vehicle: [length_of(leg.arcs) for leg in t.legs] for t in self.solution.trips}

    @cached_property
    def rules(self) -> Collection[Rule]:
        return rules_of(self.case)

    @cached_property
    def tracks_loading(self) -> bool:
        """Whether it matters which orders go on when."""
        return Rule.RELOADS in self.rules or Rule.RELEASES in self.rules

    @cached_property
    def handlings(self) -> dict[int, dict[int, Handling]]:
        """By vehicle."""
        return {trip.vehicle: list_handlings(self.kinds, trip) for trip in self.solution.trips}

    @cached_property
    def shapes(self) -> Shapes:
        return Shapes(self.case.network, self.driven_arcs)

    @cached_property
    def expanded_ids(self) -> NDArray[np.object_]:
        """By label less one. A dummy node's id is its label, prefixed if a real id could clash."""
        labels = [str(self.case.label(stop)) for stop in self.dummies]
        taken = set(self.case.network.nodes.ids)
        while not taken.isdisjoint(labels):
            labels = [f"dummy_{label}" for label in labels]
        return np.concatenate((self.node_ids, texts(labels)))

    @cached_property
    def first_parts(self) -> dict[int, list[int]]:
        """For each ride that was handed over, the passengers that stand for its earlier parts."""
        riders, parts = self.case.passengers, dict[str, list[int]]()
        for number in sorted(map(agent_of, self._transfers)):
            parts.setdefault(riders[number].id, []).append(number)
        return {n: parts[r.id] for n, r in enumerate(riders) if r.id in parts and not r.handed_over}

    def is_out_of_service(self, vehicle: int) -> bool:
        """Only replanning heeds that column."""
        return bool(self.solution.replanning) and self.case.vehicles[vehicle].out_of_service

    def event(self, stop: int) -> str:
        return "transfer" if stop in self._transfers else EVENTS[self.kinds[stop]]

    def passenger_id(self, stop: int) -> str | None:
        return self.agent_id(stop) if stop < self._riders_stops else None

    def passenger_ids(self, trip: Trip) -> list[str]:
        """In the order of their first stops."""
        ids = (self.passenger_id(visit.stop) for visit in trip.visits)
        return list(dict.fromkeys(name for name in ids if name is not None))

    def kept_at(self, stop: int, vehicle: int | None) -> Mapping[str, str]:
        """Where both have a column of one name, a passenger's stop shows the passenger's."""
        driver = {} if vehicle is None else self.case.vehicles[vehicle].kept
        return {**driver, **self._agents[agent_of(stop)].kept} if stop in self.dummies else driver

    @cached_property
    def kept_headers(self) -> list[str]:
        return kept_headers(self.case.settings.keep_columns, self._agents)

    @cached_property
    def has_addresses(self) -> bool:
        return any(stop.address for stop in self.stops)

    @cached_property
    def has_overtime(self) -> bool:
        """It is shown even where it costs nothing."""
        return any(vehicle.overtime_after < NO_LIMIT for vehicle in self.case.vehicles)

    def agent_id(self, stop: int) -> str:
        return self._agents[agent_of(stop)].id


def driven(passage: Walk, entries: slice = slice(None)) -> NDArray[np.int64]:
    arcs = passage.arc[entries]
    return arcs[arcs != NONE]
