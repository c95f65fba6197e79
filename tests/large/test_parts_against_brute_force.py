"""Small cases that are planned as large ones are."""

import pytest
from support.auditor import audit
from support.brute_force import Judge
from support.cases import random_case, solved, tune
from support.day_rules import day_case, day_mix
from support.rules import random_mix, ruled_case

from vrplite_batch import evaluate, solve
from vrplite_batch.large.tuning import LARGE
from vrplite_batch.large.working_plan import WorkingPlan

pytestmark = pytest.mark.usefixtures("in_parts")
# None of these limits a whole route, so routes are cut.
CUT = [
    [],
    ["ride", "flex", "stay"],
    ["mixed", "soft", "stay"],
    ["hauls", "open"],
    ["tod", "ride"],
    ["groups", "skills", "loads", "delay"],
    ["turns", "classes", "shared"],
    ["bundles", "alight", "detour"],
]


def any_case(folder, seed, **sizes):
    if seed % 2:
        return day_case(folder, seed, day_mix(seed), **sizes)
    return ruled_case(folder, seed, random_mix(seed), **sizes)


@pytest.mark.parametrize("seed", range(80))
def test_the_bound_is_true_and_the_plan_holds(tmp_path, seed):
    result = solved(any_case(tmp_path, seed), search_iterations=300, threads=1)
    audit(result)
    judge, solution = Judge(result.case), result.solution
    assert solution.lower_bound <= judge.optimum() + 1e-6
    assert max(map(len, judge.plans())) <= solution.most_served
    assert all(bool(o.reason) == (o.vehicle is None) for o in solution.outcomes)


@pytest.mark.parametrize("seed", range(40))
def test_parts_keep_every_rule(tmp_path, monkeypatch, seed):
    tune(monkeypatch, LARGE, whole_table_bytes=seed % 3 * 1e6)
    folder = any_case(tmp_path, seed, passengers=40, vehicles=8)
    audit(solved(folder, search_iterations=1000, threads=2))


@pytest.mark.parametrize("seed", range(32))
def test_stretches_are_put_back_whole_and_at_their_cost(tmp_path, monkeypatch, seed):
    cuts, merge, rules = [], WorkingPlan.merge, CUT[seed % len(CUT)]

    def counted(plan, task, outcome):
        cuts.append(task.part.is_cut.any())
        merge(plan, task, outcome)

    monkeypatch.setattr(WorkingPlan, "merge", counted)
    folder = day_case(tmp_path, seed, rules, passengers=60, vehicles=5)
    result = solved(folder, search_iterations=2000, threads=2)
    audit(result)
    if not any(cuts):
        pytest.skip("the routes are too short to be cut")
    # The trips start each stop as soon as they can, and have exact legs under rush hours.
    assert result.solution.upper_bound <= result.solution.bound_log[-2].upper_bound + 1e-6


@pytest.mark.parametrize("seed", range(12))
def test_a_plan_is_judged_at_its_cost_and_never_made_worse(tmp_path, seed):
    first = solved(any_case(tmp_path, seed, passengers=20, vehicles=4), search_iterations=500)
    cost = evaluate(first.case, first).solution.upper_bound
    assert cost <= first.solution.upper_bound + 1e-6
    audit(again := solve(first.case, start_from=first))
    assert again.solution.upper_bound <= cost + 1e-6


def test_counted_runs_repeat(tmp_path):
    folder = random_case(tmp_path, 1, passengers=60, vehicles=12)
    one, other = (solved(folder, search_iterations=2000, threads=2) for _ in range(2))
    assert one.itinerary.equals(other.itinerary)
    assert one.solution.stopped_by == "iterations"
    assert one.solution.upper_bound < one.solution.bound_log[0].upper_bound
