"""A case that is planned in parts, here or on a cluster, from its arrays to its Solution."""

import math
from contextlib import closing, nullcontext
from dataclasses import replace

import numpy as np

from vrplite_batch.budget import OVERTIME_SECONDS, Budget
from vrplite_batch.explain.advice import stranded_vehicles, with_advice
from vrplite_batch.explain.given.baseline import compared
from vrplite_batch.explain.outcomes import outcomes_of
from vrplite_batch.large.bound import bound
from vrplite_batch.large.closing import Closing
from vrplite_batch.large.cluster import Cluster
from vrplite_batch.large.coordinator import Coordinator
from vrplite_batch.large.given import start_from
from vrplite_batch.large.reasons import reasons_for
from vrplite_batch.large.region import Region
from vrplite_batch.large.tuning import LARGE
from vrplite_batch.large.workers import Workers
from vrplite_batch.large.working_plan import LargeIncumbent, WorkingPlan
from vrplite_batch.model.case import Case
from vrplite_batch.model.given_plan import GivenPlan
from vrplite_batch.model.solution import BoundRecord, Solution, relative_gap
from vrplite_batch.model.stops import agent_of
from vrplite_batch.runs.road_run import LONGEST_STEP_SECONDS, stopped_by
from vrplite_batch.solving.route.groups import group_numbers, group_sums

UNFINISHED = "Time ran out before the first plan had tried everyone. Raise time_limit_seconds."


class LargeRun:
    def __init__(
        self, case: Case, budget: Budget, given: GivenPlan | None, scheduler: str | None
    ) -> None:
        self._case, self._budget, self._given, self._scheduler = case, budget, given, scheduler
        self._first_end = budget.elapsed + budget.remaining
        self._log: list[BoundRecord] = []

    @property
    def latest(self) -> BoundRecord | None:
        return self._log[-1] if self._log else None

    def solve(self) -> Solution:
        budget, given, settings = self._budget, self._given, self._case.settings
        self._end_at(LARGE.first_plan_share * settings.time_limit_seconds)
        cluster = Cluster(self._scheduler) if self._scheduler else None
        with closing(cluster) if cluster else nullcontext():
            with budget.overtime(math.inf) if given else nullcontext():  # it must be judged
                region = Region(self._case, budget)
            plan, workers = WorkingPlan(region), Workers(region.travel, budget.threads)
            if cluster:
                cluster.join(region.network, workers)
            if given:
                baseline, given_legs = start_from(given, region, plan, budget)
            incumbent = LargeIncumbent(plan.saved(), settings, budget)
            ending, self._log = Closing(region, budget), incumbent.log
            try:
                self._search(region, plan, incumbent, workers, ending)
            finally:
                workers.hurry()
        incumbent.warnings += cluster.warnings if cluster else []
        solution = _solution(region, plan, incumbent, ending)
        if given:
            solution = compared(solution, baseline, 1.001 * incumbent.tolerance)
            if solution.trips is baseline.trips:
                solution = replace(solution, network=given_legs)
        case = replace(self._case, network=solution.network or self._case.network)
        return with_advice(case, solution)

    def _search(
        self,
        region: Region,
        plan: WorkingPlan,
        incumbent: LargeIncumbent,
        workers: Workers,
        ending: Closing,
    ) -> None:
        budget, coordinator = self._budget, Coordinator(region, plan, incumbent, workers)
        if region.is_complete:
            coordinator.first_plan()
        if budget.interrupt.is_set():
            raise KeyboardInterrupt
        incumbent.warnings += [UNFINISHED] * budget.spent
        if not region.is_complete:
            return
        limit, writing = self._case.settings.time_limit_seconds, ending.seconds(incumbent.plan)
        self._end_at(limit - writing)
        if writing > max(limit - self._first_end, 5 * OVERTIME_SECONDS):
            incumbent.warnings.append(
                f"Results of this size take about {writing:,.0f} s to write, so the search was "
                "brief, and the run may pass its time limit. Raise time_limit_seconds."
            )
        seconds = max(LARGE.bound_share * budget.remaining, OVERTIME_SECONDS)
        with budget.overtime(), budget.at_most(seconds):
            bound(region, plan, incumbent)
        coordinator.improve()

    def _end_at(self, seconds: float) -> None:
        """But no sooner than the budget would have."""
        self._budget.lend(seconds - self._first_end)


def _solution(
    region: Region, plan: WorkingPlan, incumbent: LargeIncumbent, ending: Closing
) -> Solution:
    budget, problem = incumbent.budget, region.problem
    out_of_time = budget.remaining < LONGEST_STEP_SECONDS
    is_served = np.zeros(problem.passengers, np.int64)
    visits = agent_of(np.concatenate([course[0] for course in incumbent.plan.courses]))
    is_served[visits[visits < problem.passengers]] = 1
    reasons = reasons_for(region, group_sums(problem, is_served) == 0, plan.added, budget)
    case, trips = ending.trips(incumbent.plan)
    outcomes = outcomes_of(case, ending.tariff, trips, region.direct.tolist(), reasons)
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
