"""A case with conflicts, from its arrays to its Solution.

Where there are passengers it is first solved as if the track were empty. That gives the orders to
begin from, and a true bound: no conflict makes a plan cheaper.
"""

import math
from dataclasses import replace

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.compile.records import case_stops, whole_problem
from vrplite_batch.compile.track_records import build_track
from vrplite_batch.conflicts.incumbent import TrackIncumbent
from vrplite_batch.conflicts.methods import TrackSolver
from vrplite_batch.conflicts.obstacles import Obstacle, plain_obstacle
from vrplite_batch.explain.advice import left_out_warnings
from vrplite_batch.explain.given.baseline import Baseline, compared
from vrplite_batch.explain.given.conflict_free import conflict_free
from vrplite_batch.explain.left_out import why_left_out
from vrplite_batch.explain.no_plan import why_no_plan
from vrplite_batch.explain.outcomes import passenger_outcomes, recharged
from vrplite_batch.model.arrays import Ints, ints
from vrplite_batch.model.case import Case
from vrplite_batch.model.given_plan import GivenPlan
from vrplite_batch.model.solution import (
    BoundRecord,
    LagrangianRecord,
    PassengerOutcome,
    Solution,
    Trip,
)
from vrplite_batch.model.stops import agent_of
from vrplite_batch.runs.road_run import RoadRun, lagrangian_log, stopped_by
from vrplite_batch.schedule.charges import Tariff
from vrplite_batch.schedule.track_trips import list_turns, track_trips
from vrplite_batch.solving.bounds.limits import most_served
from vrplite_batch.solving.methods.improver import Improver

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
        self._incumbent: TrackIncumbent | None = None

    @property
    def latest(self) -> BoundRecord | None:
        return self._incumbent.log[-1] if self._incumbent and self._incumbent.log else None

    def solve(self) -> Solution:
        case = self._case
        if (track := build_track(case, self._whole, self._budget)) is None:
            return self._without_plan(None)
        self._incumbent = incumbent = TrackIncumbent(track, case.settings, self._budget)
        if obstacle := plain_obstacle(incumbent):
            incumbent.raise_bound("obstacle", math.inf)
            return self._without_plan(obstacle)
        baseline = self._start_from(self._given, incumbent) if self._given else None
        solver = self._begin(incumbent)
        solver.finish(np.array([passenger.base_profit for passenger in case.passengers]))
        if incumbent.plan is None:
            return self._without_plan(solver.obstacle)
        solution = self._solution(incumbent, solver.exhausted)
        return compared(solution, baseline, 1e-6 * track.unit) if baseline else solution

    def _start_from(self, given: GivenPlan, incumbent: TrackIncumbent) -> Baseline | None:
        """None where no conflict-free paths are found for a plan that is only a start."""
        case, track, alone = self._case, incumbent.track, self._empty.start_from(given)
        if (plan := conflict_free(case, given, alone, incumbent)) is None:
            incumbent.warnings += alone.warnings
            return None
        incumbent.offer(plan, "given")
        tariff = Tariff(case, self._whole)
        trips = track_trips(case, track, tariff, plan.paths)
        outcomes = recharged(alone.outcomes, trips, tariff)
        turns = list_turns(track, plan.paths, trips)
        return replace(alone, trips=trips, outcomes=outcomes, cost=plan.cost, turns=turns)

    def _begin(self, incumbent: TrackIncumbent) -> TrackSolver:
        """A quick plan comes first, so that Ctrl-C has one to keep."""
        case, budget = self._case, self._budget
        if case.passengers and self._empty.incumbent.problem.passengers:
            Improver(self._empty.incumbent).first_plan()
        orders = self._take_over(incumbent)
        solver = TrackSolver(incumbent, max(map(len, orders)))
        if incumbent.plan is None:
            solver.route(orders)
        priced_here = case.settings.method == "lagrangian" and solver.enumerated() is not None
        if case.passengers and not (incumbent.finished or priced_here):
            before = self._empty.incumbent.plan
            with budget.share(EMPTY_TRACK_SHARE):
                self._empty.run_method()
            orders = self._take_over(incumbent)
            if self._empty.incumbent.plan is not before:
                solver.route(orders)
        return solver

    def _take_over(self, incumbent: TrackIncumbent) -> list[Ints]:
        """Takes the bound of the empty track, and returns the orders of its plan."""
        orders = [ints([])] * len(self._case.vehicles)
        if self._case.passengers:
            prepared, on_roads = self._empty.prepared, self._empty.incumbent
            bound = on_roads.lower_bound + on_roads.offset
            if on_roads.dropped and incumbent.claims.get("empty_track", 0.0) > bound:
                incumbent.drop("empty_track", "it was taken from one that did")
            if prepared.complete and incumbent.raise_bound("empty_track", bound):
                incumbent.record("empty_track")
            stops = case_stops(self._case)[prepared.names]
            for vehicle, route in zip(
                prepared.vehicles.tolist(), on_roads.plan.routes, strict=True
            ):
                orders[vehicle] = stops[list(route)]
        return orders

    def _solution(self, incumbent: TrackIncumbent, exhausted: bool) -> Solution:
        case, budget, track, plan = self._case, self._budget, incumbent.track, incumbent.plan
        assert plan is not None
        tariff, most, warnings = Tariff(case, self._whole), 0, incumbent.warnings
        trips, outcomes = track_trips(case, track, tariff, plan.paths), tuple[PassengerOutcome]()
        if case.passengers:
            prepared, on_roads = self._empty.prepared, self._empty.incumbent
            outcomes = self._outcomes(incumbent, trips, tariff)
            most = most_served(on_roads) if prepared.complete else len(outcomes)
            left_out = left_out_warnings(case, prepared, self._empty.roads)
            warnings = [*left_out, *on_roads.warnings, *warnings]
        incumbent.record("final")
        final = incumbent.log[-1]
        return Solution(
            trips,
            outcomes,
            final.lower_bound,
            final.upper_bound,
            plan.routing_cost,
            stopped_by(case.settings, budget, final.gap, out_of_time=not exhausted),
            final.seconds,
            tuple(incumbent.log),
            self._lagrangian_log(incumbent),
            warnings=tuple(warnings),
            most_served=most,
            turns=list_turns(track, plan.paths, trips),
        )

    def _outcomes(
        self, incumbent: TrackIncumbent, trips: tuple[Trip, ...], tariff: Tariff
    ) -> tuple[PassengerOutcome, ...]:
        case, prepared, on_roads = self._case, self._empty.prepared, self._empty.incumbent
        planned = agent_of(
            prepared.names[[stop for route in on_roads.plan.routes for stop in route]]
        )
        reasons = why_left_out(case, prepared, on_roads)
        reasons |= dict.fromkeys(planned.tolist(), IN_THE_WAY)

        outcomes = passenger_outcomes(
            case, prepared, on_roads, trips, tariff, self._empty.roads, reasons
        )
        if incumbent.prices is None:
            return outcomes
        prices = incumbent.prices.passengers.tolist()
        return tuple(replace(o, price=price) for o, price in zip(outcomes, prices, strict=True))

    def _lagrangian_log(self, incumbent: TrackIncumbent) -> tuple[LagrangianRecord, ...]:
        if self._case.passengers and not incumbent.lagrangian_log:
            return lagrangian_log(self._case, self._empty.prepared, self._empty.incumbent, None)
        return tuple(incumbent.lagrangian_log)

    def _without_plan(self, obstacle: Obstacle | None) -> Solution:
        case, budget, incumbent = self._case, self._budget, self._incumbent
        proven = incumbent is not None and incumbent.proven
        lower = math.inf if proven else incumbent.lower_bound if incumbent else 0.0
        final = BoundRecord("final", budget.elapsed, lower, math.inf, math.inf)
        return Solution(
            (),
            (PassengerOutcome(None, None, 0.0, None, NO_PLAN),) * len(case.passengers),
            lower,
            math.inf,
            math.inf,
            stopped_by(case.settings, budget, 0.0 if proven else math.inf, budget.spent),
            final.seconds,
            (*(incumbent.log if incumbent else ()), final),
            premature=budget.interrupt.is_set(),
            obstacle=why_no_plan(case, obstacle, proven),
        )
