from dataclasses import replace
from functools import partial

import pytest
from support.brute_force import Judge
from support.cases import incumbent_of, tune
from support.every_bound import bound_by_flow
from support.judging import assert_proven, judged
from support.rules import CHOICES, random_mix, ruled_case

from vrplite_batch.compile.tuning import TABLES
from vrplite_batch.solving.bounds.first import bound_at_once
from vrplite_batch.solving.bounds.relaxations.seats import by_seats
from vrplite_batch.solving.bounds.relaxations.states import whole_states
from vrplite_batch.solving.bounds.relaxations.unpaired import unpaired
from vrplite_batch.solving.bounds.successors import bound_by_successors
from vrplite_batch.solving.pricing.pickup_delivery.exploring import complete_graph
from vrplite_batch.solving.search.search import Search


@pytest.mark.parametrize("rule", CHOICES)
@pytest.mark.parametrize("seed", range(5))
def test_each_rule_is_proven_without_a_first_plan(tmp_path, no_first_plan, seed, rule):
    others = [[], ["ride", "flex"], ["hauls"], ["mixed"], ["tod"] * (rule != "distance")][seed]
    assert_proven(ruled_case(tmp_path, seed, [rule, *others]), method="branch_and_price")


@pytest.mark.parametrize("seed", range(40))
def test_mixes_are_proven_without_a_first_plan(tmp_path, no_first_plan, seed):
    assert_proven(ruled_case(tmp_path, seed, random_mix(seed)), method="branch_and_price")


@pytest.mark.parametrize("method", ["auto", "lagrangian", "column_generation", "search"])
@pytest.mark.parametrize("seed", range(40, 50))
def test_every_method_keeps_the_rules(tmp_path, seed, method):
    solution, optimum = judged(
        ruled_case(tmp_path, seed, random_mix(seed)), method=method, search_iterations=3000
    )
    assert solution.upper_bound >= optimum - 1e-5
    assert method not in ("auto", "search") or solution.upper_bound == pytest.approx(optimum)


@pytest.mark.parametrize("seed", range(50, 60))
def test_many_hauls_keep_the_limits_that_their_bound_drops(tmp_path, monkeypatch, seed):
    tune(monkeypatch, TABLES, hauls_on_states=0)
    folder = ruled_case(
        tmp_path, seed, ["hauls", "shift", "break", "loads", "distance", "groups", "soft"]
    )
    solution, optimum = judged(folder, method="branch_and_price", time_limit_seconds=3)
    assert solution.lower_bound <= optimum + 1e-5 <= solution.upper_bound + 2e-5


@pytest.mark.parametrize("seed", range(60, 66))
def test_sampled_legs_keep_the_rules(tmp_path, monkeypatch, seed):
    tune(monkeypatch, TABLES, most_samples=80)
    folder = ruled_case(
        tmp_path,
        seed,
        ["tod", "break", "shift", "shared", "open", "delay", *["detour"][: seed % 2]],
        step=10,
        passengers=3,
    )
    solution, optimum = judged(folder, method="column_generation")
    assert solution.upper_bound >= optimum - 1e-5


def by_states(incumbent):
    bound_by_flow(
        incumbent,
        partial(
            whole_states, complete_graph(incumbent.relaxed, incumbent.budget), incumbent.relaxed
        ),
    )


BOUNDS = [bound_at_once, bound_by_successors, by_states]
BOUNDS += [partial(bound_by_flow, build=build) for build in (unpaired, by_seats)]


@pytest.mark.parametrize("seed", range(70, 98))
def test_each_relaxation_is_true_beside_a_poor_plan(tmp_path, seed):
    rules = random_mix(seed) if seed < 90 else ["break", "soft", "delay", *random_mix(seed)[-1:]]
    case, prepared, incumbent = incumbent_of(ruled_case(tmp_path, seed, rules))
    incumbent.offer(Search(incumbent).complete(incumbent.plan))
    incumbent.plan = replace(incumbent.plan, cost=incumbent.plan.cost + 50)
    for bound in BOUNDS:
        bound(incumbent)
    hopeless = sum(case.penalties_beside(prepared.passengers.tolist()))
    assert incumbent.lower_bound + hopeless <= Judge(case).optimum() + 1e-5
