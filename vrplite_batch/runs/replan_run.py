"""A day replanned from some time on: one step of dispatch, with a bound."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.dispatch.bound import bound_the_rest
from vrplite_batch.dispatch.changes import broken_rules, list_changes
from vrplite_batch.dispatch.journey import Journey
from vrplite_batch.dispatch.past import Past
from vrplite_batch.dispatch.promises import Promises
from vrplite_batch.dispatch.refusals import why_refused
from vrplite_batch.dispatch.results import Ledger, Recorder, solution_of, with_bound
from vrplite_batch.dispatch.step import Step
from vrplite_batch.dispatch.tuning import STEP
from vrplite_batch.model.case import Case
from vrplite_batch.model.earlier_plan import EarlierPlan
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.on_the_day import Replanning
from vrplite_batch.model.problem import UNREACHABLE
from vrplite_batch.model.solution import BoundRecord, Solution
from vrplite_batch.network.row_cache import TimeUpError
from vrplite_batch.runs.road_run import LONGEST_STEP_SECONDS, stopped_by
from vrplite_batch.solving.methods.improver import Improver
from vrplite_batch.solving.methods.named import search_on
from vrplite_batch.solving.road_incumbent import RoadIncumbent


class ReplanRun:
    latest: BoundRecord | None = None

    def __init__(self, case: Case, budget: Budget, earlier: EarlierPlan) -> None:
        self._case, self._budget, self._earlier = case, budget, earlier

    def solve(self) -> Solution:
        try:
            return self._solve()
        except TimeUpError:
            if self._budget.interrupt.is_set():
                raise KeyboardInterrupt from None
            raise InputError(
                "Time ran out while computing travel times, so the earlier plan is unchanged. "
                "Raise time_limit_seconds."
            ) from None

    def _solve(self) -> Solution:
        budget, past = self._budget, Past(self._case, self._earlier, self._budget)
        promises, day = Promises(past, budget), past.day
        dropped = promises.keep(partial(self._search, STEP.keeping_share))
        loose, case = (
            promises.open_requests(dropped),
            replace(day.book.case, passengers=tuple(past.written)),
        )
        leaders = case.group_leaders()
        penalties = np.array([case.passengers[leaders[request]].penalty for request in loose])
        step = Step(day, loose, budget)
        first_in_line = STEP.margin * (penalties.sum() + step.worth_of_a_promise)
        step.solve(
            partial(self._search, STEP.search_share),
            penalties + first_in_line * np.isin(loose, dropped),
        )

        recorder = Recorder(case, day, range(len(case.passengers)))
        resting = {n: self._cost(recorder, own.finished()) for n, own in past.at_rest.items()}
        before = len(step.left_out())
        rest = bound_the_rest(step, penalties, recorder, resting)
        solution = self._solution(case, past, step, dropped)
        served = [
            n for n, o in enumerate(solution.outcomes) if o.vehicle is not None and not o.replaced
        ]
        lower = rest.lower_bound + sum(case.penalties_beside([*served, *rest.requests]))
        lower += sum(trip.cost for trip in solution.trips if trip.vehicle not in rest.vehicles)
        checker = rest.incumbent
        if lower > solution.upper_bound + checker.rounding_room(solution.upper_bound):
            checker.drop("replanning", f"it came to {lower:,.4f}, above the plan's cost")
            lower = 0.0
        most = solution.served + rest.more_served - (before - len(step.left_out()))
        solution = with_bound(solution, lower, min(most, case.group_count()), budget.elapsed)
        changes = tuple(list_changes(case, solution, self._earlier, past))
        warnings = (
            *broken_rules(case, solution, past, recorder.tariff),
            *promises.broken_bundles(served),
            *solution.warnings,
            *checker.warnings,
        )
        out_of_time = budget.remaining < LONGEST_STEP_SECONDS
        return replace(
            solution,
            stopped_by=stopped_by(case.settings, budget, solution.gap, out_of_time),
            warnings=warnings,
            replanning=Replanning(self._earlier.now, changes, case),
        )

    def _solution(self, case: Case, past: Past, step: Step, dropped: Collection[int]) -> Solution:
        day, reasons = past.day, [""] * len(case.passengers)
        journeys = [
            (past.at_rest[n] if n in past.at_rest and own.is_idle else own).finished()
            for n, own in day.journeys.items()
        ]
        made = {call.stop // 2 for journey in journeys for call in journey.calls}
        unserved = [number for number in range(len(reasons)) if number not in made]
        for number, why in zip(unserved, why_refused(step, unserved), strict=True):
            reasons[number] = f"dropped from the earlier plan: {why}" if number in dropped else why
        solution = solution_of(case, day, journeys, Ledger(range(len(reasons)), reasons))
        outcomes = list(solution.outcomes)
        for request, ticks in past.handovers.whole_rides.items():
            direct = ticks if ticks < UNREACHABLE else None
            outcomes[request] = replace(outcomes[request], direct_ride=direct)
        return replace(solution, outcomes=tuple(outcomes))

    def _cost(self, recorder: Recorder, journey: Journey) -> float:
        stays = self._case.settings.unused_vehicles == "stay" and not journey.is_sent_out
        return 0.0 if stays else recorder.trip(journey).cost

    def _search(self, share: float, incumbent: RoadIncumbent) -> None:
        improver = Improver(incumbent, well_built=True, recombines=False)
        with improver.share(share):
            search_on(incumbent, improver)
