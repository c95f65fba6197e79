"""The rest of a day as an ordinary Problem, from the vehicles as they are at one moment.

A vehicle that is underway starts at a place of its own, which nothing leads to. Its riders are
picked up there once more, in no time, so every rule about them holds as for any other. Where it
matters that a vehicle has worked, or what it has collected, a back haul there says so: its anchor.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.compile.layers import with_tables
from vrplite_batch.compile.records import case_stops, whole_problem
from vrplite_batch.compile.windows import close_the_unreachable, narrow_windows
from vrplite_batch.dispatch.atlas import Spot
from vrplite_batch.dispatch.day import Day
from vrplite_batch.dispatch.journey import Journey
from vrplite_batch.dispatch.resuming import resume_shifts
from vrplite_batch.dispatch.rush_hours import with_timed_legs
from vrplite_batch.dispatch.terms import set_terms
from vrplite_batch.model.arrays import Ints, ints
from vrplite_batch.model.case import NO_NODE, Passenger, Stop
from vrplite_batch.model.problem import Problem, with_shortcuts
from vrplite_batch.model.stops import BACK_HAUL, BREAK, DESTINATION, PICKUP, agent_of, first_stop
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.route.packed import Route

FIRST_SPOT = NO_NODE - 1
BOARDS = PICKUP, BACK_HAUL


class Snapshot:
    """Its passengers are the `requests` and then the anchors. It has all the vehicles."""

    def __init__(self, day: Day, loose: Sequence[int], budget: Budget) -> None:
        """`loose` are the requests that are to be planned beside those in the vehicles' orders."""
        self.day, self._budget, now = day, budget, day.now
        self.journeys = journeys = [j for j in day.journeys.values() if not j.has_ended]
        self.spots = {j.number: j.spot(now) for j in journeys if j.calls}
        ordered = (agent_of(o.stop) for j in journeys for o in j.orders if o.stop >= 0)
        self.requests = [*dict.fromkeys(ordered), *loose]
        self.places = {request: place for place, request in enumerate(self.requests)}
        self.hauls = {j.number: j.loaded_hauls() for j in journeys} if day.has_hauls else {}
        anchored = [journey for journey in journeys if self._needs_anchor(journey)]
        self.anchors = {j.number: len(self.requests) + n for n, j in enumerate(anchored)}
        passengers = (*self._passengers(), *map(_anchor, anchored))
        self.case = replace(day.book.case, passengers=passengers)
        self._order = case_stops(self.case).tolist() if day.has_hauls else None

        problem = whole_problem(self.case)
        set_terms(problem, self.case, day, self.places, self.inner)
        self.bare = {journey.number: self._boarding(journey) for journey in journeys}
        resume_shifts(problem, journeys, self.spots, self.bare, now)
        self._start_from_spots(problem)
        self.nodes_of_places, problem = self._with_tables(problem)
        narrow_windows(problem, self.case.network.periods)
        close_the_unreachable(problem)
        self.steady = with_shortcuts(problem)  # under rush hours, at the best speeds

    def route(self, journey: Journey) -> Route:
        """That of its orders."""
        kind, count = self.day.book.kind, len(self.steady.stops)
        stops = (
            self.inner(order.stop) if order.stop >= 0 else order.stop + count
            for order in journey.orders
            if order.stop >= 0 or kind(order.stop) not in (BREAK, DESTINATION)
        )
        return (*self.bare[journey.number], *stops)

    def inner(self, stop: int) -> int:
        """A passenger's stop of the Book, as it is numbered here."""
        own = first_stop(self.places[agent_of(stop)]) + (stop & 1)
        return self._order[own] if self._order else own

    def outer(self, stop: int) -> int:
        """Any stop but an anchor, as the Book numbers it."""
        if stop >= first_stop(len(self.case.passengers)):
            return stop - len(self.steady.stops)
        stop = self.in_case(stop)
        return first_stop(self.requests[agent_of(stop)]) + (stop & 1)

    def in_case(self, stop: int) -> int:
        return self._order[stop] if self._order else stop

    def cargo(self, journey: Journey) -> list[int]:
        """The requests that only it can serve, as they are numbered here."""
        aboard = *journey.boarded, *self.hauls.get(journey.number, ())
        return [self.places[request] for request in aboard]

    @cached_property
    def problem(self) -> Problem:
        """For plans. Under rush hours no leg takes longer than it has here."""
        if not self.day.atlas.has_rush_hours:
            return self.steady
        starts = {number: (spot, self.bare[number]) for number, spot in self.spots.items()}
        return with_timed_legs(self.day, self.steady, self.nodes_of_places, starts, self._budget)

    def _needs_anchor(self, journey: Journey) -> bool:
        if journey.collected:
            return True
        if journey.idle_since is not None or journey.boarded:
            return False
        settings, vehicle = self.day.book.case.settings, journey.vehicle
        if settings.unused_vehicles == "stay":  # an empty route is then not even timed
            return journey.is_sent_out
        return bool(
            (journey.stops_made and settings.balance_cost > 0)
            or (journey.has_stopped and journey.breaks_left)
            or (journey.is_sent_out and vehicle.battery)
        )

    def _passengers(self) -> list[Passenger]:
        """With the vehicles that each may still have."""
        book = self.day.book
        passengers = [book.passengers[request] for request in self.requests]
        if self.day.has_hauls:
            loaders = {j.vehicle.id for j in self.journeys if j.vehicle.reloads or not j.calls}
            for place, passenger in enumerate(passengers):
                if passenger.kind == "line_haul":
                    able = loaders & (passenger.vehicle_ids or loaders)
                    passengers[place] = replace(passenger, vehicle_ids=frozenset(able or {""}))
        for journey in self.journeys:
            ids = frozenset({journey.vehicle.id})
            for place in self._next_request(journey):
                passengers[place] = replace(passengers[place], vehicle_ids=ids)
            for place in self.cargo(journey):
                if (own := passengers[place]).skills or own.vehicle_ids:
                    passengers[place] = replace(own, vehicle_ids=ids, skills=frozenset(), release=0)
        return passengers

    def _next_request(self, journey: Journey) -> list[int]:
        """With live dispatch, a vehicle that owes a break keeps the stop that it is driving to, or
        it could be left on the road with nowhere to take it."""
        stop, spot = journey.orders[0].stop, self.spots.get(journey.number)
        tied = journey.on_idle and journey.breaks_left and spot and spot.is_rolling and stop >= 0
        return [self.places[agent_of(stop)]] if tied and journey.is_sound else []

    def _boarding(self, journey: Journey) -> Route:
        """The stops at its spot."""
        stops = [first_stop(self.places[request]) for request in journey.boarded]
        if journey.number in self.anchors:
            stops.append(first_stop(self.anchors[journey.number]))
        return tuple(stops)

    def _start_from_spots(self, problem: Problem) -> None:
        """In place. Until the places are numbered, a spot is below all nodes."""
        stops, riders = problem.stops, problem.agents
        rows = [
            (stop, FIRST_SPOT - place, spot.time)
            for place, (number, spot) in enumerate(self.spots.items())
            for stop in (first_stop(problem.passengers + number), *self.bare[number])
        ]
        at, places, times = np.array(rows, np.int64).reshape(-1, 3).T
        stops["place"][at], stops["service"][at], stops["wait_rate"][at] = places, 0, 0.0
        stops["opens"][at] = stops["closes"][at] = stops["ready"][at] = times
        stops["due"][at], anchors = NO_LIMIT, slice(len(self.requests), None)
        for name in ("place", "opens", "closes"):
            problem.second_stops[name][anchors] = problem.first_stops[name][anchors]
        riders["is_underway"][agent_of(at)] = True
        for hauls in self.hauls.values():
            riders["is_underway"][[self.places[request] for request in hauls]] = True
        for journey in self.journeys if self.case.settings.alight_first else ():
            riders["must_follow"][self._barred_next(journey)] = True

    def _barred_next(self, journey: Journey) -> list[int]:
        """Those whom alight_first does not let off at its next stop."""
        book = self.day.book
        rested = journey.breaks and journey.breaks[-1].after == len(journey.legs)
        if not journey.calls or rested or book.kind(last := journey.calls[-1].stop) not in BOARDS:
            return []
        return [
            place
            for place in self.cargo(journey)
            if self.case.passengers[place].delivery.node == book.stop(last).node
            and self.requests[place] != agent_of(last)
        ]

    def _with_tables(self, problem: Problem) -> tuple[Ints, Problem]:
        """Also the node of each place. The last place is spare."""
        places, vehicles = problem.stops["place"], self.case.vehicles
        on_nodes = places > FIRST_SPOT
        nodes, numbers = np.unique(places[on_nodes], return_inverse=True)
        places[~on_nodes] = len(nodes) + FIRST_SPOT - places[~on_nodes]
        places[on_nodes] = numbers
        spots = [(vehicles[number].vehicle_class, spot) for number, spot in self.spots.items()]
        spots.append((vehicles[0].vehicle_class, Spot(0, 0)))
        tables = self.day.atlas.tables(nodes, spots, self._budget)
        problem = problem._replace(
            alight_first=problem.alight_first or bool(problem.agents["must_follow"].any())
        )
        nodes = ints(np.append(nodes, [spot.node for _, spot in spots]))
        return nodes, with_tables(self.case, problem, *tables)


def _anchor(journey: Journey) -> Passenger:
    book = journey.book
    hauls = [book.passengers[request] for request in journey.collected]
    loads = tuple(
        sum(haul.loads[kind] for haul in hauls) for kind in range(len(book.case.load_names))
    )
    seats = sum(haul.seats for haul in hauls)
    return Passenger("", Stop(0), Stop(0), seats, 0.0, False, kind="back_haul", loads=loads)
