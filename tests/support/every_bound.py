"""Runs each relaxation by itself, whatever the size of the case, and holds what it claims against
a cost that some plan has. A false bound raises FalseBoundError."""

import os
from dataclasses import replace
from functools import partial

from support.brute_force import Judge
from vrplite_batch import read_case
from vrplite_batch.budget import Budget
from vrplite_batch.model.rules import Bound
from vrplite_batch.runs.road_run import RoadRun
from vrplite_batch.solving.bounds.bounder import Bounder
from vrplite_batch.solving.bounds.counting import Counting
from vrplite_batch.solving.bounds.exhaustive.sets import exhaustive_steps, suits_exhaustive
from vrplite_batch.solving.bounds.first import bound_at_once
from vrplite_batch.solving.bounds.full_loads import bound_by_assignment
from vrplite_batch.solving.bounds.haul_ascent import least_vehicles
from vrplite_batch.solving.bounds.projections import without_errands
from vrplite_batch.solving.bounds.relaxations.goals import MOST_GOALS, Goals, by_goals
from vrplite_batch.solving.bounds.relaxations.pairs import Pairs
from vrplite_batch.solving.bounds.relaxations.sample import Sample
from vrplite_batch.solving.bounds.relaxations.seats import by_seats
from vrplite_batch.solving.bounds.relaxations.states import whole_states
from vrplite_batch.solving.bounds.relaxations.taking import flow_steps
from vrplite_batch.solving.bounds.relaxations.unpaired import unpaired
from vrplite_batch.solving.bounds.spanning import spanning_steps, suits_spanning
from vrplite_batch.solving.bounds.subsets import MOST_PASSENGERS, bound_by_subsets
from vrplite_batch.solving.bounds.successors import bound_by_successors
from vrplite_batch.solving.bounds.timeless import can_be_simplified, timeless_steps
from vrplite_batch.solving.incumbent import STRICT
from vrplite_batch.solving.pricing.choosing import suits_haul_dp
from vrplite_batch.solving.pricing.ng.graph import haul_graph
from vrplite_batch.solving.pricing.pickup_delivery.exploring import complete_graph
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.search.search import Search
from vrplite_batch.solving.steps import for_a_share, in_time

STATES = 30_000


def bound_by_flow(incumbent, build, least_vehicles=0):
    in_time(incumbent.budget, flow_steps(incumbent, build, least_vehicles))


def bound_without_times(incumbent):
    in_time(incumbent.budget, timeless_steps(incumbent))


def _unpaired(incumbent):
    bound_by_flow(incumbent, unpaired, least_vehicles(incumbent) * incumbent.problem.only_hauls)


def _pairs(incumbent):
    """A few more exact passengers at each turn, whatever the time."""
    budget, pairs = incumbent.budget, Pairs(incumbent.basic, incumbent.budget)
    build = unpaired
    for share in (1 / 4, 1 / 3, 1):
        links = pairs.links
        in_time(budget, for_a_share(budget, share, flow_steps(incumbent, build, 0, pairs.watch)))
        if pairs.links == links:
            return
        build = partial(pairs.relaxation, 2 * pairs.links + 20 * incumbent.problem.passengers)


def _goals(incumbent):
    if incumbent.trusts(Bound.GOALS) and Goals(incumbent.basic).size <= MOST_GOALS:
        bound_by_flow(incumbent, partial(by_goals, incumbent.budget))


def _sample(incumbent):
    def build(problem, plan):
        sample = Sample(problem, plan, incumbent.budget, STATES // 5)
        sample.size = min(sample.size, 3 * problem.passengers // 4 + 1)
        return sample.relaxation()

    bound_by_flow(incumbent, build)


def _states(incumbent):
    if graph := complete_graph(incumbent.relaxed, incumbent.budget, STATES):
        bound_by_flow(incumbent, partial(whole_states, graph, incumbent.relaxed))


def _dp(incumbent):
    problem, budget = incumbent.relaxed, incumbent.budget
    hauls = suits_haul_dp(problem)
    if graph := haul_graph(problem) if hauls else complete_graph(problem, budget, STATES):
        bounder = Bounder(incumbent, graph)
        in_time(budget, for_a_share(budget, 1 / 2, bounder.ascend(for_tree=True)))
        in_time(budget, bounder.tree().steps())


def _subsets(incumbent):
    if incumbent.problem.passengers <= MOST_PASSENGERS // 2:
        bound_by_subsets(incumbent)


def _timeless(incumbent):
    if suits_haul_dp(incumbent.relaxed) and can_be_simplified(incumbent.relaxed):
        bound_without_times(incumbent)


def _spanning(incumbent):
    if suits_spanning(incumbent):
        in_time(incumbent.budget, spanning_steps(incumbent))


def _exhaustive(incumbent):
    if suits_exhaustive(incumbent):
        in_time(incumbent.budget, exhaustive_steps(incumbent))


def _counting(incumbent):
    in_time(incumbent.budget, Counting(incumbent).steps())


def _on_each_projection(bound, incumbent):
    views = without_errands(incumbent)
    for done, view in enumerate(views):
        with incumbent.budget.share(1 / (len(views) - done)):
            bound(view)


WITHOUT_ERRANDS = {
    "successors": bound_by_successors,
    "assignment": bound_by_assignment,
    "subsets": _subsets,
    "timeless": _timeless,
    "unpaired": _unpaired,
    "pairs": _pairs,
    "goals": _goals,
    "seats": partial(bound_by_flow, build=by_seats),
    "sample": _sample,
    "states": _states,
    "dp": _dp,
}
RELAXATIONS = {"first": bound_at_once, "spanning": _spanning, "exhaustive": _exhaustive}
RELAXATIONS["counting"] = _counting
RELAXATIONS |= {name: partial(_on_each_projection, own) for name, own in WITHOUT_ERRANDS.items()}


def claims_against_the_best_plan(folder, seconds):
    """That of a whole run, which has three times the seconds of each relaxation."""
    with _Run(folder, 4 * seconds) as run:
        run.budget.lend(60)  # for the travel times
        incumbent = run.road.incumbent
        run.budget.recall_loan()
        run.budget.excuse(run.budget.elapsed - seconds)
        cost = run.road.solve().upper_bound - incumbent.offset
        return run.claims(incumbent.plan, cost, seconds) | {"auto": incumbent.claims}


def claims_against_the_optimum(folder, seconds):
    """The plan in hand is a first one, which a false bound could hide behind."""
    with _Run(folder, 60) as run:
        incumbent = run.road.incumbent
        if not incumbent.problem.passengers:
            return {}
        plan = Search(incumbent).complete(incumbent.plan)
        return run.claims(plan, Judge(run.case).optimum() - incumbent.offset, seconds)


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
            incumbent = RoadIncumbent(
                prepared.problem, settings, budget, 0.0, prepared.relaxed, prepared.rules
            )
            incumbent.offer(plan)
            incumbent.witness(cost)
            try:
                bound(incumbent)
            finally:
                budget.close()
            claims |= {name: incumbent.claims} if incumbent.claims else {}
        return claims
