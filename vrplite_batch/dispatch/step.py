"""One step of the day: mends the routes that no longer hold, finds places for the requests that are
owed one, and then for the new."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.compile.windows import can_be_served
from vrplite_batch.dispatch.churn import moves_too_many, with_dearer_changes
from vrplite_batch.dispatch.day import Day
from vrplite_batch.dispatch.mending import mended_routes
from vrplite_batch.dispatch.orders import Briefing
from vrplite_batch.dispatch.snapshot import Snapshot
from vrplite_batch.dispatch.tuning import STEP
from vrplite_batch.model.arrays import Floats, Ints, ints
from vrplite_batch.model.parts import names_in, restrict
from vrplite_batch.model.problem import Problem, Stops, with_shortcuts
from vrplite_batch.model.ticks import DAY_MINUTES
from vrplite_batch.network.row_cache import TimeUpError
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.bundles import with_mates
from vrplite_batch.solving.route.packed import Route, costed, pack, passengers_on
from vrplite_batch.solving.route.plan import Plan, make_plan
from vrplite_batch.solving.search.decomposition import Annealer, Part
from vrplite_batch.solving.search.sisr import Annealing
from vrplite_batch.solving.search.tuning import SEARCH

Effort = Callable[[RoadIncumbent], object]
"""Improves the plan in hand."""


@dataclass(frozen=True, eq=False)
class Movable:
    """The part of a Snapshot that a step may change, as a problem of its own."""

    problem: Problem
    passengers: Ints  # these two in the snapshot's numbers
    vehicles: Ints
    names: Ints  # of the stops

    def inner(self, routes: Sequence[Route]) -> list[Route]:
        numbers = np.zeros(self.names.max(initial=0) + 1, np.int64)
        numbers[self.names] = np.arange(len(self.names))
        own = numbers.tolist()
        return [tuple(own[stop] for stop in routes[v]) for v in self.vehicles.tolist()]

    def outer(self, routes: Sequence[Route]) -> dict[int, Route]:
        names, rows = self.names.tolist(), zip(self.vehicles.tolist(), routes, strict=True)
        return {vehicle: tuple(names[stop] for stop in route) for vehicle, route in rows}


class Step:
    """Whoever is in a vehicle's orders keeps a place. Those who are `loose` get one if it pays."""

    def __init__(self, day: Day, loose: Sequence[int], budget: Budget) -> None:
        self.day, self.budget = day, budget
        self.snapshot = snapshot = Snapshot(day, loose, budget)
        self.routes: list[Route] = [()] * snapshot.steady.vehicles
        for journey in snapshot.journeys:
            self.routes[journey.number] = snapshot.route(journey)
        self._loose = ints([snapshot.places[request] for request in loose])
        self.hopeless: set[int] = set()  # the loose whom no vehicle could serve even alone
        self.movable = self.part_of(snapshot.problem)
        self.plan = make_plan(self.movable.problem, self.movable.inner(self.routes))

    @cached_property
    def dearest_request(self) -> float:
        """What few would add to the plan: a vehicle's day."""
        problem = self.snapshot.steady
        day = problem.travel_rate * DAY_MINUTES * problem.departure_step
        return float(day + problem.origins["charge"].max(initial=0) + 1)

    @property
    def worth_of_a_promise(self) -> float:
        """More than it could cost to keep it."""
        return STEP.kept_worth * (self.plan.routing_cost + self.dearest_request)

    def solve(self, effort: Effort, worth: Floats | None = None, ends: Stops | None = None) -> None:
        """The vehicles get their new orders. `worth` replaces the penalties of the loose, and for
        the search `ends` replace the destinations."""
        problem = self.priced(self.movable, self.plan.routing_cost, worth)
        if not problem.passengers or not problem.vehicles:
            return
        plan = None
        if ends is not None:
            steered = problem._replace(stops=problem.stops.copy())
            steered.destinations[:] = ends
            plan = make_plan(problem, self._searched(steered, self.plan, effort).routes)
        elif problem.shifts["change_cost"].any():
            plan = self._with_few_moves(problem, effort)
        if plan is None or not self._holds(plan):  # a stop may have no way home
            plan = self._searched(problem, self.plan, effort)
        if self._holds(plan):
            self.adopt(plan)

    def _holds(self, plan: Plan) -> bool:
        left_out = self.movable.passengers[plan.unserved]
        return plan.cost < np.inf and bool(np.isin(left_out, self._loose).all())

    def _with_few_moves(self, problem: Problem, effort: Effort) -> Plan:
        steady = self._searched(with_dearer_changes(problem), self.plan, effort)
        steady = make_plan(problem, steady.routes)
        plan = self._searched(problem, steady, effort)
        return steady if moves_too_many(problem, plan, steady) else plan

    def _searched(self, problem: Problem, start: Plan, effort: Effort) -> Plan:
        settings = self.day.book.case.settings
        seed = hash((settings.seed, self.day.now)) % 2**62
        settings = replace(settings, seed=seed, gap_tolerance=0.0)
        incumbent = RoadIncumbent(problem, settings, self.budget)
        incumbent.plan = self._inserted(problem, start, seed)
        effort(incumbent)
        return incumbent.plan

    def adopt(self, plan: Plan) -> None:
        """Of the movable problem."""
        self.plan = self._without_churn(plan) if self.day.book.drivers else plan
        routes = self.movable.outer(self.plan.routes)
        changed = {v: route for v, route in routes.items() if route != self.routes[v]}
        Briefing(self.snapshot, self.snapshot.problem).send(changed)
        for vehicle, route in changed.items():
            self.routes[vehicle] = route

    def _without_churn(self, plan: Plan) -> Plan:
        """In a replan, the same stops in another order must save as much as a change of vehicle."""
        least, before = self.day.book.case.settings.change_cost, self.plan
        routes = list(plan.routes)
        for vehicle in np.flatnonzero(before.route_costs - plan.route_costs < least).tolist():
            if {*passengers_on(routes[vehicle])} == {*passengers_on(before.routes[vehicle])}:
                routes[vehicle] = before.routes[vehicle]
        return make_plan(self.movable.problem, routes)

    def left_out(self) -> list[int]:
        """Of the loose, as the Book numbers them."""
        placed = {rider for route in self.routes for rider in passengers_on(route)}
        return [self.snapshot.requests[own] for own in self._loose.tolist() if own not in placed]

    def part_of(self, problem: Problem) -> Movable:
        """Of one of the snapshot's. A vehicle keeps its orders where that does not allow them."""
        snapshot = self.snapshot
        running = [journey.number for journey in snapshot.journeys if not journey.excuses]
        costs = costed(problem, pack(running, [self.routes[number] for number in running])).cost
        vehicles = ints(running)[costs < np.inf]
        placed = [rider for v in vehicles.tolist() for rider in passengers_on(self.routes[v])]
        alone = restrict(snapshot.steady, self._loose, vehicles)
        hopeless = ~can_be_served(alone)
        self.hopeless = {snapshot.requests[own] for own in self._loose[hopeless].tolist()}
        passengers = ints(np.union1d(placed, self._loose[~with_mates(alone, hopeless)]))
        own = restrict(problem, passengers, vehicles)
        own = with_shortcuts(own._replace(has_hauls=bool((own.first_stops["boarding"] == 0).any())))
        return Movable(own, passengers, vehicles, names_in(problem, passengers, vehicles))

    def priced(self, part: Movable, routing_cost: float, worth: Floats | None) -> Problem:
        """In place. To leave out one who had a place costs more than the whole plan."""
        problem, passengers = part.problem, part.passengers
        penalties = np.full(self.snapshot.steady.passengers, np.nan)
        stated = self.snapshot.steady.agents["penalty"][self._loose]
        penalties[self._loose] = stated if worth is None else worth
        penalties = penalties[passengers]
        owed = STEP.margin * (routing_cost + self.dearest_request + np.nansum(penalties) + 1)
        problem.agents["penalty"][: len(passengers)] = np.nan_to_num(penalties, nan=owed)
        shares = np.bincount(groups := problem.agents["group"][: len(passengers)])[groups]
        problem.first_stops["charge"] = problem.agents["penalty"][: len(passengers)] / shares
        return problem

    def _inserted(self, problem: Problem, start: Plan, seed: int) -> Plan:
        """Each of the loose at the cheapest place of any vehicle."""
        routes, budget = start.routes, self.budget
        if not len(start.unserved):
            return make_plan(problem, routes)
        everyone, fleet = ints(range(problem.passengers)), ints(range(problem.vehicles))
        annealer = Annealer(problem, fleet, Part(everyone, fleet, everyone), budget)
        habits, once = np.zeros((2, problem.passengers)), Annealing(0, 1.0, 1.0)
        (outcome,) = budget.map(lambda _: annealer.run(routes, once, seed, habits), [None])
        if budget.halt[0] and len(start.unserved) > SEARCH.always_inserted_by_rules:
            raise TimeUpError
        return make_plan(problem, outcome.best)


def keep_promises(
    day: Day, owed: Sequence[int], urgent: Collection[int], effort: Effort, budget: Budget
) -> list[int]:
    """Gives every vehicle orders that hold, and a place to as many as can be of those who are
    `owed` one or lose theirs, the `urgent` first. Returns those who have none."""
    loose = [*owed, *mended_routes(day, budget)]
    if not loose:
        return []
    step = Step(day, loose, budget)
    worth = step.worth_of_a_promise
    step.solve(effort, np.array([worth * (1 + len(loose) * (r in urgent)) for r in loose]))
    return step.left_out()
