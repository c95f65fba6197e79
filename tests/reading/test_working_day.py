"""The columns of reloads, releases, breaks, overtime and batteries, and chargers.csv."""

import pandas as pd
import pytest
from support.bookings import ROADS, minutes
from support.cases import errors_of, table, write_case

from vrplite_batch import Settings, read_case
from vrplite_batch.cli import main
from vrplite_batch.model.case import Battery
from vrplite_batch.model.ticks import NO_LIMIT

HAUL = {"agent_type": "line_haul", "to_node_id": "c"}
RIDE = {"agent_type": "passenger", "from_node_id": "b", "to_node_id": "c"}
VAN = {
    "from_node_id": "a",
    "to_node_id": "a",
    "departure_time_start": "7:00",
    "departure_time_end": "12:00",
    "capacity": 4,
}
BREAKS = {
    "break_minutes": "15;30",
    "break_time_start": "9:30;12:30",
    "break_time_end": "10:00;13:30",
}
RELOADING = {"reload_minutes": 10}
ELECTRIC = {"battery_kwh": 40, "kwh_per_distance": 0.25}
CHARGERS = "charger_id,node_id,power_kw\nyard,b,50\n"


def day(folder, van=None, requests=({},), settings="", others=(), **files):
    return write_case(
        folder,
        ROADS,
        requests=table([HAUL | row for row in requests]),
        vehicles=table([VAN | row for row in (van or {}, *others)]),
        settings=f"length_unit: km\n{settings}",
        **files,
    )


def clean(folder, **settings):
    case = read_case(folder, settings)
    assert not case.warnings
    return case


def breaks_of(vehicle):
    return [minutes(rest.opens, rest.closes, rest.service) for rest in vehicle.breaks]


def nodes_of(case, stops):
    return [case.network.nodes.ids[stop.node] for stop in stops]


def test_every_column_reaches_the_model(tmp_path):
    van = ELECTRIC | {"start_kwh": "30 kWh", "overtime_after": "8:00", "overtime_cost": 0.75}
    van |= RELOADING | BREAKS | {"reload_node_id": "c; b;c", "max_reloads": 2, "max_stops": 9}
    requests = [{"release_time": "9:15", "all_or_none": "x"}, {"all_or_none": "x"}]
    case = clean(day(tmp_path, van, requests, others=[{}], chargers=CHARGERS))
    (own, plain), (charger,) = case.vehicles, case.chargers
    assert nodes_of(case, own.reloads) == ["c", "b"]
    assert minutes(own.reloads[1].service, own.overtime_after) == [10, 480]
    assert (own.max_reloads, own.max_stops, own.overtime_cost) == (2, 9, 0.75)
    assert own.battery == Battery(40, 0.25, 30)
    assert (plain.reloads, plain.breaks, plain.battery) == ((), (), None)
    assert plain.max_reloads == plain.max_stops == plain.overtime_after == NO_LIMIT
    assert [(p.release / 60, p.all_or_none) for p in case.passengers] == [(555, "x"), (0, "x")]
    assert (charger.id, nodes_of(case, [charger.stop]), charger.power_kw) == ("yard", ["b"], 50)
    assert "1 that may reload; 1 with several breaks" in case.overview[3]
    assert "1 with a battery (1 charger)." in case.overview[3]
    assert case.overview[4] == "Requests: 1 with a release time; 2 in sets of all or none."


@pytest.mark.parametrize(
    ("cells", "settings"),
    [
        ({}, {}),
        ({"break_time_start": "570; 12:30 PM;", "break_minutes": "15 min;0:30"}, {}),
        ({"break_time_end": "", "break_time_window": "30;1:00"}, {}),
        ({"break_time_end": "10:00;", "break_time_window": ";60"}, {}),
        ({"break_time_start": "0930;1230"}, {"time_format": "hhmm"}),
        ({"break_time_start": "9.5;12.5"}, {"time_format": "hours"}),
        ({"break_time_start": "13/5/2024 9:30;13/5/2024 12:30"}, {}),
        (
            {"break_time_start": "2024-05-06T07:30Z;2024-05-06T10:30Z"},
            {"time_zone": "Europe/Berlin"},
        ),
    ],
)
def test_each_break_of_a_list_reads_like_any_time(tmp_path, cells, settings):
    case = clean(day(tmp_path, BREAKS | cells), **settings)
    assert breaks_of(case.vehicles[0]) == [[570, 600, 15], [750, 810, 30]]


