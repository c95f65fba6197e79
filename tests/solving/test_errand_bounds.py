"""Cases made to catch a bound that overlooks an errand, and plans too large for the brute force."""

import pytest
from support.brute_force import Judge
from support.cases import incumbent_of, solved, table, write_case
from support.day_rules import day_case
from support.depot import ELECTRIC, depot_case, order, rider, van
from support.every_bound import claims_against_the_optimum

from vrplite_batch import InputError, solve
from vrplite_batch.solving.bounds import projections
from vrplite_batch.solving.bounds.first import bound_at_once
from vrplite_batch.solving.bounds.spanning import spanning_steps
from vrplite_batch.solving.incumbent import STRICT
from vrplite_batch.solving.route.packed import costed, pack
from vrplite_batch.solving.search import search, tuning
from vrplite_batch.solving.search.search import Search
from vrplite_batch.solving.steps import in_time

METHODS = ["auto", "search", "lagrangian", "column_generation", "branch_and_price"]
# One van makes four trips of 20 minutes. Counted by their loads, four vans would be needed.
SHUTTLE = [order(f"o{n}", capacity=2) for n in range(4)]
SHUTTLE += [van(f"v{n}", reload_minutes=0, fixed_cost=500) for n in range(4)]


@pytest.mark.parametrize("method", METHODS)
def test_loads_do_not_count_the_vehicles_that_reload(tmp_path, method):
    solution = solve(depot_case(tmp_path, SHUTTLE, method=method, vehicle_wait_cost=0)).solution
    assert solution.upper_bound == pytest.approx(580)
    assert max(record.lower_bound for record in solution.bound_log) <= 580 + 1e-5


def test_the_trips_and_the_tree_see_every_trip(tmp_path):
    depot_case(tmp_path, SHUTTLE)
    claims = claims_against_the_optimum(tmp_path, 0.1)
    assert 80 <= claims["first"]["trips:trip_shares"] <= 580
    assert 80 <= claims["spanning"]["spanning_tree"] <= 580


def test_a_projection_that_fails_its_check_is_dropped(tmp_path, monkeypatch):
    depot_case(tmp_path, SHUTTLE)
    incumbent, honest = incumbent_of(tmp_path)[2], projections._Trips.problem
    monkeypatch.delenv(STRICT)
    monkeypatch.setattr(
        projections._Trips, "problem", lambda trips: honest(trips)._replace(travel_rate=50.0)
    )
    incumbent.offer(Search(incumbent).complete(incumbent.plan))
    bound_at_once(incumbent)
    assert any("`trips` failed its check" in warning for warning in incumbent.warnings)
    assert {source.split(":")[0] for source in incumbent.claims} == {"no_errands"}
    assert incumbent.lower_bound <= 580


def test_a_break_may_sit_out_a_slow_period_among_many_hauls(tmp_path):
    """The way out takes 10 minutes after the break, and would take 37 without it."""
    rest = {"break_minutes": 30, "break_time_start": "8:00", "break_time_end": "8:00"}
    link = {"link_id": 1, "from_node_id": "a", "to_node_id": "b", "directed": 0}
    folder = write_case(
        tmp_path,
        {},
        node="node_id\na\nb\n",
        link=table([link | {"length": 5, "free_speed": 30}]),
        link_tod="link_id,time_day,free_speed\n1,11111111_0800_0830,3\n",
        agent=table([*(order(f"o{n}") for n in range(21)), van(capacity=21, **rest)]),
        settings="length_unit: mile\ntime_step_seconds: 60\ndummy_link_minutes: 0\n",
    )
    relaxed = incumbent_of(folder, vehicle_wait_cost=0)[2].relaxed
    assert costed(relaxed, pack([0], [tuple(range(0, 42, 2))])).cost[0] <= 20
    result = solved(folder, method="lagrangian", vehicle_wait_cost=0, time_limit_seconds=1)
    assert result.solution.upper_bound == pytest.approx(20)
    assert max(record.lower_bound for record in result.solution.bound_log) <= 20 + 1e-5


@pytest.mark.parametrize(
    ("name", "columns", "settings"),
    [
        ("reload_minutes", {"reload_minutes": 5}, {}),
        ("overtime_after", {"overtime_after": 5}, {}),
        ("max_stops", {"max_stops": 2}, {}),
        ("battery_kwh", ELECTRIC, {}),
        ("all_or_none", {}, {}),
        ("balance_cost", {}, {"balance_cost": 1}),
        ("alight_first", {}, {"alight_first": True}),
    ],
)
def test_the_arc_model_refuses_each_rule_by_name(tmp_path, name, columns, settings):
    both = {"all_or_none": "x"} if name == "all_or_none" else {}
    rows = [rider("out", "a", "b", **both), rider("back", "b", "a", **both), van(**columns)]
    with pytest.raises(InputError, match=name):
        solve(depot_case(tmp_path, rows, method="arc_milp", **settings))


@pytest.mark.parametrize("seed", range(4))
def test_a_plan_that_was_searched_in_parts_keeps_the_rules(tmp_path, monkeypatch, seed):
    rules = ["reloads", "releases", "battery", "bundles", "breaks", "alight", "stay"]
    folder = day_case(tmp_path, seed, [*rules, ["hauls", "mixed"][seed % 2]], 40, vehicles=12)
    small = tuning.FOR_TRIPS._replace(part_passengers=8, least_part_routes=1)
    monkeypatch.setattr(search, "tuning_for", lambda _: small)
    split, counts = search.split, []
    monkeypatch.setattr(search, "split", lambda *given: counts.append(given[3]) or split(*given))
    result = solved(folder, method="search", search_iterations=800, threads=2)
    judge, solution = Judge(result.case), result.solution
    assert judge.replay(solution) == pytest.approx(solution.upper_bound)
    assert max(counts) > 1
    assert any(v.stop in judge.errands_of(t.vehicle) for t in solution.trips for v in t.visits)


@pytest.mark.filterwarnings("error")
def test_the_tree_takes_a_vast_penalty_for_a_stop_at_the_depot(tmp_path):
    depot_case(tmp_path, [order("here", "a", unserved_penalty=10**9), order("b"), SHUTTLE[-1]])
    incumbent = incumbent_of(tmp_path)[2]
    incumbent.offer(Search(incumbent).complete(incumbent.plan))
    in_time(incumbent.budget, spanning_steps(incumbent))
    assert 0 < incumbent.claims["spanning_tree"] <= incumbent.plan.cost + 1e-5
