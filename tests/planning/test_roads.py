"""Classes, turns, centroids and what is no road, on cases that can be worked out by hand."""

import math

import pandas as pd
import pytest
from support.cases import errors_of, incumbent_of, solved, write_case

from vrplite_batch import InputError, evaluate, read_case, solve
from vrplite_batch.solving.search.tours import new_tours

SETTINGS = "length_unit: km\ndummy_link_minutes: 0\nunused_vehicles: stay\n"
# From a to c: 4 minutes by b, 10 by d. From c there is a way back.
NODES = "node_id,node_type,zone_id\na,,\nb,{},{}\nc,,\nd,,\n"
LINKS = (
    "link_id,from_node_id,to_node_id,length,free_speed,allowed_uses,facility_type,lanes\n"
    "ab,a,b,2,60,{}\nbc,b,c,2,60\nad,a,d,5,60\ndc,d,c,5,60\nca,c,a,1,60\nbd,b,d,9,60\n"
)
FLEET = "id,from_node_id,to_node_id,allowed_use,speed_factor,max_speed\n"
TURNS = "node_id,ib_link_id,ob_link_id,penalty,allowed_uses\n"


def square(folder, vehicle=",,", first_link="", due="", **files):
    usual = {
        "node": NODES.format("", ""),
        "link": LINKS.format(first_link),
        "requests": f"id,from_node_id,to_node_id,arrival_time_end\np,a,c,{due}\n",
        "vehicles": f"{FLEET}v,a,a,{vehicle}\n",
        "settings": SETTINGS,
    }
    return write_case(folder, {}, **usual | files)


def ride(folder, **settings):
    return solved(folder, **settings).passengers.ride_time[0]


def reason(folder):
    return solved(folder).passengers.reason[0]


@pytest.mark.parametrize(
    "vehicle, first_link, minutes",
    [
        (",,", "", 4),
        (",0.5,", "", 8),
        (",,20", "", 12),
        (",2,80", "", 3),
        (",,12.5 mph", "", 11.9333),
        ("Truck,,", "auto", 10),
        ("truck,,", "auto;truck", 4),
        (",,", "bike", 10),
        ("bike,,", "bike", 4),
        (",,", ",Light Rail", 10),
        ("bike,,", ",tram", 10),
        (",,", "all,tram", 4),
        (",,", ",cycleway", 10),
        ("bike,,", ",cycleway", 4),
        (",,", ",,0", 10),
        ("bike,,", ",,0", 4),
    ],
)
def test_a_vehicle_drives_the_links_of_its_class_at_its_speed(
    tmp_path, vehicle, first_link, minutes
):
    assert ride(square(tmp_path, vehicle, first_link)) == pytest.approx(minutes, abs=1e-3)


def test_the_direct_ride_is_that_of_the_usual_class(tmp_path):
    result = solved(square(tmp_path, "bike,0.5,", "bike"), max_ride_factor=1)
    assert result.passengers[["ride_time", "direct_ride_time"]].values.tolist() == [[8, 10]]
    assert result.vehicles.vehicle_class[0] == "bike, 0.5 x the speed"


def test_a_top_speed_spares_a_vehicle_some_of_a_slow_period(tmp_path):
    hours = "link_id,time_day,free_speed\nab,11111111_0000_0600,30\n"
    assert ride(square(tmp_path, ",,40", link_tod=hours)) == 4 + 3
    assert ride(square(tmp_path, ",0.5,", link_tod=hours)) == 8 + 4


def test_no_lanes_for_some_hours_close_a_link_to_motor_vehicles_only(tmp_path):
    hours = "link_id,time_day,lanes\nab,11111111_0000_0600,0\n"
    assert ride(square(tmp_path, link_tod=hours)) == 10
    assert ride(square(tmp_path, "bike,,", link_tod=hours)) == 4


