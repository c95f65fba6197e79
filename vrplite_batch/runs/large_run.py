"""A case that is planned in parts, here or on a cluster, from its arrays to its Solution."""

from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import chain

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.compile.records import case_stops
from vrplite_batch.explain.advice import long_rides, stranded_vehicles, through_zones
from vrplite_batch.explain.given.baseline import compared
from vrplite_batch.explain.outcomes import outcomes_of
from vrplite_batch.large.bound import bound
from vrplite_batch.large.cluster import Cluster
from vrplite_batch.large.coordinator import Coordinator
from vrplite_batch.large.given import start_from
from vrplite_batch.large.reasons import reasons_for
from vrplite_batch.large.region import Region
from vrplite_batch.large.tuning import LARGE
from vrplite_batch.large.workers import Workers
from vrplite_batch.large.working_plan import LargeIncumbent, Saved, WorkingPlan
from vrplite_batch.model.case import Case
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.given_plan import GivenPlan
from vrplite_batch.model.lines import with_legs
from vrplite_batch.model.solution import BoundRecord, Solution, Trip, relative_gap
from vrplite_batch.model.stops import BREAK, agent_of
from vrplite_batch.network.classes import FleetRoads
from vrplite_batch.network.paths import PathFinder
from vrplite_batch.network.row_cache import TimeUpError
from vrplite_batch.runs.road_run import LONGEST_STEP_SECONDS, stopped_by
from vrplite_batch.schedule.charges import Tariff
from vrplite_batch.schedule.trips import laid_out
from vrplite_batch.solving.route.groups import group_numbers, group_sums
from vrplite_batch.solving.route.packed import Schedule

NO_TIME = (
    "Time ran out while the roads were being prepared, so there is no plan. Raise "
    "time_limit_seconds."
)
UNFINISHED = "Time ran out before the first plan had tried everyone. Raise time_limit_seconds."


class LargeRun:
    def __init__(
        self, case: Case, budget: Budget, given: GivenPlan | None, scheduler: str | None
    ) -> None:
        self._case, self._budget, self._given, self._scheduler = case, budget, given, scheduler
        self._log: list[BoundRecord] = []

    @property
    def latest(self) -> BoundRecord | None:
        return self._log[-1] if self._log else None

    def solve(self) -> Solution:
        settings, budget, given = self._case.settings, self._budget, self._given
        budget.lend(
            LARGE.first_plan_share * settings.time_limit_seconds - budget.elapsed - budget.remaining
        )
        with ExitStack() as stack:
            cluster = (
                stack.enter_context(closing(Cluster(self._scheduler))) if self._scheduler else None
            )
            region = self._region()
            plan, workers = WorkingPlan(region), Workers(region.travel, budget.threads)
            stack.callback(workers.hurry)
            if cluster:
                cluster.join(region.network, workers)
            baseline, given_legs = (
                start_from(given, region, plan, budget) if given else (None, None)
            )
            incumbent = LargeIncumbent(plan.saved(), settings, budget)
            coordinator, self._log = Coordinator(region, plan, incumbent, workers), incumbent.log
            coordinator.first_plan()
            is_whole = not budget.spent
            if budget.interrupt.is_set():
                raise KeyboardInterrupt
            budget.recall_loan()
            with budget.overtime(), budget.at_most(max(LARGE.bound_share * budget.remaining, 1)):
                bound(region, plan, incumbent)
            coordinator.improve()
            incumbent.warnings += [
                *(cluster.warnings if cluster else ()),
                *[UNFINISHED] * (not is_whole),
            ]
        solution = _solution(region, plan, incumbent)
        if baseline:
            solution = compared(solution, baseline, 1.001 * incumbent.tolerance)
            if solution.trips is baseline.trips:
                solution = replace(solution, network=given_legs)
        case = replace(self._case, network=solution.network or self._case.network)
        advice = [
            *long_rides(case, solution.trips, solution.outcomes),
            *through_zones(case, solution.trips),
        ]
        return replace(solution, warnings=(*solution.warnings, *advice))

    def _region(self) -> Region:
        try:
            return Region(self._case, self._budget)
        except TimeUpError:
            if self._budget.interrupt.is_set():
                raise KeyboardInterrupt from None
            raise InputError(NO_TIME) from None


def _solution(region: Region, plan: WorkingPlan, incumbent: LargeIncumbent) -> Solution:
    budget, problem = incumbent.budget, region.problem
    out_of_time, is_served = (
        budget.remaining < LONGEST_STEP_SECONDS,
        np.zeros(problem.passengers, int),
    )
    visits = agent_of(np.concatenate([course[0] for course in incumbent.plan.courses]))
    is_served[visits[visits < problem.passengers]] = 1
    reasons = reasons_for(region, group_sums(problem, is_served) == 0, plan.added, budget)
    tariff = Tariff(region.case, region.whole)
    case, trips = _trips(region, incumbent.plan, tariff, budget)
    outcomes = outcomes_of(case, tariff, trips, region.direct.tolist(), reasons)
    routing_cost = sum(trip.cost for trip in trips)
    upper = routing_cost + sum(case.penalties_beside(np.flatnonzero(is_served).tolist()))
    incumbent.witness(upper)
    lower = incumbent.lower_bound
    lower = upper if lower >= upper - 1.001 * incumbent.tolerance else lower
    gap, seconds = relative_gap(lower, upper, routing_cost), budget.elapsed
    final = BoundRecord("final", seconds, lower, upper, gap, served=int(is_served.sum()))
    return Solution(
        trips,
        outcomes,
        lower,
        upper,
        routing_cost,
        stopped_by(replace(case.settings, method="search"), budget, gap, out_of_time),
        seconds,
        (*incumbent.log, final),
        warnings=(*stranded_vehicles(region.case, region.idle, region.roads), *incumbent.warnings),
        most_served=len(np.unique(group_numbers(problem)[region.possible])),
        stayed=tuple(sorted(region.idle.keys() - {trip.vehicle for trip in trips})),
        network=case.network,
    )


def _trips(
    region: Region, plan: Saved, tariff: Tariff, budget: Budget
) -> tuple[Case, tuple[Trip, ...]]:
    """And the case with the links that they drive."""
    problem, names, courses = region.problem, case_stops(region.case), plan.courses
    running = [v for v in region.idle if courses[v].shape[1] > 2 or not problem.stays]
    case, roads = region.case, region.roads
    if case.network.lines:
        places, is_driven_to = problem.stops["place"], problem.stops["kind"] != BREAK
        nodes = [places[visits[is_driven_to[visits]]] for visits, _ in courses]
        ends = (
            np.concatenate([own[side] for own in nodes]) for side in (slice(-1), slice(1, None))
        )
        roads = FleetRoads(case := with_legs(case, *ends))

    def build(share: int) -> list[Trip]:
        paths, trips = roads.by_vehicle(PathFinder), []
        for vehicle in running[share :: budget.threads]:
            visits, starts = courses[vehicle]
            schedule = Schedule(0.0, names[visits].tolist(), starts.tolist())
            trips.append(laid_out(case, tariff, paths(vehicle), schedule))
        return trips

    trips = chain(*budget.map(build, range(budget.threads)))
    return case, tuple(sorted(trips, key=lambda trip: trip.vehicle))
