"""The settings that let a file be read as it comes."""

import json

import pytest
from support.bookings import VEHICLES, booked, minutes
from support.cases import STUDIES, agents, errors_of, read_rows, solved, write_case

from vrplite_batch import evaluate, read_case, write_results

TRIP = "from_node_id,to_node_id"
CODES = """values:
  Mobility: {WC: {capacity: 2, capacity_wheelchair: 1, skills: ramp}, AMB: {capacity: 1}}
  Aide: {Y: {capacity: 1, pickup_service_time: "0:02", skills: [belt]}, N: {}}
defaults: {requests: {pickup_service_time: 1, capacity: 4}}
"""


def test_codes_add_up_and_fill_blanks_before_defaults(tmp_path):
    rows = "b,c,WC,Y,", "b,c,amb,N,", "b,c,WC,Y,7", "b,c,,,", "b,c,SCOOTER,N,"
    text = "\n".join((f"{TRIP},Mobility,Aide,capacity", *rows))
    case = read_case(booked(tmp_path, text, settings=CODES))
    assert [p.seats for p in case.passengers] == [3, 1, 7, 4, 4]
    assert [p.loads for p in case.passengers] == [(1,), (0,), (1,), (0,), (0,)]
    assert minutes(*(p.pickup.service for p in case.passengers)) == [2, 1, 2, 1, 1]
    assert case.passengers[0].skills == {"ramp", "belt"}
    assert len(case.warnings) == 1 and "does not list 'SCOOTER'" in case.warnings[0]


def test_a_code_may_stand_in_the_column_that_it_means(folder):
    write_case(folder, agent=agents("p,rider,2,3,,,,,WC", "v,bus,1,1,0,0,,,4"))
    kinds = {"rider": {"agent_type": "passenger"}, "bus": {"agent_type": "vehicle"}}
    case = read_case(folder, {"values": {"agent_type": kinds, "capacity": {"WC": {"capacity": 2}}}})
    assert (case.passengers[0].seats, case.vehicles[0].seats) == (2, 4)


def test_a_default_yields_to_what_the_row_says_in_another_way(tmp_path):
    requests = "agent_type,from_lon,from_lat,to_node_id,arrival_time_window\n"
    requests += "passenger,10.01,60,c,600\n,,,c,\npassenger,,,c,\n"
    own = {"agent_type": "line_haul", "from_node_id": "a", "arrival_time_end": "17:00"}
    first, haul, last = read_case(
        booked(tmp_path, requests), {"defaults": {"requests": own}}
    ).passengers
    assert (first.pickup.node, haul.kind, last.pickup.node) == (1, "line_haul", 0)
    assert minutes(first.delivery.closes, haul.delivery.closes) == [600, 1020]


def test_a_defaults_point_says_nothing_of_the_tables_decimal_mark(tmp_path):
    requests = "from_node_id;to_node_id;capacity;unserved_penalty\nb;c;0,5;1.500\nb;c;1;\n"
    case = read_case(booked(tmp_path, requests), {"defaults.requests.unserved_penalty": "2.125"})
    assert [passenger.penalty for passenger in case.passengers] == [1500, 2.125]


def test_one_override_keeps_the_other_defaults(tmp_path):
    settings = "defaults: {vehicles: {fixed_cost: 5, capacity: 2}}"
    folder = booked(tmp_path, f"{TRIP}\nb,c\n", f"{TRIP}\na,a\n", settings)
    vehicle = read_case(folder, {"defaults.vehicles.capacity": 8}).vehicles[0]
    assert (vehicle.seats, vehicle.fixed_cost) == (8, 5)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("defaults: {capacity: 8}", "is neither requests nor vehicles"),
        ("defaults: {requests: {capcity: 8}}", "Did you mean capacity?"),
        ("defaults: {requests: {capacity: lots}}", "(by the setting `defaults`): 'lots' is not"),
        ("values: {Kind: {A: {capacity: lots}}}", "'capacity' is 'lots', which is not a finite"),
        ("values: {Kinds: {A: {capacity: 1}}}", "Did you mean kind?"),
        ("values: {Kind: {capacity: 1}}", "is not a mapping such as {capacity: 2}"),
        ("keep_columns: [Phone]", "`keep_columns` names 'Phone', which is no column"),
        ("date_column: Kind", "'A' is no date"),
        ("time_zone: Europe/Berln", "such as Europe/Berlin"),
        ("a: &a [*a]", "holds itself"),
    ],
)
def test_a_faulty_setting_is_explained(tmp_path, settings, message):
    assert message in errors_of(booked(tmp_path, f"{TRIP},Kind\nb,c,A\n", settings=settings))


@pytest.mark.parametrize(
    "line", ["defaults: [a, b]", "values: {a: 1}", "time_zone: -7", "timezone: UTC", "default: 1"]
)
def test_another_tools_key_that_is_like_ours_stops_nothing(folder, line):
    assert "is ignored" in read_case(write_case(folder, settings=line)).warnings[0]


def test_a_date_column_goes_with_the_times_of_its_row(tmp_path):
    requests = f"{TRIP},Day,Time,arrival_time_end\nb,c,5/14/2027,9 AM,\nb,c,5/13/2027,25:10,\n"
    requests += "b,c,5/14/2027,,10:00\nb,c,5/14/2027,,\n"
    folder = booked(tmp_path, requests, settings="columns: {departure_time_start: [Day, Time]}")
    assert any("`date_column: Day`" in warning for warning in read_case(folder).warnings)
    case = read_case(folder, {"date_column": "Day"})
    assert minutes(*(p.pickup.opens for p in case.passengers)) == [1980, 1510, 1440, 1440]
    assert minutes(case.passengers[2].delivery.closes, case.passengers[3].pickup.closes) == [
        2040,
        2880,
    ]


