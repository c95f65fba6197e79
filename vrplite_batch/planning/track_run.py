"""A case with conflicts, from its arrays to its Solution.

Where there are passengers it is first solved as if the track were empty. That gives the orders to
begin from, and a true bound: no conflict makes a plan cheaper.
"""

import math
from dataclasses import replace

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.model.arrays import Ints, ints
from vrplite_batch.model.case import Case
from vrplite_batch.model.given_plan import GivenPlan
from vrplite_batch.model.solution import (
    BoundRecord,
    LagrangianRecord,
    PassengerOutcome,
    Solution,
    TollRecord,
    Trip,
)
from vrplite_batch.model.stops import agent_of
from vrplite_batch.network.joints import joints_of
from vrplite_batch.network.paths import PathFinder
from vrplite_batch.planning.advice import left_out_warnings
from vrplite_batch.planning.charges import Tariff
from vrplite_batch.planning.given.baseline import Baseline, compared
from vrplite_batch.planning.given.on_track import conflict_free
from vrplite_batch.planning.left_out import why_left_out
from vrplite_batch.planning.no_plan import why_no_plan
from vrplite_batch.planning.outcomes import passenger_outcomes, recharged
from vrplite_batch.planning.records import case_stops, whole_problem
from vrplite_batch.planning.road_run import RoadRun, lagrangian_log, stopped_by
from vrplite_batch.planning.track_records import build_track
from vrplite_batch.planning.track_trips import list_turns, track_trips
from vrplite_batch.solving.bounds.limits import most_served
from vrplite_batch.solving.methods.improver import Improver
from vrplite_batch.tracks.bounds.ticks import section_of, tick_of
from vrplite_batch.tracks.methods import TrackSolver
from vrplite_batch.tracks.obstacles import Obstacle, plain_obstacle
from vrplite_batch.tracks.standing import Standing

EMPTY_TRACK_SHARE = 0.45  # of the time left
IN_THE_WAY = (
    "other vehicles are in the way: it could be served on an empty track, but this plan has no "
    "conflict-free path that meets its windows and is worth its penalty"
)
NO_PLAN = "there is no plan"


