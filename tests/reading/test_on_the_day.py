"""The input of replanning and live dispatch."""

import pickle
from dataclasses import replace
from datetime import UTC, date, datetime

import pandas as pd
import pytest
from support.bookings import ROADS, minutes
from support.cases import errors_of, table, write_case

from vrplite_batch import InputError, read_case
from vrplite_batch.reading import limits
from vrplite_batch.reading.moments import read_time
from vrplite_batch.reading.more_bookings import read_bookings

LIVE = "dispatch: live\n"
STRAIGHT = "network: straight_lines\ndefault_speed: 30\n"
RIDE = {"from_node_id": "b", "to_node_id": "c"}
VAN = {"id": "van", "from_node_id": "a", "to_node_id": "a", "departure_time_start": "1:00"}
DATED = {"departure_time_start": "2024-05-06 07:00"}


def day(folder, requests=({},), van=None, settings="", others=(), **files):
    return write_case(
        folder,
        ROADS,
        requests=table([RIDE | row for row in requests]),
        vehicles=table([VAN | row for row in (van or {}, *others)]),
        settings=f"length_unit: km\n{settings}",
        **files,
    )


def booked(case):
    return minutes(*(passenger.booked for passenger in case.passengers))


def node_of(case, stop):
    return case.network.nodes.ids[stop.node]


def more(case, *rows):
    return read_bookings(case, pd.DataFrame([{"id": "new"} | RIDE | row for row in rows]))


def test_booking_times_are_times_of_day(tmp_path):
    rows = [{"booking_time": time} for time in ("7:30", 460, "")]
    case = read_case(day(tmp_path, rows, settings=LIVE))
    assert (booked(case), case.warnings) == ([450, 460, 0], ())
    line = "Live dispatch every 30 s: 2 bookings from 07:30 to 07:40, and 1 known from the start."
    assert line in case.overview


def test_booking_times_follow_the_settings(tmp_path):
    settings = LIVE + "columns: {booking_time: Called}\ndefaults: {requests: {booking_time: 600}}\n"
    folder = day(tmp_path, [{"Called": 730}, {}], settings=settings + "time_format: hhmm")
    assert booked(read_case(folder)) == [450, 360]


def test_an_early_booking_does_not_move_the_first_day(tmp_path):
    rows = [DATED | {"booking_time": f"2024-05-0{d} 06:00"} for d in (3, 6)]
    case = read_case(day(tmp_path, rows, settings=LIVE))
    assert (case.first_date, booked(case)) == (date(2024, 5, 6), [0, 360])


@pytest.mark.parametrize(
    ("row", "times"), [({"departure_time_start": "7:00"}, [0, 360]), ({}, [360, 1800])]
)
def test_where_only_bookings_have_dates(tmp_path, row, times):
    rows = [row | {"booking_time": f"2024-05-0{d} 06:00"} for d in (5, 6)]
    case = read_case(day(tmp_path, rows, settings=LIVE))
    assert (booked(case), len(case.warnings)) == (times, len(row))


@pytest.mark.parametrize(
    ("row", "settings"),
    [
        ({"booking_time": "2024-13-45 7:00"}, ""),
        ({"booking_time": "2024-05-06 07:00"}, ""),
        ({"called": "soon"}, "columns: {booking_time: called}"),
        ({}, "defaults: {requests: {booking_time: soon}}"),
    ],
)
def test_planned_ahead_a_booking_time_is_not_read(tmp_path, row, settings):
    case = read_case(day(tmp_path, [row], settings=settings))
    (warning,) = case.warnings
    assert "has no effect without `dispatch: live`" in warning
    assert (booked(case), case.first_date) == ([0], None)


def test_planned_ahead_the_column_is_the_users_own(tmp_path):
    folder = day(tmp_path, [{"booking_time": "8:00"}])
    assert not read_case(folder, {"keep_columns": ["booking_time"]}).warnings
    assert not read_case(folder, {"columns.departure_time_start": "booking_time"}).warnings
    (warning,) = read_case(day(tmp_path, [{"booking_id": "x"}])).warnings
    assert "did you mean" not in warning


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([{"booking_time": "phone"}], "cannot be read, so the column is ignored"),
        ([{}], "no request has a booking_time"),
        ([{"booking_time": "8:01", "departure_time_end": "8:00"}], "after the request's window"),
        ([{"booking_time": t, "all_or_none": "x"} for t in (5, 9)], "count as one booking"),
    ],
)
def test_doubtful_booking_times_get_a_warning(tmp_path, rows, words):
    assert words in read_case(day(tmp_path, rows, settings=LIVE)).warnings[0]


