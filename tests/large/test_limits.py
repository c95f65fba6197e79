"""Which cases are planned in parts, which are refused, and what a short limit leaves."""

import json
import re
import threading

import pytest
from support.auditor import audit
from support.cases import errors_of, random_case, read_rows, solved

from vrplite_batch import InputError, read_case, solve, write_results
from vrplite_batch.budget import Budget
from vrplite_batch.large.coordinator import Coordinator
from vrplite_batch.large.travel import Travel
from vrplite_batch.reading import limits, size
from vrplite_batch.runs.large_run import LargeRun
from vrplite_batch.runs.solver import Watcher, find_solution
from vrplite_batch.writing import csv_text, trajectory
from vrplite_batch.writing.report import excerpt, page


@pytest.fixture
def crowd(tmp_path):
    return random_case(tmp_path / "case", 2, passengers=60, vehicles=12)


def test_no_table_has_all_the_stops(crowd, in_parts, monkeypatch):
    sizes, compiled = [], Travel.compiled

    def noted(travel, problem, *rest):
        sizes.append(problem.passengers)
        return compiled(travel, problem, *rest)

    monkeypatch.setattr(Travel, "compiled", noted)
    solved(crowd, search_iterations=1000)
    assert len(sizes) > 10 and max(sizes) < 45


@pytest.mark.parametrize(
    ("settings", "has_plan", "expected"),
    [({}, False, True), ({}, True, False), ({"method": "lagrangian"}, False, False)],
)
def test_what_had_the_whole_table_keeps_it(crowd, monkeypatch, settings, has_plan, expected):
    monkeypatch.setattr(size, "MOST_BOUNDED_PASSENGERS", 50)
    assert size.is_large(read_case(crowd, settings), has_plan) == expected


def test_what_needs_the_whole_table_is_refused_beyond_it(crowd, monkeypatch):
    plan = solved(crowd, search_iterations=10, method="search")
    monkeypatch.setattr(limits, "TABLED_PASSENGERS", 50)
    words = "takes at most 50 passengers, and the case has 60"
    assert f"`method: lagrangian` {words}" in errors_of(crowd, method="lagrangian")
    with pytest.raises(InputError, match=f"now {words}"):
        solve(read_case(crowd), start_from=plan, now=20)
    assert size.is_large(read_case(crowd), True) and read_case(crowd, {"dispatch": "live"})


def test_without_time_nobody_is_planned_and_all_are_told(crowd):
    case = read_case(crowd, {"time_limit_seconds": 0.001})
    solution = LargeRun(case, Budget(0, 1, started=0), None, None).solve()
    assert solution.served == solution.lower_bound == 0 and solution.most_served == 60
    assert all(outcome.reason.startswith("time ran out") for outcome in solution.outcomes)
    assert any("Raise time_limit_seconds" in warning for warning in solution.warnings)


def test_ctrl_c_before_the_first_plan_leaves_no_result(crowd, in_parts, monkeypatch):
    interrupt = threading.Event()
    monkeypatch.setattr(Coordinator, "first_plan", lambda _: interrupt.set())
    with pytest.raises(KeyboardInterrupt):
        find_solution(read_case(crowd), Watcher(interrupt=interrupt))


def test_the_files_are_the_same_in_blocks(crowd, in_parts, tmp_path, monkeypatch):
    audit(result := solved(crowd, search_iterations=200))
    write_results(result, tmp_path / "whole")
    for module in (csv_text, trajectory):
        monkeypatch.setattr(module, "ROWS_AT_ONCE", 7)
    write_results(result, tmp_path / "blocks")
    for file in (tmp_path / "whole").glob("*.csv"):
        assert file.read_bytes() == (tmp_path / "blocks" / file.name).read_bytes()
    written = read_rows(tmp_path / "blocks" / "passenger.csv")
    assert [row["geometry"] for row in written] == result.passengers["geometry"].tolist()


@pytest.mark.parametrize("cap", [(excerpt, "MOST_REQUESTS", 20), (page, "MOST_BYTES", 15_000)])
def test_a_large_report_says_what_it_leaves_out(crowd, tmp_path, monkeypatch, cap):
    monkeypatch.setattr(*cap)
    write_results(result := solved(crowd, search_iterations=200, method="search"), tmp_path / "out")
    text = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    plan = json.loads(re.search(r'id="plan">(.*?)</script>', text)[1])
    assert "too large to play in full" in text and plan["isExcerpt"]
    assert 0 < len(plan["vehicles"]) < len(result.solution.trips)
    stops = [stop for vehicle in plan["vehicles"] for stop in vehicle["stops"]]
    assert all(place is not None for _, _, place, *_ in stops)
    assert all(plan["passengers"][rider] for _, rider, *_ in stops if rider is not None)
