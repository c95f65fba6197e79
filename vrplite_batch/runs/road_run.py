"""A case without conflicts, from its arrays to its Solution."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.compile.horizon import cost_beyond_horizon, horizon_warning
from vrplite_batch.compile.preparing import Prepared, prepare
from vrplite_batch.explain.advice import left_out_warnings, with_advice
from vrplite_batch.explain.given.baseline import Baseline, compared
from vrplite_batch.explain.left_out import why_left_out
from vrplite_batch.explain.outcomes import case_prices, passenger_outcomes
from vrplite_batch.model.case import Case
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.given_plan import GivenPlan
from vrplite_batch.model.rules import METHODS, Bound, outside
from vrplite_batch.model.settings import Settings
from vrplite_batch.model.solution import (
    BoundRecord,
    DpState,
    LagrangianRecord,
    Solution,
    StoppedBy,
    relative_gap,
)
from vrplite_batch.network.classes import FleetRoads
from vrplite_batch.schedule.trips import TripBuilder
from vrplite_batch.solving.bounds.limits import most_served
from vrplite_batch.solving.methods.named import run_method
from vrplite_batch.solving.road_incumbent import RoadIncumbent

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
    def roads(self) -> FleetRoads:
        return FleetRoads(self._case)

    @cached_property
    def prepared(self) -> Prepared:
        return prepare(self._case, self.roads, self._budget)

    @cached_property
    def incumbent(self) -> RoadIncumbent:
        case, prepared = self._case, self.prepared
        offset = sum(case.penalties_beside(prepared.passengers.tolist()))
        incumbent = RoadIncumbent(
            prepared.problem, case.settings, self._budget, offset, prepared.relaxed, prepared.rules
        )
        incumbent.bounds_hold, self._log = prepared.complete, incumbent.log
        return incumbent

    def solve(self) -> Solution:
        baseline = self.start_from(self._given) if self._given else None
        if baseline and self.prepared.complete:
            self.incumbent.witness(baseline.cost - self.incumbent.offset)
        self.run_method()
        solution = _solution(self._case, self.prepared, self.incumbent, self.roads)
        if baseline:
            solution = compared(solution, baseline, 1.001 * self.incumbent.tolerance)
        return with_advice(self._case, solution)

    def start_from(self, given: GivenPlan) -> Baseline:
        """Raises InputError where a plan that is to be evaluated breaks a rule."""
        from vrplite_batch.explain.given.review import Review  # other runs need not wait for it

        return Review(self._case, given, self.prepared, self.incumbent, self.roads).baseline()

    def run_method(self) -> None:
        case, prepared, incumbent = self._case, self.prepared, self.incumbent
        method = case.settings.method
        if not prepared.problem.passengers:
            incumbent.raise_bound(Bound.VISITS, incumbent.fleet.total_idle_cost)
        elif refused := outside(METHODS[method], prepared.rules):
            advice = "Remove it" if method == "auto" else "Use `method: auto`"
            raise InputError(
                *(f"method {method} cannot honour {rule}. {advice}." for rule in refused)
            )
        elif method == "arc_milp":
            from vrplite_batch.compile.streets import streets_for_arc_model
            from vrplite_batch.solving.methods.arc_milp import solve_arc_model

            solve_arc_model(incumbent, streets_for_arc_model(case, prepared))
        else:
            profits = np.array([passenger.base_profit for passenger in case.passengers])
            run_method(incumbent, profits[prepared.passengers])


def _solution(
    case: Case, prepared: Prepared, incumbent: RoadIncumbent, roads: FleetRoads
) -> Solution:
    out_of_time = incumbent.budget.remaining < LONGEST_STEP_SECONDS or not prepared.complete
    builder = TripBuilder(case, prepared, roads, incumbent.budget)
    trips = builder.trips(incumbent.problem, incumbent.plan.routes)

    reasons = why_left_out(case, prepared, incumbent)
    outcomes = passenger_outcomes(case, prepared, incumbent, trips, builder.tariff, roads, reasons)
    routing_cost = sum(trip.cost for trip in trips)
    served = [number for number, outcome in enumerate(outcomes) if outcome.vehicle is not None]
    upper = routing_cost + sum(case.penalties_beside(served))
    incumbent.witness(upper - incumbent.offset)  # exact legs may have made the plan cheaper
    lower = incumbent.lower_bound + incumbent.offset if prepared.complete else 0.0
    if prepared.complete and lower >= upper - 1.001 * incumbent.tolerance:
        lower = upper
    warnings = [*left_out_warnings(case, prepared, roads), *incumbent.warnings]
    if (beyond := cost_beyond_horizon(case, prepared.whole)) < lower:
        warnings.append(horizon_warning(case, refuse=upper > routing_cost))
        lower = beyond
    log = [replace(r, lower_bound=min(r.lower_bound, beyond)) for r in incumbent.log]
    interrupted = incumbent.budget.interrupt.is_set()
    gap, seconds = relative_gap(lower, upper, routing_cost), incumbent.budget.elapsed
    return Solution(
        trips,
        outcomes,
        lower,
        upper,
        routing_cost,
        stopped_by(case.settings, incumbent.budget, gap, out_of_time),
        seconds,
        (*log, BoundRecord("final", seconds, lower, upper, gap, served=len(served))),
        lagrangian_log(case, prepared, incumbent, builder),
        _dp_states(case, prepared, incumbent),
        tuple(warnings),
        most_served(incumbent) if prepared.complete else case.group_count(),
        tuple(sorted(set(prepared.runnable) - {trip.vehicle for trip in trips})),
        premature=interrupted and not (incumbent.has_plan and prepared.complete),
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
    case: Case, prepared: Prepared, incumbent: RoadIncumbent, builder: TripBuilder | None
) -> tuple[LagrangianRecord, ...]:
    """In the case's numbers."""
    records = []
    for step, routes in zip(incumbent.lagrangian_log, incumbent.lagrangian_routes, strict=True):
        visits = np.zeros(len(case.passengers), dtype=np.int64)
        visits[prepared.passengers] = step.visits
        trips = builder.trips(incumbent.relaxed, routes) if builder and case.legacy else ()
        prices, lower = (
            case_prices(case, prepared, step.prices),
            step.lower_bound * prepared.complete,
        )
        records.append(LagrangianRecord(step.step_size, prices, visits, lower, trips))
    return tuple(records)


def _dp_states(case: Case, prepared: Prepared, incumbent: RoadIncumbent) -> tuple[DpState, ...]:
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
        for state in incumbent.dp_states
    )
