"""What a user wrote is used, or gets a word."""

import json

import pytest
from support.bookings import VEHICLES
from support.cases import FILES, LEGACY_FILES, STUDIES, agents, errors_of, solved, write_case

from vrplite_batch import read_case, write_results

RIDER, VAN = "p,0,2,3,450,10,450,40,1", "v,1,1,1,440,0,440,120,4"
TRIANGLE = {
    "node.csv": "node_id\n1\n2\n3\n",
    "link.csv": "link_id,from_node_id,to_node_id,length,free_speed,allowed_uses\n"
    "short,1,2,1,30,{}\nout,1,3,1,30,\nin,3,2,1,30,\nback,2,1,1,30,\n",
    "agent.csv": agents("p,0,1,2,480,,,,1", "v,1,1,1,480,0,480,60,1"),
}


def triangle(folder, uses="auto", **files):
    return write_case(folder, TRIANGLE, link=TRIANGLE["link.csv"].format(uses), **files)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (
            {"agent": agents(RIDER + ",8:00,,x", VAN, extra=",latest_pickup,empty,remark")},
            "ignored: latest_pickup (did you mean departure_time_end?), remark. To use one",
        ),
        ({"agent": agents(RIDER, VAN + ",20", extra=",max_ride_time")}, "a rule for passengers"),
        ({"agent": agents(RIDER + ",9", VAN, extra=",fixed_cost")}, "a rule for vehicles"),
        ({"agent": agents(RIDER + ",45:00", VAN, extra=",max_ride_time")}, "read as 45 hours"),
        ({"agent": agents(RIDER + ",9,9", VAN, extra=",from_x,from_y")}, "from_x: '9' is ignored"),
        ({"agent": agents(RIDER, VAN + ",few", extra=",count")}, "'few' is ignored"),
        ({"agent": agents(RIDER, "v,1,1,1,,,,,4")}, "Give departure_time_end"),
        ({"input_agent": FILES["agent.csv"]}, "agent.csv is passed over"),
        ({"vehicles": VEHICLES}, "vehicles.csv is passed over"),
        ({"movement": "mvmt_id,penalty\n1,60\n"}, "movement.csv is not applied"),
        ({"movement_tod": "mvmt_id,penalty\n1,60\n"}, "movement_tod.csv is not applied"),
        ({"segment": "segment_id,free_speed\n1,60\n"}, "segment.csv is not applied"),
        ({"link": FILES["link.csv"].replace("directed", "dir_flag")}, "`directed` does"),
        ({"link": FILES["link.csv"].replace("directed", "oneway")}, "`directed` does"),
        (
            {"link": FILES["link.csv"].replace("speed", "speed,geometry").replace("30", "30,0102")},
            "'0102' gives no WKT or GeoJSON line",
        ),
        ({"settings": "network: {file: roads.shp}"}, "network is ignored as another program's"),
        ({"settings": "columns: 20"}, "columns is ignored as another program's"),
    ],
)
def test_what_is_not_used_gets_one_warning(tmp_path, files, words):
    (warning,) = read_case(write_case(tmp_path, **files)).warnings
    assert words in warning


def test_clean_cases_get_no_warning(tmp_path):
    old = (
        LEGACY_FILES["input_agent.csv"].replace("profit", "profit,VOWT_per_hour")
        + "2,1,10,30,1,0,1,40,2,,15"
    )
    cases = [
        write_case(tmp_path / "new"),
        write_case(tmp_path / "old", LEGACY_FILES, input_agent=old),
    ]
    for folder in [*cases, *(path.parent for path in STUDIES.glob("*/*agent.csv"))]:
        assert all("ends are open" in text for text in read_case(folder).warnings), folder


@pytest.mark.parametrize(
    ("uses", "cost"), [("NaN", 10.6), ('"car, bus"', 10.6), ("sov;hov;bus", 10.6), ("car", 12.6)]
)
def test_a_link_is_open_where_it_admits_every_member_of_the_use(tmp_path, uses, cost):
    groups = 'use_group,uses\nauto,"car, bus"\ncar,"sov, hov"\n'
    assert solved(triangle(tmp_path, uses, use_group=groups)).solution.upper_bound == pytest.approx(
        cost
    )