def test_a_faulty_booking_time_is_an_error(tmp_path):
    folder = day(tmp_path, [{"booking_time": 5}, {"booking_time": "soon"}], settings=LIVE)
    assert "line 3, column booking_time: 'soon'" in errors_of(folder)


def test_a_live_day_has_the_limit_of_any_other(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "PASSENGERS", 1)
    folder = day(tmp_path, [{}, {}])
    assert "has 2 passengers and the limit is 1" in errors_of(folder, dispatch="live")


def test_vehicles_say_where_they_are(tmp_path):
    others = [
        {"id": "2", "now_lon": 10.016, "now_lat": 60, "out_of_service": "Yes"},
        {"id": "3", "count": 2, "out_of_service": "FALSE"},
    ]
    case = read_case(day(tmp_path, van={"now_node_id": "b"}, others=others), {"snap_to": "link"})
    assert [v.now and node_of(case, v.now) for v in case.vehicles] == ["b", "c", None, None]
    assert [v.out_of_service for v in case.vehicles] == [False, True, False, False]
    assert case.vehicles[1].now.moved == pytest.approx(222, abs=2)
    assert (len(case.network.nodes.ids), case.warnings, case.replanning_faults) == (4, (), ())


def test_a_vehicle_is_put_on_a_node_that_it_can_use(tmp_path):
    link = "from_node_id,to_node_id,directed,travel_time,allowed_uses\n"
    link += "a,b,0,2,all\nb,c,0,2,all\nc,d,0,2,bike\n"
    at_d = {"now_lon": 10.03, "now_lat": 60}
    bike = at_d | {"id": "bike", "allowed_use": "bike"}
    case = read_case(day(tmp_path, van=at_d, others=[bike], link=link))
    assert [node_of(case, vehicle.now) for vehicle in case.vehicles] == ["c", "d"]


@pytest.mark.parametrize(
    ("van", "settings", "words"),
    [
        ({"now_node_id": "z"}, "", "column now_node_id: 'z' is not a node"),
        ({"now_lon": 11, "now_lat": 60}, "", "column now_lon: '11' is 54,485 m from the network"),
        ({"now_lon": "#N/A", "now_lat": 60}, "", "column now_lon: '#N/A' is not a finite number"),
        ({"now_lon": 10}, "", "column now_lat: a blank leaves half a place"),
        ({"now_lon": 10, "now_lat": 60}, "crs: local", "column now_lon: '10' cannot be placed"),
        ({"out_of_service": "maybe"}, "", "column out_of_service: 'maybe' is not allowed"),
        ({"out_of_service": 1, "count": 3}, "", "the ids van_1 to van_3"),
        ({"now_node_id": "d"}, STRAIGHT, "'d' is on no line"),
    ],
)
def test_a_vehicles_fault_waits_for_a_replan(tmp_path, van, settings, words):
    others = [{"id": "2", "out_of_service": 0}]
    case = read_case(day(tmp_path, van=van, others=others, settings=settings))
    (fault,) = case.replanning_faults
    assert fault.startswith("vehicles.csv, line 2") and words in fault
    assert not any(vehicle.now or vehicle.out_of_service for vehicle in case.vehicles)


def test_a_column_without_a_readable_value_is_the_users_own(tmp_path):
    case = read_case(day(tmp_path, van={"out_of_service": "in June"}))
    assert "the column is ignored" in case.warnings[0] and not case.replanning_faults


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("dispatch_interval_seconds: 0", "out of range"),
        ("dispatch_interval_seconds: 86401", "out of range"),
        ("promise_minutes: -1", "out of range"),
        ("change_cost: -1", "out of range"),
        ("dispatch: liev", "Use one of ahead, live"),
        (LIVE + "conflicts: true", "`dispatch: live` cannot be used with `conflicts: true`"),
    ],
)
def test_bad_settings_are_refused(tmp_path, settings, words):
    assert words in errors_of(day(tmp_path, settings=settings))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("reposition: false", "no effect without `dispatch: live`"),
        ("dispatch_interval_seconds: 60", "no effect without `dispatch: live`"),
        ("dispatch_interval: 60", "Did you mean dispatch_interval_seconds?"),
        ("dispatch: {mode: batch}", "another program's"),
        ("dispatch: driver", "another program's"),
        ("reposition: nearest", "another program's"),
    ],
)
def test_idle_settings_get_a_warning(tmp_path, settings, words):
    (warning,) = read_case(day(tmp_path, settings=settings)).warnings
    assert words in warning


