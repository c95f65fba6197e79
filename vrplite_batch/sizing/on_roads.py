"""Sizes the fleet of a case that has one travel table. Each attempt starts from the last plan."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from vrplite_batch.budget import Budget, SpareBudget
from vrplite_batch.compile.horizon import cost_beyond_horizon
from vrplite_batch.compile.preparing import prepare
from vrplite_batch.model.case import Case
from vrplite_batch.model.rules import Bound
from vrplite_batch.model.stops import first_stop
from vrplite_batch.network.classes import FleetRoads
from vrplite_batch.sizing.ladder import Ladder, Outcome, handed_down
from vrplite_batch.sizing.room import fleet_with_room
from vrplite_batch.sizing.too_few import TooFew
from vrplite_batch.sizing.trial import Trial
from vrplite_batch.sizing.tuning import SIZING
from vrplite_batch.solving.methods.named import run_method
from vrplite_batch.solving.methods.tuning import IMPROVER
from vrplite_batch.solving.route.fleet import type_numbers
from vrplite_batch.solving.route.packed import Route
from vrplite_batch.solving.route.plan import make_plan
from vrplite_batch.solving.search.search import Search
from vrplite_batch.solving.search.tuning import tuning_for
from vrplite_batch.solving.steps import in_time


class RoadSizer:
    def __init__(self, case: Case, ladder: Ladder) -> None:
        self._ladder, self._budget, self._settings = ladder, ladder.budget, case.settings
        self._prepared = prepared = prepare(case, FleetRoads(case), ladder.budget)
        self._bounds_hold = (
            prepared.complete and cost_beyond_horizon(case, prepared.whole) == np.inf
        )
        self._types: list[int] = type_numbers(prepared.problem).tolist()
        # By the number of vehicles that can run. Errands are numbered as with all of them.
        self._best: dict[int, list[Route]] = {}
        self._attempts = 0

    def solve(self) -> None:
        ladder, budget, problem = self._ladder, self._budget, self._prepared.problem
        if self._bounds_hold:
            rides = problem.direct_rides.astype(np.float64)
            self._rule_out("room", fleet_with_room(problem, rides, ladder.wanted))
        if not (problem.passengers and problem.vehicles):
            return
        if self._settings.counted:
            self._count_out()
        else:
            with budget.share(SIZING.first_pass_share):
                self._climb(budget, lambda: ladder.effort == 1)
            self._bound_beside_the_search()
            if self._bounds_hold and problem.passengers <= SIZING.provable_passengers:
                self._settle()
            else:
                self._climb(budget)

    def routes(self) -> dict[int, list[int]]:
        """Of the smallest fleet that does, or else of the whole, in the case's numbers."""
        if not self._best:
            return {}
        count, prepared = self._running(self._ladder.needed or self._ladder.offered), self._prepared
        if self._ladder.needed:
            self._search(self._trial(count, self._budget, all_wanted=True), SIZING.polish_share)
        routes = zip(prepared.vehicles.tolist(), self._best[count], strict=False)
        return {vehicle: prepared.names[list(route)].tolist() for vehicle, route in routes}

    def _count_out(self) -> None:
        """The bound comes last, so that the clock has no say in the sizes tried."""
        most = (self._settings.search_iterations or 0) / self._rounds(1)
        self._climb(self._budget, lambda: self._ladder.effort <= max(most, 1))
        self._bound()

    def _bound_beside_the_search(self) -> None:
        budget = self._budget
        if not self._ladder.is_settled:
            spare = SpareBudget(budget)
            share = 1.0 if budget.threads > 1 else SIZING.one_core_share
            trial = self._trial(self._running(self._ladder.needed or self._ladder.offered), budget)
            with spare.running(partial(self._climb, spare)) as search, budget.share(share):
                self._bound(trial)
            search.result()

    def _bound(self, trial: Trial | None = None) -> None:
        ladder = self._ladder
        if not self._bounds_hold or ladder.is_settled or self._budget.spent:
            return
        trial = trial or self._trial(self._running(ladder.needed or ladder.offered), self._budget)

        def open_sizes() -> range:
            least = self._running(ladder.at_least - 1) + 1
            return range(least, self._running(ladder.one_fewer) + 1)

        too_few = TooFew(trial, partial(self._rule_out, Bound.COUNTING), open_sizes)
        in_time(self._budget, too_few.steps())
        ladder.warnings += trial.warnings

    def _settle(self) -> None:
        """Searches and branches on one vehicle fewer, for as long as that succeeds."""
        ladder = self._ladder
        while not (ladder.is_settled or self._budget.spent):
            count = self._running(size := ladder.one_fewer)
            run_method(trial := self._trial(count, self._budget, for_proof=True), np.empty(0))
            ladder.note(self._outcome(size, trial))
            ladder.warnings += trial.warnings
            if trial.is_hopeless:
                self._rule_out("tree", count + 1)
            if size == ladder.one_fewer:
                return

    def _climb(self, budget: Budget, goes_on: Callable[[], bool] = lambda: True) -> None:
        def attempt(size: int) -> Outcome:
            if not (count := self._running(size)):
                return Outcome(size, 0)
            self._search(trial := self._trial(count, budget), self._ladder.attempt_share)
            return self._outcome(size, trial)

        self._ladder.climb(attempt, lambda: goes_on() and not budget.spent)

    def _search(self, trial: Trial, share: float) -> None:
        search, rounds, budget = Search(trial), self._rounds(self._ladder.effort), trial.budget
        if counted := self._settings.counted:
            rounds = min(rounds, self._settings.search_iterations or 0)
        trial.offer(search.complete(trial.plan))
        may_reheat = self._ladder.effort > 1 and trial.problem.passengers <= SIZING.hot_passengers
        is_hot = may_reheat and self._attempts % SIZING.mild_every
        warmth = tuning_for(trial.problem).reheat if is_hot else IMPROVER.mild
        seconds = share * budget.remaining
        with budget.at_most(math.inf if counted else seconds):
            search.anneal(trial.plan, rounds, warmth)
        if rounds > 1 and len(trial.plan.unserved) <= SIZING.last_requests:
            with budget.at_most(math.inf if counted else seconds / 2):
                search.minimise_unserved(rounds // 2)
        self._keep(trial)

    def _rounds(self, effort: int) -> int:
        return SIZING.attempt_rounds * self._prepared.problem.passengers * effort

    def _trial(
        self, count: int, budget: Budget, for_proof: bool = False, all_wanted: bool = False
    ) -> Trial:
        """With the better of its own best plan and what it can take over from a larger fleet."""
        ladder, self._attempts = self._ladder, self._attempts + 1
        settings = replace(self._settings, seed=self._settings.seed + self._attempts)
        wanted = self._prepared.problem.passengers + 1 if all_wanted else ladder.wanted
        trial = Trial(self._prepared, count, wanted, settings, budget, for_proof)
        for other in sorted({count, self._running(ladder.needed or 0)} & self._best.keys()):
            routes = self._renumbered(self._dealt(self._best[other], count), count, inward=True)
            trial.offer(make_plan(trial.problem, routes))
        return trial

    def _keep(self, trial: Trial) -> list[Route]:
        count = trial.problem.vehicles
        self._best[count] = self._dealt(self._renumbered(trial.plan.routes, count, False), count)
        return self._best[count]

    def _outcome(self, size: int, trial: Trial) -> Outcome:
        """A plan that serves enough may have left the last vehicles idle."""
        routes = self._keep(trial)
        if trial.plan.served >= self._ladder.wanted:
            count = max(vehicle for vehicle, route in enumerate(routes) if route) + 1
            self._best[count], size = routes[:count], self._size(count)
        return Outcome(size, trial.plan.served)

    def _dealt(self, routes: Sequence[Route], count: int) -> list[Route]:
        sources = handed_down(self._types, [len(route) for route in routes], count)
        return [() if source is None else routes[source] for source in sources]

    def _renumbered(self, routes: Sequence[Route], count: int, inward: bool) -> list[Route]:
        """Errands are numbered after the vehicles."""
        problem = self._prepared.problem
        shift, first = first_stop(problem.vehicles - count), first_stop(problem.passengers)
        shift *= -1 if inward else 1
        return [tuple(stop + shift * (stop >= first) for stop in route) for route in routes]

    def _rule_out(self, source: str, count: int) -> None:
        self._ladder.rule_out_below(source, self._size(count))

    def _running(self, size: int) -> int:
        """How many of so many vehicles can run."""
        return int(self._prepared.vehicles.searchsorted(size))

    def _size(self, count: int) -> int:
        """The least that has so many that can run."""
        return int(np.append(self._prepared.vehicles, self._ladder.offered)[count - 1]) + 1
