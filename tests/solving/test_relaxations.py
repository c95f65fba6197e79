import random
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from support.brute_force import Judge
from support.cases import (
    agents,
    bus_case,
    delivery_case,
    incumbent_of,
    pooling_case,
    random_case,
    tune,
    write_case,
)
from support.every_bound import bound_by_flow

from vrplite_batch.solving.bounds.first import bound_at_once
from vrplite_batch.solving.bounds.flow import stages
from vrplite_batch.solving.bounds.full_loads import bound_by_assignment
from vrplite_batch.solving.bounds.haul_ascent import least_vehicles
from vrplite_batch.solving.bounds.relaxations.goals import by_goals
from vrplite_batch.solving.bounds.relaxations.sample import Sample
from vrplite_batch.solving.bounds.relaxations.seats import by_seats
from vrplite_batch.solving.bounds.relaxations.states import whole_states
from vrplite_batch.solving.bounds.relaxations.taking import pairs_steps, sample_steps
from vrplite_batch.solving.bounds.relaxations.unpaired import unpaired
from vrplite_batch.solving.bounds.tuning import FLOW
from vrplite_batch.solving.pricing.pickup_delivery.exploring import complete_graph
from vrplite_batch.solving.search.search import Search
from vrplite_batch.solving.steps import in_time

RULES = [(), ("flex",), ("mixed",), ("hauls", "flex"), ("mixed", "tod", "ride", "flex")]


@pytest.fixture(autouse=True)
def few_rounds(monkeypatch):
    tune(monkeypatch, FLOW, most_rounds=15)
    monkeypatch.setattr(stages, "MOST_CELLS", 20_000)


def with_a_poor_plan(folder, **settings):
    """A good plan would hide a false bound, which is clipped to it."""
    case, prepared, incumbent = incumbent_of(folder, **settings)
    incumbent.offer(Search(incumbent).complete(incumbent.plan))
    incumbent.plan = replace(incumbent.plan, cost=incumbent.plan.cost + 500)
    planned = prepared.passengers.tolist()
    return incumbent, Judge(case).optimum() - Judge(case).penalties(planned)


def all_states(incumbent):
    graph = complete_graph(incumbent.relaxed, incumbent.budget)
    bound_by_flow(incumbent, partial(whole_states, graph, incumbent.relaxed))


def some_states(incumbent):
    def build(problem, plan):
        sample = Sample(problem, plan, incumbent.budget, 1000)
        sample.size = min(sample.size, 3)
        return sample.relaxation()

    bound_by_flow(incumbent, build)


RELAXATIONS = {
    "unpaired": partial(bound_by_flow, build=unpaired),
    "seats": partial(bound_by_flow, build=by_seats),
    "states": all_states,
    "sample": some_states,
    "sample_by_the_clock": lambda each: in_time(each.budget, sample_steps(each, 1.0)),
    "pairs": lambda each: in_time(each.budget, pairs_steps(each)),
    "at once": bound_at_once,
}


def some_case(folder, seed):
    step = 60 if seed % 5 == 4 or seed % 2 else 7
    return random_case(folder, seed, RULES[seed % len(RULES)], step=step)


@pytest.mark.parametrize("seed", range(28))
def test_each_relaxation_is_true_by_itself(tmp_path, seed):
    incumbent, optimum = with_a_poor_plan(some_case(tmp_path, seed))
    for name, bound in RELAXATIONS.items():
        incumbent.lower_bound = 0.0
        bound(incumbent)
        assert incumbent.lower_bound <= optimum + 1e-6, name


@pytest.mark.parametrize("seed", range(10))
def test_a_relaxation_is_true_at_any_deadline(tmp_path, seed):
    incumbent, optimum = with_a_poor_plan(some_case(tmp_path, seed))
    for seconds in (0, 0.002, 0.01, 0.03):
        with incumbent.budget.at_most(seconds):
            bound_by_flow(incumbent, unpaired)
    assert incumbent.lower_bound <= optimum + 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_quick_rounds_on_few_nodes_prove_nothing(tmp_path, monkeypatch, seed):
    tune(monkeypatch, FLOW, nodes_per_row=1, nearest=1, nearest_depots=1)
    incumbent, optimum = with_a_poor_plan(pooling_case(tmp_path, seed, 7))
    all_states(incumbent)
    bound_by_flow(incumbent, unpaired)
    assert 0.5 * optimum < incumbent.lower_bound <= optimum + 1e-6


@pytest.mark.parametrize("seed", range(10))
def test_the_least_fleet_is_true(tmp_path, seed):
    folder = delivery_case(tmp_path, seed, 7)
    incumbent, optimum = with_a_poor_plan(folder, fixed_cost=300)
    bound_by_flow(incumbent, unpaired)
    assert incumbent.lower_bound <= optimum + 1e-6
    assert len(incumbent.plan.unserved) or "least_fleet" in [row.phase for row in incumbent.log]


@pytest.mark.parametrize("seed", range(12))
def test_the_flow_of_hauls_is_true_with_the_least_fleet(tmp_path, seed):
    incumbent, optimum = with_a_poor_plan(delivery_case(tmp_path, seed, 7, windows=seed % 3))
    bound_by_flow(incumbent, unpaired, least_vehicles(incumbent))
    assert 0.3 * optimum < incumbent.lower_bound <= optimum + 1e-6


@pytest.mark.parametrize("seed", range(11, 24))
def test_goals_and_ordered_stops_are_true_for_buses(tmp_path, seed):
    incumbent, optimum = with_a_poor_plan(bus_case(tmp_path, seed))
    for build in (partial(by_goals, incumbent.budget), unpaired):
        incumbent.lower_bound = 0.0
        bound_by_flow(incumbent, build)
        assert 0 < incumbent.lower_bound <= optimum + 1e-6


@pytest.mark.parametrize("seed", range(20))
def test_the_assignment_of_full_loads_is_a_true_bound(tmp_path, seed):
    folder, rng = random_case(tmp_path, seed, ("tod",) * (seed % 3 == 0)), random.Random(seed)
    rows = [f"{n},0,{rng.randrange(6)},{rng.randrange(6)},0,90,,,1,{n % 2}" for n in range(4)]
    rows += [f"{n},1,{rng.randrange(6)},{rng.randrange(6)},0,0,,,1," for n in range(2)]
    write_case(folder, {}, agent=agents(*rows, extra=",pickup_service_time"))
    rules = {"unused_vehicles": ("stay", "drive")[seed % 2], "shared_stops": seed % 4 > 1}
    costs = {"unserved_penalty": rng.choice([9, 500]), "fixed_cost": rng.choice([0, 5])}
    case, _, incumbent = incumbent_of(folder, **rules, **costs)
    bound_by_assignment(incumbent)
    assert 0 < incumbent.lower_bound <= Judge(case).optimum() + 1e-6


@pytest.mark.parametrize("case", [pooling_case, bus_case], ids=["rides", "buses"])
def test_exact_pairs_are_true_and_close_much_of_what_unpaired_stops_leave(tmp_path, case):
    gaps = np.zeros(2)
    for seed in range(5):
        incumbent, optimum = with_a_poor_plan(case(tmp_path / str(seed), seed, 6))
        in_time(incumbent.budget, pairs_steps(incumbent))
        own = [optimum - incumbent.claims[name] for name in ("unpaired", "pairs")]
        assert own[1] > -1e-6
        gaps += own
    assert gaps[1] < 0.7 * gaps[0] or case is bus_case  # whose like stops only `unpaired` orders