class TrackRun:
    def __init__(self, case: Case, budget: Budget, given: GivenPlan | None = None) -> None:
        self._case, self._budget, self._whole = case, budget, whole_problem(case)
        self._empty, self._given = RoadRun(case, budget), given
        self._standing: Standing | None = None

    @property
    def latest(self) -> BoundRecord | None:
        return self._standing.log[-1] if self._standing and self._standing.log else None

    def solve(self) -> Solution:
        case = self._case
        if (track := build_track(case, self._whole, self._budget)) is None:
            return self._without_plan(None)
        self._standing = standing = Standing(track, case.settings, self._budget)
        if obstacle := plain_obstacle(standing):
            standing.raise_bound("obstacle", math.inf)
            return self._without_plan(obstacle)
        baseline = self._start_from(self._given, standing) if self._given else None
        solver = self._begin(standing)
        solver.finish(np.array([passenger.base_profit for passenger in case.passengers]))
        if standing.plan is None:
            return self._without_plan(solver.obstacle)
        solution = self._solution(standing, solver.exhausted)
        return compared(solution, baseline, 1e-6 * track.unit) if baseline else solution

    def _start_from(self, given: GivenPlan, standing: Standing) -> Baseline | None:
        """None where no conflict-free paths are found for a plan that is only a start."""
        case, track, alone = self._case, standing.track, self._empty.start_from(given)
        if (plan := conflict_free(case, given, alone, standing)) is None:
            standing.warnings += alone.warnings
            return None
        standing.offer(plan, "given")
        tariff = Tariff(case, self._whole)
        trips = track_trips(case, track, tariff, plan.paths)
        outcomes = recharged(alone.outcomes, trips, tariff)
        turns = list_turns(track, plan.paths, trips)
        return replace(alone, trips=trips, outcomes=outcomes, cost=plan.cost, turns=turns)

    def _begin(self, standing: Standing) -> TrackSolver:
        """A quick plan comes first, so that Ctrl-C has one to keep."""
        case, budget = self._case, self._budget
        if case.passengers and self._empty.progress.problem.passengers:
            Improver(self._empty.progress).first_plan()
        orders = self._take_over(standing)
        solver = TrackSolver(standing, max(map(len, orders)))
        if standing.plan is None:
            solver.route(orders)
        priced_here = case.settings.method == "lagrangian" and solver.catalogue() is not None
        if case.passengers and not (standing.finished or priced_here):
            before = self._empty.progress.plan
            with budget.at_most(EMPTY_TRACK_SHARE * budget.remaining):
                self._empty.run_method()
            orders = self._take_over(standing)
            if self._empty.progress.plan is not before:
                solver.route(orders)
        return solver

    def _take_over(self, standing: Standing) -> list[Ints]:
        """Takes the bound of the empty track, and returns the orders of its plan."""
        orders = [ints([])] * len(self._case.vehicles)
        if self._case.passengers:
            prepared, progress = self._empty.prepared, self._empty.progress
            bound = progress.lower_bound + progress.offset
            if progress.dropped and standing.claims.get("empty_track", 0.0) > bound:
                standing.drop("empty_track", "it was taken from one that did")
            if prepared.complete and standing.raise_bound("empty_track", bound):
                standing.record("empty_track")
            stops = case_stops(self._case)[prepared.names]
            for vehicle, route in zip(
                prepared.vehicles.tolist(), progress.plan.routes, strict=True
            ):
                orders[vehicle] = stops[list(route)]
        return orders

    def _solution(self, standing: Standing, exhausted: bool) -> Solution:
        case, budget, track, plan = self._case, self._budget, standing.track, standing.plan
        assert plan is not None
        tariff, most, warnings = Tariff(case, self._whole), 0, standing.warnings
        trips, outcomes = track_trips(case, track, tariff, plan.paths), tuple[PassengerOutcome]()
        if case.passengers:
            prepared, progress = self._empty.prepared, self._empty.progress
            outcomes = self._outcomes(standing, trips, tariff)
            most = most_served(progress) if prepared.complete else len(outcomes)
            warnings = [*left_out_warnings(case, prepared), *progress.warnings, *warnings]
        standing.record("final")
        final = standing.log[-1]
        return Solution(
            trips,
            outcomes,
            final.lower_bound,
            final.upper_bound,
            plan.routing_cost,
            stopped_by(case.settings, budget, final.gap, out_of_time=not exhausted),
            final.seconds,
            tuple(standing.log),
            self._lagrangian_log(standing),
            warnings=tuple(warnings),
            most_served=most,
            turns=list_turns(track, plan.paths, trips),
        )

    def _outcomes(
        self, standing: Standing, trips: tuple[Trip, ...], tariff: Tariff
    ) -> tuple[PassengerOutcome, ...]:
        case, prepared, progress = self._case, self._empty.prepared, self._empty.progress
        planned = agent_of(
            prepared.names[[stop for route in progress.plan.routes for stop in route]]
        )
        reasons = why_left_out(case, prepared, progress)
        reasons |= dict.fromkeys(planned.tolist(), IN_THE_WAY)
        paths = PathFinder(self._empty.roads, joints_of(case))
        outcomes = passenger_outcomes(case, prepared, progress, trips, tariff, paths, reasons)
        if standing.prices is None:
            return outcomes
        prices = standing.prices.passengers.tolist()
        return tuple(replace(o, price=price) for o, price in zip(outcomes, prices, strict=True))

    def _lagrangian_log(self, standing: Standing) -> tuple[LagrangianRecord, ...]:
        if self._case.passengers and not standing.lagrangian_log:
            return lagrangian_log(self._case, self._empty.prepared, self._empty.progress, None)
        records = []
        for step in standing.lagrangian_log:
            prices, keys = step.prices, step.prices.keys
            tolls = TollRecord(section_of(keys), tick_of(keys), prices.tolls, step.holders)
            figures = step.step_size, prices.passengers, step.visits, step.lower_bound
            records.append(LagrangianRecord(*figures, tolls=tolls))
        return tuple(records)

    def _without_plan(self, obstacle: Obstacle | None) -> Solution:
        case, budget, standing = self._case, self._budget, self._standing
        proven = standing is not None and standing.proven
        lower = math.inf if proven else standing.lower_bound if standing else 0.0
        final = BoundRecord("final", budget.elapsed, lower, math.inf, math.inf)
        return Solution(
            (),
            (PassengerOutcome(None, None, 0.0, None, NO_PLAN),) * len(case.passengers),
            lower,
            math.inf,
            math.inf,
            stopped_by(case.settings, budget, 0.0 if proven else math.inf, budget.spent),
            final.seconds,
            (*(standing.log if standing else ()), final),
            premature=budget.interrupt.is_set(),
            obstacle=why_no_plan(case, obstacle, proven),
        )
