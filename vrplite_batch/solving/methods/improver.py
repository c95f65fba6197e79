"""The search as a method: a first plan, then annealing runs with set partitioning between them."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

import numpy as np

from vrplite_batch.solving.bounds.first import bound_at_once
from vrplite_batch.solving.bounds.route_ascent import Ascent
from vrplite_batch.solving.master.integer import solve_integer
from vrplite_batch.solving.master.lp import plain_master
from vrplite_batch.solving.methods.diving import dive
from vrplite_batch.solving.methods.tuning import IMPROVER
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.plan import Plan, fixed_costs, vehicles_come_first
from vrplite_batch.solving.search.search import Search
from vrplite_batch.solving.search.tuning import tuning_for


class Improver:
    def __init__(
        self, incumbent: RoadIncumbent, well_built: bool | None = None, recombines: bool = True
    ) -> None:
        self.incumbent, self.search = incumbent, Search(incumbent)
        self._passengers = incumbent.problem.passengers
        # Beyond this many iterations, starting again pays better than cooling more slowly.
        self._run_iterations = max(30 * self._passengers**2, 2000)
        self._random = incumbent.random(2)
        self._runs = 0
        self._saved, self._recombines = False, recombines
        # A user's plan, or later a dive's, whose structure the next run should keep.
        self.well_built = bool(incumbent.plan.used) if well_built is None else well_built
        self.proposal: Plan | None = None  # such a plan from another thread; it ends the run
        self.outline: Plan | None = None  # a rough one, for a later run to start from

    def first_plan(self) -> None:
        incumbent = self.incumbent
        incumbent.offer(self.search.complete(incumbent.plan), "search")
        bound_at_once(incumbent)
        warmth = IMPROVER.mild if self.well_built else 1.0
        with self.share(IMPROVER.first_run_share):
            self.search.anneal(incumbent.plan, self._iterations(IMPROVER.first_run), warmth)
        self._tighten_fleet(count_waiting=False)

    def save_vehicles(self) -> None:
        """Where they come first, a long fleet minimisation for each one fewer, while the bound
        allows."""
        incumbent, patience = self.incumbent, IMPROVER.long_minimisation * self._passengers
        with self.share(IMPROVER.saving_share):
            while (vehicle := self._dispensable(count_waiting=False)) is not None:
                before, self._saved = incumbent.plan, True
                fixed = fixed_costs(incumbent.problem, before)
                self.search.minimise_unserved(np.inf, vehicle, patience, fixed)
                if incumbent.plan is before:
                    return

    def dive(self, ascent: Ascent) -> Plan | None:
        """Takes a plan from the relaxation, completes it and anneals it for as long again. None
        unless that is the best so far."""
        budget, began = self.incumbent.budget, self.incumbent.budget.elapsed
        with budget.share(IMPROVER.dive_share):
            plan = self.search.complete(dive(ascent, self._random))
        with budget.at_most(budget.elapsed - began):
            plan = self.search.anneal(plan, self._run_iterations, IMPROVER.mild)
        return plan if plan is self.incumbent.plan else None

    def anneal_again(self, iterations: int | None = None) -> bool:
        """One run from the best plan, shortened to fit the time left. True if it improved."""
        incumbent, budget, before = self.incumbent, self.incumbent.budget, self.incumbent.plan.cost
        if proposal := self.proposal:
            incumbent.offer(proposal)
            self.proposal, self.well_built, self._runs = None, True, 0
        self._runs += 1
        if self._all_may_fit():
            with self.share(IMPROVER.serving_share):
                patience = IMPROVER.long_minimisation * self._passengers
                self.search.minimise_unserved(np.inf, patience=patience)
        may_save = not (self._saved or incumbent.settings.counted)
        if may_save and vehicles_come_first(incumbent.problem, incumbent.plan):
            self.save_vehicles()
        elif self._runs > 1 or not self.well_built:
            self._tighten_fleet(count_waiting=True)
        full = tuning_for(incumbent.problem).reheat if self._runs // 2 % 2 else 1.0
        warmth, began = IMPROVER.mild if self.well_built == self._runs % 2 else full, budget.elapsed
        start = incumbent.plan
        if self.outline and self._runs % 2 == 0:
            start, warmth, self.outline = self.search.complete(self.outline), IMPROVER.warm, None
        with self.share(IMPROVER.run_share if self._recombines else 1.0):
            rounds = iterations or self._run_iterations
            self.search.anneal(start, rounds, warmth, lambda: self.proposal is not None)
        if self._recombines:
            with self.share((budget.elapsed - began) / 4 / max(budget.remaining, 1e-3)):
                self.recombine()
        improved = incumbent.plan.cost < before - incumbent.tolerance
        if improved and self._runs > 2:  # then it had not cooled slowly enough
            self._run_iterations *= 2
        return improved

    def anneal_until_fruitless(self, patience: int | None = None) -> None:
        fruitless = 0
        while not self.incumbent.finished and fruitless < (patience or IMPROVER.fruitless_runs):
            fruitless = 0 if self.anneal_again() else fruitless + 1

    @contextmanager
    def share(self, share: float) -> Iterator[None]:
        """Of the time left. With search_iterations set, the clock has no say, so runs repeat."""
        budget = self.incumbent.budget
        counted = self.incumbent.settings.counted
        with nullcontext() if counted or share == 1 else budget.share(share):
            yield

    def _iterations(self, per_passenger: int) -> int:
        stated = self.incumbent.settings.search_iterations
        most = self._run_iterations if stated is None else stated // 4
        return min(per_passenger * self._passengers, self._run_iterations, most)

    def _tighten_fleet(self, count_waiting: bool) -> None:
        """Goes after the last requests, then after the vehicles that cost most to keep."""
        incumbent, search = self.incumbent, self.search
        iterations = self._iterations(IMPROVER.short_minimisation)
        # A plan that has had a whole run beats any that has had only a moment.
        fair_trial = IMPROVER.trial_share * self._run_iterations * (self._runs > 1)
        with self.share(IMPROVER.tightening_share):
            if len(incumbent.plan.unserved):
                search.minimise_unserved(iterations)
            while (vehicle := self._dispensable(count_waiting)) is not None:
                before = incumbent.plan
                if fewer := search.minimise_unserved(iterations, vehicle):
                    search.anneal(fewer, max(iterations // 2, fair_trial), IMPROVER.mild)
                if len(incumbent.plan.used) >= len(before.used):
                    break

    def _all_may_fit(self) -> bool:
        """Whether the bound is close to the routing cost, with someone still unserved."""
        incumbent, plan = self.incumbent, self.incumbent.plan
        telling = 0.97 < incumbent.lower_bound / max(plan.routing_cost, 1e-9) < 1.1
        return telling and plan.cost > 2 * plan.routing_cost and not incumbent.settings.counted

    def _dispensable(self, count_waiting: bool) -> int | None:
        """Paid waiting for a late passenger acts as a fixed cost too."""
        problem, plan = self.incumbent.problem, self.incumbent.plan
        if len(used := plan.used) < 2 or self.incumbent.finished:
            return None
        origin = problem.origins[used]
        last_opens = problem.stops["opens"][[plan.routes[vehicle][-1] for vehicle in used]]
        waiting = problem.wait_rate * np.maximum(last_opens - origin["closes"], 0)
        overhead = origin["charge"] + count_waiting * waiting
        if overhead.sum() < IMPROVER.telling_overhead * plan.routing_cost:
            return None
        return used[int(np.argmax(overhead / [len(plan.routes[vehicle]) for vehicle in used]))]

    def recombine(self) -> None:
        incumbent = self.incumbent
        if not incumbent.finished:
            incumbent.pool.add(incumbent.plan)
            counted = incumbent.settings.counted
            routes, nodes = IMPROVER.counted_recombining if counted else IMPROVER.recombining
            columns = incumbent.pool.latest(
                incumbent.problem, max(routes, 2 * len(incumbent.plan.used))
            )
            solve_integer(plain_master(incumbent), columns, "set_partitioning", nodes)