def test_vehicles_differ_in_their_number_of_breaks_and_their_date(tmp_path):
    one = {"break_minutes": 20, "break_time_end": "9:00", "date": "2024-05-06"}
    folder = day(tmp_path, BREAKS | {"date": "2024-05-07"}, others=[one])
    two, one = map(breaks_of, clean(folder, date_column="date").vehicles)
    assert (two, one) == ([[2010, 2040, 15], [2190, 2250, 30]], [[0, 540, 20]])


def test_a_release_on_the_eve_does_not_move_the_day(tmp_path):
    requests = [
        {"release_time": "2024-05-05 18:00", "arrival_time_end": "2024-05-06 10:00"},
        {"release_time": "2024-05-06 08:00"},
    ]
    case = clean(day(tmp_path, requests=requests))
    assert case.first_date.day == 6
    assert minutes(*(p.release for p in case.passengers)) == [0, 480]


@pytest.mark.parametrize(
    ("cells", "nodes"),
    [
        ({}, ["a"]),
        ({"reload_lon": 10.0101, "reload_lat": 60}, ["b"]),
        ({"reload_x": 10.02, "reload_y": 60}, ["c"]),
        ({"max_reloads": 0}, []),
    ],
)
def test_where_a_vehicle_reloads(tmp_path, cells, nodes):
    case = clean(day(tmp_path, RELOADING | cells))
    assert nodes_of(case, case.vehicles[0].reloads) == nodes


@pytest.mark.parametrize(
    "settings", ["snap_to: link", "network: straight_lines\ndefault_speed: 30"]
)
def test_points_between_nodes_become_nodes(tmp_path, settings):
    van = RELOADING | ELECTRIC | {"reload_lon": 10.005, "reload_lat": 60}
    chargers = "Longitude,Latitude,power_kw\n10.015,60,22 kW\n10.01,60,7\n"
    case = read_case(day(tmp_path, van, settings=settings, chargers=chargers))
    stops = [*case.vehicles[0].reloads, *(charger.stop for charger in case.chargers)]
    assert [case.network.nodes.x[s.node] for s in stops] == pytest.approx([10.005, 10.015, 10.01])
    assert {stop.node for stop in stops} <= set(case.network.arcs.tail.tolist())
    assert [(c.id, c.power_kw) for c in case.chargers] == [("1", 22), ("2", 7)]


def test_chargers_and_lists_come_from_data_frames(tmp_path):
    lists = {"break_minutes": [15, 30], "reload_node_id": ["b", "c"]}
    case = read_case(
        day(tmp_path, chargers=CHARGERS),
        vehicles=pd.DataFrame([VAN | ELECTRIC | RELOADING | BREAKS | lists]),
        chargers=pd.DataFrame({"node_id": ["c"], "power_kw": [11.5]}),
    )
    assert [(c.stop.node, c.power_kw) for c in case.chargers] == [(2, 11.5)]
    assert len(case.vehicles[0].breaks) == len(case.vehicles[0].reloads) == 2


def test_settings_reach_the_new_columns(tmp_path):
    settings = """
columns: {battery_kwh: Pack, power_kw: kW, node_id: [node_id, Site], break_minutes: Pauses}
values: {Model: {E: {kwh_per_distance: 0.2, reload_node_id: [b, c]}}}
defaults:
  requests: {release_time: "8:00"}
  vehicles: {reload_minutes: 5, break_time_end: ["10:00", "14:00"], reload_lon: 9, reload_lat: 9}
"""
    van = {"Pack": 60, "Model": "E", "Pauses": "5;10"}
    case = clean(day(tmp_path, van, [{}, RIDE], settings, chargers="Site,kW\nb,50\n"))
    (own,) = case.vehicles
    assert own.battery == Battery(60, 0.2, 60) and case.chargers[0].power_kw == 50
    assert nodes_of(case, own.reloads) == ["b", "c"]
    assert breaks_of(own) == [[0, 600, 5], [0, 840, 10]]
    assert minutes(*(p.release for p in case.passengers)) == [480, 0]


