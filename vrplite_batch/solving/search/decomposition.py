"""Parts of a plan that threads can search apart: some vehicles and the passengers around them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.model.arrays import Floats, FloatTable, Ints, ints
from vrplite_batch.model.parts import compact, names_in, restrict
from vrplite_batch.model.problem import UNREACHABLE, Problem
from vrplite_batch.model.stops import agent_of, first_stop, is_first, second_stop
from vrplite_batch.solving.route.bundles import one_of_each_bundle, with_mates
from vrplite_batch.solving.route.departures import with_few_departures
from vrplite_batch.solving.route.groups import one_of_each_group, with_alternatives
from vrplite_batch.solving.route.packed import Route, Routes, pack
from vrplite_batch.solving.route.plan import Plan
from vrplite_batch.solving.search.journal import new_journal
from vrplite_batch.solving.search.sisr import Annealing, anneal
from vrplite_batch.solving.search.tours import new_tours, routes_of
from vrplite_batch.solving.search.tuning import tuning_for
from vrplite_batch.solving.search.workspace import new_workspace


@dataclass(frozen=True, eq=False)
class Part:
    passengers: Ints
    vehicles: Ints
    focus: Ints  # those of its passengers, by their place among them, whose neighbours it holds


class Outcome(NamedTuple):
    """A part's routes at the end and at their best."""

    last: list[Route]
    best: list[Route]
    rounds: int


class Annealer:
    """Runs the kernel on one part. Routes go in and come out in the whole problem's numbers."""

    def __init__(self, whole: Problem, type_of: Ints, part: Part, budget: Budget) -> None:
        self.part, self._budget = part, budget
        self.problem = problem = with_few_departures(
            compact(restrict(whole, part.passengers, part.vehicles))
        )
        self._outer = names_in(whole, part.passengers, part.vehicles)
        self._inner = np.empty(len(whole.stops), dtype=np.int32)
        self._inner[self._outer] = np.arange(len(self._outer))
        self._work = new_workspace(problem, type_of[part.vehicles], part.focus, budget.halt)

    def run(
        self,
        routes: Sequence[Route],
        annealing: Annealing,
        seed: int,
        habits: FloatTable,
    ) -> Outcome:
        problem, work, part = self.problem, self._work, self.part
        own = [routes[vehicle] for vehicle in part.vehicles.tolist()]
        if not problem.passengers or not problem.vehicles:
            return Outcome(own, own, annealing.iterations)
        inner = [tuple(self._inner[list(route)].tolist()) if route else () for route in own]
        room = 2 * problem.passengers
        if not (annealing.iterations or problem.has_errands):  # only the unserved are added
            room -= sum(map(len, inner)) - max(map(len, inner))
        tours = new_tours(problem, inner, room)
        if annealing.by_absences:
            work = work._replace(
                tuning=work.tuning._replace(mean_removed=work.tuning.fleet_removed)
            )
        work.stream[0] = seed
        work.absences[:], work.usual_costs[:] = habits[:, part.passengers]
        journal, done = new_journal(tours), 0
        while not done or (
            done <= annealing.iterations and not (work.halt[0] or annealing.enough[0])
        ):
            with self._budget.core() as pause:
                done = anneal(
                    problem, tours, journal, work, annealing._replace(first=done, pause=pause)
                )
        habits[:, part.passengers] = work.absences, work.usual_costs
        last = routes_of(tours.stops, tours.length, self._outer)
        return Outcome(last, routes_of(work.best_stops, work.best_length, self._outer), done - 1)


