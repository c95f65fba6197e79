import pytest
from support.cases import errors_of, read_rows, solved, write_case
from support.tracks import track_case

from vrplite_batch import read_case
from vrplite_batch.cli import main

LINE = ["a,b,0,1", "b,c,0,1"]
MAP = "type octile\nheight 2\nwidth 3\nmap\n...\n@.@\n"
SCENARIO = "version 1\n0\tt.map\t3\t2\t0\t0\t2\t0\t2\n0\tt.map\t3\t2\t2\t0\t0\t0\t2\n"


@pytest.fixture
def line(tmp_path):
    return track_case(tmp_path, LINE, ["v,1,a,c,0"])


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("method", "arc_milp"),
        ("unused_vehicles", "stay"),
        ("max_ride_factor", 2),
        ("delay_cost", 1),
    ],
)
def test_a_setting_that_conflicts_cannot_honour_is_refused_by_name(line, key, value):
    assert key in errors_of(line, **{key: value})


@pytest.mark.parametrize(
    ("column", "passenger", "vehicle"),
    [("max_ride_time", 9, ""), ("group", "g", ""), ("max_duration", "", 9), ("max_late", 2, "")],
)
def test_so_is_a_rule(line, column, passenger, vehicle):
    header = f"agent_id,agent_type,from_node_id,to_node_id,{column}"
    rows = f"{header}\np,0,a,b,{passenger}\nq,0,a,c,{passenger}\nv,1,a,c,{vehicle}"
    assert f"{column} (" in errors_of(write_case(line, {}, agent=rows))


@pytest.mark.parametrize("limit", ["0", "1.5", "many"])
def test_a_limit_is_a_count(tmp_path, limit):
    said = errors_of(track_case(tmp_path, LINE, ["v,1,a,c,0"], ["a", f"b,{limit}", "c"]))
    assert all(part in said for part in ("node.csv", " 3", "vehicle_limit", limit))


@pytest.mark.parametrize(
    ("links", "settings", "doubt"),
    [
        (["a,b,0,1,2", "b,c,0,1"], {"conflicts": False}, "vehicle_limit"),
        (LINE, {"conflicts": False, "depots": "off_track"}, "depots has no effect"),
        (["a,b,0,1,2,x", "b,c,0,1"], {}, "its block holds one"),
        (["a,b,1,1", "b,a,1,1", "b,c,0,1"], {}, "the way back"),
        (LINE, {"headway_seconds": 70}, "rounded down to 60"),
        (LINE, {"dummy_link_minutes": 2}, "dummy links take no time"),
    ],
)
def test_what_has_no_effect_gets_a_warning(tmp_path, links, settings, doubt):
    case = read_case(track_case(tmp_path, links, ["v,1,a,c,0"], **settings))
    assert doubt in " ".join(case.warnings)


def imported(tmp_path, grid=MAP, scenario=SCENARIO, *options):
    (tmp_path / "t.map").write_text(grid)
    (tmp_path / "t-random-1.scen").write_text(scenario)
    return main(["--import", str(tmp_path / "t.map"), str(tmp_path / "case"), *options])


def test_a_moving_ai_map_is_path_finding_by_the_sum_of_costs(tmp_path, capsys):
    assert imported(tmp_path) == main([str(tmp_path / "case")]) == 0
    summary = read_rows(tmp_path / "case" / "output" / "summary.csv")[0]
    assert (summary["status"], summary["upper_bound"]) == ("optimal", "7")
    assert "warning" not in capsys.readouterr().err


def test_agents_takes_the_first_rows(tmp_path):
    assert imported(tmp_path, MAP, SCENARIO, "--agents", "1") == 0
    result = solved(tmp_path / "case")
    assert result.solution.upper_bound == 2 and not result.vehicles.distance[0] > 2


@pytest.mark.parametrize(
    ("grid", "scenario", "options", "fault"),
    [
        (MAP.replace("@.@", "@.?"), SCENARIO, [], "line 6"),
        (MAP.replace("height 2", "height 3"), SCENARIO, [], "height 3"),
        (MAP, SCENARIO.replace("2\t0\t2\n", "2\t1\t2\n"), [], "no free cell"),
        (MAP, SCENARIO.replace("3\t2", "4\t2"), [], "4 x 2"),
        (MAP, SCENARIO, ["--agents", "3"], "only 2 agents"),
        (MAP, SCENARIO, ["--scenario", "absent.scen"], "absent.scen"),
    ],
)
def test_a_faulty_map_or_scenario_is_named(tmp_path, capsys, grid, scenario, options, fault):
    assert imported(tmp_path, grid, scenario, *options) == 2
    assert fault in capsys.readouterr().err and not (tmp_path / "case").exists()