@pytest.mark.parametrize(
    ("van", "words"),
    [
        (BREAKS | {"break_minutes": 15}, "'9:30;12:30' lists 2 and break_minutes lists 1"),
        (BREAKS | {"break_time_end": "10:00"}, "break_time_end: '10:00' lists 1 and"),
        (BREAKS | {"break_minutes": ";30"}, "leaves a break without its minutes"),
        (BREAKS | {"break_time_start": "9:30;noon"}, "break_time_start: 'noon' is not a time"),
        (BREAKS | {"break_time_end": "10:00;11:00"}, "'11:00' closes the window before break_"),
        ({"break_minutes": "1;2;3;4;5;6;7"}, "the limit of 6 breaks"),
        (RELOADING | {"reload_node_id": "b;z"}, "reload_node_id: 'z' is not a node"),
        (RELOADING | {"from_node_id": ""}, "since the vehicle's origin is open"),
        (RELOADING | {"reload_lon": 10}, "reload_lat: a blank leaves half a place"),
        (RELOADING | {"reload_lon": 11, "reload_lat": 60}, "beyond max_snap_meters"),
        (RELOADING | {"max_reloads": 1.5}, "max_reloads: '1.5' has a fraction"),
        ({"max_stops": -1}, "is negative"),
        ({"overtime_after": "long"}, "overtime_after: 'long' is not a time"),
        (ELECTRIC | {"start_kwh": 80}, "'80' is more than battery_kwh holds"),
        (ELECTRIC | {"battery_kwh": 0}, "holds nothing"),
        ({"battery_kwh": 40}, "needs kwh_per_distance too"),
        ({"kwh_per_distance": 1}, "needs battery_kwh too"),
    ],
)
def test_a_faulty_vehicle_is_named(tmp_path, van, words):
    errors = errors_of(day(tmp_path, van, others=[ELECTRIC | {"overtime_after": 480}]))
    assert words in errors and errors.startswith("vehicles.csv, line 2, column ")


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"chargers": CHARGERS + "far,z,50"}, "line 3, column node_id: 'z' is not a node"),
        ({"chargers": CHARGERS + "lost,,50"}, "line 3, column node_id: a blank is no place"),
        ({"chargers": CHARGERS + "dead,c,0"}, "line 3, column power_kw: '0' is no power"),
        ({"chargers": CHARGERS + "Total,c,50"}, "marks a row of totals"),
        ({"chargers": CHARGERS + "odd,c,fast"}, "'fast' is not a finite number"),
        ({"chargers": CHARGERS + "yard,c,7"}, "'yard' repeats line 2"),
        ({"chargers": "place,power_kw\nb,50"}, "no column node_id"),
        (
            {"link": ROADS["link.csv"].replace("length", "other"), "node": "node_id\na\nb\nc\nd"},
            "battery_kwh (vehicle 1) needs the length",
        ),
        (
            {
                "link": "link_id,from_node_id,to_node_id,directed,length,free_speed\n1,a,c,0,1,30",
                "link_tod": "link_id,time_day,free_speed\n1,11111111_0700_0900,10",
            },
            "battery_kwh (vehicle 1) cannot be used with link_tod.csv",
        ),
    ],
)
def test_what_a_battery_cannot_do_with(tmp_path, files, words):
    assert words in errors_of(day(tmp_path, ELECTRIC, **files))


