"""A case with `serve_share`: first the size of its fleet, and then the plan of that fleet."""

from collections.abc import Callable
from dataclasses import replace

from vrplite_batch.budget import OVERTIME_SECONDS, Budget
from vrplite_batch.dispatch.bound import for_the_bound
from vrplite_batch.explain.given.review import NOT_PLANNED
from vrplite_batch.model.case import Case
from vrplite_batch.model.given_plan import GivenPlan
from vrplite_batch.model.progress import Progress, Run
from vrplite_batch.model.solution import FleetSize, Solution
from vrplite_batch.reading.size import MOST_BOUNDED_PASSENGERS
from vrplite_batch.runs.hindsight import with_hindsight
from vrplite_batch.runs.live_run import LiveRun
from vrplite_batch.sizing.in_parts import LargeSizer
from vrplite_batch.sizing.ladder import Ladder, Outcome
from vrplite_batch.sizing.on_roads import RoadSizer
from vrplite_batch.sizing.tuning import SIZING

NO_ROOM = "the search that sized the fleet found no room for it"
CLOSING_SECONDS = 60.0  # after Ctrl-C, for the travel times of the plan in hand


class SizingRun:
    def __init__(
        self,
        case: Case,
        budget: Budget,
        in_parts: bool,
        new_run: Callable[[Case, Budget, GivenPlan | None], Run],
    ) -> None:
        self._case, self._budget, self._in_parts, self._new_run = case, budget, in_parts, new_run
        self._ladder = Ladder(case, budget)
        self._last: Run | None = None
        self._ahead: int | None = None

    @property
    def latest(self) -> Progress:
        if self._last:
            return self._last.latest
        ladder = self._ladder
        known = f": {ladder.at_least:,} to {ladder.needed:,}" if ladder.needed else ""
        return f"sizing the fleet{known}"

    def solve(self) -> Solution:
        case, ladder = self._case, self._ladder
        by_runs = case.settings.conflicts or case.settings.dispatch == "live"
        solution = self._by_whole_runs() if by_runs else self._by_routes()
        needed = ladder.needed
        if solution.served < ladder.wanted:
            needed = None
        elif needed is None:
            ladder.note(Outcome(needed := ladder.offered, solution.served))
        fleet = FleetSize(
            ladder.offered, needed, ladder.at_least, self._ahead, len(self._fleet.vehicles)
        )
        return replace(solution, fleet=fleet, warnings=(*ladder.warnings, *solution.warnings))

    @property
    def _fleet(self) -> Case:
        return self._case.with_fleet(self._ladder.needed or self._ladder.offered)

    def _by_routes(self) -> Solution:
        budget, began = self._budget, self._budget.elapsed
        sizer = (LargeSizer if self._in_parts else RoadSizer)(self._case, self._ladder)
        tables = budget.elapsed - began  # the last run needs its own
        # In parts the budget ends early as it is, and the last run puts that off.
        seconds = SIZING.share * (budget.remaining - tables)
        with budget.at_most(budget.remaining if self._in_parts else seconds):
            sizer.solve()
        case, given = self._fleet, self._as_given(sizer.routes())
        if budget.interrupt.is_set():
            solution = self._at_once(case, given)
        else:
            with budget.overtime(2 * tables * (not self._in_parts) - OVERTIME_SECONDS):
                self._last = self._new_run(case, budget, given)
                solution = self._last.solve()
        return self._as_our_own(solution)

    def _as_given(self, routes: dict[int, list[int]]) -> GivenPlan | None:
        whole, case, ladder = self._case, self._fleet, self._ladder

        def renumbered(vehicle: int, stop: int) -> int:
            errand = whole.errands.at(stop)
            return (errand and case.errands.find(vehicle, errand.kind, errand.stop.node)) or stop

        routes = {v: [renumbered(v, stop) for stop in own] for v, own in routes.items() if own}
        name, least = "The plan that sized the fleet", ladder.wanted if ladder.needed else 0
        places = {vehicle: [name] * len(own) for vehicle, own in routes.items()}
        given = GivenPlan(name, False, routes, places, (), (), "", {}, {}, least_served=least)
        return given if routes else None

    def _at_once(self, case: Case, given: GivenPlan | None) -> Solution:
        """After Ctrl-C, the plan in hand without a search."""
        if not given:
            raise KeyboardInterrupt
        started, seconds = self._budget.started, self._budget.elapsed + CLOSING_SECONDS
        settings = replace(case.settings, method="search", search_iterations=0)
        with Budget(seconds, self._budget.threads, started) as budget:
            solution = self._new_run(replace(case, settings=settings), budget, given).solve()
        return replace(solution, stopped_by="interrupt")

    def _as_our_own(self, solution: Solution) -> Solution:
        both, warnings = solution.comparison, solution.warnings
        if both and both.found_served < self._ladder.wanted <= solution.served:
            warnings += (
                f"With these penalties it would cost less to serve only {both.found_served:,}, so "
                "the plan is that which sized the fleet, and a cheaper one may serve as many. "
                "Raise the lowest unserved_penalty to have it improved.",
            )
        outcomes = tuple(
            replace(own, reason=NO_ROOM) if own.reason == NOT_PLANNED else own
            for own in solution.outcomes
        )
        return replace(solution, outcomes=outcomes, warnings=warnings, comparison=None)

    def _by_whole_runs(self) -> Solution:
        """A live day, or one with conflicts, is played afresh for each size."""
        budget, ladder, solutions = self._budget, self._ladder, dict[int, Solution]()
        is_live = self._case.settings.dispatch == "live"

        def attempt(size: int) -> Outcome:
            case, seconds = self._case.with_fleet(size), SIZING.run_share * budget.remaining
            if is_live:
                solutions[size] = LiveRun(case, budget).played(budget.remaining - seconds)
            else:
                with budget.at_most(seconds):
                    solutions[size] = self._new_run(case, budget, None).solve()
            return Outcome(size, solutions[size].served)

        ladder.note(attempt(ladder.offered))
        with budget.share(SIZING.bound_share):
            self._bound_ahead()
        with budget.share(SIZING.runs_share):
            ladder.climb(attempt, lambda: ladder.effort == 1 and not budget.spent)
        solution = solutions[ladder.needed or ladder.offered]
        if is_live:
            return with_hindsight(self._fleet, solution, budget)
        if solution.stopped_by == "time_limit" and not budget.spent:
            self._last = self._new_run(self._fleet, budget, None)
            again = self._last.solve()
            serves_enough = again.served >= min(ladder.wanted, solution.served)
            solution = (
                again if serves_enough and again.upper_bound <= solution.upper_bound else solution
            )
        ending = "interrupt" if budget.interrupt.is_set() else solution.stopped_by
        return replace(solution, seconds=budget.elapsed, stopped_by=ending)

    def _bound_ahead(self) -> None:
        """What cannot be done with foresight and an empty track cannot be done at all."""
        if self._budget.spent or self._ladder.needed == 1:
            return
        case = replace(self._case, settings=for_the_bound(self._case.settings))
        ahead = Ladder(case, self._budget)
        if len(case.passengers) > MOST_BOUNDED_PASSENGERS:
            LargeSizer(case, ahead).bound()
        else:
            RoadSizer(case, ahead).solve()
        self._ahead, self._ladder.warnings = ahead.needed, self._ladder.warnings + ahead.warnings
        self._ladder.rule_out_below("ahead", ahead.at_least)