@pytest.mark.parametrize(
    "files, setting, words",
    [
        ({"first_link": ",tram"}, {"allowed_uses": "all"}, "`allowed_uses: all`"),
        ({"node": NODES.format("Centroid", "")}, {"centroids": "none"}, "`centroids: none`"),
        ({"movement": TURNS + "b,ab,bd\n"}, {"movements": False}, "1 to auto. `movements: false`"),
    ],
)
def test_the_run_names_the_setting_that_lifts_a_rule(tmp_path, files, setting, words):
    folder = square(tmp_path, **files)
    assert (ride(folder), ride(folder, **setting)) == (10, 4)
    assert words in " ".join(read_case(folder).warnings)
    assert not read_case(folder, setting).warnings


def test_a_network_of_nothing_but_rails_stays_open(tmp_path):
    links = "from_node_id,to_node_id,directed,travel_time,facility_type\na,c,0,7,rail\n"
    assert ride(square(tmp_path, link=links)) == 7
    assert "no link is a road for auto" in read_case(tmp_path).warnings[0]


@pytest.mark.parametrize(
    "rows, vehicle, minutes",
    [
        ("b,ab,bc,90\n", ",,", 5.5),
        ("b,ab,bc,90\nb,ab,bc,30\n", ",,", 4.5),
        ("b,ab,bc,90\n", ",0.5,", 9.5),
        ("b,ab,bd,,truck\n", ",,", 4),
        ("b,ab,bd,,truck\n", "truck,,", 10),
        ("b,ab,bd\nb,ab,bc,,auto\n", "truck,,", 10),
        ("c,dc,ca,600\na,ca,ad\n", ",,", 4),  # a stop may be left by any link
    ],
)
def test_turns(tmp_path, rows, vehicle, minutes):
    assert ride(square(tmp_path, vehicle, movement=TURNS + rows)) == minutes


def test_a_barred_turn_is_got_round_by_a_u_turn_only_where_that_is_allowed(tmp_path):
    links = (
        "link_id,from_node_id,to_node_id,directed,travel_time\nab,a,b,0,1\nbc,b,c,0,1\nbd,b,d,0,2\n"
    )
    rows = TURNS + "b,ab,bd\nb,bd,bc\nb,bc,ab\n"
    assert ride(square(tmp_path, link=links, movement=rows)) == 6
    dead_end = NODES.format("", "").replace("d,,", "d,centroid,")
    assert reason(square(tmp_path, link=links, movement=rows, node=dead_end)) == (
        "no path from node a to node c: the turn from link ab to link bc at node b is not in "
        "movement.csv"
    )


def test_the_way_through_another_stop_may_be_the_only_one_in_time(tmp_path):
    requests = "id,from_node_id,to_node_id,arrival_time_end,capacity\np,a,c,5,0\nq,b,c,,0\n"
    result = solved(square(tmp_path, requests=requests, movement=TURNS + "b,ab,bd\n"))
    assert result.summary[["status", "served"]].values.tolist() == [["optimal", 2]]


@pytest.mark.parametrize(
    "files, words",
    [
        (
            {"vehicle": "truck,,", "first_link": "auto"},
            "(driving as truck; link ab is closed to truck)",
        ),
        (
            {"vehicle": ",,20"},
            "takes 12 minutes and they allow 5 (driving as auto, at most 20 kph)",
        ),
        ({"movement": TURNS + "b,ab,bd\n"}, "turn from link ab to link bc at node b is not in"),
        ({"movement": TURNS + "b,ab,bc,120\n"}, "to link bc at node b takes 2 minutes"),
        ({"node": NODES.format("centroid", "")}, "node b is a centroid"),
    ],
)
def test_a_reason_names_what_is_in_the_way(tmp_path, files, words):
    assert words in reason(square(tmp_path, due=5, **files))


def test_a_reason_names_the_class_that_has_room_and_is_too_slow(tmp_path):
    requests = "id,from_node_id,to_node_id,arrival_time_end\np,a,c,5\nq,a,c,5\n"
    vehicles = "id,from_node_id,to_node_id,max_speed\nvan,a,a,\ntrike,a,a,20\n"
    reasons = solved(square(tmp_path, requests=requests, vehicles=vehicles)).passengers.reason
    assert "class (auto, at most 20 kph)" in "".join(reasons.dropna())


