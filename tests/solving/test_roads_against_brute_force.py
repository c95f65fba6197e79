import random

import numpy as np
import pytest
from support.cases import incumbent_of, tune
from support.every_bound import claims_against_the_optimum
from support.judging import assert_proven, judged
from support.rules import random_mix, ruled_case

from vrplite_batch.compile.tuning import TABLES
from vrplite_batch.model.problem import FASTEST, UNREACHABLE
from vrplite_batch.network import travel_table

ROADS = [["classes"], ["turns"], ["classes", "turns"]]


@pytest.mark.parametrize("rules", ROADS, ids="+".join)
@pytest.mark.parametrize("seed", range(10))
def test_each_is_proven_without_a_first_plan(tmp_path, no_first_plan, monkeypatch, seed, rules):
    monkeypatch.setattr(travel_table, "LEAST_ROWS_TO_CONTRACT", 50 * (seed < 5))
    others = [[], ["ride", "flex"], ["hauls"], ["mixed", "distance"], ["tod"]][seed % 5]
    assert_proven(ruled_case(tmp_path, seed, [*rules, *others]), method="branch_and_price")


@pytest.mark.parametrize("seed", range(10, 40))
def test_mixes_are_proven(tmp_path, seed):
    assert_proven(ruled_case(tmp_path, seed, [*ROADS[seed % 3], *random_mix(seed)]))


@pytest.mark.parametrize("seed", range(40, 52))
def test_hauls_are_priced_on_their_vehicle_s_own_legs(tmp_path, no_first_plan, seed):
    others = random.Random(seed).choice([[], ["tod"], ["soft"], ["groups", "open"]])
    folder = ruled_case(tmp_path, seed, [*ROADS[seed % 3], "hauls", *others], passengers=5)
    assert_proven(folder, method="branch_and_price", distance_cost=seed % 2 * ("tod" not in others))


@pytest.mark.parametrize("seed", range(52, 64))
def test_the_search_alone_keeps_to_the_roads(tmp_path, seed):
    folder = ruled_case(tmp_path, seed, [*ROADS[seed % 3], *["mixed"] * (seed % 2)])
    solution, optimum = judged(folder, method="search", search_iterations=3000)
    assert solution.upper_bound >= optimum - 1e-5


@pytest.mark.parametrize("seed", range(64, 76))
def test_every_relaxation_is_true(tmp_path, seed):
    folder = ruled_case(tmp_path, seed, [*ROADS[seed % 3], *random_mix(seed)[-2:]], passengers=3)
    claims = claims_against_the_optimum(folder, 0.05)
    assert not claims or "first" in claims


@pytest.mark.parametrize("seed", range(76, 80))
def test_sampled_rush_hours_keep_to_the_roads(tmp_path, monkeypatch, seed):
    tune(monkeypatch, TABLES, most_samples=80)
    folder = ruled_case(tmp_path, seed, ["classes", "turns", "tod"], step=10, passengers=3)
    solution, optimum = judged(folder, method="column_generation")
    assert solution.upper_bound >= optimum - 1e-5


@pytest.mark.parametrize("seed", range(80, 92))
def test_no_way_through_a_stop_beats_the_bounds_layer(tmp_path, seed):
    case, prepared, _ = incumbent_of(ruled_case(tmp_path, seed, ["classes", "turns"], passengers=6))
    problem, dummies = prepared.problem, 2 * case.dummy_ticks
    least, vias = problem.travel[FASTEST], np.unique(problem.passenger_stops["place"])
    for profile in np.unique(problem.shifts["profile"]):
        legs = problem.travel[profile].astype(np.int64)
        through = (legs[:, vias, None] + legs[vias]).min(axis=1) - dummies
        assert (least <= legs).all()
        assert ((least <= through) | (least == UNREACHABLE)).all()
