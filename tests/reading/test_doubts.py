"""Cases that can be read, but not as their authors meant them."""

import pytest
from support.bookings import VEHICLES, booked, minutes
from support.cases import LEGACY_FILES, agents, errors_of, solved, write_case

from vrplite_batch import InputError, read_case
from vrplite_batch.reading.benchmarks.importing import benchmark_as_case

TRIP = "from_node_id,to_node_id"
DEGREES = "node_id,x_coord,y_coord\n1,4.35,50.85\n2,4.38,50.85\n3,4.41,50.85\n"
UTM = "node_id,x_coord,y_coord\n1,690000,5330000\n2,691500,5330000\n3,693750,5330000\n"


def said(folder, **settings):
    return " ".join(read_case(folder, settings).warnings)


def link_minutes(folder, **settings):
    return minutes(*read_case(folder, settings).network.arcs.ticks[::2])


def links(columns, first, second):
    return f"{TRIP},directed,{columns}\n1,2,0,{first}\n2,3,0,{second}\n"


def test_projected_coordinates_overrule_the_length_unit(folder):
    case = read_case(write_case(folder, node=UTM), {"crs": "EPSG:32632"})
    assert case.settings.length_unit == "km" and "agree with the coordinates" in case.warnings[0]
    assert "outside the area of that system" in said(folder, crs="EPSG:32118")


def test_link_times_in_seconds(folder):
    write_case(folder, node=DEGREES, link=links("travel_time", 420, "0:05"))
    assert link_minutes(folder, travel_time_unit="seconds") == [7, 5]
    write_case(folder, node=DEGREES, link=links("travel_time", 420, 300))
    assert "0.36 km/h" in said(folder) and "`travel_time_unit: seconds`" in said(folder)
    assert not said(folder, travel_time_unit="minutes")


def test_a_time_of_zero_or_none_may_stand_for_no_route(folder):
    write_case(folder, node=DEGREES, link=links("travel_time", 4, 0))
    assert "'0' is the time for 2.1 km" in said(folder)
    write_case(folder, node=DEGREES, link=links("travel_time", 4, "NULL"))
    assert "delete the row" in errors_of(folder)
    assert "delete the row" in said(folder, default_speed=30)


def test_columns_maps_the_networks_headers(folder):
    link = "A,B,directed,length,mps,VDF_fftt1\n1,2,0,600,10,4\n2,3,0,1200,10,2\n"
    write_case(folder, node="N\n1\n2\n3\n", link=link, settings="length_unit: m\nspeed_unit: m/s")
    own = {"node_id": "N", "from_node_id": "A", "to_node_id": "B", "free_speed": "mps"}
    assert link_minutes(folder, columns=own) == [1, 2]
    assert "`columns: {travel_time: vdf_fftt1}`" in said(folder, columns=own)
    assert link_minutes(folder, columns=own | {"travel_time": "VDF_fftt1"}) == [4, 2]


@pytest.mark.parametrize("speed", ["0", "\"['30', '50']\"", "signals"])
def test_one_unreadable_speed_refuses_no_network(folder, speed):
    write_case(folder, link=links("length,free_speed", f"1,{speed}", "2,30"))
    assert link_minutes(folder) == [2, 4] and "is no speed" in said(folder)


def test_a_zone_means_a_node_that_can_be_left_again(folder):
    node, link = (
        "node_id,zone_id\n3,z\n1,y\n2,z\n",
        f"{TRIP},directed,travel_time\n1,2,0,5\n2,3,1,1\n",
    )
    agent = "agent_id,agent_type,from_zone_id,to_zone_id\np,0,y,z\nv,1,y,y\n"
    assert (
        solved(write_case(folder, node=node, link=link, agent=agent)).passengers.vehicle_id[0]
        == "v"
    )


