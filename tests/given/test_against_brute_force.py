"""Random plans, most of them broken, beside the brute force's verdict."""

import math
import random

import pandas as pd
import pytest
from support.brute_force import Judge
from support.cases import tune
from support.rules import random_mix, ruled_case

from vrplite_batch import InputError, evaluate, read_case, solve
from vrplite_batch.compile.tuning import TABLES

QUICK = {"method": "search", "search_iterations": 0, "threads": 1}


def random_routes(case, judge, rng):
    routes, groups = {vehicle: [] for vehicle in range(len(case.vehicles))}, set()
    for number, rider in enumerate(case.passengers):
        if rng.random() < 0.6 and judge.group[number] not in groups:
            groups.add(judge.group[number])
            route, at = rng.choice(list(routes.values())), 0
            for side in {"passenger": (0, 1), "line_haul": (1,), "back_haul": (0,)}[rider.kind]:
                at = rng.choice([len(route), rng.randint(at, len(route))])
                route.insert(at, 2 * number + side)
                at += 1
    return routes, groups


def as_frame(case, routes):
    rows = [
        (case.vehicles[v].id, ("pickup", "delivery")[stop & 1], case.passengers[stop >> 1].id)
        for v, route in routes.items()
        for stop in route
    ]
    return pd.DataFrame(rows, columns=["vehicle_id", "event", "passenger_id"])


def true_costs(case, judge, routes):
    stays, costs = case.settings.unused_vehicles == "stay", {}
    for vehicle, route in routes.items():
        runs = judge.cost(vehicle, ()) < math.inf
        if route:
            fits = runs and judge.fits(vehicle, route)
            costs[vehicle] = judge.cost(vehicle, route) if fits else math.inf
        elif runs and not stays:
            costs[vehicle] = judge.cost(vehicle, ())
    return costs


def check_random_plans(case, seed):
    judge, rng = Judge(case), random.Random(seed)
    for _ in range(4):
        routes, groups = random_routes(case, judge, rng)
        plan, costs = as_frame(case, routes), true_costs(case, judge, routes)
        broken = {case.vehicles[v].id for v, cost in costs.items() if cost == math.inf}
        started = solve(case, start_from=plan).solution
        assert judge.replay(started) == pytest.approx(started.upper_bound)
        if broken:
            with pytest.raises(InputError) as caught:
                evaluate(case, plan)
            named = {text.split("vehicle ")[1].split(",")[0] for text in caught.value.messages}
            assert named == broken
            assert any("starting plan leaves out" in text for text in started.warnings)
        else:
            cost, judged = (
                sum(costs.values()) + judge.penalties(groups),
                evaluate(case, plan).solution,
            )
            assert judged.upper_bound == pytest.approx(cost) == judge.replay(judged)
            assert judged.lower_bound <= started.upper_bound + 1e-5 <= cost + 2e-5


@pytest.mark.parametrize("seed", range(28))
def test_a_plan_gets_its_true_cost_or_its_broken_vehicles(tmp_path, seed):
    check_random_plans(read_case(ruled_case(tmp_path, seed, random_mix(seed)), QUICK), seed)


@pytest.mark.parametrize("seed", range(40, 80))
def test_so_it_does_when_time_runs_out_for_the_travel_table(tmp_path, seed, monkeypatch):
    tune(monkeypatch, TABLES, share=0)
    check_random_plans(read_case(ruled_case(tmp_path, seed, random_mix(seed)), QUICK), seed)


@pytest.mark.parametrize("method", ["auto", "lagrangian", "column_generation", "branch_and_price"])
@pytest.mark.parametrize("seed", range(4))
def test_the_best_plan_stays_the_best_by_any_method(tmp_path, seed, method):
    folder = ruled_case(tmp_path, seed, random_mix(seed))
    best, case = solve(read_case(folder)), read_case(folder, {"method": method})
    for again in (solve(case, start_from=best), evaluate(case, best)):
        assert again.solution.upper_bound == pytest.approx(best.solution.upper_bound)
        assert again.solution.lower_bound <= best.solution.upper_bound + 1e-5


@pytest.mark.parametrize("seed", range(12))
def test_sampled_legs_change_no_verdict_and_no_cost(tmp_path, seed, monkeypatch):
    tune(monkeypatch, TABLES, most_samples=60)
    rules = ["tod", "flex", *[rule for rule in random_mix(seed) if rule != "distance"]]
    case = read_case(ruled_case(tmp_path, seed, rules), QUICK)
    check_random_plans(case, seed)
    first = solve(case)

    tune(monkeypatch, TABLES, most_samples=25)
    assert evaluate(case, first).solution.upper_bound <= first.solution.upper_bound + 1e-6
