"""Runs the annealing on all threads, in short epochs.

A small problem gives each thread a chain of its own. A large one is decomposed anew every epoch, so
that all threads improve the same plan and each iteration looks at few routes.
"""

import itertools
from collections.abc import Callable

import numpy as np

from vrplite_batch.model.arrays import Floats, Ints, ints
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.fleet import vehicle_types
from vrplite_batch.solving.route.plan import Plan, fixed_costs, make_plan
from vrplite_batch.solving.search.decomposition import Annealer, Outcome, Part, split
from vrplite_batch.solving.search.reassign import reassign
from vrplite_batch.solving.search.sisr import Annealing
from vrplite_batch.solving.search.tuning import SEARCH, Sisr, tuning_for


class Search:
    def __init__(self, incumbent: RoadIncumbent, tuning: Sisr | None = None) -> None:
        self.incumbent, self.problem = incumbent, incumbent.problem
        self.iterations = 0  # on each thread
        self._fleet = vehicle_types(self.problem)
        self._tuning = tuning or tuning_for(self.problem)
        self._random = incumbent.random(1)
        # For each chain: every passenger's absences, and what inserting them usually adds.
        self._habits = np.zeros((incumbent.budget.threads, 2, self.problem.passengers))
        self._habits[:, 0] = SEARCH.first_absence
        self._everyone = np.arange(self.problem.vehicles, dtype=np.int32)
        self._whole: dict[int, Annealer] = {}  # each chain's latest
        self._moment: float | None = None  # of the day, at which the plan is split; None for any

    @property
    def usual_costs(self) -> Floats:
        """What inserting each passenger has lately added. It may be written to."""
        return self._habits[0, 1]

    def complete(self, plan: Plan) -> Plan:
        """Inserts the unserved wherever that pays."""
        return self._epoch([plan], self._everyone, Annealing(0, 1.0, 1.0))[1][0]

    def anneal(
        self,
        plan: Plan,
        iterations: float,
        warmth: float = 1.0,
        stop: Callable[[], bool] = lambda: False,
    ) -> Plan:
        """One annealing run from this plan, over so many iterations or the time left if that is
        less. Returns its best plan.

        With search_iterations set, the clock has no say in the temperature, so runs repeat.
        """
        incumbent, budget = self.incumbent, self.incumbent.budget
        incumbent.offer(plan, "search")
        chains, hottest = [plan] * budget.threads, self._leg_cost() * warmth * self._tuning.hot
        fall = self._fall(warmth)
        first, share, then = self.iterations, 0.0, budget.elapsed
        while (done := self.iterations - first) < iterations and not (incumbent.finished or stop()):
            last_share, share, seconds = share, max(done / iterations, share), budget.elapsed - then
            if not incumbent.settings.counted:  # what is left may change, in the background
                passed, then = seconds / (seconds + budget.remaining + 1e-9), then + seconds
                share = max(share, last_share + (1 - last_share) * passed)
            size = min(self._tuning.epoch_iterations, max(iterations / 20, 50), iterations - done)
            hot, cold = hottest * fall ** np.minimum([share, 2 * share - last_share], 1.0)
            chains, bests = self._epoch(chains, self._everyone, Annealing(int(size), hot, cold))
            for seen in (*chains, *bests):
                incumbent.pool.add(seen)
            incumbent.offer(plan := _cheapest([plan, *bests, *chains]), "search")
        return plan

    def polish(self, rounds: int, warmth: float) -> None:
        """A short run from the best plan: so many rounds on all threads together, in as few epochs
        as will do."""
        incumbent, tuning = self.incumbent, self._tuning
        chains = [incumbent.plan] * incumbent.budget.threads
        tasks = max(self._part_count(incumbent.plan, Annealing(1, 1.0, 1.0)), len(chains))
        epochs = -(-rounds // (tasks * tuning.epoch_iterations))
        hottest = self._leg_cost() * warmth * tuning.hot
        heats = hottest * self._fall(warmth) ** np.linspace(0, 1, epochs + 1)
        for hot, cold in itertools.pairwise(heats.tolist()):
            if incumbent.budget.spent or not (size := rounds // (tasks * epochs)):
                break
            chains, bests = self._epoch(chains, self._everyone, Annealing(size, hot, cold))
            incumbent.offer(_cheapest(bests))

    def wander(
        self, plan: Plan, rounds: int, warmth: float, cooled: float, moment: float | None
    ) -> tuple[Plan, Plan]:
        """So many rounds of one chain at one temperature, that of a run which began at `warmth`
        and has `cooled` by a share of its way. Returns the plan at the end and at its best."""
        heat = self._leg_cost() * warmth * self._tuning.hot * self._fall(warmth) ** cooled
        best, self._moment = plan, moment
        tasks = self._part_count(plan, Annealing(1, heat, heat))
        epochs = -(-rounds // (tasks * self._tuning.epoch_iterations))
        for _ in range(epochs):
            if self.incumbent.budget.spent:
                break
            annealing = Annealing(-(-rounds // (tasks * epochs)), heat, heat)
            (plan,), bests = self._epoch([plan], self._everyone, annealing)
            best = _cheapest([best, plan, *bests])
        return plan, best

    def _fall(self, warmth: float) -> float:
        return min(self._tuning.cold / self._tuning.hot / warmth, 0.3)

    def minimise_unserved(
        self,
        iterations: float,
        without: int | None = None,
        patience: float = np.inf,
        most_bound: float = np.inf,
    ) -> Plan | None:
        """Fleet minimisation by absence counters. Tries to serve everyone; or, `without` one
        vehicle, as many as now. None if it fails.

        It gives up after `patience` fruitless iterations, and sooner the more are left out; or once
        the lower bound reaches `most_bound`.
        """
        incumbent, plan = self.incumbent, self.incumbent.plan
        vehicles, most_unserved = self._everyone, 0
        if without is not None:
            vehicles = ints([v for v in plan.used if v != without])
            most_unserved = len(plan.unserved)
            routes = [() if v == without else route for v, route in enumerate(plan.routes)]
            plan = make_plan(self.problem, routes)
        temperature = SEARCH.fleet_warmth * self._leg_cost() * self._tuning.hot
        size = int(min(self._tuning.epoch_iterations // 3, iterations))
        annealing = Annealing(size, temperature, temperature, by_absences=True)
        chains, last = [plan] * incumbent.budget.threads, self.iterations + iterations
        fewest, give_up = np.inf, last
        while (left_out := len(plan.unserved) - most_unserved) > 0 and not incumbent.finished:
            if left_out < fewest:
                fewest, give_up = left_out, min(self.iterations + patience / left_out**2, last)
            if self.iterations >= give_up or incumbent.lower_bound >= most_bound:
                break
            chains, bests = self._epoch(chains, vehicles, annealing)
            incumbent.offer(plan := _cheapest(bests), "search")
        self._habits[:, 0] = SEARCH.first_absence
        return plan if left_out <= 0 else None

    def _epoch(
        self, chains: list[Plan], vehicles: Ints, annealing: Annealing
    ) -> tuple[list[Plan], list[Plan]]:
        """Each chain's plan at the end and at its best."""
        problem, budget = self.problem, self.incumbent.budget
        if (count := self._part_count(chains[0], annealing)) > 1:
            chains = [_cheapest(chains)]
            parts = split(problem, chains[0], vehicles, count, self._random, self._moment)
            tasks = [(0, part) for part in parts]
        else:
            everyone = np.arange(problem.passengers, dtype=np.int32)
            whole = Part(everyone, vehicles, everyone)
            if len(chains) != (lanes := budget.lanes if annealing.iterations else 1):
                chains = [_cheapest(chains)] * lanes
            tasks = [(chain, whole) for chain in range(len(chains))]
        seeds = self._random.integers(2**62, size=len(tasks)).tolist()

        annealing = annealing._replace(enough=np.zeros(1, dtype=np.bool_))
        ended = itertools.count(1)
        hurried = annealing.iterations and not self.incumbent.settings.counted

        def run(index: int) -> Outcome:
            chain, part = tasks[index]
            annealer = self._whole.get(chain) if count == 1 else None
            if annealer is None or annealer.part.vehicles is not vehicles:
                annealer = Annealer(problem, self._fleet.type_of, part, budget)
            if count == 1:
                self._whole[chain] = annealer
            outcome = annealer.run(
                chains[chain].routes, annealing, seeds[index], self._habits[chain]
            )
            if hurried and len(tasks) - next(ended) < budget.lanes:
                annealing.enough[0] = True  # rather than leave this core idle
            return outcome

        outcomes = budget.map(run, range(len(tasks)))
        rounds = sum(outcome.rounds for outcome in outcomes)
        self.iterations += max(rounds // min(budget.threads, len(tasks)), 1)
        lasts, bests = ([list(plan.routes) for plan in chains] for _ in range(2))
        for (chain, part), (last, best, _) in zip(tasks, outcomes, strict=True):
            for position, vehicle in enumerate(part.vehicles.tolist()):
                lasts[chain][vehicle], bests[chain][vehicle] = last[position], best[position]
        # Like vehicles have nothing to gain from one another's hauls that 2-opt* does not find.
        if (
            annealing.iterations
            and not annealing.by_absences
            and self._random.random() < self._tuning.reassign_rate
            and not (problem.only_hauls and self._fleet.types == 1)
        ):
            dealing = zip(lasts, self._random.spawn(len(lasts)), strict=True)
            lasts = budget.map(lambda task: reassign(problem, *task, budget.halt), dealing)
        return [make_plan(problem, r) for r in lasts], [make_plan(problem, r) for r in bests]

    def _part_count(self, plan: Plan, annealing: Annealing) -> int:
        threads, passengers = self.incumbent.budget.threads, self.problem.passengers
        routes = len(plan.used) if annealing.iterations else self.problem.vehicles / 10
        count = int(
            min(passengers / self._tuning.part_passengers, routes / self._tuning.least_part_routes)
        )
        return count // threads * threads if count >= threads else max(count, 1)

    def _leg_cost(self) -> float:
        plan = self.incumbent.plan
        fixed = fixed_costs(self.problem, plan)
        added = plan.routing_cost - self._fleet.total_idle_cost - fixed
        legs = sum(map(len, plan.routes)) + 1
        return max(added / legs, 1e-3 * plan.routing_cost / legs, 1e-6)


def _cheapest(plans: list[Plan]) -> Plan:
    return min(plans, key=lambda plan: plan.cost)
