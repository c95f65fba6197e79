from dataclasses import replace

import pytest
from support.brute_force import Judge
from support.cases import (
    delivery_case,
    incumbent_of,
    pooling_case,
    random_case,
    read_rows,
    solved,
    table,
    tune,
)
from support.every_bound import bound_without_times
from support.judging import assert_proven, judged

from vrplite_batch.compile.tuning import TABLES
from vrplite_batch.solving.bounds.haul_ascent import HaulAscent
from vrplite_batch.solving.bounds.successors import bound_by_successors
from vrplite_batch.solving.bounds.tuning import HAUL_ASCENT
from vrplite_batch.solving.master.tuning import MASTER
from vrplite_batch.solving.methods.tuning import AUTO
from vrplite_batch.solving.pricing.ng.graph import haul_graph
from vrplite_batch.solving.pricing.ng.pricer import EXACT, ROUGH, HaulPricer
from vrplite_batch.solving.pricing.pickup_delivery import exploring, pricer, rounds
from vrplite_batch.solving.pricing.tuning import NG, ON_STATES
from vrplite_batch.solving.search.search import Search
from vrplite_batch.solving.steps import in_time

RULES = [(), ("ride",), ("flex",), ("tod",), ("ride", "flex"), ("tod", "ride", "flex")]
RULES += [("mixed",), ("mixed", "tod", "ride", "flex"), ("hauls",), ("hauls", "tod", "flex")]


@pytest.mark.parametrize("rules", RULES, ids="+".join)
@pytest.mark.parametrize("seed", range(8))
def test_auto_proves_the_optimum(tmp_path, seed, rules):
    assert_proven(random_case(tmp_path, seed, rules))


@pytest.mark.parametrize("rules", RULES, ids="+".join)
@pytest.mark.parametrize("seed", range(22, 28))
def test_branching_alone_finds_the_optimum(tmp_path, no_first_plan, seed, rules):
    assert_proven(
        random_case(tmp_path, seed, rules, passengers=5, vehicles=3), method="branch_and_price"
    )


@pytest.mark.parametrize("method", ["auto", "branch_and_price", "column_generation", "lagrangian"])
@pytest.mark.parametrize("seed", range(8))
def test_vast_penalties_do_not_blur_the_bound(tmp_path, no_first_plan, seed, method):
    folder = random_case(tmp_path, seed, passengers=6, vehicles=1)
    result = solved(folder, method=method, unserved_penalty=1e12, time_limit_seconds=3)
    assert result.solution.lower_bound <= Judge(result.case).optimum() + 0.01


@pytest.mark.parametrize("listed", [1, 60_000], ids=["in the DP", "on listed routes"])
@pytest.mark.parametrize("seed", [1, 2, 4, 10, 16, 26, 33, 35, 42, 49, 50, 51])
def test_cuts_lose_no_optimum(tmp_path, monkeypatch, no_first_plan, seed, listed):
    tune(monkeypatch, MASTER, plain_branching=0)
    for pricing in (ON_STATES, NG):
        tune(monkeypatch, pricing, enumerable_prices=1e9, enumerated_routes=listed)
    tune(monkeypatch, MASTER, sampled_routes=1, milp_columns=0)
    assert_proven(pooling_case(tmp_path, seed), method="branch_and_price", threads=1)


@pytest.mark.parametrize("listed", [1, 60_000], ids=["in the DP", "on listed routes"])
@pytest.mark.parametrize("seed", range(1, 8))
def test_hauls_are_proven_from_a_short_memory(tmp_path, monkeypatch, no_first_plan, seed, listed):
    tune(monkeypatch, NG, first_neighbours=1, enumerated_routes=listed)
    tune(monkeypatch, MASTER, plain_branching=0, sampled_routes=1, milp_columns=0)
    assert_proven(delivery_case(tmp_path, seed, windows=seed % 2), method="branch_and_price")


@pytest.mark.parametrize("method", ["column_generation", "branch_and_price"])
@pytest.mark.parametrize("seed", range(6))
def test_the_master_takes_over_from_the_haul_ascent(tmp_path, monkeypatch, seed, method):
    tune(monkeypatch, AUTO, warm_start_passengers=0)
    solution, optimum = judged(delivery_case(tmp_path, seed, 7), method=method, search_iterations=4)
    assert solution.lower_bound > 0.8 * optimum


def ascend_to_the_end(incumbent):
    graph = haul_graph(incumbent.relaxed)
    in_time(incumbent.budget, HaulAscent(HaulPricer(incumbent, graph), graph).steps())


@pytest.mark.parametrize("bound", [ascend_to_the_end, bound_without_times, bound_by_successors])
@pytest.mark.parametrize("seed", range(8))
def test_each_bound_on_hauls_is_true_beside_a_poor_plan(tmp_path, monkeypatch, seed, bound):
    tune(monkeypatch, NG, first_neighbours=2)
    case, _, incumbent = incumbent_of(delivery_case(tmp_path, seed, 7, windows=seed % 3))
    incumbent.offer(Search(incumbent).complete(incumbent.plan))
    incumbent.plan = replace(incumbent.plan, cost=incumbent.plan.cost + 50)
    bound(incumbent)
    assert 0 < incumbent.lower_bound + incumbent.offset <= Judge(case).optimum() + 1e-5


