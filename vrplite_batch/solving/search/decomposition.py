"""Parts of a plan that threads can search apart: some vehicles and the passengers around them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vrplite_batch.model.arrays import Flags, Floats, Ints, ints
from vrplite_batch.model.problem import UNREACHABLE, Problem, compact, restrict, stops_of
from vrplite_batch.model.stops import first_stop
from vrplite_batch.solving.route.departures import with_few_departures
from vrplite_batch.solving.route.groups import one_of_each_group, with_alternatives
from vrplite_batch.solving.route.packed import Route, pack
from vrplite_batch.solving.route.plan import Plan
from vrplite_batch.solving.route.travel import ticks_to
from vrplite_batch.solving.search.journal import new_journal
from vrplite_batch.solving.search.recreate import Workspace
from vrplite_batch.solving.search.ruin import new_neighbours
from vrplite_batch.solving.search.sisr import Annealing, anneal
from vrplite_batch.solving.search.tours import new_tours, routes_of
from vrplite_batch.solving.search.tuning import tuning_for


@dataclass(frozen=True, eq=False)
class Part:
    passengers: Ints
    vehicles: Ints


class Annealer:
    """Runs the kernel on one part. Routes go in and come out in the whole problem's numbers."""

    def __init__(self, whole: Problem, type_of: Ints, part: Part, halt: Flags) -> None:
        self.part = part
        self.problem = problem = with_few_departures(
            compact(restrict(whole, part.passengers, part.vehicles))
        )
        self._outer = stops_of(part.passengers, part.vehicles, whole.passengers)
        self._inner = np.empty(len(whole.stops), dtype=np.int32)
        self._inner[self._outer] = np.arange(len(self._outer))
        types, own_types = np.unique(type_of[part.vehicles], return_inverse=True)
        neighbours, heap = new_neighbours(problem)
        self._work = Workspace(
            tuning=tuning_for(problem),
            halt=halt,
            into=ticks_to(problem, slice(None)),
            neighbours=neighbours,
            heap=heap,
            type_of=ints(own_types),
            type_seen=np.zeros(len(types), dtype=np.bool_),
            candidates=np.empty(problem.vehicles + 1, dtype=np.int32),
            nearby=np.empty(problem.vehicles + 1, dtype=np.int32),
            is_nearby=np.zeros(problem.vehicles + 1, dtype=np.bool_),
            order_keys=np.empty(problem.passengers),
            absences=np.ones(problem.passengers),
            stream=np.zeros(1, dtype=np.int64),
            best_stops=np.empty((problem.vehicles, 2 * problem.passengers + 2), dtype=np.int32),
            best_length=np.empty(problem.vehicles, dtype=np.int32),
        )

    def run(
        self,
        routes: Sequence[Route],
        annealing: Annealing,
        seed: int,
        absences: Floats,
    ) -> tuple[list[Route], list[Route]]:
        """The part's routes at the end and at their best."""
        problem, work, part = self.problem, self._work, self.part
        own = [routes[vehicle] for vehicle in part.vehicles.tolist()]
        if not problem.passengers or not problem.vehicles:
            return own, own
        inner = [tuple(self._inner[list(route)].tolist()) if route else () for route in own]
        tours = new_tours(problem, inner, 2 * problem.passengers)
        if annealing.by_absences:
            work = work._replace(
                tuning=work.tuning._replace(mean_removed=work.tuning.fleet_removed)
            )
        work.stream[0] = seed
        work.absences[:] = absences[part.passengers]
        anneal(problem, tours, new_journal(tours), work, annealing)
        absences[part.passengers] = work.absences
        last = routes_of(tours.stops, tours.length, self._outer)
        return last, routes_of(work.best_stops, work.best_length, self._outer)


def split(
    problem: Problem, plan: Plan, vehicles: Ints, count: int, random: np.random.Generator
) -> list[Part]:
    """Cuts the plan into `count` parts of like size, along new lines at every call.

    Each route, idle vehicle and unserved passenger is placed by one of its stops, and goes to
    whichever of two random stops is nearer.
    """
    routes = pack(vehicles, [plan.routes[vehicle] for vehicle in vehicles.tolist()])
    sizes, unserved = np.diff(routes.offsets), one_of_each_group(problem, plan.unserved)
    anchors = first_stop(problem.passengers + vehicles)
    if problem.only_hauls:  # idle vehicles that share a depot would all go to one part
        anchors = first_stop(random.integers(problem.passengers, size=len(vehicles)))
    moment = random.random()  # routes that are close at one time of day belong together
    anchors[sizes > 0] = routes.stops[(routes.offsets[:-1] + moment * sizes).astype(int)[sizes > 0]]
    places = problem.stops[np.concatenate((anchors, first_stop(unserved)))]
    weights = np.concatenate((sizes / 2, np.ones(len(unserved)))) + 1e-3

    def bisect(units: Ints, count: int) -> list[Ints]:
        if count == 1 or len(units) < 2:
            return [units]
        one, other = problem.tick_table(places[random.choice(units, 2, False)], places[units])
        known = (one < UNREACHABLE) & (other < UNREACHABLE)
        lean = np.where(known, one.astype(float) - other, 0.0) + random.random(len(units))
        units = units[np.argsort(lean)]
        shares = np.cumsum(weights[units]) / weights[units].sum()
        cut = int(np.searchsorted(shares, count // 2 / count))
        return bisect(units[:cut], count // 2) + bisect(units[cut:], count - count // 2)

    parts = []
    for units in bisect(np.arange(len(places), dtype=np.int32), count):
        own = np.sort(units[units < len(vehicles)])
        served = routes.take(own).passengers()
        waiting = unserved[units[units >= len(vehicles)] - len(vehicles)]
        parts.append(
            Part(ints(with_alternatives(problem, np.concatenate((served, waiting)))), vehicles[own])
        )
    return parts