def test_all_or_none_is_not_for_alternatives(tmp_path):
    folder = day(tmp_path, requests=[{"all_or_none": "x", "group": "g"}, {"all_or_none": "x"}])
    assert "line 2, column all_or_none: 'x' cannot be used on a row with a group" in errors_of(
        folder
    )


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"van": {"max_reloads": 2}}, "is ignored without reload_minutes"),
        ({"van": {"reload_node_id": "nowhere"}}, "is ignored without reload_minutes"),
        ({"van": RELOADING, "requests": [RIDE]}, "no request is a line_haul"),
        ({"van": {"overtime_cost": 2}}, "no effect without overtime_after"),
        ({"van": {"max_stops": 0}}, "serve nobody"),
        ({"van": {"start_kwh": 5}}, "is ignored without battery_kwh"),
        ({"van": {"battery_kwh": 40}}, "is ignored without kwh_per_distance"),
        ({"van": ELECTRIC | {"kwh_per_distance": 0}}, "never drains"),
        ({"van": {"release_time": "2020-01-01"}}, "a rule for passengers"),
        ({"van": {"break_minutes": "5;5", "break_time_end": "600;"}}, "need never be taken"),
        (
            {"van": BREAKS | {"break_time_start": "750;570", "break_time_end": "810;600"}},
            "'600' closes this break's window before",
        ),
        ({"requests": [{"battery_kwh": 40}]}, "a rule for vehicles"),
        ({"requests": [RIDE | {"release_time": "8:00"}]}, "a rule for line hauls"),
        ({"requests": [{"release_time": "13:00"}]}, "Every vehicle has left by 12:00"),
        ({"requests": [{"release_time": 600, "arrival_time_end": 590}]}, "cannot be served"),
        ({"requests": [{"all_or_none": "x"}]}, "no other row has that value"),
        ({"requests": [{"all_or_none": "yes"}] * 2}, "is read as a name"),
        ({"settings": "loaded_breaks: true"}, "loaded_breaks has no effect"),
        ({"settings": "balance_costs: 3"}, "Did you mean balance_cost?"),
        ({"chargers": CHARGERS}, "no vehicle is electric"),
        ({"van": ELECTRIC, "chargers": "lon,lat,power_kw\n11,60,50"}, "leaves the charger out"),
    ],
)
def test_what_is_not_used_gets_one_warning(tmp_path, given, words):
    (warning,) = read_case(day(tmp_path, **given)).warnings
    assert words in warning


def test_columns_in_which_nothing_can_be_read_are_the_users_own(tmp_path):
    names = *RELOADING, *ELECTRIC, "start_kwh", "max_reloads", "max_stops"
    van = dict.fromkeys((*names, "overtime_after", "overtime_cost"), "ask Jo")
    case = read_case(day(tmp_path / "own", van, [{"release_time": "on call"}]))
    plain = read_case(day(tmp_path / "plain"))
    assert (case.vehicles, case.passengers) == (plain.vehicles, plain.passengers)
    assert ["so the column is ignored" in warning for warning in case.warnings] == [True] * 9


@pytest.mark.parametrize(
    "text", ["name,owner\nA,city", "node_id,power_kw\nz,rapid", "node_id,power_kw\n"]
)
def test_a_file_of_chargers_without_a_power_is_the_users_own(tmp_path, text):
    case = read_case(day(tmp_path, ELECTRIC, chargers=text))
    (warning,) = case.warnings
    assert "no vehicle can charge" in warning and not case.chargers
    assert case.overview[-1] == "Not used: chargers.csv."


def test_zeros_that_fill_the_gaps_state_no_battery(tmp_path):
    van = dict.fromkeys((*ELECTRIC, "start_kwh", "release_time"), 0)
    assert clean(day(tmp_path, van, others=[ELECTRIC])).vehicles[0].battery is None


def test_conflicts_refuse_each_rule_by_name(tmp_path):
    van = RELOADING | ELECTRIC | BREAKS | {"overtime_after": 480, "max_stops": 5}
    linked = {"all_or_none": "x"}
    requests = [linked | {"release_time": 500}, RIDE | linked | {"from_node_id": "c"}]
    settings = dict.fromkeys(("conflicts", "loaded_breaks", "alight_first", "balance_cost"), 1)
    errors = errors_of(day(tmp_path, van, requests, chargers=CHARGERS), **settings)
    names = "reload_minutes release_time break_minutes overtime_after max_stops battery_kwh"
    for name in (*names.split(), "chargers.csv", *linked, *settings):
        assert name in errors


def test_a_new_case_lets_riders_alight_first(tmp_path):
    assert main(["--new", str(tmp_path)]) == 0
    assert read_case(tmp_path).settings.alight_first and not Settings().alight_first
