"""The paper's equations 4 to 9 on the explicit space-time-state network, by scipy.optimize.milp.

For teaching, and as a second opinion: it shares no search with the other methods.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array

from vrplite_batch.model.errors import InputError
from vrplite_batch.model.rules import Bound
from vrplite_batch.model.stops import agent_of, first_stop, is_first, partner_of, second_stop
from vrplite_batch.solving.master.solvers import Program, solve_program
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.packed import Route
from vrplite_batch.solving.route.plan import make_plan

MOST_ARCS = 300_000
NO_STOP = -1


@dataclass(frozen=True, eq=False)
class Streets:
    """The physical network, as this model needs it."""

    links: list[list[tuple[int, int]]]  # each node's heads and ticks
    node_of: list[int]  # of each stop
    ticks_to: dict[int, list[float]]  # from every node to each stop's node
    dummy: int


class Vertex(NamedTuple):
    node: int
    time: int
    aboard: frozenset[int]


class Arc(NamedTuple):
    vehicle: int
    tail: Vertex | None  # None at the origin
    head: Vertex | None  # None at the destination
    cost: float
    stop: int = NO_STOP  # a visit is one arc: out to the dummy node, wait, serve, and back


@dataclass(eq=False)
class _Model:
    incumbent: RoadIncumbent
    streets: Streets
    arcs: list[Arc] = field(default_factory=list)

    def __post_init__(self) -> None:
        problem = self.incumbent.problem
        self.stops = problem.stops.view(np.recarray)
        self.opens, self.closes, self.service, self.seats = (
            problem.stops[name].tolist() for name in ("opens", "closes", "service", "seats")
        )
        longest = int(
            problem.travel.max(initial=0, where=problem.travel <= max(self.closes))
        ) + max(self.service)
        self.horizon = (
            max(self.opens) + problem.departure_step + longest * (2 * problem.passengers + 1)
        )

    def add_vehicle(self, vehicle: int) -> None:
        problem, dummy = self.incumbent.problem, self.streets.dummy
        origin = first_stop(problem.passengers + vehicle)
        leaves = range(self.opens[origin], self.closes[origin] + 1, problem.departure_step)
        waiting = [Vertex(self.streets.node_of[origin], t + dummy, frozenset()) for t in leaves]
        self.arcs += [Arc(vehicle, None, first, problem.travel_rate * dummy) for first in waiting]
        seen = set(waiting)
        while waiting and not self.incumbent.budget.spent:
            for arc in self._leaving(vehicle, origin, waiting.pop()):
                if (
                    arc.head is None
                    or arc.head in seen
                    or self._can_finish(partner_of(origin), arc.head)
                ):
                    self.arcs.append(arc)
                    if arc.head is not None and arc.head not in seen:
                        seen.add(arc.head)
                        waiting.append(arc.head)
            if len(self.arcs) > MOST_ARCS:
                raise InputError(self._too_large(vehicle))

    def _leaving(self, vehicle: int, origin: int, tail: Vertex) -> Iterator[Arc]:
        problem, streets = self.incumbent.problem, self.streets
        for node, ticks in streets.links[tail.node]:
            head = Vertex(node, tail.time + ticks, tail.aboard)
            yield Arc(vehicle, tail, head, problem.travel_rate * ticks)
        free_seats = self.seats[origin] - sum(
            self.seats[first_stop(rider)] for rider in tail.aboard
        )
        stops = [
            second_stop(p) if p in tail.aboard else first_stop(p) for p in range(problem.passengers)
        ]
        for stop in stops + ([] if tail.aboard else [partner_of(origin)]):
            start = max(tail.time + streets.dummy, self.opens[stop])
            if streets.node_of[stop] != tail.node or start > self.closes[stop]:
                continue
            standing = start + self.service[stop] - tail.time - streets.dummy
            cost = problem.travel_rate * streets.dummy + problem.wait_rate * standing
            if stop == partner_of(origin):
                yield Arc(vehicle, tail, None, cost)
            elif self.seats[stop] <= free_seats:
                cost += problem.travel_rate * streets.dummy
                cost += self.stops[stop].wait_rate * (start - self.stops[stop].ready)
                back = start + self.service[stop] + streets.dummy
                yield Arc(
                    vehicle,
                    tail,
                    Vertex(tail.node, back, tail.aboard ^ {agent_of(stop)}),
                    cost,
                    stop,
                )

    def _can_finish(self, destination: int, vertex: Vertex) -> bool:
        streets = self.streets
        return all(
            vertex.time + streets.ticks_to[streets.node_of[stop]][vertex.node] + streets.dummy
            <= min(self.closes[stop], self.horizon)
            for stop in (destination, *(second_stop(rider) for rider in vertex.aboard))
        )

    def _too_large(self, vehicle: int) -> str:
        problem = self.incumbent.problem
        ticks = min(self.horizon, max(self.closes)) - min(self.opens)
        return (
            f"method arc_milp: this case is too large. With {len(self.streets.links):,} nodes, "
            f"{ticks:,} ticks and {problem.passengers:,} passengers its space-time-state network "
            f"passes the limit of {MOST_ARCS:,} arcs at vehicle {vehicle + 1} of "
            f"{problem.vehicles:,}. Raise `time_step_seconds`, or use `method: auto`."
        )


def solve_arc_model(incumbent: RoadIncumbent, streets: Streets) -> None:
    problem, budget = incumbent.problem, incumbent.budget
    model = _Model(incumbent, streets)
    for vehicle in range(problem.vehicles):
        model.add_vehicle(vehicle)
    if budget.spent:
        return
    # After the arcs y come a variable for each unserved passenger and for each vehicle used.
    charges = np.append(problem.first_stops["charge"], problem.origins["charge"])
    costs = np.concatenate(([arc.cost for arc in model.arcs], charges))
    rows = _constraints(model.arcs, problem.passengers, problem.vehicles)
    chosen, least = solve_program(Program(costs, np.ones(len(costs)), *rows), budget)
    if chosen is not None:
        driven = [arc for arc, is_driven in zip(model.arcs, chosen, strict=False) if is_driven]
        routes = [_route(driven, vehicle) for vehicle in range(problem.vehicles)]
        incumbent.offer(make_plan(problem, routes))
        incumbent.raise_bound(Bound.ARC_MILP, least)
    incumbent.record("arc_milp", columns=len(model.arcs))


def _constraints(
    arcs: list[Arc], passengers: int, vehicles: int
) -> tuple[coo_array, np.ndarray, np.ndarray]:
    rows: dict[tuple, int] = {}
    entries: list[tuple[int, int, int]] = []

    def add(row: tuple, column: int, value: int) -> None:
        entries.append((rows.setdefault(row, len(rows)), column, value))

    for column, arc in enumerate(arcs):
        add(
            ("flow", arc.vehicle, arc.tail) if arc.tail else ("once", "origin", arc.vehicle),
            column,
            1,
        )
        if arc.head:
            add(("flow", arc.vehicle, arc.head), column, -1)
        else:
            add(("once", "destination", arc.vehicle), column, 1)
        if arc.stop != NO_STOP and is_first(arc.stop):
            add(("once", "pickup", agent_of(arc.stop)), column, 1)
            add(("used", arc.vehicle, agent_of(arc.stop)), column, 1)
    for passenger in range(passengers):
        add(("once", "pickup", passenger), len(arcs) + passenger, 1)
        for vehicle in range(vehicles):
            add(("used", vehicle, passenger), len(arcs) + passengers + vehicle, -1)
    row, column_of, value = np.array(entries).T
    matrix = coo_array((value, (row, column_of)), (len(rows), len(arcs) + passengers + vehicles))
    lowest = [{"flow": 0, "once": 1, "used": -1}[key[0]] for key in rows]
    return matrix, np.array(lowest, float), np.maximum(lowest, 0.0)


def _route(driven: list[Arc], vehicle: int) -> Route:
    following = {arc.tail: arc for arc in driven if arc.vehicle == vehicle}
    stops, arc = [], following[None]
    while arc.head is not None:
        arc = following[arc.head]
        stops += [] if arc.stop == NO_STOP else [arc.stop]
    return tuple(stops)
