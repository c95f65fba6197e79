"""Runs each relaxation by itself, whatever the size of the case, and holds what it claims against
a cost that some plan has. A false bound raises FalseBoundError."""

import os
from dataclasses import replace
from functools import partial

from support.brute_force import Judge
from vrplite_batch import read_case
from vrplite_batch.budget import Budget
from vrplite_batch.model.validity import Bound
from vrplite_batch.planning.road_run import RoadRun
from vrplite_batch.solving.bounds.bounder import Bounder
from vrplite_batch.solving.bounds.climb import least_vehicles
from vrplite_batch.solving.bounds.first import bound_at_once
from vrplite_batch.solving.bounds.full_loads import bound_by_assignment
from vrplite_batch.solving.bounds.rungs.goals import MOST_GOALS, Goals
from vrplite_batch.solving.bounds.rungs.ladder import bound_by_flow
from vrplite_batch.solving.bounds.rungs.owed import by_goals
from vrplite_batch.solving.bounds.rungs.sample import Sample
from vrplite_batch.solving.bounds.rungs.seats import by_seats
from vrplite_batch.solving.bounds.rungs.states import whole_states
from vrplite_batch.solving.bounds.rungs.unpaired import unpaired
from vrplite_batch.solving.bounds.subsets import MOST_PASSENGERS, bound_by_subsets
from vrplite_batch.solving.bounds.successors import bound_by_successors
from vrplite_batch.solving.bounds.timeless import bound_without_times, can_be_simplified
from vrplite_batch.solving.checking import STRICT
from vrplite_batch.solving.pricing.choosing import suits_haul_dp
from vrplite_batch.solving.pricing.hauls.graph import haul_graph
from vrplite_batch.solving.pricing.states.exploring import complete_graph
from vrplite_batch.solving.progress import Progress
from vrplite_batch.solving.search.search import Search

STATES = 30_000


def _unpaired(progress):
    bound_by_flow(progress, unpaired, least_vehicles(progress) * progress.problem.only_hauls)


def _goals(progress):
    if progress.trusts(Bound.GOALS) and Goals(progress.basic).size <= MOST_GOALS:
        bound_by_flow(progress, partial(by_goals, progress.budget))


def _sample(progress):
    def build(problem, plan):
        sample = Sample(problem, plan, progress.budget, STATES // 5)
        sample.size = min(sample.size, 3 * problem.passengers // 4 + 1)
        return sample.rung()

    bound_by_flow(progress, build)


def _states(progress):
    if graph := complete_graph(progress.relaxed, progress.budget, STATES):
        bound_by_flow(progress, partial(whole_states, graph, progress.relaxed))


def _dp(progress):
    problem, budget = progress.relaxed, progress.budget
    hauls = suits_haul_dp(problem)
    if graph := haul_graph(problem) if hauls else complete_graph(problem, budget, STATES):
        with budget.at_most(budget.remaining / 2):
            (bounder := Bounder(progress, graph)).ascend()
        tree = bounder.tree()
        while not (progress.finished or tree.exhausted):
            tree.advance()


def _subsets(progress):
    if progress.problem.passengers <= MOST_PASSENGERS // 2:
        bound_by_subsets(progress)


def _timeless(progress):
    if suits_haul_dp(progress.relaxed) and can_be_simplified(progress.relaxed):
        bound_without_times(progress, haul_graph(progress.relaxed))


RELAXATIONS = {
    "first": bound_at_once,
    "successors": bound_by_successors,
    "assignment": bound_by_assignment,
    "subsets": _subsets,
    "timeless": _timeless,
    "unpaired": _unpaired,
    "goals": _goals,
    "seats": partial(bound_by_flow, build=by_seats),
    "sample": _sample,
    "states": _states,
    "dp": _dp,
}


def claims_against_the_best_plan(folder, seconds):
    """That of a whole run, which has three times the seconds of each relaxation."""
    with _Run(folder, 4 * seconds) as run:
        run.budget.lend(60)  # for the travel times
        progress = run.road.progress
        run.budget.recall_loan()
        run.budget.excuse(run.budget.elapsed - seconds)
        cost = run.road.solve().upper_bound - progress.offset
        return run.claims(progress.plan, cost, seconds) | {"auto": progress.claims}


def claims_against_the_optimum(folder, seconds):
    """The plan in hand is a first one, which a false bound could hide behind."""
    with _Run(folder, 60) as run:
        progress = run.road.progress
        if not progress.problem.passengers:
            return {}
        plan = Search(progress).complete(progress.plan)
        return run.claims(plan, Judge(run.case).optimum() - progress.offset, seconds)


class _Run:
    def __init__(self, folder, seconds):
        assert os.environ.get(STRICT)
        self.case, self.budget = read_case(folder, {"time_limit_seconds": 2}), Budget(seconds, 1)
        self.road = RoadRun(self.case, self.budget)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.budget.close()

    def claims(self, plan, cost, seconds):
        """Of each relaxation that made any. None stops for having reached the plan."""
        prepared, claims = self.road.prepared, {}
        settings = replace(self.case.settings, gap_tolerance=-1)
        for name, bound in RELAXATIONS.items() if prepared.problem.passengers else ():
            budget = Budget(seconds, 1)
            progress = Progress(
                prepared.problem, settings, budget, 0.0, prepared.relaxed, prepared.rules
            )
            progress.offer(plan)
            progress.witness(cost)
            try:
                bound(progress)
            finally:
                budget.close()
            claims |= {name: progress.claims} if progress.claims else {}
        return claims
