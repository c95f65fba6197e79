"""requests.csv and vehicles.csv, with places and times as people have them."""

import math
import random
from datetime import date, datetime, timedelta

import pytest
from support.bookings import ROADS, VEHICLES, booked, minutes
from support.cases import errors_of, solved, table, write_case

from vrplite_batch import read_case


def test_ids_and_types_are_optional_and_a_count_makes_copies(tmp_path):
    requests = "from_node_id,to_node_id,vehicle_id\nb,c,\nc,a,cab\na,b,cab_2\n"
    vehicles = "vehicle_id,count,from_node_id,to_node_id\ncab,2,a,a\n,,b,b\nspare,0,a,a\n"
    case = read_case(booked(tmp_path, requests, vehicles))
    assert [p.id for p in case.passengers] == ["1", "2", "3"]
    assert [v.id for v in case.vehicles] == ["cab_1", "cab_2", "2"]
    assert [p.vehicle_ids for p in case.passengers] == [set(), {"cab_1", "cab_2"}, {"cab_2"}]
    assert not case.warnings


def test_the_users_own_headers_are_read_in_whichever_file_has_them(tmp_path):
    requests = "Trip,from_node_id,to_node_id,Pickup Time,Party,Dwell\nx,b,c,8:00,2,3\n"
    vehicles = "from_node_id,to_node_id,Seats,departure_time_start\na,a,5,7:00\n"
    columns = (
        "columns:\n  agent_id: Trip\n  departure_time_start: Pickup Time\n"
        "  capacity: [Party, Seats]\n  pickup_service_time: Dwell\n  delivery_service_time: Dwell\n"
    )
    case = read_case(booked(tmp_path, requests, vehicles, columns + "pickup_window_minutes: 7"))
    rider, van = case.passengers[0], case.vehicles[0]
    assert (rider.id, rider.seats, van.seats) == ("x", 2, 5)
    assert minutes(rider.pickup.opens, rider.pickup.closes, van.origin.closes) == [480, 487, 420]
    assert minutes(rider.pickup.service, rider.delivery.service) == [3, 3]
    assert not case.warnings


@pytest.mark.parametrize(
    "override",
    [{"columns": {"agent_id": "T"}}, {"columns": "{agent_id: T}"}, {"columns.agent_id": "T"}],
)
def test_columns_can_be_overridden(tmp_path, override):
    folder = booked(tmp_path, "T,from_node_id,to_node_id\nx,b,c\n")
    assert read_case(folder, override).passengers[0].id == "x"


def test_places_move_to_the_nearest_node_that_has_a_way_back(tmp_path):
    """Node d is a dead end, and a degree east is shorter than one north."""
    requests = (
        "from_lon,from_lat,to_x,to_y,to_zone_id\n"
        "10.02,60.0001,10.0301,60,\n10.0001,60,,,east\n10.3,60,10,60,\n60,10.01,10,60,\n"
    )
    result = solved(booked(tmp_path, requests))
    rows = result.passengers
    assert [*rows.from_node_id[:2], *rows.to_node_id[:2]] == ["c", "a", "c", "b"]
    assert rows.from_snap_meters[0] == pytest.approx(11.1)
    assert rows.to_snap_meters[0] == pytest.approx(561.5, abs=0.2)
    assert math.isnan(rows.to_snap_meters[1])
    assert [*rows.vehicle_id.notna()] == [True, True, False, False]
    assert "15,567 m from the network" in rows.reason[2] and "max_snap_meters" in rows.reason[2]
    assert "swapped" in rows.reason[3] and "swapped" not in rows.reason[2]
    assert result.solution.status == "optimal"


@pytest.mark.parametrize("seed", range(5))
def test_the_nearest_node_is_nearest_on_the_ground(tmp_path, seed):
    from pyproj import Geod, Transformer

    rng = random.Random(seed)
    points = [(rng.uniform(14, 14.02), rng.uniform(69, 69.01)) for _ in range(50)]
    crs = ("EPSG:4326", "EPSG:3857", "EPSG:32633")[seed % 3]
    project = Transformer.from_crs(4326, crs, always_xy=True).transform
    nodes = [
        dict(zip(("node_id", "x", "y"), (n, *project(*points[n])), strict=True)) for n in range(30)
    ]
    links = [{"from_node_id": n, "to_node_id": (n + 1) % 30, "travel_time": 1} for n in range(30)]
    requests = [{"from_lon": lon, "from_lat": lat, "to_node_id": 0} for lon, lat in points[30:]]
    files = {"node": nodes, "link": links, "requests": requests, "vehicles": [{"capacity": 1}]}
    case = read_case(
        write_case(tmp_path, {}, **{k: table(v) for k, v in files.items()}), {"crs": crs}
    )
    for passenger, point in zip(case.passengers, points[30:], strict=True):
        meters = [Geod(ellps="WGS84").inv(*point, *node)[2] for node in points[:30]]
        assert meters[passenger.pickup.node] <= 1.003 * min(meters)
        assert passenger.pickup.moved == pytest.approx(min(meters), rel=0.006)


