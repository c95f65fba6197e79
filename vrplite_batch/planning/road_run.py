"""A case without conflicts, from its arrays to its Solution."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.model.case import Case
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.given_plan import GivenPlan
from vrplite_batch.model.settings import Settings
from vrplite_batch.model.solution import (
    BoundRecord,
    DpState,
    LagrangianRecord,
    Solution,
    StoppedBy,
    relative_gap,
)
from vrplite_batch.model.validity import METHODS, Bound, outside
from vrplite_batch.network.joints import joints_of
from vrplite_batch.network.paths import PathFinder
from vrplite_batch.network.roads import Roads, build_roads
from vrplite_batch.planning.advice import left_out_warnings, long_rides
from vrplite_batch.planning.given.baseline import Baseline, compared
from vrplite_batch.planning.given.review import Review
from vrplite_batch.planning.horizon import cost_beyond_horizon, horizon_warning
from vrplite_batch.planning.left_out import why_left_out
from vrplite_batch.planning.outcomes import case_prices, passenger_outcomes
from vrplite_batch.planning.preparing import Prepared, prepare
from vrplite_batch.planning.streets import streets_for_arc_model
from vrplite_batch.planning.trips import TripBuilder
from vrplite_batch.solving.bounds.limits import most_served
from vrplite_batch.solving.methods.arc_milp import solve_arc_model
from vrplite_batch.solving.methods.named import run_method
from vrplite_batch.solving.progress import Progress

LONGEST_STEP_SECONDS = 0.15


class RoadRun:
    """Each part is made when it is first needed."""

    def __init__(self, case: Case, budget: Budget, given: GivenPlan | None = None) -> None:
        self._case, self._budget, self._given = case, budget, given
        self._log: list[BoundRecord] = []

    @property
    def latest(self) -> BoundRecord | None:
        return self._log[-1] if self._log else None

    @cached_property
    def roads(self) -> Roads:
        return build_roads(self._case.network, self._case.is_measured)

    @cached_property
    def prepared(self) -> Prepared:
        return prepare(self._case, self.roads, self._budget)

    @cached_property
    def progress(self) -> Progress:
        case, prepared = self._case, self.prepared
        offset = sum(case.penalties_beside(prepared.passengers.tolist()))
        progress = Progress(
            prepared.problem, case.settings, self._budget, offset, prepared.relaxed, prepared.rules
        )
        progress.bounds_hold, self._log = prepared.complete, progress.log
        return progress

    def solve(self) -> Solution:
        baseline = self.start_from(self._given) if self._given else None
        if baseline and self.prepared.complete:
            self.progress.witness(baseline.cost - self.progress.offset)
        self.run_method()
        solution = _solution(self._case, self.prepared, self.progress, self.roads)
        if baseline:
            solution = compared(solution, baseline, 1.001 * self.progress.tolerance)
        advice = long_rides(self._case, solution.trips, solution.outcomes)
        return replace(solution, warnings=(*solution.warnings, *advice))

    def start_from(self, given: GivenPlan) -> Baseline:
        """Raises InputError where a plan that is to be evaluated breaks a rule."""
        return Review(self._case, given, self.prepared, self.progress, self.roads).baseline()

    def run_method(self) -> None:
        case, prepared, progress = self._case, self.prepared, self.progress
        method = case.settings.method
        if not prepared.problem.passengers:
            progress.raise_bound(Bound.VISITS, progress.fleet.total_idle_cost)
        elif refused := outside(METHODS[method], prepared.rules):
            advice = "Remove it" if method == "auto" else "Use `method: auto`"
            raise InputError(
                *(f"method {method} cannot honour {rule}. {advice}." for rule in refused)
            )
        elif method == "arc_milp":
            solve_arc_model(progress, streets_for_arc_model(case, prepared))
        else:
            profits = np.array([passenger.base_profit for passenger in case.passengers])
            run_method(progress, profits[prepared.passengers])


def _solution(case: Case, prepared: Prepared, progress: Progress, roads: Roads) -> Solution:
    out_of_time = progress.budget.remaining < LONGEST_STEP_SECONDS or not prepared.complete
    builder = TripBuilder(case, prepared, roads, progress.budget)
    trips = builder.trips(progress.problem, progress.plan.routes)
    paths = PathFinder(roads, joints_of(case))
    reasons = why_left_out(case, prepared, progress)
    outcomes = passenger_outcomes(case, prepared, progress, trips, builder.tariff, paths, reasons)
    routing_cost = sum(trip.cost for trip in trips)
    served = [number for number, outcome in enumerate(outcomes) if outcome.vehicle is not None]
    upper = routing_cost + sum(case.penalties_beside(served))
    progress.witness(upper - progress.offset)  # exact legs may have made the plan cheaper
    lower = progress.lower_bound + progress.offset if prepared.complete else 0.0
    if prepared.complete and lower >= upper - 1.001 * progress.tolerance:
        lower = upper
    warnings = [*left_out_warnings(case, prepared), *progress.warnings]
    if (beyond := cost_beyond_horizon(case, prepared.whole)) < lower:
        warnings.append(horizon_warning(case, refuse=upper > routing_cost))
        lower = beyond
    log = [replace(r, lower_bound=min(r.lower_bound, beyond)) for r in progress.log]
    interrupted = progress.budget.interrupt.is_set()
    gap, seconds = relative_gap(lower, upper, routing_cost), progress.budget.elapsed
    return Solution(
        trips,
        outcomes,
        lower,
        upper,
        routing_cost,
        stopped_by(case.settings, progress.budget, gap, out_of_time),
        seconds,
        (*log, BoundRecord("final", seconds, lower, upper, gap, served=len(served))),
        lagrangian_log(case, prepared, progress, builder),
        _dp_states(case, prepared, progress),
        tuple(warnings),
        most_served(progress) if prepared.complete else case.group_count(),
        tuple(sorted(set(prepared.runnable) - {trip.vehicle for trip in trips})),
        premature=interrupted and not (progress.has_plan and prepared.complete),
    )


def stopped_by(settings: Settings, budget: Budget, gap: float, out_of_time: bool) -> StoppedBy:
    if gap <= 0:
        return "proof"
    if budget.interrupt.is_set():
        return "interrupt"
    if gap <= settings.gap_tolerance:
        return "gap_tolerance"
    if out_of_time:
        return "time_limit"
    counted = settings.method == "search" and settings.counted
    return "iterations" if counted or settings.method == "lagrangian" else "converged"


def lagrangian_log(
    case: Case, prepared: Prepared, progress: Progress, builder: TripBuilder | None
) -> tuple[LagrangianRecord, ...]:
    records = []
    for step in progress.lagrangian_log:
        visits = np.zeros(len(case.passengers), dtype=np.int64)
        visits[prepared.passengers] = step.visits
        trips = builder.trips(progress.relaxed, step.routes) if builder and case.legacy else ()
        prices = case_prices(case, prepared, step.prices)
        lower = step.lower_bound + progress.offset if prepared.complete else 0.0
        records.append(LagrangianRecord(step.step_size, prices, visits, lower, trips))
    return tuple(records)


def _dp_states(case: Case, prepared: Prepared, progress: Progress) -> tuple[DpState, ...]:
    stops = prepared.names.tolist()
    numbers = prepared.passengers.tolist()
    return tuple(
        replace(
            state,
            vehicle=int(prepared.vehicles[state.vehicle]),
            stop=stops[state.stop],
            aboard=tuple(numbers[rider] for rider in state.aboard),
            delivered=tuple(numbers[rider] for rider in state.delivered),
        )
        for state in progress.dp_states
    )
