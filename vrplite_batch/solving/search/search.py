"""Runs the annealing on all threads, in short epochs.

A small problem gives each thread a chain of its own. A large one is cut into new parts every
epoch, so that all threads improve the same plan and each iteration looks at few routes.
"""

import time

import numpy as np

from vrplite_batch.model.arrays import Ints, ints
from vrplite_batch.solving.fleet import group_fleet
from vrplite_batch.solving.master.generation import T
from vrplite_batch.solving.plan import Plan, make_plan
from vrplite_batch.solving.progress import Progress
from vrplite_batch.solving.search.annealing import Heat
from vrplite_batch.solving.search.parts import Annealer, Part, split
from vrplite_batch.solving.search.reassign import reassign

PART_PASSENGERS = T("PP", 150)
LEAST_PART_ROUTES = T("PR", 10)
EPOCH_ITERATIONS = int(T("EI", 3000))
HOT, COLD = T("HOT", 1.0), T("COLD", 0.08)  # times the mean cost of a leg
LONGEST_STRING, MEAN_REMOVED, CROSS_RATE = T("LS", 8.0), T("MR", 8.0), T("CR", 0.4)


class Search:
    def __init__(self, progress: Progress) -> None:
        self.progress, self.problem = progress, progress.problem
        self.iterations = 0  # on each thread
        self._fleet = group_fleet(self.problem)
        self._random = progress.random(1)
        self._absences = np.ones((progress.budget.threads, self.problem.passengers))
        self._everyone = np.arange(self.problem.vehicles, dtype=np.int32)
        self._whole: dict[int, Annealer] = {}

    def complete(self, plan: Plan) -> Plan:
        """Inserts the unserved wherever that pays."""
        heat = Heat(0, 1.0, 1.0, LONGEST_STRING, MEAN_REMOVED, 0.0, False)
        return self._epoch([plan], self._everyone, heat)[1][0]

    def anneal(self, plan: Plan, iterations: float, warmth: float = 1.0) -> None:
        """One cooling from this plan, over so many iterations or the time left if that is less.

        With search_iterations set, the clock has no say in the temperature, so runs repeat.
        """
        progress, budget = self.progress, self.progress.budget
        chains, began, seconds = [plan] * budget.threads, time.monotonic(), budget.remaining
        progress.offer(plan, "search")
        leg = self._leg_cost()
        first, done, last_share = self.iterations, 0, 0.0
        while done < iterations and not progress.finished:
            share = done / iterations
            if progress.settings.search_iterations is None:
                share = max(share, (time.monotonic() - began) / seconds)
            size = int(min(EPOCH_ITERATIONS, max(iterations / 20, 50), iterations - done))
            shares = np.minimum([share, 2 * share - last_share], 1.0)
            temperatures = leg * warmth * HOT * min(COLD / HOT / warmth, 0.3) ** shares
            heat = Heat(size, *temperatures.tolist(), LONGEST_STRING, MEAN_REMOVED, CROSS_RATE, False)
            chains, bests = self._epoch(chains, self._everyone, heat)
            for seen in (*chains, *bests):
                progress.pool.add(seen)
            progress.offer(min(bests, key=lambda plan: plan.cost), "search")
            done, last_share = self.iterations - first, share

    def chase(self, iterations: int, without: int | None = None) -> bool:
        """Tries to serve everyone, with one vehicle fewer if `without` names one."""
        progress, plan, vehicles = self.progress, self.progress.plan, self._everyone
        if without is not None:
            vehicles = ints([vehicle for vehicle in plan.used if vehicle != without])
            routes = [() if v == without else route for v, route in enumerate(plan.routes)]
            plan = make_plan(self.problem, routes)
        goal = len(progress.plan.unserved) if without is not None else 0
        temperature = self._leg_cost() * HOT
        heat = Heat(EPOCH_ITERATIONS // 3, temperature, temperature, LONGEST_STRING, MEAN_REMOVED, 0.1, True)
        chains, last, improved = [plan] * progress.budget.threads, self.iterations + iterations, False
        self._absences[:] = 1
        while self.iterations < last and not progress.finished:
            chains, bests = self._epoch(chains, vehicles, heat)
            best = min(bests, key=lambda plan: plan.cost)
            improved |= progress.offer(best, "search")
            if len(best.unserved) <= goal:
                break
        self._absences[:] = 1
        return improved

    def _epoch(self, chains: list[Plan], vehicles: Ints, heat: Heat) -> tuple[list[Plan], list[Plan]]:
        """Each chain's plan at the end and at its best."""
        problem, budget = self.problem, self.progress.budget
        count = self._part_count(chains[0], heat)
        if count > 1:
            chains = [min(chains, key=lambda plan: plan.cost)]
            tasks = [(0, part) for part in split(problem, chains[0], vehicles, count, self._random)]
        else:
            whole = Part(np.arange(problem.passengers, dtype=np.int32), vehicles)
            tasks = [(chain, whole) for chain in range(len(chains))]
        seeds = self._random.integers(2**62, size=len(tasks)).tolist()
        reusable = count == 1 and vehicles is self._everyone

        def run(index: int) -> tuple[list, list, int]:
            chain, part = tasks[index]
            annealer = self._whole.get(chain) if reusable else None
            annealer = annealer or Annealer(problem, self._fleet.kind, part)
            if reusable:
                self._whole[chain] = annealer
            last, best, done = annealer.run(chains[chain].routes, heat, seeds[index], self._absences[chain], budget.halt)
            return last, best, done

        outcomes = budget.map(run, range(len(tasks)))
        self.iterations += max(heat.iterations, 1) * max(len(tasks) // budget.threads, 1)
        lasts, bests = ([list(plan.routes) for plan in chains] for _ in range(2))
        for (chain, part), (last, best, _) in zip(tasks, outcomes, strict=True):
            for position, vehicle in enumerate(part.vehicles.tolist()):
                lasts[chain][vehicle], bests[chain][vehicle] = last[position], best[position]
        for _ in range(0 if heat.chase else int(T("RA", 3))):
            lasts = [reassign(problem, routes, self._random) for routes in lasts]
        return [make_plan(problem, r) for r in lasts], [make_plan(problem, r) for r in bests]

    def _part_count(self, plan: Plan, heat: Heat) -> int:
        threads, passengers = self.progress.budget.threads, self.problem.passengers
        routes = len(plan.used) if heat.iterations else self.problem.vehicles / 10
        count = int(min(passengers / PART_PASSENGERS, routes / LEAST_PART_ROUTES))
        return count // threads * threads if count >= threads else max(count, 1)

    def _leg_cost(self) -> float:
        plan, fleet = self.progress.plan, self._fleet
        fixed = self.problem.stops["charge"][2 * (self.problem.passengers + np.array(plan.used, dtype=int))]
        added = plan.routing_cost - fleet.total_idle_cost - fixed.sum()
        legs = sum(map(len, plan.routes)) + 1
        return max(added / legs, 1e-3 * plan.routing_cost / legs, 1e-6)