@pytest.mark.parametrize(
    ("requests", "vehicles", "message"),
    [
        ("from_lon,from_lat,to_node_id\n60,10.01,a\n", VEHICLES, "longitude and latitude are swap"),
        ("from_lon,from_lat,to_node_id\n-33,151,a\n", VEHICLES, "longitude and latitude are swap"),
        ("from_lon,from_lat,to_node_id\n500000,6600000,a\n", VEHICLES, "go in from_x and from_y"),
        ("from_lon,from_lat,to_node_id\n10,,a\n", VEHICLES, "column from_lat: a blank leaves half"),
        ("from_zone_id,to_node_id\nmoon,a\n", VEHICLES, "'moon' is the zone_id of no node"),
        ("pickup,to_node_id\nb,a\n", VEHICLES, "no column from_node_id"),
        ("from_node_id,to_node_id\n,a\n", VEHICLES, "line 2, column from_node_id: a blank is no"),
        ("from_node_id,to_node_id\n", "from_lon,from_lat\n11,60\n", "raise `max_snap_meters`"),
        ("from_node_id,to_node_id\n", "count\n2.5\n", "'2.5' is no number of vehicles"),
        ("from_node_id,to_node_id\n", "count\n999999999\n", "past the limit of 20,000"),
        ("from_node_id,to_node_id\n", "id,count\nv,2\nv_1,\n", "makes a second v_1"),
        ("from_node_id,to_node_id\n", "id,fixed_cost\nv,$20\nTotal,$20\n", "a row of totals"),
        ("agent_type,from_node_id,to_node_id\n1,a,a\n", VEHICLES, "vehicles have their own file"),
    ],
)
def test_bad_bookings_are_explained(tmp_path, requests, vehicles, message):
    assert message in errors_of(booked(tmp_path, requests, vehicles))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("columns: {agent_id: Trp}", "'Trp', which is no column of requests.csv or vehicles.csv"),
        ("columns: {from_long: Trip}", "Did you mean from_lon?"),
    ],
)
def test_bad_columns_are_explained(tmp_path, text, message):
    assert message in errors_of(booked(tmp_path, "Trip,from_node_id,to_node_id\n", VEHICLES, text))


def timed(folder, cells, settings=""):
    rows = "".join(f'b,c,"{cell}"\n' for cell in cells)
    return booked(
        folder, f"from_node_id,to_node_id,departure_time_start\n{rows}", VEHICLES, settings
    )


def openings(case):
    return minutes(*(passenger.pickup.opens for passenger in case.passengers))


@pytest.mark.parametrize(
    ("time_format", "cells"),
    [
        ("seconds", ["27000", "8:00", "90600"]),
        ("hhmm", ["0730", "800", "2510"]),
        ("hhmm", ["7.3", "8", "25.10"]),
        ("day_fraction", ["0.3125", "0.333333", "1.048611"]),
        ("day_fraction", ["45418.3125", "0.333333", "45419.048611"]),
        ("minutes", ["7h30", "8 AM", "1510"]),
    ],
)
def test_time_format_says_what_a_bare_time_is(tmp_path, time_format, cells):
    case = read_case(timed(tmp_path, cells, f"time_format: {time_format}"))
    assert openings(case) == [450, 480, 1510] and not case.warnings


@pytest.mark.parametrize(
    ("cells", "likely"),
    [
        (["36000", "36060"], "seconds"),
        (["830", "845", "1700"], "hhmm"),
        (["7.30", "8.15"], "hhmm"),
        (["0.3125", "0.5"], "day_fraction"),
        (["45418.3125"], "day_fraction"),
        (["420", "450", "510", "540", "720"], None),
        (["0", "100", "200", "1000"], None),
        (["8.5", "12.25"], None),
    ],
)
def test_times_that_look_like_another_format_are_doubted(tmp_path, cells, likely):
    warnings = read_case(timed(tmp_path, cells)).warnings
    assert [f"time_format: {likely}`" in warning for warning in warnings] == [True] * bool(likely)
    assert not read_case(tmp_path, {"time_format": likely or "minutes"}).warnings


DATE_FORMS = (
    *("%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M:%S.000+02:00", "%Y/%m/%d %H:%M:%S", "%Y%m%dT%H%M%SZ"),
    *("%d/%m/%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%m/%d/%y %H:%M:%S", "%d.%m.%Y, %H:%M:%S"),
    *("%d-%m-%Y %H:%M:%S", "%d-%b-%y %H:%M:%S", "%a, %d %b %Y %H:%M:%S GMT", "%B %d, %Y %H:%M:%S"),
)


