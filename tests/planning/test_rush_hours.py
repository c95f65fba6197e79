"""Legs that are known only for slices of time, against the brute force's own."""

import random

import numpy as np
import pytest
from support.brute_force import Judge
from support.cases import agents, incumbent_of, random_case, solved, tune, write_case
from support.rules import ruled_case

from vrplite_batch.compile.tuning import TABLES
from vrplite_batch.kernels.decorators import kernel
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.problem import UNREACHABLE, Problem
from vrplite_batch.model.stops import ABSENT, DESTINATION
from vrplite_batch.solving.route.travel import leg_ticks

# For every slice, for some, and for none: the others are then worked out at fixed speeds.
SPEEDS = [12e6, 200, 1e-3]


def read_legs(problem: Problem, here: int, there: int, first: int, ticks: Ints) -> None:
    for offset in range(len(ticks)):
        ticks[offset] = leg_ticks(problem, 0, here, there, first + offset)


@pytest.fixture(scope="module")
def legs_of():
    return kernel(read_legs)


@pytest.mark.parametrize("seed", range(18))
def test_plans_are_never_too_hopeful_and_bounds_never_too_cautious(
    tmp_path, monkeypatch, legs_of, seed
):
    tune(monkeypatch, TABLES, most_samples=[60, 150][seed % 2])
    tune(monkeypatch, TABLES, roads_per_second=SPEEDS[seed % 3])
    case, prepared, _ = incumbent_of(random_case(tmp_path, seed, ("tod", "flex"), step=20))
    judge, stops, rng = Judge(case), prepared.problem.stops, random.Random(seed)
    assert prepared.problem.sample_step > 1
    for here in np.flatnonzero(~np.isin(stops["kind"], (ABSENT, DESTINATION))).tolist():
        there, first = rng.randrange(len(stops)), int(stops["opens"][here] + stops["service"][here])
        times = first + np.arange(min(stops["sample_count"][here] + 5, 90))
        longest, shortest = np.empty((2, len(times)), np.int32)
        legs_of(prepared.problem, here, there, first, longest)
        legs_of(prepared.relaxed, here, there, first, shortest)
        true = np.array(
            [judge.leg(*prepared.names[[here, there]], time) for time in times.tolist()]
        )
        usable = times + true <= stops["closes"].max()
        assert ((shortest <= true) & (true <= longest))[usable].all()
        for ticks in (shortest, longest):
            assert (np.diff(np.minimum(times + ticks, UNREACHABLE))[usable[1:]] >= 0).all()


@pytest.mark.parametrize("seed", range(12))
def test_the_written_plan_is_timed_at_its_cheapest(tmp_path, monkeypatch, seed):
    tune(monkeypatch, TABLES, most_samples=25)
    rules = ("tod", "flex", *[(), ("break",), ("ride", "shift")][seed % 3])
    result = solved(ruled_case(tmp_path, seed, rules), method="search", search_iterations=200)
    for trip in result.solution.trips:
        route = [visit.stop for visit in trip.visits[1:-1]]
        assert trip.cost == pytest.approx(Judge(result.case).cost(trip.vehicle, route))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("planned", ["whole", "in_parts", "live"])
@pytest.mark.parametrize("shift", ["7:40,10,7:59,0,4,", "7:30,20,7:59,0,4,19"])
def test_a_vehicle_that_only_just_gets_home_before_the_rush(
    tmp_path, monkeypatch, request, planned, shift
):
    tune(monkeypatch, TABLES, most_samples=8, roads_per_second=1e-3)
    if planned == "in_parts":
        request.getfixturevalue(planned)
    rows = "p,0,1,2,7:00,120,,,1,", "van,1,1,1,7:00,0,,11:00,4,", f"tight,1,1,2,{shift}"
    files = {
        "node.csv": "node_id\n1\n2\n",
        "link.csv": "link_id,from_node_id,to_node_id,length,free_speed\na,1,2,19,60\nb,2,1,19,60\n",
        "link_tod.csv": "link_id,time_day,free_speed\na,11111111_0800_0900,20\n",
        "agent.csv": agents(*rows, extra=",max_duration"),
    }
    settings = {"length_unit": "km", "speed_unit": "kph", "dummy_link_minutes": 0}
    settings |= {"time_limit_seconds": 1, "dispatch": "live" if planned == "live" else "ahead"}
    solution = solved(write_case(tmp_path, files), **settings).solution
    assert solution.lower_bound <= 57 <= solution.upper_bound < 1000  # so the rider is served


def test_a_run_says_when_its_limit_made_the_legs_coarse(tmp_path, monkeypatch):
    folder = random_case(tmp_path, 1, ("tod",))
    assert "coarse" not in " ".join(solved(folder).warnings)
    tune(monkeypatch, TABLES, roads_per_second=1e-3)
    assert "for every 15 minutes" in " ".join(solved(folder, time_limit_seconds=2).warnings)