@pytest.mark.parametrize(
    ("requests", "vehicles", "words"),
    [
        (f"{TRIP}\nb,c\n", f"{TRIP},departure_time_start,arrival_time_end\na,a,7,16\n", "hours`"),
        (
            f"{TRIP},departure_time_start\n"
            + "".join(f"b,c,{t}\n" for t in (701, 712, 733, 748, 802, 817, 841, 853)),
            VEHICLES,
            "`time_format: hhmm`",
        ),
        (f"{TRIP},departure_time_start\nb,c,8:00\nb,c,9:00\nc,b,\n", VEHICLES, "any hour: 3."),
        (f"{TRIP},group\nb,c,east\nb,c,east\na,c,west\n", VEHICLES, "3 rows into 2 requests"),
        (f"{TRIP},capacity_kg\nb,c,5\nb,c,5\n", f"{TRIP},capacity_kg\na,a,90\n", "counts as 1"),
        (f'{TRIP},capacity,unserved_penalty\nb,c,"0,5",1.500\n', VEHICLES, "`decimal_mark`"),
    ],
)
def test_bookings_that_look_like_a_slip(tmp_path, requests, vehicles, words):
    assert words in said(booked(tmp_path, requests, vehicles))


def test_unix_times_and_bad_clock_times_get_their_own_advice(folder):
    write_case(folder, agent=agents("p,0,2,3,1749544200,,7.3O,,1", "v,1,1,1,0,0,,,4"))
    said = errors_of(folder)
    assert "`time_format: unix`" in said and "a clock time such as 7:30" in said


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("input_agent.csv", "9,9,,1", "9,,,1"),
        ("input_agent.csv", "9,9,,1", "9,9,2,1"),
        ("input_agent.csv", "40,2,", "40,0,"),
        ("input_link.csv", "mph\n10,20,1,1,30", "mph,travel_time\n10,20,1,1,30,9"),
    ],
)
def test_the_legacy_layout_says_where_it_reads_unlike_the_original(tmp_path, file, old, new):
    assert not said(write_case(tmp_path, LEGACY_FILES))
    changed = LEGACY_FILES | {file: LEGACY_FILES[file].replace(old, new)}
    assert "unlike in the original" in said(write_case(tmp_path, changed))


def test_an_unknown_format_is_not_imported(tmp_path):
    (tmp_path / "problem.json").write_text('{"jobs": []}')
    with pytest.raises(InputError, match=r"format is not known.*Solomon"):
        benchmark_as_case(tmp_path / "problem.json")


NIGHT = f"{TRIP},departure_time_start,break_minutes,break_time_start,break_time_end\n"
HAULS = "agent_type,to_node_id,capacity_kg\nline_haul,b,600\nline_haul,c,600\n"


@pytest.mark.parametrize(
    ("requests", "vehicles", "words"),
    [
        (
            f"{TRIP},departure_time_start,arrival_time_end\nb,c,23:50,0:40\n",
            VEHICLES,
            "write 24:40",
        ),
        (f"{TRIP}\nb,c\n", f"{NIGHT}a,a,22:00,30,1:00,2:00\n", "write 25:00"),
        (f"{TRIP},skills\nb,c,weelchair\n", f"{TRIP},skills\na,a,wheelchair\n", "mean wheelchair?"),
        (HAULS, f"{TRIP},capacity,capacity_kg\na,a,9,900\n", "capacity_kg of 600"),
        (HAULS, f"{TRIP},capacity_kg\na,a,9000\n", "its capacity is 1, as a blank is"),
    ],
)
def test_a_reason_names_what_is_in_the_way(tmp_path, requests, vehicles, words):
    reasons = "".join(solved(booked(tmp_path, requests, vehicles)).passengers.reason)
    assert words in reasons and "00:00" not in reasons


def test_a_place_far_from_all_others_is_told_so(tmp_path):
    ends = "from_lon,from_lat,to_lon,to_lat\n"
    files = {"requests": f"{ends}9,52,9.1,52\n0,0,9.1,52\n", "vehicles": f"{ends}9,52.1,9,52.1\n"}
    settings = "network: straight_lines\ndefault_speed: 20"
    result = solved(write_case(tmp_path, {}, settings=settings, **files))
    assert "5,843 km from all the other places" in result.passengers.reason[1]
