"""A day replanned from some time on: one step of dispatch, with a bound."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.dispatch.bound import Rest, bound_the_rest
from vrplite_batch.dispatch.changes import broken_rules, list_changes
from vrplite_batch.dispatch.past import Past
from vrplite_batch.dispatch.promises import Promises
from vrplite_batch.dispatch.refusals import why_refused
from vrplite_batch.dispatch.results import Ledger, Recorder, served_in, solution_of, with_bound
from vrplite_batch.dispatch.step import Step
from vrplite_batch.dispatch.tuning import STEP
from vrplite_batch.model.case import Case
from vrplite_batch.model.earlier_plan import EarlierPlan
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.on_the_day import Replanning
from vrplite_batch.model.problem import UNREACHABLE
from vrplite_batch.model.solution import Solution
from vrplite_batch.model.stops import agent_of
from vrplite_batch.network.row_cache import TimeUpError
from vrplite_batch.runs.road_run import LONGEST_STEP_SECONDS, stopped_by
from vrplite_batch.solving.methods.improver import Improver
from vrplite_batch.solving.methods.named import search_on
from vrplite_batch.solving.road_incumbent import RoadIncumbent


class ReplanRun:
    latest = "replanning"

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
        case = replace(day.book.case, passengers=tuple(past.written))
        loose, leaders = promises.open_requests(dropped), case.group_leaders()
        penalties = np.array([case.passengers[leaders[request]].penalty for request in loose])
        step = Step(day, loose, budget)
        precedence = STEP.margin * (penalties.sum() + step.worth_of_a_promise)
        worth = penalties + precedence * np.isin(loose, dropped)
        step.solve(partial(self._search, STEP.search_share), worth)

        recorder = Recorder(case, day, range(len(case.passengers)))
        resting = {n: recorder.cost(journey.finished()) for n, journey in past.at_rest.items()}
        rest = bound_the_rest(step, penalties, recorder, resting)
        solution = self._bounded(case, self._solution(case, past, step, dropped), rest)
        warnings = (
            *broken_rules(case, solution, past, recorder.tariff),
            *promises.broken_bundles(served_in(solution.outcomes)),
            *solution.warnings,
            *rest.incumbent.warnings,
        )
        changes = tuple(list_changes(case, solution, self._earlier, past))
        replanning = Replanning(self._earlier.now, changes, case)
        return replace(solution, warnings=warnings, replanning=replanning)

    def _bounded(self, case: Case, solution: Solution, rest: Rest) -> Solution:
        """Whoever and whatever is not open counts as it is in the plan."""
        budget, upper, vehicles = self._budget, solution.upper_bound, set(rest.vehicles)
        lower = rest.lower_bound + sum(t.cost for t in solution.trips if t.vehicle not in vehicles)
        lower += sum(case.penalties_beside([*served_in(solution.outcomes), *rest.requests]))
        if lower > upper + rest.incumbent.rounding_room(upper):
            rest.incumbent.drop("replanning", f"it came to {lower:,.4f}, above the plan's cost")
            lower = 0.0
        most = min(solution.served + rest.more_served, case.group_count())
        solution = with_bound(solution, lower, most, budget.elapsed)
        out_of_time = budget.remaining < LONGEST_STEP_SECONDS
        ending = stopped_by(case.settings, budget, solution.gap, out_of_time)
        return replace(solution, stopped_by=ending)

    def _solution(self, case: Case, past: Past, step: Step, dropped: Collection[int]) -> Solution:
        day, reasons = past.day, [""] * len(case.passengers)
        journeys = [
            (past.at_rest[n] if n in past.at_rest and own.is_idle else own).finished()
            for n, own in day.journeys.items()
        ]
        made = {agent_of(call.stop) for journey in journeys for call in journey.calls}
        unserved = [number for number in range(len(reasons)) if number not in made]
        for number, why in zip(unserved, why_refused(step, unserved), strict=True):
            reasons[number] = f"dropped from the earlier plan: {why}" if number in dropped else why
        solution = solution_of(case, day, journeys, Ledger(range(len(reasons)), reasons))
        outcomes = list(solution.outcomes)
        for request, ticks in past.handovers.whole_rides.items():
            direct = ticks if ticks < UNREACHABLE else None
            outcomes[request] = replace(outcomes[request], direct_ride=direct)
        return replace(solution, outcomes=tuple(outcomes))

    def _search(self, share: float, incumbent: RoadIncumbent) -> None:
        improver = Improver(incumbent, well_built=True, recombines=False)
        with improver.share(share):
            search_on(incumbent, improver, STEP.fruitless_runs)
