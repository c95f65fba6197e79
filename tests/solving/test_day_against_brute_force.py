"""Reloads, charges and the other rules of the working day."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
from support.brute_force import Judge
from support.cases import incumbent_of, solved, tune
from support.day_rules import DAY_RULES, day_case, day_mix
from support.every_bound import claims_against_the_optimum
from support.judging import judged

from vrplite_batch.compile.tuning import TABLES
from vrplite_batch.model.stops import LINE_HAUL
from vrplite_batch.solving.bounds.projections import projections
from vrplite_batch.solving.master.lp import plain_master
from vrplite_batch.solving.methods.day_tasks import projected_tasks
from vrplite_batch.solving.pricing.duals import Duals
from vrplite_batch.solving.pricing.pickup_delivery.exploring import complete_graph
from vrplite_batch.solving.pricing.pickup_delivery.pricer import StatePricer
from vrplite_batch.solving.route.packed import costed, pack, schedules_of
from vrplite_batch.solving.search.search import Search
from vrplite_batch.solving.steps import in_time

AWKWARD = [
    ["reloads", "releases", "hauls", "loads", "flex"],
    ["reloads", "releases", "hauls", "tod", "breaks"],
    ["reloads", "battery", "mixed", "turns", "classes"],
    ["reloads", "hauls", "open", "shared", "stay", "twins"],
    ["battery", "distance", "breaks", "overtime"],
    ["breaks", "loaded", "ride", "flex"],
    ["breaks", "loaded", "ride", "tod"],
    ["alight", "breaks", "mixed", "shared"],
    ["alight", "breaks", "hauls", "reloads"],
    ["alight", "twins", "bundles", "stops"],
]


def rules_for(seed):
    return AWKWARD[seed // 2 % len(AWKWARD)] if seed % 2 else day_mix(seed)


def assert_optimal(folder, **settings):
    """Only a plan with more errands than the brute force lists may beat it."""
    result = solved(folder, **settings)
    judge, solution = Judge(result.case), result.solution
    optimum = judge.optimum()
    assert judge.replay(solution) == pytest.approx(solution.upper_bound)
    assert solution.status == "optimal" and solution.upper_bound <= optimum + 1e-5
    if all(judge.is_listed([v.stop for v in trip.visits[1:-1]]) for trip in solution.trips):
        assert solution.upper_bound == pytest.approx(optimum)
    assert max(map(len, judge.plans())) <= solution.most_served


@pytest.mark.parametrize("seed", range(40))
def test_auto_proves_the_optimum(tmp_path, seed):
    assert_optimal(day_case(tmp_path, seed, rules_for(seed)), time_limit_seconds=20)


@pytest.mark.parametrize("rule", DAY_RULES)
@pytest.mark.parametrize("seed", range(2))
def test_each_rule_is_proven_without_a_first_plan(tmp_path, no_first_plan, seed, rule):
    rules = [rule, *["breaks"] * (rule == "loaded"), ["mixed", "hauls"][seed % 2], "flex"]
    assert_optimal(day_case(tmp_path, seed, rules), method="branch_and_price")


@pytest.mark.parametrize("seed", range(40))
def test_mixes_are_proven_without_a_first_plan(tmp_path, no_first_plan, seed):
    folder = day_case(tmp_path, seed, rules_for(seed))
    assert_optimal(folder, method="branch_and_price", time_limit_seconds=20)


@pytest.mark.parametrize("method", ["lagrangian", "column_generation", "search"])
@pytest.mark.parametrize("seed", range(12))
def test_every_method_keeps_the_rules_and_a_true_bound(tmp_path, seed, method):
    folder = day_case(tmp_path, seed, rules_for(seed))
    solution, optimum = judged(folder, method=method, search_iterations=500, time_limit_seconds=3)
    assert solution.lower_bound <= optimum + 1e-5


@pytest.mark.parametrize("seed", range(24))
def test_each_bound_alone_is_true(tmp_path, seed):
    claims = claims_against_the_optimum(day_case(tmp_path, seed, rules_for(seed)), 0.05)
    assert not claims or "first" in claims


@pytest.mark.parametrize("seed", range(120, 132))
def test_each_task_of_each_projection_is_true_beside_a_first_plan(tmp_path, seed):
    rules = [rule for rule in day_mix(seed) if rule not in ("hauls", "mixed")]
    folder = day_case(tmp_path, seed, [*rules, "reloads", ["hauls", "mixed"][seed % 2]])
    case, prepared, incumbent = incumbent_of(folder)
    optimum = Judge(case).optimum() - sum(case.penalties_beside(prepared.passengers.tolist()))
    incumbent.offer(Search(incumbent).complete(incumbent.plan))
    incumbent.settings = replace(incumbent.settings, gap_tolerance=-1)
    for number, first in enumerate(projections(incumbent)):
        for index in range(len(projected_tasks(first, 1.0))):
            task = projected_tasks(projections(incumbent)[number], 1.0)[index]
            with incumbent.budget.at_most(0.1):
                in_time(incumbent.budget, task.steps)
    assert max(incumbent.claims.values(), default=0) <= optimum + 1e-5


@pytest.mark.parametrize("seed", range(100, 108))
def test_many_hauls_keep_the_rules_that_their_bounds_drop(tmp_path, monkeypatch, seed):
    tune(monkeypatch, TABLES, hauls_on_states=0)
    rules = ["hauls", "flex", "breaks", "releases", "overtime", "stops", "alight", "balance"]
    folder = day_case(tmp_path, seed, rules + ["tod"] * (seed % 2), passengers=4)
    claims = claims_against_the_optimum(folder, 0.05)
    assert not claims or "dp" in claims


@pytest.mark.parametrize("seed", range(110, 116))
def test_sampled_legs_keep_the_rules(tmp_path, monkeypatch, seed):
    tune(monkeypatch, TABLES, most_samples=80)
    rules = [rule for rule in rules_for(seed) if rule not in ("battery", "distance")]
    folder = day_case(tmp_path, seed, [*rules, "tod"], step=10)
    solution, optimum = judged(folder, method="column_generation", search_iterations=300)
    assert solution.lower_bound <= optimum + 1e-5


@pytest.mark.parametrize(
    "rules",
    [
        ["releases", "mixed", "flex"],
        ["overtime", "balance", "flex", "ride"],
        ["stops", "mixed"],
        ["breaks", "flex", "overtime"],
        ["breaks", "tod", "balance"],
        ["alight", "breaks"],
        ["alight", "mixed", "shared"],
    ],
    ids="+".join,
)
@pytest.mark.parametrize("seed", range(4))
def test_the_exact_dp_finds_each_vehicles_best_route(tmp_path, seed, rules):
    case, prepared, incumbent = incumbent_of(day_case(tmp_path, seed, rules, passengers=4))
    fleet, numbers, least = incumbent.fleet, prepared.passengers.tolist(), []
    prices = np.random.default_rng(seed).uniform(0, 90, len(numbers))
    for vehicle in prepared.vehicles[fleet.leader]:
        costs = Judge(case).best_routes(vehicle)
        reduced = (cost - sum(prices[numbers.index(p)] for p in s) for s, cost in costs.items())
        least.append(min(reduced) - costs[frozenset()])
    subproblem = plain_master(incumbent).subproblem(
        complete_graph(prepared.relaxed, incumbent.budget), Duals(prices, np.zeros(fleet.types))
    )
    priced = StatePricer(incumbent).price(subproblem, exact=True)
    assert priced.best == pytest.approx(least)
    assert priced.bounds == pytest.approx(least, abs=1e-6)


def random_route(rng, judge, vehicle, riders):
    """Roughly in the order of the windows, so that many are allowed."""
    times = {}
    for rider in rng.sample(riders, rng.randint(1, len(riders))):
        time = judge.case.passengers[rider].first_visit.opens + rng.uniform(0, 12)
        times[2 * rider + (judge.event[2 * rider + 1] == LINE_HAUL)] = time
        if judge.kind[rider] == "passenger":
            times[2 * rider + 1] = time + rng.uniform(0, 8)
    route, errands = sorted(times, key=times.get), judge.errands_of(vehicle)
    for _ in range(rng.choice([0, 1, 1, 2, 3, 5]) if errands else 0):
        route.insert(rng.randint(0, len(route)), rng.choice(errands))
    return tuple(route)


@pytest.mark.parametrize("seed", range(40, 100))
def test_the_evaluator_costs_any_route_as_the_brute_force_does(tmp_path, seed):
    case, prepared, _ = incumbent_of(day_case(tmp_path, seed, rules_for(seed), passengers=4))
    judge, rng = Judge(case), random.Random(seed)
    inner = {name: stop for stop, name in enumerate(prepared.names.tolist())}
    for own, vehicle in enumerate(prepared.vehicles.tolist()):
        riders = prepared.passengers.tolist()
        routes = sorted({random_route(rng, judge, vehicle, riders) for _ in range(60)})
        costs = [judge.cost(vehicle, r) if judge.fits(vehicle, r) else math.inf for r in routes]
        packed = pack([own] * len(routes), [tuple(map(inner.get, route)) for route in routes])
        assert costed(prepared.problem, packed).cost.tolist() == pytest.approx(costs)
        assert [s.cost for s in schedules_of(prepared.problem, packed)] == pytest.approx(costs)
