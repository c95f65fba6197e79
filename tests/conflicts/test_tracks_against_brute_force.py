import math

import pytest
from support.cases import solved, tune
from support.tracks import judge, least_cost, random_track

from vrplite_batch import read_case
from vrplite_batch.budget import Budget
from vrplite_batch.compile.records import whole_problem
from vrplite_batch.compile.track_records import build_track
from vrplite_batch.conflicts import methods
from vrplite_batch.conflicts.obstacles import cannot_pass
from vrplite_batch.conflicts.search.workers import Workers
from vrplite_batch.conflicts.tuning import TURNS

SIZES = [(0, 2), (1, 2), (2, 2), (0, 3)]


def check(result, optimum, proves):
    solution = result.solution
    assert solution.lower_bound <= optimum + 1e-9
    assert all(record.lower_bound <= optimum + 1e-9 for record in solution.bound_log)
    if solution.status != "no_plan":
        judge(result)
        assert solution.upper_bound >= optimum - 1e-9
    if proves:
        assert solution.stopped_by == "proof"
        assert solution.upper_bound == pytest.approx(optimum)


@pytest.fixture
def no_search(monkeypatch):
    """The search finds the optimum of a small case, which would hide a false proof."""
    monkeypatch.setattr(methods.TrackSolver, "route", lambda *_: None)
    monkeypatch.setattr(Workers, "work", lambda *_: None)
    monkeypatch.setattr(Workers, "work_beside", lambda workers, other, _: _alone(workers, other))


def _alone(workers, other):
    workers._incumbent.budget.map(lambda job: job(), [other])


@pytest.mark.parametrize("seed", range(32))
def test_auto_proves_the_optimum_or_that_there_is_no_plan(tmp_path, seed):
    folder = random_track(tmp_path, seed, *SIZES[seed % 4])
    check(solved(folder, threads=1 + seed % 3), least_cost(read_case(folder)), proves=True)


@pytest.mark.parametrize("seed", range(100, 118))
def test_each_exact_method_does_so_alone(tmp_path, monkeypatch, no_search, seed):
    folder = random_track(tmp_path, seed, *SIZES[seed % 3])
    optimum = least_cost(read_case(folder))
    limit = 20 if optimum < math.inf else 1.5  # the LP is slow to see that there is no plan
    check(solved(folder, method="branch_and_price", time_limit_seconds=limit), optimum, limit == 20)
    tune(monkeypatch, TURNS, first_lps=0)
    check(result := solved(folder), optimum, proves=True)
    assert "branch_and_price" not in set(result.bound_log.phase)


@pytest.mark.parametrize("seed", range(200, 212))
def test_the_dolls_and_the_beam_agree_with_it(tmp_path, monkeypatch, no_search, seed):
    folder = random_track(tmp_path, seed, 0, 3)
    optimum = least_cost(read_case(folder, {"depots": "off_track"}))
    monkeypatch.setattr(methods, "suits_lockstep", lambda _: False)
    monkeypatch.setattr(methods.Tree, "steps", lambda _: iter(()))
    limit = 20 if optimum < math.inf else 1.5
    check(solved(folder, depots="off_track", time_limit_seconds=limit), optimum, limit == 20)


@pytest.mark.parametrize("method", ["lagrangian", "column_generation", "search"])
@pytest.mark.parametrize("seed", range(300, 304))
def test_the_other_methods_keep_their_bounds_true(tmp_path, method, seed):
    folder = random_track(tmp_path, seed, *SIZES[seed % 3])
    counted = {"search_iterations": 300} if method == "search" else {}
    rule = ("polyak", "harmonic")[seed % 2]
    result = solved(folder, method=method, step_rule=rule, time_limit_seconds=1.5, **counted)
    check(result, least_cost(read_case(folder)), proves=False)


@pytest.mark.parametrize("seed", range(400, 460))
def test_two_that_cannot_pass_have_no_plan(tmp_path, seed):
    case = read_case(random_track(tmp_path, seed, 0, 2), {"depots": "on_track"})
    track = build_track(case, whole_problem(case), Budget(60, 1))
    assert not cannot_pass(track, 0, 1) or least_cost(case) == math.inf