@pytest.mark.parametrize("form", DATE_FORMS)
@pytest.mark.parametrize("seed", range(4))
def test_dates_count_from_the_first_midnight(tmp_path, form, seed):
    """The last date is a 13th, which shows the order of them all."""
    rng = random.Random(seed)
    first = datetime(rng.randint(2000, 2040), rng.randint(1, 12), 11)
    seconds = [rng.randrange(86400), *rng.sample(range(2 * 86400), 5), 2 * 86400 + 5]
    rng.shuffle(seconds)
    case = read_case(timed(tmp_path, [f"{first + timedelta(seconds=s):{form}}" for s in seconds]))
    assert [passenger.pickup.opens for passenger in case.passengers] == seconds
    assert (case.first_date, case.settings.day) == (first.date(), f"{first:%A}".lower())
    assert minutes(case.vehicles[0].origin.opens) == [420]
    zoned = form.endswith(("+02:00", "Z", "GMT"))  # and the vehicle's time is not
    assert ["`time_zone`" in warning for warning in case.warnings] == [True] * zoned


def test_a_date_that_reads_either_way_is_never_guessed_silently(tmp_path):
    folder = timed(tmp_path, ["5/6/2024 8:00", "6/6/2024 8:00"])
    assert "could be 5 June 2024 or 6 May 2024" in errors_of(folder)
    assert openings(read_case(folder, {"date_order": "dmy"})) == [480, 1920]
    assert read_case(folder, {"date_order": "mdy"}).first_date == date(2024, 5, 6)
    one_day = read_case(timed(tmp_path, ["5/6/2024 8:00", "5/6/2024 9:00"]))
    assert openings(one_day) == [480, 540] and "date_order" in one_day.warnings[0]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["13/1/2024 8:00", "1/14/2024 8:00"], "day and month unlike other rows"),
        (["2024-02-30 8:00"], "is no date"),
        (["2024-02-03 8:61"], "has no time after its date"),
    ],
)
def test_bad_dates_are_explained(tmp_path, cells, message):
    assert message in errors_of(timed(tmp_path, cells))


def test_time_zones_are_brought_to_one_clock_and_a_stated_day_wins(tmp_path):
    cells = ["2024-03-31T01:30+01:00", "2024-03-31T03:30+02:00"]
    case = read_case(timed(tmp_path, cells, "day: holiday"))
    assert (openings(case), case.settings.day) == ([90, 150], "holiday")
    assert "another time zone" in case.warnings[0]


def test_straight_lines_need_no_network(tmp_path):
    settings = "network: straight_lines\nlength_unit: km\ndefault_speed: 30\ndetour_factor: 1.5\n"
    files = {"requests": "from_x,from_y,to_x,to_y\n30,0,30,40\n", "settings": settings}
    folder = write_case(tmp_path, {}, vehicles="from_x,from_y,to_x,to_y\n0,0,0,0\n", **files)
    result = solved(folder, dummy_link_minutes=0)
    assert (result.vehicles.distance[0], result.solution.upper_bound) == (180, pytest.approx(360))
    write_case(
        folder, {}, requests="from_lon,from_lat,to_lon,to_lat\n10,60,10,60.1\n", vehicles="id\nv"
    )
    assert solved(folder).vehicles.distance[0] == pytest.approx(1.5 * 11.12, abs=0.01)
    assert "Set `default_speed`" in errors_of(folder, default_speed="auto")


def test_straight_lines_join_named_nodes_too(tmp_path):
    folder = booked(tmp_path, "from_node_id,to_lon,to_lat\nd,10,60\n", VEHICLES)
    result = solved(folder, network="straight_lines", default_speed=30)
    assert result.passengers.to_node_id[0] == "a"
    assert result.passengers.distance[0] == pytest.approx(1.668, abs=0.001)
    listed = result.expanded_links.query("link_type == 'physical'")
    assert sorted(listed.from_node_id + listed.to_node_id) == ["ad", "da"]
    assert result.warnings == ("link.csv is not used with `network: straight_lines`.",)


def test_a_run_begins_with_what_was_understood(tmp_path):
    requests = "from_lon,from_lat,to_node_id,departure_time_start\n10,60.001,c,2024-05-06 8:00\n"
    folder = write_case(
        booked(tmp_path, requests),
        {},
        zone="zone_id\n",
        link=ROADS["link.csv"].replace("length", "length,name"),
    )
    assert read_case(folder).overview == (
        "Read settings.yml, node.csv, link.csv, requests.csv and vehicles.csv.",
        "1 passenger and 1 vehicle, on 4 nodes and 3 links.",
        "Times run from 2024-05-06 07:00 to 2024-05-06 08:00, beginning on a Monday. "
        "Lengths are in km, speeds in kph.",
        "1 place moved to the nearest node, by 111 m typically and 111 m at most.",
        "Not used: name in link.csv; zone.csv.",
    )