def test_the_haul_ascent_lowers_its_prices_until_an_exact_round_fits(tmp_path, monkeypatch):
    case, _, incumbent = incumbent_of(delivery_case(tmp_path, 0, 7))
    incumbent.offer(Search(incumbent).complete(incumbent.plan))
    price_at, tried = HaulPricer.price_at, []

    def overflow_at_first(pricer, subproblem, level):
        if level == EXACT:
            tried.append(subproblem.prices.sum())
        return price_at(pricer, subproblem, ROUGH if len(tried) < 3 else level)

    monkeypatch.setattr(HaulPricer, "price_at", overflow_at_first)
    ascend_to_the_end(incumbent)
    assert tried[0] > tried[1] > tried[2]
    assert tried[1] == pytest.approx(tried[0] * HAUL_ASCENT.retreat)
    assert 0 < incumbent.lower_bound + incumbent.offset <= Judge(case).optimum() + 1e-5


@pytest.mark.parametrize("beam_width", [None, 1])
@pytest.mark.parametrize("method", ["lagrangian", "column_generation", "search"])
@pytest.mark.parametrize("seed", range(40, 52))
def test_bounds_are_true_by_any_method_and_beam(tmp_path, no_first_plan, seed, method, beam_width):
    folder = random_case(tmp_path, seed, RULES[seed % len(RULES)])
    solution, optimum = judged(folder, method=method, beam_width=beam_width, search_iterations=300)
    assert solution.upper_bound >= optimum - 1e-5


@pytest.mark.parametrize("seed", range(60, 66))
def test_the_arc_model_agrees(tmp_path, seed):
    assert_proven(random_case(tmp_path, seed, ("flex",), passengers=3), method="arc_milp")


@pytest.mark.parametrize("rules", RULES, ids="+".join)
@pytest.mark.parametrize("seed", range(70, 75))
def test_the_search_finds_the_optimum(tmp_path, seed, rules):
    solution, optimum = judged(
        random_case(tmp_path, seed, rules), method="search", search_iterations=3000
    )
    assert solution.upper_bound == pytest.approx(optimum)


@pytest.mark.parametrize(
    ("module", "name", "value"),
    [(pricer, "MOST_LABELS", 3), (rounds, "ALL_COMPLETIONS", 40), (exploring, "MOST_STATES", 5)],
)
@pytest.mark.parametrize("seed", range(80, 86))
def test_bounds_stay_true_when_memory_runs_out(
    tmp_path, monkeypatch, no_first_plan, seed, module, name, value
):
    monkeypatch.setattr(module, name, value)
    tune(monkeypatch, ON_STATES, quick_labels=3)
    solution, optimum = judged(
        random_case(tmp_path, seed), method="branch_and_price", time_limit_seconds=3
    )
    assert solution.lower_bound <= optimum + 1e-5


@pytest.mark.parametrize("seconds", [0, 0.02, 0.1])
def test_any_time_limit_gives_a_valid_plan_and_a_true_bound(tmp_path, seconds):
    solution, optimum = judged(
        random_case(tmp_path, 3, ("tod",), passengers=5), time_limit_seconds=seconds
    )
    assert solution.lower_bound <= optimum + 1e-5 <= solution.upper_bound + 2e-5


@pytest.mark.parametrize("rules", [("tod",), ("tod", "ride", "flex")], ids="+".join)
@pytest.mark.parametrize("seed", range(90, 98))
def test_plans_from_sampled_legs_are_timed_exactly(tmp_path, monkeypatch, seed, rules):
    tune(monkeypatch, TABLES, most_samples=60)
    folder = random_case(tmp_path, seed, rules, step=10)
    solution, optimum = judged(folder, method="column_generation")
    assert solution.upper_bound >= optimum - 1e-5


@pytest.mark.parametrize("rules", RULES[:8], ids="+".join)
@pytest.mark.parametrize("seed", range(100, 104))
def test_taking_twins_in_turn_loses_no_optimum(tmp_path, no_first_plan, seed, rules):
    folder = random_case(tmp_path, seed, rules, passengers=2)
    rows = read_rows(folder / "agent.csv")
    twins = [row | {"agent_id": f"t{n}"} for n, row in enumerate([*rows[:2], rows[0]])]
    (folder / "agent.csv").write_text(table(rows + twins[: 2 if "tod" in rules else 3]))
    assert_proven(folder, method="branch_and_price")


@pytest.mark.parametrize("master_lp", ["linprog", "highspy"])
@pytest.mark.parametrize("seed", [1, 2, 4])
def test_either_lp_solver_proves_the_optimum(tmp_path, no_first_plan, seed, master_lp):
    assert_proven(pooling_case(tmp_path, seed), method="branch_and_price", master_lp=master_lp)


@pytest.mark.parametrize("rules", RULES, ids="+".join)
@pytest.mark.parametrize("seed", range(110, 112))
def test_no_plan_serves_more_than_most_served(tmp_path, seed, rules):
    result = solved(random_case(tmp_path, seed, rules, passengers=5, vehicles=1))
    most = max(map(len, Judge(result.case).best_routes(0)), default=0)
    assert most <= result.summary_row["most_served"] <= 5