def test_an_unused_column_of_dates_is_named(tmp_path):
    case = read_case(booked(tmp_path, f"{TRIP},Day\nb,c,5/14/2027\n"))
    assert "`date_column: day`" in case.warnings[0]


def test_an_appointment_is_doubted_and_then_kept_to(tmp_path):
    folder = booked(tmp_path, f"{TRIP},arrival_time_end\nb,c,14:00\n")
    assert "`arrival_window_minutes`" in read_case(folder).warnings[0]
    result = solved(folder, arrival_window_minutes=30)
    assert result.passengers.delivery_clock[0] == "13:30:00" and not result.warnings


@pytest.mark.parametrize(
    ("day", "zoned", "elapsed"),
    [("2025-03-30", "06:30Z", [420, 450]), ("2025-10-26", "09:30+02:00", [540, 570])],
)
def test_local_times_hold_across_a_clock_change(tmp_path, day, zoned, elapsed):
    requests = f"{TRIP},departure_time_start\nb,c,{day} 8:00\nb,c,{day}T{zoned}\n"
    folder = booked(tmp_path, requests)
    assert "`time_zone`" in read_case(folder).warnings[0]
    result = solved(folder, time_zone="Europe/Berlin")
    assert result.passengers.pickup_time.tolist() == elapsed and not result.warnings
    assert result.passengers.pickup_clock.tolist() == [f"{day} 08:00:00", f"{day} 08:30:00"]


def test_rush_hours_keep_to_the_local_clock(folder):
    tod = "link_id,time_day,free_speed\na,10000000_0800_0900,10\n"
    write_case(folder, link_tod=tod, agent=agents("v,1,1,1,2025-03-30 8:00,0,,,4"))
    periods = read_case(folder, {"time_zone": "Europe/Berlin"}).network.periods
    assert minutes(periods.begin[0], periods.end[0]) == [420, 480]


@pytest.mark.parametrize(
    ("time_format", "cell"), [("hours", "8.5"), ("unix", "1749537000"), ("unix", "1749537000000")]
)
def test_hours_and_unix_times(tmp_path, time_format, cell):
    folder = booked(tmp_path, f"{TRIP},departure_time_start\nb,c,{cell}\n")
    case = read_case(folder, {"time_format": time_format, "time_zone": "Europe/Berlin"})
    assert minutes(case.passengers[0].pickup.opens) == [510]


@pytest.mark.parametrize("conflicts", [False, True])
@pytest.mark.parametrize(
    ("row", "why"),
    [
        ("q,,c,,", "a blank is no place"),
        ("q,b,z,,", "'z' is not a node"),
        ("q,b,c,noon,", "'noon' is not a time"),
        ("q,b,c,9:00,8:00", "closes the window"),
        ("p,b,c,,", "repeats line 2"),
        ("q,b,c,,,extra", "more values than the header"),
    ],
)
def test_a_bad_row_stops_the_run_or_is_left_unserved(tmp_path, row, why, conflicts):
    requests = f"id,{TRIP},departure_time_start,departure_time_end\np,b,c,,\n{row}\n"
    folder = booked(tmp_path, requests, settings=f"conflicts: {conflicts}")
    assert why in errors_of(folder)
    out = write_results(solved(folder, bad_rows="skip")).folder
    good, bad = read_rows(out / "passenger.csv")
    assert good["vehicle_id"] and not bad["vehicle_id"] and why in bad["reason"]
    assert good["passenger_id"] != bad["passenger_id"]


def test_no_vehicle_is_skipped(tmp_path):
    folder = booked(tmp_path, f"{TRIP}\nb,c\n", VEHICLES.replace("7:00", "dawn"))
    assert "'dawn' is not a time" in errors_of(folder, bad_rows="skip")


def test_kept_columns_stay_text_and_no_other_is_written(tmp_path):
    requests = f"{TRIP},to_address,Phone,Note,Event,Secret\nb,c,1 Main St,0012.0,=1+1,fair,hush\n"
    vehicles = f"{TRIP},Phone,Driver\na,a,555,D7\n"
    folder = booked(tmp_path, requests, vehicles, "keep_columns: [Phone, Note, Event, Driver]")
    out = write_results(solved(folder)).folder
    start, pickup, delivery, _ = read_rows(out / "itinerary.csv")
    assert [pickup[name] for name in ("Phone", "Note", "Event_kept", "Driver")] == [
        *("0012.0", "'=1+1", "fair", "D7")
    ]
    assert (start["Phone"], pickup["address"], delivery["address"]) == ("555", "", "1 Main St")
    rider, van = (read_rows(out / name)[0] for name in ("passenger.csv", "vehicle.csv"))
    assert (rider["Phone"], van["Phone"], "Driver" in rider) == ("0012.0", "555", False)
    stop = json.loads((out / "stops.geojson").read_text())["features"][1]["properties"]
    assert (stop["address"], stop["Phone"], stop["Note"]) == ("1 Main St", "0012.0", "=1+1")
    assert not any(b"hush" in file.read_bytes() for file in out.iterdir())
    assert evaluate(read_case(folder), out / "itinerary.csv").solution.served == 1


def test_the_paratransit_export_seats_everyone_and_brings_nobody_early():
    result = solved(STUDIES / "paratransit_export")
    assert [(p.seats, p.loads) for p in result.case.passengers[:6:2]] == [
        (3, (1,)),
        (1, (0,)),
        (2, (0,)),
    ]
    early = result.case.passengers[::2], result.passengers.delivery_time[::2]
    assert all(0 <= p.delivery.closes / 60 - time <= 30 for p, time in zip(*early, strict=True))
    assert not result.warnings
