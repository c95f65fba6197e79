"""What programs written against a release rely on. These lists only ever grow."""

import inspect
import json
from dataclasses import fields
from pathlib import Path

import pytest
from support.cases import STUDIES, read_rows, solved

import vrplite_batch
from vrplite_batch.arguments import parse_arguments
from vrplite_batch.cli import main

SIGNATURES = {
    "read_case": "folder settings node link link_tod agent requests vehicles",
    "solve": "case start_from",
    "evaluate": "case plan",
    "write_results": "result folder",
}
DEFAULTS = {
    "method": "auto",
    "time_limit_seconds": 60,
    "gap_tolerance": 0,
    "lagrangian_iterations": 20,
    "step_rule": "polyak",
    "seed": 0,
    "travel_cost": 1,
    "vehicle_wait_cost": 0.5,
    "passenger_wait_cost": 0.3,
    "unserved_penalty": 10_000,
    "fixed_cost": 0,
    "time_step_seconds": 1,
    "dummy_link_minutes": 1,
    "allowed_use": "auto",
    "flexible_departure": True,
    "day": "monday",
    "report": True,
    "path_log": False,
    "master_lp": "auto",
    "max_late": 0,
    "late_cost": 1,
    "distance_cost": 0,
    "delay_cost": 0,
    "shared_stops": False,
    "unused_vehicles": "drive",
    "columns": {},
    "time_format": "minutes",
    "max_snap_meters": 1000,
    "network": "links",
    "detour_factor": 1,
    "conflicts": False,
    "depots": "on_track",
} | dict.fromkeys(
    (
        *("beam_width", "search_iterations", "threads", "length_unit", "speed_unit"),
        *("default_speed", "fleet_size", "crs", "encoding", "decimal_mark"),
        *("max_ride_factor", "max_ride_extra", "date_order", "pickup_window_minutes"),
        "headway_seconds",
    )
)
CHOICES = {
    "method": "auto lagrangian column_generation branch_and_price search arc_milp",
    "step_rule": "polyak harmonic",
    "length_unit": "mile km meter foot",
    "speed_unit": "mph kph mps",
    "day": "sunday monday tuesday wednesday thursday friday saturday holiday",
    "decimal_mark": "point comma",
    "master_lp": "auto linprog highspy",
    "unused_vehicles": "drive stay",
    "time_format": "minutes seconds hhmm day_fraction",
    "date_order": "dmy mdy",
    "depots": "on_track off_track",
}
COLUMNS = {
    ("summary", "summary.csv"): "status stopped_by lower_bound upper_bound gap routing_cost served "
    "unserved vehicles_used seconds most_served vehicle_distance vehicle_hours empty_share "
    "mean_wait max_wait mean_ride mean_detour",
    ("trajectory", "trajectory.csv"): "vehicle_id sequence event passenger_id label node_id "
    "link_id arrival_time start_time departure_time load x_coord y_coord",
    ("vehicles", "vehicle.csv"): "vehicle_id status passenger_count passengers departure_time "
    "end_time distance travel_time standing_time travel_cost vehicle_wait_cost passenger_wait_cost "
    "fixed_cost cost node_sequence link_sequence time_sequence geometry distance_cost late_cost "
    "delay_cost break_start break_end from_node_id to_node_id from_snap_meters to_snap_meters "
    "held_up_time departure_clock end_clock",
    ("passengers", "passenger.csv"): "passenger_id vehicle_id from_node_id to_node_id pickup_time "
    "delivery_time wait_time ride_time direct_ride_time distance wait_cost price reason geometry "
    "group late_time late_cost delay_cost from_snap_meters to_snap_meters pickup_clock "
    "delivery_clock",
    ("itinerary", "itinerary.csv"): "vehicle_id sequence event passenger_id node_id time "
    "window_start window_end load distance total_distance arrival_clock departure_clock x_coord "
    "y_coord",
    ("bound_log", "bound_log.csv"): "iteration phase seconds lower_bound upper_bound gap step_size "
    "columns nodes branch served",
    ("price_log", "price_log.csv"): "iteration passenger_id price visits",
    ("expanded_nodes", "expanded_node.csv"): "node_id label node_type agent_id physical_node_id "
    "x_coord y_coord window_start window_end",
    ("expanded_links", "expanded_link.csv"): "link_id from_node_id to_node_id directed from_label "
    "to_label link_type physical_link_id length travel_time",
}
CONFLICT_COLUMNS = {
    "passing_order": "place_type place_id order vehicle_id entry_time exit_time "
    "clear_time wait_time",
    "conflict_price_log": "iteration place_type place_id time price vehicles",
}
FIELDS = {
    "case": "network passengers vehicles settings legacy folder input_files warnings load_names "
    "first_date overview",
    "passenger": "id pickup delivery seats penalty waiting_counts max_ride base_profit kind loads "
    "skills vehicle_ids group max_late late_cost delay_counts off_network",
    "vehicle": "id origin destination seats fixed_cost loads skills max_duration rest "
    "distance_cost max_distance",
    "stop": "node opens closes service moved",
    "result": "case solution given",
    "solution": "trips outcomes lower_bound upper_bound routing_cost stopped_by seconds bound_log "
    "lagrangian_log dp_states warnings most_served stayed premature turns obstacle comparison",
    "written": "folder legacy_folder warnings",
}
STOP_PROPERTIES = (
    "event passenger_id vehicle_id label node_id arrival_time start_time departure_time load reason"
)