@pytest.mark.parametrize(
    ("uses", "row", "cost", "words"),
    [
        ("auto", "01111100_0830_0900,,bus", 12.6, "closed for the whole run"),
        ("auto", "01111100_0700_0830,0,", 12.6, "closed for the whole run"),
        ("auto", "01111100_0901_1800,0,", 10.6, None),
        ("auto", "10000010_0700_0900,,bus", 10.6, None),
        ("auto", "mornings,,bus", 10.6, "is not applied"),
        ("bus", "01111100_0700_0900,,auto", 12.6, "would open to auto"),
    ],
)
def test_a_link_that_closes_while_a_vehicle_is_out_is_closed(tmp_path, uses, row, cost, words):
    hours = f"link_id,time_day,lanes,allowed_uses\nshort,{row}\n"
    result = solved(triangle(tmp_path, uses, link_tod=hours))
    assert result.solution.upper_bound == pytest.approx(cost)
    assert [words in warning for warning in result.warnings] == [True] * bool(words)


@pytest.mark.parametrize(
    ("config", "speed", "seconds"),
    [
        ("long_length\nkm", "30", 120),
        ("long_length,speed\nkm,km / hr", "30", 120),
        ("long_length,speed\nKilometres,kilometers per hour", "25 mph", 89),
        ("long_length\nmile", "30km/h", 193),
    ],
)
def test_speeds_and_their_units(tmp_path, config, speed, seconds):
    link = f"from_node_id,to_node_id,length,free_speed\n2,3,1,{speed}\n"
    case = read_case(write_case(tmp_path, link=link, config=config))
    assert case.network.arcs.ticks.tolist() == [seconds] and not case.warnings


def measured(folder, points, geometry="", length="", config="long_length\nkm"):
    nodes = "node_id,x,y\n1,,\n" + "".join(f"{n},{x},{y}\n" for n, (x, y) in enumerate(points, 2))
    quoted = geometry.replace('"', '""')
    link = f'from_node_id,to_node_id,free_speed,length,geometry\n2,3,30,{length},"{quoted}"\n'
    return read_case(write_case(folder, node=nodes, link=link, config=config))


@pytest.mark.parametrize(("crs", "km"), [(3857, 1.005), (32633, 2)])
def test_lengths_are_measured_on_the_ground(tmp_path, crs, km):
    points = [(500_000, 8_380_000), (502_000, 8_380_000)]
    case = measured(tmp_path, points, config=f"long_length,crs\nkm,{crs}")
    assert case.network.links.length[0] == pytest.approx(km, abs=3e-4)


def test_geojson_is_followed(tmp_path):
    line = json.dumps({"type": "LineString", "coordinates": [[10, 60], [10, 60.1], [10, 60.01]]})
    case = measured(tmp_path, [(10, 60), (10, 60.01)], line)
    assert case.network.links.length[0] == pytest.approx(21.13, abs=0.01)


def test_the_coordinates_overrule_a_wrong_unit_in_config(tmp_path):
    case = measured(tmp_path, [(10, 60), (10, 60.01)], length=3700, config="long_length\nmile")
    assert case.settings.length_unit == "foot" and "not in mile" in case.warnings[0]


def test_a_system_that_no_prj_can_state_still_gets_results(folder):
    written = write_results(solved(folder, crs="EPSG:5516"))
    assert (written.folder / "summary.csv").exists() and not list(written.folder.glob("*.prj"))


@pytest.mark.parametrize(
    ("link", "words"),
    [
        (",1,2,3\n1,0,4,5\n2,4,0,6\n3,5,6,0\n", "from_node_id,to_node_id,travel_time\nA,B,12"),
        ("node_id;1;2;3\n1;0;4;5\n2;4;0;6\n3;5;6;0\n", "looks like a square matrix"),
        ("0,4,5\n4,0,6\n5,6,0\n", "looks like a square matrix"),
        ("from,to,time\n1,2,4\n2,3,6\n", "no column from_node_id"),
        ("from_node_id,to_node_id,travel_time\n", "has no links"),
    ],
)
def test_a_link_file_that_is_no_list_of_links(tmp_path, link, words):
    assert words in errors_of(write_case(tmp_path, link=link))


def test_a_folder_without_a_case_points_to_new(tmp_path):
    assert "--new" in errors_of(tmp_path)