def test_a_given_plan_is_judged_on_its_vehicle_s_roads(tmp_path):
    links = "link_id,from_node_id,to_node_id,directed,travel_time,allowed_uses\nac,a,c,0,3,auto\n"
    plan = pd.DataFrame({"vehicle_id": "v", "event": ["pickup", "delivery"], "passenger_id": "p"})
    assert (
        evaluate(read_case(square(tmp_path, ",0.5,", link=links)), plan).passengers.ride_time[0]
        == 6
    )
    with pytest.raises(InputError, match="from node a to c for bike: link ac is closed to bike"):
        evaluate(read_case(square(tmp_path, "bike,,", link=links)), plan)


def test_a_plan_through_likely_centroids_names_the_setting(tmp_path):
    folder = square(tmp_path, node=NODES.format("", "b"))
    assert "`centroids: zone_nodes`" in solved(folder).solution.warnings[0]
    assert ride(folder, centroids="zone_nodes") == 10
    assert not solved(folder, centroids="none").solution.warnings


@pytest.mark.parametrize(
    "files, name",
    [
        ({"vehicle": ",0.5,"}, "speed_factor or max_speed (vehicle v)"),
        ({"movement": TURNS + "b,ab,bd\n"}, "movement.csv"),
        ({"node": NODES.format("centroid", "")}, "a centroid"),
    ],
)
def test_the_arc_model_and_conflicts_refuse_by_name(tmp_path, files, name):
    folder = square(tmp_path, settings="length_unit: km\n", **files)
    assert name in errors_of(folder, conflicts=True)
    with pytest.raises(InputError) as caught:
        solved(folder, method="arc_milp")
    assert name in str(caught.value)


@pytest.mark.parametrize(
    "files, words",
    [
        ({"movement": TURNS + "x,ab,bd\n"}, "line 2, column node_id: 'x' is no node"),
        ({"movement": TURNS + "b,zz,bd\n"}, "'zz' is no link_id of link.csv"),
        ({"movement": TURNS + "b,bc,bd\n"}, "'bc' does not lead to its node_id"),
        ({"movement": TURNS + "b,ab,bc,long\n"}, "column penalty: 'long'"),
        ({"movement": ""}, "movement.csv is not applied"),
        ({"vehicle": ",80%,"}, "column speed_factor: '80%'"),
        ({"vehicle": ",,0"}, "column max_speed: '0' is ignored"),
        (
            {"vehicle": "truk,,", "link": LINKS.format("").replace("9,60", "9,60,truck")},
            "'truk' is in no",
        ),
    ],
)
def test_what_cannot_be_used_gets_a_warning(tmp_path, files, words):
    result = solved(square(tmp_path, **files))
    assert words in " ".join(result.case.warnings)
    assert result.passengers.ride_time[0] == 4


def test_the_search_can_hold_a_route_whose_ride_is_too_long_for_a_stop_fewer(tmp_path):
    requests = "id,from_node_id,to_node_id,max_ride_time,capacity\np,a,c,5,0\nq,b,b,,0\n"
    problem = incumbent_of(square(tmp_path, requests=requests, movement=TURNS + "b,ab,bd\n"))[
        2
    ].problem
    assert new_tours(problem, [(0, 2, 3, 1)], 4).cost[0] == 5
    broken = new_tours(problem, [(0, 1)], 4)
    assert broken.cost[0] == math.inf
    assert broken.data["latest"][0, :4].min() >= 0  # chasing them would run past 32 bits


def test_a_class_beyond_the_fleet_size_opens_no_link(tmp_path):
    folder = square(tmp_path, ",,\nb,a,a,bike", "bike", settings="length_unit: km\n")
    assert ride(folder, fleet_size=1, conflicts=True) == 10


def test_turns_may_come_as_a_data_frame(tmp_path):
    turns = pd.DataFrame([{"node_id": "b", "ib_link_id": "ab", "ob_link_id": "bd"}])
    assert solve(read_case(square(tmp_path), movement=turns)).passengers.ride_time[0] == 10


def test_a_top_speed_needs_lengths(tmp_path):
    links = "link_id,from_node_id,to_node_id,directed,travel_time\nac,a,c,0,3\n"
    assert "max_speed (vehicle v) needs the length" in errors_of(
        square(tmp_path, ",,20", link=links)
    )
