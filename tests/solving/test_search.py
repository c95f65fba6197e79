import pytest
from support.brute_force import Judge
from support.cases import STUDIES, agents, incumbent_of, random_case, solved, write_case
from support.odd_cases import odd_case

from vrplite_batch import read_case
from vrplite_batch.budget import Budget
from vrplite_batch.compile.preparing import prepare
from vrplite_batch.model.stops import ABSENT, agent_of
from vrplite_batch.network.classes import FleetRoads
from vrplite_batch.solving.methods.improver import Improver
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.plan import make_plan
from vrplite_batch.solving.search import decomposition, search, tuning
from vrplite_batch.solving.search.insertion import Inserter


@pytest.mark.parametrize(
    "rules", [(), ("ride", "flex"), ("tod",), ("mixed",), ("hauls", "flex")], ids="+".join
)
@pytest.mark.parametrize("seed", range(12))
def test_an_insertions_predicted_cost_is_the_least_real_cost(tmp_path, seed, rules):
    case, budget = read_case(random_case(tmp_path, seed, rules, passengers=9)), Budget(60, 1)
    problem = prepare(case, FleetRoads(case), budget).problem
    incumbent = RoadIncumbent(problem, case.settings, budget)
    full, misses = search.Search(incumbent).complete(incumbent.plan), 0
    for rider in range(problem.passengers):
        plan = make_plan(
            problem, [tuple(s for s in route if s >> 1 != rider) for route in full.routes]
        )
        second = [] if problem.stops["kind"][2 * rider + 1] == ABSENT else [2 * rider + 1]
        tried = [
            [
                *plan.routes[:v],
                (*r[:i], 2 * rider, *r[i:j], *second, *r[j:]),
                *plan.routes[v + 1 :],
            ]
            for v, r in enumerate(plan.routes)
            for i in range(len(r) + 1)
            for j in range(i, len(r) + 1)
        ]
        real = [make_plan(problem, routes).routing_cost - plan.routing_cost for routes in tried]
        predicted = pytest.approx(Inserter(problem, plan.routes).added_cost(rider))
        assert predicted in real
        misses += min(real) != predicted
    # A later leg may escape a slow period, which the shortlist's estimates do not foresee.
    assert misses <= ("tod" in rules)


@pytest.mark.parametrize("method", ["search", "auto"])
def test_the_same_seed_threads_and_iterations_give_the_same_plan(method):
    settings = {
        "method": method,
        "search_iterations": 400,
        "threads": 2,
        "seed": 5,
        "gap_tolerance": 0.6,
    }
    one, other = (solved(STUDIES / "town", **settings).trajectory for _ in range(2))
    assert one.equals(other)


def test_a_counted_search_ends_by_its_count():
    solution = solved(STUDIES / "town", method="search", search_iterations=20_000).solution
    assert solution.stopped_by == "iterations"


@pytest.mark.parametrize("rules", [(), ("mixed",), ("hauls",)], ids="+".join)
def test_a_plan_searched_in_parts_is_valid(tmp_path, monkeypatch, rules):
    small = tuning.FOR_PAIRS._replace(part_passengers=10, least_part_routes=1)
    monkeypatch.setattr(search, "tuning_for", lambda _: small)
    folder = random_case(tmp_path, 1, rules, passengers=50, vehicles=14)
    result = solved(folder, method="search", search_iterations=1500, threads=2)
    assert Judge(result.case).replay(result.solution) == pytest.approx(result.solution.upper_bound)
    assert result.summary.served[0] >= 20


def test_a_long_fleet_minimisation_gives_up_where_no_vehicle_can_be_spared(tmp_path):
    rows = "a,0,1,2,0,5,,,1", "b,0,3,2,0,5,,,1", "u,1,1,1,0,0,,,1", "v,1,3,3,0,0,,,1"
    _, _, incumbent = incumbent_of(write_case(tmp_path, agent=agents(*rows)), fixed_cost=100)
    improver = Improver(incumbent)
    improver.first_plan()
    incumbent.lower_bound = 0.0
    improver.save_vehicles()
    assert len(incumbent.plan.used) == 2
    assert not incumbent.budget.spent


def test_a_fixed_cost_empties_a_vehicle(tmp_path):
    rows = "a,0,1,2,0,60,,,1", "b,0,3,2,0,60,,,1", "u,1,1,1,0,0,,,1", "v,1,3,3,0,0,,,1"
    folder = write_case(tmp_path, agent=agents(*rows))
    used = [
        solved(
            folder, method="search", search_iterations=500, fixed_cost=cost
        ).summary.vehicles_used[0]
        for cost in (0, 100)
    ]
    assert used == [2, 1]


def test_an_alternative_that_finds_no_place_leaves_the_route_of_another_alone(
    tmp_path, monkeypatch
):
    anneal, agreed = decomposition.anneal, []

    def checked(problem, tours, *others):
        done = anneal(problem, tours, *others)
        on_routes = [-1] * len(tours.vehicle_of)
        for vehicle, length in enumerate(tours.length):
            for stop in tours.stops[vehicle, 1 : length - 1]:
                on_routes[agent_of(stop)] = vehicle
        agreed.append(all((tours.vehicle_of == on_routes)[: problem.passengers]))
        return done

    monkeypatch.setattr(decomposition, "anneal", checked)
    folder = odd_case(tmp_path, 449, 54, working_day=True)  # groups, reloads and batteries
    solved(folder, method="search", search_iterations=40_000, threads=1)
    assert agreed and all(agreed)
