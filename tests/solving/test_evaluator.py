"""What the evaluator can time beyond what a case can yet state: profiles and start states."""

import numpy as np
import pytest
from support.cases import agents, incumbent_of, write_case
from support.rules import random_mix, ruled_case

from vrplite_batch.model.problem import UNREACHABLE
from vrplite_batch.model.stops import BREAK, DESTINATION, LINE_HAUL, ORIGIN, agent_of
from vrplite_batch.solving.bounds.bounder import Bounder
from vrplite_batch.solving.pricing.pickup_delivery.exploring import complete_graph
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.packed import pack, schedules_of
from vrplite_batch.solving.route.plan import make_plan
from vrplite_batch.solving.search.insertion import Inserter
from vrplite_batch.solving.search.search import Search
from vrplite_batch.solving.steps import in_time


def slowed(problem):
    """The same problem twice: with one slow profile, and with that as the second of two."""
    tables = {"travel": np.minimum(problem.travel + problem.travel // 3, UNREACHABLE)}
    tables["distance"] = 1.25 * problem.distance
    both = {name: np.concatenate((getattr(problem, name), slow)) for name, slow in tables.items()}
    second = problem._replace(**both, agents=problem.agents.copy())
    second.shifts["profile"] = 1
    return problem._replace(**tables), second


@pytest.mark.parametrize("seed", range(16))
def test_a_vehicle_drives_by_its_own_profile(tmp_path, seed):
    rules = [rule for rule in random_mix(seed) if rule != "tod"] * (seed % 4 > 0)
    case, _, usual = incumbent_of(ruled_case(tmp_path, seed, rules, passengers=6))
    alone, second = (
        RoadIncumbent(each, case.settings, usual.budget) for each in slowed(usual.problem)
    )
    if alone.plan.cost == np.inf:
        pytest.skip("a vehicle is too slow to run")
    routes = Search(alone).complete(alone.plan).routes
    packed = pack(range(len(routes)), routes)
    assert schedules_of(second.problem, packed) == schedules_of(alone.problem, packed)
    for rider in range(usual.problem.passengers):
        others = [tuple(stop for stop in route if agent_of(stop) != rider) for route in routes]
        one, other = (Inserter(each.problem, others).added_cost(rider) for each in (alone, second))
        assert one == pytest.approx(other, nan_ok=True)
    for each in (alone, second):
        each.offer(make_plan(each.problem, routes))
        tree = Bounder(each, complete_graph(each.problem, each.budget)).tree()
        in_time(each.budget, tree.steps())
    assert second.proven and second.plan.cost == pytest.approx(alone.plan.cost)


@pytest.fixture
def with_a_break(tmp_path):
    """A delivery to node 3, and a break that is best taken at the depot."""
    rows = "p,line_haul,,3,,,20,5,1,,,", "v,1,1,1,0,0,,,4,5,0,25"
    extra = ",break_minutes,break_time_start,break_time_end"
    return incumbent_of(
        write_case(tmp_path, agent=agents(*rows, extra=extra)), time_step_seconds=60
    )[2].problem


def timed(problem, route):
    (schedule,) = schedules_of(problem, pack([0], [route]))
    return schedule.cost, problem.stops["kind"][schedule.visits].tolist(), schedule.starts


def test_a_break_is_one_of_the_visits(with_a_break):
    assert timed(with_a_break, (0,))[1:] == (
        [ORIGIN, BREAK, LINE_HAUL, DESTINATION],
        [0, 0, 20, 28],
    )


def test_a_rider_on_board_at_the_start_is_delivered_and_puts_the_break_off(with_a_break):
    with_a_break.origins["boarding"], with_a_break.first_stops["boarding"] = 1, -1
    assert timed(with_a_break, (0,))[1:] == (
        [ORIGIN, LINE_HAUL, BREAK, DESTINATION],
        [0, 20, 20, 33],
    )
    assert timed(with_a_break, ())[0] == np.inf
