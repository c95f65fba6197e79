"""Keeps a lower bound on each vehicle type's cost for each set of passengers. Their best partition
bounds the plan. The sets that could be in a better plan are searched, the likeliest first, until
none is left in doubt."""

import math
from functools import partial

import numpy as np

from vrplite_batch.kernels.decorators import load_package
from vrplite_batch.model.arrays import Floats, IntTable, ints
from vrplite_batch.model.parts import names_in, restrict
from vrplite_batch.model.problem import ALONE, Problem
from vrplite_batch.model.rules import DAY_RULES, Bound
from vrplite_batch.solving.bounds import exhaustive
from vrplite_batch.solving.bounds.exhaustive.orders import TRIAL, bound_sets, new_walk, try_sets
from vrplite_batch.solving.bounds.exhaustive.prefix import new_outlook
from vrplite_batch.solving.bounds.partition import Partition, members_of_sets
from vrplite_batch.solving.bounds.tuning import EXHAUSTIVE
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.breaks import MOST_CHOICES
from vrplite_batch.solving.route.fleet import vehicle_types
from vrplite_batch.solving.route.groups import group_numbers
from vrplite_batch.solving.route.packed import Route, pack, passengers_on
from vrplite_batch.solving.route.plan import deal_routes, make_plan
from vrplite_batch.solving.steps import Steps

MOST_VISITS = 64
MOST_ENTRIES = 60_000_000  # in the outlooks of all types


def suits_exhaustive(incumbent: RoadIncumbent) -> bool:
    """Under the other rules the tree is exact. Slow periods must be known at every tick."""
    problem = incumbent.problem
    most = EXHAUSTIVE.most_passengers if problem.only_hauls else EXHAUSTIVE.most_rides
    if (
        problem.passengers > most
        or problem.sample_step > 1
        or incumbent.rules.isdisjoint(DAY_RULES)
    ):
        return False
    entries = (
        vehicle_types(problem).types
        * len(problem.stops)
        * (len(problem.stops) + (4 << problem.passengers))
    )
    return entries <= MOST_ENTRIES and incumbent.trusts(Bound.EXHAUSTIVE)


def exhaustive_steps(incumbent: RoadIncumbent) -> Steps:
    incumbent.budget.compile(partial(load_package, exhaustive.__name__))
    sets, size = _Sets(incumbent), EXHAUSTIVE.first_sets
    while not incumbent.close_enough and incumbent.trusts(Bound.EXHAUSTIVE):
        if (rest := sets.partition()) is not None and not sets.search(rest, size):
            return
        size *= 2
        yield None


