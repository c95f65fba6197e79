"""Reloads, charges and several breaks in the tables and maps."""

import json
from dataclasses import replace

import pytest
from support.cases import solved
from support.working_day import working_day

from vrplite_batch import write_results
from vrplite_batch.writing.headline import headline
from vrplite_batch.writing.legacy import legacy_files
from vrplite_batch.writing.result import Result

RELOAD_NOTE = "reload: 2 orders, 820 kg, load 4; unload 1 order"


@pytest.fixture
def day(tmp_path):
    return working_day(tmp_path / "day")


def rows(table, *columns):
    return table[list(columns)].astype(object).where(table.notna(), None).to_numpy().tolist()


def with_visit(day, number, **changes):
    trip = day.solution.trips[0]
    visits = list(trip.visits)
    visits[number] = replace(visits[number], **changes)
    return Result(day.case, replace(day.solution, trips=(replace(trip, visits=tuple(visits)),)))


def test_errands_have_their_nodes_label_and_the_loads_on_leaving(day):
    errands = day.trajectory[day.trajectory.event.isin(["reload", "charge", "break"])]
    times = "arrival_time", "start_time", "departure_time"
    assert rows(errands, "event", "passenger_id", "label", *times, "load", "load_kg") == [
        ["reload", None, 1, 500, 510, 525, 4, 820],
        ["break", None, 1, 525, 525, 535, 4, 820],
        ["break", None, 1, 535, 540, 555, 4, 820],
        ["charge", None, 3, 575, 575, 597, 0, 0],
        ["break", None, 3, 597, 597, 607, 0, 0],
    ]
    assert len(day.expanded_nodes) == 3 + 2 * 4 + 2


def test_each_visit_to_one_stop_has_loads_of_its_own(day):
    reload = day.solution.trips[0].visits[3].stop
    table = with_visit(day, 1, stop=reload, loads=(7,)).trajectory
    assert table[table.event == "reload"].load_kg.tolist() == [7, 820]


def test_the_itinerary_says_what_to_load_and_how_long_to_charge(day):
    table = day.itinerary
    assert list(table)[-3:] == ["note", "kwh_left", "charger_id"]
    assert rows(table[table.note.notna()], "sequence", "note", "kwh_left", "charger_id") == [
        [0, "start: 1 order, 200 kg, load 2", 12, None],
        [3, RELOAD_NOTE, 8, None],
        [8, "charge 22 minutes, to 6 kWh", 6, "mall"],
    ]
    assert rows(table[table.event == "break"], "sequence", "time", "window_end") == [
        [4, "08:45", "08:50"],
        [5, "09:00", "09:20"],
        [9, "09:57", "10:00"],
    ]


@pytest.mark.parametrize(("kwh", "told"), [(6.03, "6.1"), (6 + 1e-9, "6"), (11.99, "12")])
def test_a_driver_is_never_told_to_charge_too_little(day, kwh, told):
    note = with_visit(day, 6, kwh=kwh).itinerary.note[8]
    assert note == f"charge 22 minutes, to {told} kWh"


def test_a_vehicles_row_has_its_day_and_its_costs_add_up(day):
    van = day.vehicles.iloc[0]
    assert van["reloads":].to_dict() == {
        **{"reloads": 1, "charges": 1, "kwh_used": 16, "kwh_charged": 4, "kwh_lowest": 0},
        **{"break_starts": "525;540;597", "break_ends": "535;555;607"},
        **{"overtime_minutes": 27, "overtime_cost": 54, "balance_cost": 12.005},
    }
    assert (van.passengers, van.break_start, van.break_end) == ("x;r;y;z", 525, 535)
    assert van.filter(like="_cost").sum() == pytest.approx(van.cost)
    assert "The plan has 1 reload and 1 charge." in headline(day)


def test_a_haul_rides_from_where_it_goes_on_to_where_it_comes_off(day):
    columns = "passenger_id", "distance", "loaded_clock", "release_time", "all_or_none"
    assert rows(day.passengers, *columns) == [
        ["x", 1, "08:00", None, "swap"],
        ["r", 1, None, None, "swap"],
        ["y", 1, "08:30", None, None],
        ["z", 3, "08:30", 510, None],
    ]
    assert day.passengers.geometry[1] == "LINESTRING (10.02 60, 10 60)"
    assert day.summary.empty_share[0] == 3 / 8


def test_the_map_has_a_point_for_each_errand(day):
    features = json.loads((write_results(day).folder / "stops.geojson").read_text())["features"]
    events = [feature["properties"]["event"] for feature in features]
    assert events[6:] == ["reload", "break", "break", "charge", "break"]
    assert features[6]["properties"]["note"] == RELOAD_NOTE
    assert features[9]["geometry"]["coordinates"] == [10.04, 60.01]


def test_the_originals_files_name_an_errand_by_its_node(day):
    files = {name: "".join(text) for name, text in legacy_files(day.layout).items()}
    assert "\n1,1,a,525,-1,-1," in files["output_VehicleMatrix.csv"]
    assert len(files["output_node.csv"].splitlines()) == 1 + 13


def test_a_case_without_these_rules_has_none_of_their_columns(folder):
    result = solved(folder)
    tables = result.itinerary, result.vehicles, result.passengers
    assert [table.columns[-1] for table in tables] == ["y_coord", "end_clock", "delivery_clock"]
