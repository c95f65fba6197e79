import threading

import pytest
from support.cases import STUDIES, read_rows, solved
from support.tracks import judge, track_case

from vrplite_batch import read_case, write_results
from vrplite_batch.cli import main
from vrplite_batch.conflicts.incumbent import TrackIncumbent
from vrplite_batch.runs import solver
from vrplite_batch.runs.solver import Watcher, find_solution
from vrplite_batch.writing.result import Result

LINE = ["a,b,0,2", "b,c,0,3"]
MEETING = ["east,1,a,c,0,0", "west,1,c,a,0,0"]


@pytest.fixture
def siding(tmp_path):
    return track_case(tmp_path, LINE, MEETING, ["a", "b,2", "c"], vehicle_wait_cost=1)


@pytest.fixture
def crowd(tmp_path):
    """Too many vehicles on a grid to prove."""
    cells = [(x, y) for x in range(7) for y in range(7)]
    links = [f"{x}_{y},{x + 1}_{y},0,1" for x, y in cells if x < 6]
    links += [f"{x}_{y},{x}_{y + 1},0,1" for x, y in cells if y < 6]
    fleet = [f"{x}{y},1,{x}_{y},{6 - x}_{6 - y},0,0" for x, y in cells[:21]]
    return track_case(tmp_path, links, fleet, headway_seconds=0, vehicle_wait_cost=1)


def test_the_passing_order_says_who_holds_each_place_when(siding):
    result = solved(siding)
    turns = result.passing_order.query("place_type == 'link' and place_id == '2'")
    columns = ["order", "vehicle_id", "entry_time", "exit_time", "clear_time", "wait_time"]
    assert turns[columns].to_numpy().tolist() == [[1, "west", 0, 3, 4, 0], [2, "east", 4, 7, 8, 2]]
    assert result.vehicles.held_up_time.tolist() == [2, 0]


def test_the_closing_words_name_the_contested_places(siding, capsys):
    assert main([str(siding)]) == 0
    assert "for 2.0 minutes. They wait longest for b to c." in capsys.readouterr().out
    assert len(read_rows(siding / "output" / "passing_order.csv")) == 10


def test_a_line_has_a_train_graph_and_a_warehouse_none(tmp_path):
    for name, is_line in (("single_track", True), ("warehouse", False)):
        result = solved(STUDIES / name, method="search", search_iterations=100)
        page = (write_results(result, tmp_path / name).folder / "report.html").read_text("utf-8")
        assert ("A train graph" in page) == is_line


def test_an_idle_vehicle_moves_aside_and_returns(tmp_path):
    result = solved(track_case(tmp_path, [*LINE, "b,bay,0,1"], ["v,1,a,c,0,0", "idle,1,b,b,0,0"]))
    judge(result)
    assert "bay" in set(result.trajectory.query("vehicle_id == 'idle'").node_id)


def test_who_serves_is_chosen_with_the_conflicts_in_view(tmp_path):
    links = ["near,gate,0,1", "gate,load,0,1", "far,load,0,3", "load,dock,0,1", "x,gate,0,1"]
    agents = ["p,0,load,dock,0,20,,,,,1", "near,1,near,near,0,0,,,,,1", "far,1,far,far,0,0,,,,,1"]
    folder = track_case(tmp_path, links, [*agents, "parked,1,gate,gate,0,0,,,,,0"])
    assert solved(folder).passengers.vehicle_id[0] == "far"
    assert solved(folder, conflicts=False).passengers.vehicle_id[0] == "near"


def test_the_lagrangian_loop_logs_the_prices_of_conflicts(siding):
    result = solved(siding, method="lagrangian")
    table_ = result.conflict_price_log
    assert table_.price.max() > 0 and "2" in set(table_.query("place_type == 'link'").place_id)
    assert 10 < result.solution.lower_bound <= 12


@pytest.mark.parametrize(
    ("agents", "said"),
    [
        (["v,1,a,c,0", "w,1,b,c,0"], "vehicles v and w must park on node c"),
        (["v,1,a,c,0", "w,1,a,b,0"], "vehicles v and w must start on node a"),
        (MEETING, "vehicles east and west can never get past each other"),
        (["v,1,a,c,0,0,,4"], "vehicle v cannot reach the destination"),
    ],
)
def test_no_plan_names_the_vehicles_and_the_place(tmp_path, capsys, agents, said):
    folder = track_case(tmp_path, LINE, agents)
    assert main([str(folder)]) == 3
    summary = read_rows(folder / "output" / "summary.csv")[0]
    assert (summary["status"], summary["stopped_by"]) == ("no_plan", "proof")
    assert said in capsys.readouterr().err


def test_a_batch_with_no_plan_ends_with_status_3(tmp_path):
    folder = track_case(tmp_path / "case", LINE, MEETING)
    assert main([str(folder), "--out", str(tmp_path), "--sweep", "depots=on_track,off_track"]) == 3
    rows = read_rows(tmp_path / "batch_summary.csv")
    assert [row["status"] for row in rows] == ["no_plan", "optimal"]


def test_a_counted_search_is_repeatable(crowd):
    one, other = (solved(crowd, method="search", search_iterations=600) for _ in range(2))
    judge(one)
    assert one.trajectory.equals(other.trajectory)


def test_ctrl_c_keeps_a_conflict_free_plan(crowd):
    case, interrupt = read_case(crowd, {"time_limit_seconds": 600}), threading.Event()

    def stop_at_the_first_plan(_, record):
        if record and record.upper_bound < float("inf"):
            interrupt.set()

    solution = find_solution(case, Watcher(interrupt=interrupt, on_progress=stop_at_the_first_plan))
    assert solution.stopped_by == "interrupt"
    judge(Result(case, solution))


def test_no_time_is_kept_for_writing_until_there_is_a_plan(siding, monkeypatch):
    lent, offer = [], TrackIncumbent.offer

    def watched(incumbent, *plan):
        lent.append(incumbent.budget._lent)
        better = offer(incumbent, *plan)
        lent.append(incumbent.budget._lent)
        return better

    monkeypatch.setattr(solver, "_closing_seconds", lambda _: 500)
    monkeypatch.setattr(TrackIncumbent, "offer", watched)
    solved(siding, time_limit_seconds=1000)
    assert lent[0] > 490 and lent[1] == 0