class _Sets:
    def __init__(self, incumbent: RoadIncumbent) -> None:
        self._incumbent, self._problem = incumbent, incumbent.problem._replace(cautious=False)
        self._fleet = vehicle_types(self._problem)
        members = members_of_sets(self._problem.passengers)
        self._penalties = _penalties(self._problem, members)
        self._drivers = [_Driver(self._problem, vehicle) for vehicle in self._fleet.leader.tolist()]
        # By types and sets.
        self._least = np.array([driver.first_bounds() for driver in self._drivers])
        self._least[(~self._fleet.allowed).astype(int) @ members.T > 0] = np.inf
        stops = members @ (1 + self._problem.first_stops["boarding"])
        self._least[stops > self._problem.shifts["max_stops"][self._fleet.leader, None]] = np.inf
        self._best = np.full(self._least.shape, np.inf)
        self._nodes = np.full(self._least.shape, EXHAUSTIVE.first_nodes)
        self._routes: dict[tuple[int, int], Route] = {}

    def partition(self) -> Floats | None:
        """Raises the bound, and offers its plan if the routes are known. Returns the least that all
        but each set cost. None if time has run out."""
        incumbent, fleet, budget = self._incumbent, self._fleet, self._incumbent.budget
        partition = Partition(self._penalties, budget.halt)

        def add(vehicle_type: int) -> None:
            added = self._least[vehicle_type] - fleet.idle_cost[vehicle_type]
            count = min(fleet.count[vehicle_type], self._problem.passengers)
            partition.add_vehicles(vehicle_type, count, added)

        budget.map(lambda types: list(map(add, types)), [range(fleet.types)])
        if budget.halt[0]:
            return None
        chosen, plan = list(partition.chosen()), incumbent.plan
        if all(key in self._routes for key in chosen):
            routes = pack(
                [fleet.leader[k] for k, _ in chosen], [self._routes[key] for key in chosen]
            )
            incumbent.offer(make_plan(incumbent.problem, deal_routes(fleet, routes)), "exhaustive")
        planned = [sum(1 << p for p in passengers_on(route)) for route in plan.routes]
        before = incumbent.lower_bound
        if incumbent.passes_check(Bound.EXHAUSTIVE, plan, self._least[fleet.type_of, planned]):
            incumbent.raise_bound(Bound.EXHAUSTIVE, fleet.total_idle_cost + partition.least[-1])
        if incumbent.lower_bound > before:
            incumbent.record("exhaustive")
        return partition.least[::-1] + fleet.total_idle_cost

    def search(self, rest: Floats, size: int) -> bool:
        """So many of the sets in doubt. False if there are none."""
        incumbent, budget = self._incumbent, self._incumbent.budget
        beside = rest - self._fleet.idle_cost[:, None]
        hopes = np.where(self._least < self._best, self._least + beside, np.inf)
        hopes[:, 0] = np.inf
        order = np.argsort(hopes, axis=None)[: min(size, int((hopes < incumbent.cutoff).sum()))]
        effort = np.cumsum(self._nodes.ravel()[order])
        order = order[: np.searchsorted(effort, EXHAUSTIVE.round_nodes) + budget.threads]
        types, sets = np.unravel_index(order, hopes.shape)
        trials = np.zeros(len(order), dtype=TRIAL)
        trials["passengers"], trials["most_nodes"] = sets, self._nodes[types, sets]
        trials["ceiling"] = np.minimum(incumbent.plan.cost - beside, self._best)[types, sets]
        trials["least"] = self._least[types, sets]

        def run(share: int) -> None:
            for vehicle_type, driver in enumerate(self._drivers):
                own = share + budget.threads * np.flatnonzero(
                    types[share :: budget.threads] == vehicle_type
                )
                trials[own], routes = driver.search(trials[own], budget.halt)
                self._routes |= {(vehicle_type, served): route for served, route in routes.items()}

        budget.map(run, range(budget.threads))
        found = trials["length"] > 0
        self._best[types[found], sets[found]] = trials["ceiling"][found]
        self._least[types, sets] = trials["least"]
        self._nodes[types, sets] = np.minimum(EXHAUSTIVE.growth * trials["most_nodes"], 2**50)
        return bool(len(order))


class _Driver:
    """A vehicle in a problem of its own."""

    def __init__(self, whole: Problem, vehicle: int) -> None:
        agents = ints(np.arange(whole.passengers)), ints([vehicle])
        self._problem, self._names = restrict(whole, *agents), names_in(whole, *agents)
        self._outlook, breaks = new_outlook(self._problem), int(whole.shifts["breaks"][vehicle])
        # On a longer route the evaluator might not try every place for the breaks.
        self._most_visits = MOST_VISITS
        while 2 * math.comb(self._most_visits + breaks, breaks) > MOST_CHOICES:
            self._most_visits -= 1

    def first_bounds(self) -> Floats:
        least = np.zeros(1 << self._problem.passengers)
        bound_sets(self._problem, self._outlook, new_walk(2), least)
        return least

    def search(self, trials: np.ndarray, halt: np.ndarray) -> tuple[np.ndarray, dict[int, Route]]:
        """Also the routes found, by their sets."""
        routes = np.empty((len(trials), self._most_visits), dtype=np.int32)
        try_sets(self._problem, self._outlook, new_walk(self._most_visits), trials, routes, halt)
        found = zip(trials["passengers"].tolist(), trials["length"], routes, strict=True)
        return trials, {s: tuple(self._names[row[:n]].tolist()) for s, n, row in found if n}


def _penalties(problem: Problem, members: IntTable) -> Floats:
    """For leaving out each set. Infinite where the others may not all be served, or only they."""
    riders, groups = problem.agents[: problem.passengers], group_numbers(problem)
    penalties, served = np.zeros(len(members)), 1 - members
    for group in np.unique(groups):
        count = served[:, groups == group].sum(axis=1)
        penalty = riders["penalty"][groups == group][0]
        penalties += np.where(count > 1, np.inf, penalty * (count == 0))
    for bundle in set(riders["bundle"].tolist()) - {ALONE}:
        penalties[np.ptp(served[:, riders["bundle"] == bundle], axis=1) > 0] = np.inf
    return penalties
