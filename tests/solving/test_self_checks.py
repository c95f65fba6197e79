"""A false bound is dropped and reported, and never taken for a proof."""

import random
from dataclasses import fields, replace

import numpy as np
import pytest
from support import every_bound
from support.cases import agents, bus_case, incumbent_of, pooling_case, solved, table, write_case
from support.every_bound import bound_by_flow
from support.odd_cases import odd_case

from vrplite_batch import InputError, Settings
from vrplite_batch.model import rules as declared
from vrplite_batch.model.case import Passenger, Vehicle
from vrplite_batch.model.rules import Bound, Rule
from vrplite_batch.solving.bounds import first
from vrplite_batch.solving.bounds.relaxations import unpaired
from vrplite_batch.solving.bounds.relaxations.seats import by_seats
from vrplite_batch.solving.incumbent import STRICT, FalseBoundError
from vrplite_batch.solving.master.lp import Master
from vrplite_batch.solving.pricing.choosing import check_graph
from vrplite_batch.solving.pricing.pickup_delivery.exploring import complete_graph
from vrplite_batch.solving.route.plan import make_plan
from vrplite_batch.solving.search.search import Search


@pytest.fixture
def as_for_users(monkeypatch):
    monkeypatch.delenv(STRICT)


def with_a_plan(folder, **settings):
    _, _, incumbent = incumbent_of(folder, **settings)
    incumbent.offer(Search(incumbent).complete(incumbent.plan))
    return incumbent


@pytest.mark.parametrize("seed", [*range(8), 1230])  # the last has idle vans of a billion seats
def test_no_relaxation_passes_the_best_plan_of_an_odd_case(tmp_path, seed):
    folder = odd_case(tmp_path, seed, random.Random(seed).randint(30, 150))
    assert "first" in every_bound.claims_against_the_best_plan(folder, 0.15)


@pytest.mark.parametrize("seed", range(20))
def test_nor_the_optimum_of_a_tiny_one(tmp_path, seed):
    claims = every_bound.claims_against_the_optimum(odd_case(tmp_path, seed, 3), 0.03)
    assert not claims or "first" in claims


def test_a_bound_above_the_plan_is_dropped_with_all_it_claimed(tmp_path, as_for_users):
    incumbent = with_a_plan(pooling_case(tmp_path, 1))
    incumbent.raise_bound(Bound.VISITS, 5)
    incumbent.raise_bound(Bound.SEATS, incumbent.plan.cost - 1)
    incumbent.record("seats")
    incumbent.raise_bound(Bound.SEATS, incumbent.plan.cost + 1)
    incumbent.raise_bound(Bound.SEATS, 6)
    assert not incumbent.proven and incumbent.lower_bound == incumbent.log[-1].lower_bound == 5
    assert len(incumbent.warnings) == 1 and "`seats` failed its check" in incumbent.warnings[0]


def test_so_is_one_that_a_later_plan_beats(tmp_path, as_for_users):
    _, _, incumbent = incumbent_of(pooling_case(tmp_path, 1))
    incumbent.raise_bound(Bound.UNPAIRED, incumbent.plan.cost - 1)
    incumbent.offer(Search(incumbent).complete(incumbent.plan))
    assert incumbent.lower_bound == 0 and incumbent.dropped == {Bound.UNPAIRED}


def test_in_tests_it_fails(tmp_path):
    with pytest.raises(FalseBoundError):
        with_a_plan(pooling_case(tmp_path, 1)).raise_bound(Bound.DP, np.inf)


@pytest.mark.parametrize("method", ["auto", "lagrangian", "column_generation", "branch_and_price"])
def test_a_run_with_a_faulty_dp_goes_on_and_says_so(tmp_path, monkeypatch, as_for_users, method):
    optimum, bound = solved(bus_case(tmp_path, 2)).solution.upper_bound, Master.bound
    monkeypatch.setattr(Master, "bound", lambda *given: bound(*given) + 10**6)
    result = solved(tmp_path, method=method, time_limit_seconds=2)
    assert result.bound_log.lower_bound.max() <= optimum + 1e-6
    assert "`dp` failed its check" in " ".join(result.warnings)