@pytest.fixture(scope="module")
def result():
    return solved(STUDIES / "dial_a_ride", method="lagrangian", crs="EPSG:32619")


@pytest.fixture(scope="module")
def written(result, tmp_path_factory):
    return vrplite_batch.write_results(result, tmp_path_factory.mktemp("results"))


def begins_with(names, released):
    return list(names)[: len(released.split())] == released.split()


@pytest.mark.parametrize("name", SIGNATURES)
def test_functions_keep_their_arguments(name):
    parameters = inspect.signature(getattr(vrplite_batch, name)).parameters
    assert begins_with(parameters, SIGNATURES[name])
    optional = list(parameters.values())[1 + (name == "evaluate") :]
    assert all(parameter.default is not parameter.empty for parameter in optional)


def test_classes_keep_their_fields(result, written):
    case = result.case
    assert isinstance(case, vrplite_batch.Case) and isinstance(result, vrplite_batch.Result)
    values = case, case.passengers[0], case.vehicles[0], case.vehicles[0].origin, result
    for value, released in zip((*values, result.solution, written), FIELDS.values(), strict=True):
        assert begins_with((field.name for field in fields(value)), released)
    assert result.solution.status in ("optimal", "feasible") and result.solution.gap >= 0
    assert isinstance(result.warnings, tuple)


def test_bad_input_raises_an_error_with_messages(tmp_path):
    with pytest.raises(vrplite_batch.InputError) as caught:
        vrplite_batch.read_case(tmp_path)
    assert all(isinstance(message, str) for message in caught.value.messages)


def test_settings_keep_their_defaults():
    assert {key: getattr(vrplite_batch.Settings(), key) for key in DEFAULTS} == DEFAULTS


@pytest.mark.parametrize("key", CHOICES)
def test_settings_keep_their_choices(folder, key):
    for choice in CHOICES[key].split():
        assert getattr(vrplite_batch.read_case(folder, {key: choice}).settings, key) == choice


@pytest.mark.parametrize(("frame", "file"), COLUMNS)
def test_tables_keep_their_columns_in_place(result, written, frame, file):
    assert begins_with(getattr(result, frame).columns, COLUMNS[frame, file])
    assert begins_with(read_rows(written.folder / file)[0], COLUMNS[frame, file])


def test_conflicts_keep_their_tables():
    result = solved(STUDIES / "single_track")
    assert all(
        begins_with(getattr(result, n).columns, CONFLICT_COLUMNS[n]) for n in CONFLICT_COLUMNS
    )


def test_a_users_plan_keeps_its_comparison(result):
    comparison = vrplite_batch.solve(result.case, start_from=result).solution.comparison
    assert begins_with(vars(comparison), "given_cost given_served found_cost found_served")


def test_the_maps_and_the_report_are_written(written):
    assert {"routes.geojson", "report.html"} <= {path.name for path in written.folder.iterdir()}
    stop = json.loads((written.folder / "stops.geojson").read_text())["features"][0]
    assert set(STOP_PROPERTIES.split()) <= set(stop["properties"])


def test_flags_keep_their_meaning():
    line = "a b --out o --set seed=1 --time-limit 5 --threads 2 --quiet --sweep day=x,y --jobs 3"
    options = parse_arguments([*line.split(), "--scheduler", "address"])
    assert (options.cases, options.out, options.quiet) == ([Path("a"), Path("b")], Path("o"), True)
    assert options.settings == {"seed": "1", "time_limit_seconds": "5", "threads": "2"}
    assert (options.sweeps, options.jobs, options.scheduler) == ({"day": ["x", "y"]}, 3, "address")
    assert parse_arguments(["--import", "f", "d"]).benchmark == [Path("f"), Path("d")]
    assert parse_arguments([]).cases == [Path()]
    assert parse_arguments(["--evaluate", "f"]).evaluate == Path("f")
    assert parse_arguments(["--start-from", "f"]).start_from == Path("f")
    grid = parse_arguments(["--import", "f", "d", "--scenario", "s", "--agents", "3"])
    assert (grid.scenario, grid.agents) == (Path("s"), 3)


def test_exit_statuses_keep_their_meaning(tmp_path):
    assert main(["--check", str(tmp_path)]) == 2
    assert main(["--new", str(tmp_path)]) == main(["--check", str(tmp_path)]) == 0