@pytest.mark.parametrize(
    ("start", "settings", "value", "expected"),
    [
        ("1:00", "", "9:30", 570),
        ("1:00", "", 570.5, 570.5),
        ("1:00", "", datetime(2024, 5, 6, 9, 30), 570),
        ("100", "time_format: hhmm", "930", 570),
        ("100", "time_format: hhmm", "15", 15),
        ("1.00", "time_format: hhmm", "15", 900),
        ("2024-05-06 01:00", "", "9:30", 570),
        ("2024-05-06 01:00", "", "07/05/2024 0:30", 1470),
        ("2024-05-06T01:00+02:00", "", datetime(2024, 5, 6, 7, 30, tzinfo=UTC), 570),
        ("2024-03-31 01:00", "time_zone: Europe/Berlin", "8:00", 420),
    ],
)
def test_a_time_is_read_like_the_cases_own(tmp_path, start, settings, value, expected):
    case = read_case(day(tmp_path, van={"departure_time_start": start}, settings=settings))
    assert minutes(read_time(pickle.loads(pickle.dumps(case)), value, "--now")) == [expected]


@pytest.mark.parametrize(
    "value", ["", "soon", -5, "2024-05-06", "2024-05-05 23:00", 1e9, 45418.375, float("nan")]
)
def test_a_bad_time_is_explained(tmp_path, value):
    with pytest.raises(InputError, match=r"^--now: "):
        read_time(read_case(day(tmp_path, van=DATED)), value, "--now")


def test_a_case_may_have_no_requests_yet(tmp_path):
    folder = write_case(day(tmp_path, settings=LIVE), {}, requests="id,from_node_id,to_node_id\n")
    case = read_case(folder)
    assert (case.passengers, case.warnings) == ((), ())
    assert read_bookings(case, pd.DataFrame()) == ((), ())


def test_later_bookings_are_read_like_the_cases_own(tmp_path):
    settings = LIVE + "columns: {departure_time_start: Pickup}\nkeep_columns: [Name]\n"
    settings += "values: {Aid: {WC: {capacity_chair: 1}}}\npickup_window_minutes: 10\n"
    settings += "defaults: {requests: {pickup_service_time: 2}}\n"
    row = {"id": "new", "Pickup": "2024-05-07 08:00", "booking_time": "7:00", "Name": "Ann"}
    row |= {"Aid": "WC", "vehicle_id": "van", "to_node_id": "", "to_zone_id": "east"}
    van = DATED | {"count": 2, "capacity": 4, "capacity_kg": 9, "capacity_chair": 1}
    case = read_case(day(tmp_path, [row], van, settings))
    (passenger,), warnings = more(replace(case, passengers=()), row)
    assert (passenger, passenger.kept, warnings) == (case.passengers[0], {"Name": "Ann"}, ())


def test_later_bookings_take_the_nodes_that_there_are(tmp_path):
    case = read_case(day(tmp_path), {"snap_to": "link"})
    near, far = ({"from_node_id": "", "from_lon": lon, "from_lat": 60} for lon in (10.004, 11))
    (first, second), _ = more(case, near | {"booking_time": 5}, far | {"id": "far"})
    assert (node_of(case, first.pickup), first.booked, first.off_network) == ("a", 300, "")
    assert "beyond max_snap_meters" in second.off_network


@pytest.mark.parametrize(
    ("row", "settings", "words"),
    [
        ({"to_node_id": "d"}, STRAIGHT, "straight lines join only"),
        ({"to_node_id": "", "to_lon": 10.1, "to_lat": 60}, STRAIGHT, "straight lines join only"),
        ({"capacity_bike": 1}, "", "capacity_bike, of which no vehicle has any"),
        ({"capacity": "many"}, "bad_rows: skip", "its row cannot be read"),
    ],
)
def test_a_later_booking_that_cannot_be_served_says_why(tmp_path, row, settings, words):
    (passenger,), _ = more(read_case(day(tmp_path, settings=settings)), row)
    assert words in passenger.off_network and passenger.loads == ()


@pytest.mark.parametrize(
    ("rows", "settings", "words"),
    [
        ([{"id": None}], "bad_rows: skip", "row 0, column id: a blank is not an id"),
        ([{}, {}], "bad_rows: skip", "row 1, column id: 'new' repeats row 0"),
        ([{"to_node_id": "z"}], "", "column to_node_id: 'z' is not a node"),
        ([{"departure_time_start": "2024-05-05 08:00"}], "", "is before 2024-05-06"),
    ],
)
def test_a_bad_later_booking_is_an_error(tmp_path, rows, settings, words):
    with pytest.raises(InputError, match=words):
        more(read_case(day(tmp_path, van=DATED, settings=settings)), *rows)