def test_a_relaxation_that_overcharges_a_route_is_never_believed(
    tmp_path, monkeypatch, as_for_users
):
    incumbent = with_a_plan(pooling_case(tmp_path, 1))
    dearer = np.zeros(incumbent.problem.passengers)
    dearer[incumbent.plan.routes[incumbent.plan.used[0]][0] // 2] = 999
    monkeypatch.setattr(first, "passenger_visiting_costs", lambda _: dearer)
    first.bound_at_once(incumbent)
    assert incumbent.dropped == {Bound.VISITS} and "a route of the plan" in incumbent.warnings[0]


def test_nor_is_a_graph_that_lacks_a_link_of_the_plan(tmp_path, as_for_users):
    incumbent = with_a_plan(pooling_case(tmp_path, 1))
    graph = complete_graph(incumbent.relaxed, incumbent.budget)
    check_graph(incumbent, graph)
    assert not incumbent.dropped
    permitted = np.ones((2 * incumbent.problem.passengers,) * 2, np.bool_)
    permitted[incumbent.plan.routes[incumbent.plan.used[0]][:2]] = False
    check_graph(incumbent, graph.keeping(permitted))
    assert "has no path" in incumbent.warnings[0]


def freight(folder, trucks):
    """Kilograms with three decimals, so that the trucks' seats are billions."""
    rows = [f"p{n},0,{1 + n % 3},{1 + (n + 1) % 3},{5 * n},,,,16971.63{n % 10}" for n in range(12)]
    rows += [f"v{n},1,1,1,0,0,,600,24000" for n in range(trucks)]
    return write_case(folder, agent=agents(*rows))


@pytest.mark.parametrize("trucks", [20, 100, 179])
def test_seats_are_counted_in_64_bits_and_never_listed(tmp_path, trucks):
    incumbent = with_a_plan(freight(tmp_path, trucks))
    with incumbent.budget.at_most(0.5):
        bound_by_flow(incumbent, by_seats)
    assert 0.3 * incumbent.plan.cost < incumbent.claims[Bound.SEATS] <= incumbent.plan.cost


def test_seats_that_overflowed_would_be_caught(tmp_path, as_for_users):
    def overflowing(problem, plan):
        relaxation = by_seats(problem, plan)
        vehicles = relaxation.network.vehicles.astype(np.int32)
        return replace(relaxation, network=replace(relaxation.network, vehicles=vehicles))

    bound_by_flow(incumbent := with_a_plan(freight(tmp_path, 179)), overflowing)
    assert incumbent.dropped == {Bound.SEATS} and not incumbent.claims


@pytest.mark.parametrize("faulty", [False, True])
def test_a_pickup_whose_delivery_is_skipped_does_not_swap_with_one_that_loads(
    tmp_path, monkeypatch, as_for_users, faulty
):
    rows = "b,0,1,3,0,50,,,3", "a,0,1,2,1,50,,,3", "v,1,1,1,0,0,,,4"
    _, _, incumbent = incumbent_of(write_case(tmp_path, agent=agents(*rows)))
    incumbent.offer(make_plan(incumbent.problem, [(2, 3, 0, 1)]))
    kept, swaps = np.array([True, True, True, False]), unpaired.out_of_order
    monkeypatch.setattr(unpaired, "spaced_out", lambda *_: (60, kept))
    if faulty:
        monkeypatch.setattr(unpaired, "out_of_order", lambda _: swaps(incumbent.basic.stops[:3]))
    bound_by_flow(incumbent, unpaired.unpaired)
    assert (Bound.UNPAIRED in incumbent.claims, bool(incumbent.dropped)) == (not faulty, faulty)


def test_a_stop_at_the_very_end_of_an_open_route_costs_only_its_dummy_links(tmp_path):
    rider = {"agent_id": "p", "agent_type": "line_haul", "from_node_id": "", "to_node_id": 2}
    van = {"agent_id": "v", "agent_type": 1, "from_node_id": 1, "arrival_time_end": 60}
    result = solved(write_case(tmp_path, agent=table([rider | {"arrival_time_start": 59.5}, van])))
    assert result.solution.status == "optimal" and result.solution.served == 1


def test_under_a_rule_that_nobody_has_declared_no_bound_is_taken(tmp_path, monkeypatch):
    for bound, rules in declared.BOUNDS.items():
        monkeypatch.setitem(declared.BOUNDS, bound, rules - {Rule.STAYING})
    monkeypatch.setitem(declared.METHODS, "lagrangian", declared.BOUNDS[Bound.DP])
    folder = pooling_case(tmp_path, 1, 5)
    assert solved(folder, unused_vehicles="stay", time_limit_seconds=2).solution.lower_bound == 0
    with pytest.raises(InputError, match="cannot honour `unused_vehicles: stay`"):
        solved(folder, unused_vehicles="stay", method="lagrangian")


def test_whoever_adds_a_field_must_say_whether_it_is_a_rule():
    """If it changes which plans are allowed or what they cost, it needs a Rule in model/rules.py.
    Then count it here."""
    assert [len(fields(kind)) for kind in (Passenger, Vehicle, Settings)] == [22, 22, 72]