def split(
    problem: Problem,
    plan: Plan,
    vehicles: Ints,
    count: int,
    random: np.random.Generator,
    moment: float | None = None,
) -> list[Part]:
    """Cuts the plan into `count` parts of like size, along new lines at every call.

    Each route, idle vehicle and unserved passenger is placed by one of its stops, and goes to
    whichever of two random stops is nearer. `moment` is the share of the day at which to cut.
    """
    routes = pack(vehicles, [plan.routes[vehicle] for vehicle in vehicles.tolist()])
    routes = routes.without_errands(problem)
    sizes = np.diff(routes.offsets)
    unserved = one_of_each_bundle(problem, one_of_each_group(problem, plan.unserved))
    anchors = first_stop(problem.passengers + vehicles)
    if problem.only_hauls:  # idle vehicles that share a depot would all go to one part
        anchors = first_stop(random.integers(problem.passengers, size=len(vehicles)))
    # Routes that are close at one time of day belong together, and at other times they scatter.
    reach = tuning_for(problem).focus
    margin = reach * (1 - reach) / 2  # or the ends of the day would seldom be in focus
    moment = random.uniform(-margin, 1 + margin) if moment is None else moment
    remoteness = np.abs(_times_of_day(problem, routes) - moment)
    nearest = np.lexsort((remoteness, routes.owners()))[routes.offsets[:-1][sizes > 0]]
    anchors[sizes > 0] = routes.stops[nearest]
    in_focus = np.zeros(problem.passengers, dtype=np.bool_)
    in_focus[agent_of(routes.stops[remoteness <= reach])] = in_focus[plan.unserved] = True
    is_underway = problem.agents["is_underway"]
    if 2 * is_underway[: problem.passengers].sum() > problem.passengers:
        # The open requests are then due soon, and need the vehicles that are near now.
        anchors, in_focus = first_stop(problem.passengers + vehicles), ~is_underway
    anchors = np.concatenate((anchors, first_stop(unserved)))
    places, is_spot = problem.stops[anchors], is_first(anchors) & is_underway[agent_of(anchors)]
    weights = np.concatenate((sizes / 2, np.ones(len(unserved)))) + 1e-3

    def lean(units: Ints) -> Floats:
        if is_spot.any():  # nothing leads to where a vehicle is underway
            poles = problem.stops[second_stop(random.integers(problem.passengers, size=2))]
            one, other = problem.tick_table(places[units], poles).T
        else:
            one, other = problem.tick_table(places[random.choice(units, 2, False)], places[units])
        known = (one < UNREACHABLE) & (other < UNREACHABLE)
        return np.where(known, one.astype(float) - other, 0.0) + random.random(len(units))

    parts = []
    for units in _bisect(np.arange(len(places), dtype=np.int32), count, lean, weights):
        own = np.sort(units[units < len(vehicles)])
        served = routes.take(own).passengers()
        waiting = unserved[units[units >= len(vehicles)] - len(vehicles)]
        if problem.has_bundles:
            waiting = np.flatnonzero(
                with_mates(problem, np.isin(np.arange(len(in_focus)), waiting))
            )
        riders = ints(with_alternatives(problem, np.concatenate((served, waiting))))
        focus = np.flatnonzero(in_focus[riders] | ~in_focus[riders].any())
        parts.append(Part(riders, vehicles[own], ints(focus)))
    return parts


def _bisect(units: Ints, count: int, lean: Callable[[Ints], Floats], weights: Floats) -> list[Ints]:
    """As a closure it would refer to itself, and so keep each problem's tables in memory."""
    if count == 1 or len(units) < 2:
        return [units]
    units = units[np.argsort(lean(units))]
    shares = np.cumsum(weights[units]) / weights[units].sum()
    cut = int(np.searchsorted(shares, count // 2 / count))
    halves = (units[:cut], count // 2), (units[cut:], count - count // 2)
    return [part for half in halves for part in _bisect(*half, lean, weights)]


def _times_of_day(problem: Problem, routes: Routes) -> Floats:
    """The share of all these stops that come before each, by their windows or else their routes."""
    owners = routes.owners()
    along = (np.arange(len(owners)) + 0.5 - routes.offsets[owners]) / np.diff(routes.offsets)[
        owners
    ]
    opens = np.maximum.accumulate(problem.stops["opens"][routes.stops] + (owners << 32))
    shares = np.empty(len(owners))
    shares[np.argsort(opens - (owners << 32) + along)] = np.linspace(0, 1, len(owners))
    return shares
