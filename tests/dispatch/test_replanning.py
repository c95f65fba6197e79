"""--now, as a dispatcher uses it. The road is d - a - b - c, ten minutes a link."""

import pytest
from support.cases import read_rows, write_case

from vrplite_batch import InputError, read_case, solve
from vrplite_batch.cli import main

ROAD = {
    "node.csv": "node_id,x_coord,y_coord\nd,5.00,52\na,5.07,52\nb,5.14,52\nc,5.21,52\n",
    "link.csv": "from_node_id,to_node_id,directed,travel_time\nd,a,0,10\na,b,0,10\nb,c,0,10\n",
    "settings.yml": "dummy_link_minutes: 0\nunused_vehicles: stay\ncrs: EPSG:4326\nthreads: 1\n",
}
REQUESTS = (
    "id,from_node_id,to_node_id,departure_time_start,departure_time_end,arrival_time_end,capacity\n"
)
FLEET = (
    "id,from_node_id,to_node_id,departure_time_start,arrival_time_end,capacity,fixed_cost,"
    "now_node_id,out_of_service\n"
)
ANN, VAN, SPARE = (
    "ann,a,c,8:10,8:15,8:35,2\n",
    "van,d,d,8:00,12:00,2,0,,\n",
    "spare,d,d,8:00,12:00,2,99,,\n",
)


def day(folder, requests, fleet=VAN, **settings):
    write_case(folder, ROAD, requests=REQUESTS + requests, vehicles=FLEET + fleet)
    return read_case(folder, settings)


def stops(result, vehicle):
    rows = result.itinerary.query("vehicle_id == @vehicle")
    return [f"{r.event} {r.passenger_id} {r.node_id} {r.time[:5]}" for r in rows.itertuples()][1:-1]


def test_a_rider_on_board_is_delivered_late_and_keeps_her_seats(tmp_path):
    earlier = solve(day(tmp_path, ANN))
    delayed = day(tmp_path, ANN + "new,a,d,8:25,8:35,,2\n", "van,d,d,8:00,12:00,2,0,a,\n")
    result = solve(delayed, start_from=earlier, now="8:25")
    assert stops(result, "van") == ["pickup ann a 08:10", "delivery ann c 08:45"]
    assert any("ann is on board, and is delivered late: at 08:45, 10" in w for w in result.warnings)
    assert result.passengers.late_cost[0] == 10
    assert result.changes.change.tolist() == ["time", "new"]


def test_the_old_recipe_for_a_rider_on_board_is_pointed_to_now(tmp_path):
    requests = "id,agent_type,to_node_id,arrival_time_end,vehicle_id\nann,line_haul,c,8:15,van\n"
    result = solve(read_case(write_case(tmp_path, ROAD, requests=requests, vehicles=FLEET + VAN)))
    assert any("left out: ann" in warning and "--now" in warning for warning in result.warnings)


def test_a_breakdown_hands_its_rider_to_another_vehicle(tmp_path):
    earlier = solve(day(tmp_path, ANN, VAN + SPARE))
    result = solve(day(tmp_path, ANN, VAN[:-1] + "yes\n" + SPARE), start_from=earlier, now="8:15")
    assert stops(result, "van") == ["pickup ann a 08:10", "transfer ann b 08:20"]
    assert stops(result, "spare") == ["pickup ann b 08:35", "delivery ann c 08:45"]
    assert result.solution.served == len(result.passengers) == 1


def test_a_rider_has_arrived_if_the_breakdown_is_at_her_stop(tmp_path):
    earlier = solve(day(tmp_path, ANN))
    result = solve(day(tmp_path, ANN, VAN[:-1] + "yes\n"), start_from=earlier, now="8:25")
    assert stops(result, "van") == ["pickup ann a 08:10", "delivery ann c 08:30"]


def test_a_rider_whom_nobody_can_collect_is_named(tmp_path):
    earlier = solve(day(tmp_path, ANN))
    result = solve(day(tmp_path, ANN, VAN[:-1] + "yes\n"), start_from=earlier, now="8:15")
    assert any("ann is stranded at node b" in warning for warning in result.warnings)
    assert result.changes.change.tolist() == ["dropped"]


def test_one_who_has_boarded_cannot_leave_the_case(tmp_path):
    earlier = solve(day(tmp_path, ANN + "bob,c,d,9:00,9:10,,1\n"))
    result = solve(day(tmp_path, ""), start_from=earlier, now="8:15")
    assert stops(result, "van") == ["pickup ann a 08:10", "delivery ann c 08:30"]
    assert result.changes[["passenger_id", "change"]].to_numpy().tolist() == [["bob", "cancelled"]]
    assert result.itinerary.load.tolist() == [0, 2, 0, 0]


def test_a_request_of_the_earlier_plan_is_not_dropped_for_dearer_new_ones(tmp_path):
    bob = "bob,c,b,9:00,9:00,,2\n"
    earlier = solve(day(tmp_path, ANN + bob))
    rivals = "x,a,d,9:00,9:00,,1\ny,a,d,9:00,9:00,,1\n"
    result = solve(day(tmp_path, ANN + bob + rivals), start_from=earlier, now="8:20")
    assert result.passengers.vehicle_id.notna().tolist() == [True, True, False, False]
    assert result.solution.status == "optimal"


@pytest.mark.parametrize(("change_cost", "vehicle"), [(5, "near"), (500, "van")])
def test_a_change_of_vehicle_must_pay(tmp_path, change_cost, vehicle):
    bob, near = "bob,c,b,10:00,10:10,,1\n", "near,c,b,10:00,12:00,2,0,,\n"
    earlier = solve(day(tmp_path, bob))
    case = day(tmp_path, bob, VAN + near, change_cost=change_cost)
    assert solve(case, start_from=earlier, now="8:01").passengers.vehicle_id[0] == vehicle


def test_a_vehicle_that_is_home_goes_out_again(tmp_path):
    earlier = solve(day(tmp_path, ANN))
    result = solve(day(tmp_path, ANN + "eve,a,b,10:00,10:30,,1\n"), start_from=earlier, now="10:00")
    assert stops(result, "van")[2:] == ["pickup eve a 10:10", "delivery eve b 10:20"]


def test_the_command_replans_in_place_and_keeps_the_earlier_plan(tmp_path, capsys):
    day(tmp_path, ANN)
    itinerary = tmp_path / "output" / "itinerary.csv"
    assert main([str(tmp_path)]) == 0
    first = read_rows(itinerary)
    day(tmp_path, ANN + "eve,c,b,8:30,9:30,,1\n")
    replan = [str(tmp_path), "--start-from", str(itinerary), "--now"]
    assert main([*replan, "3:00"]) == 2 and read_rows(itinerary) == first
    assert "--now: 03:00 is outside the day, which runs from 08:00" in capsys.readouterr().err
    assert main([*replan, "8:15"]) == 0
    assert "Replanned at 08:15: 1 new" in capsys.readouterr().out
    assert read_rows(itinerary.with_name("earlier_itinerary.csv")) == first
    assert main([*replan, "8:35"]) == 0
    assert read_rows(itinerary.with_name("changes.csv")) == []


@pytest.mark.parametrize(
    ("requests", "fleet", "now", "words"),
    [
        (ANN, VAN, "13:00", "13:00 is outside the day"),
        (ANN, VAN, "noon-ish", "now: 'noon-ish'"),
        (ANN, SPARE, "8:15", "has none of the case's vehicles"),
        (ANN.replace("a,c", "b,c"), VAN, "8:15", "the pickup of ann was at node a"),
        (ANN, VAN.replace("van,d", "van,a"), "8:15", "now_node_id says where it is now"),
        (ANN, VAN.replace(",,", ",z,"), "8:15", "column now_node_id: 'z'"),
    ],
)
def test_what_does_not_fit_the_earlier_plan_is_refused(tmp_path, requests, fleet, now, words):
    earlier = solve(day(tmp_path, ANN))
    with pytest.raises(InputError, match=words):
        solve(day(tmp_path, requests, fleet), start_from=earlier, now=now)


def test_a_ride_that_has_lost_a_row_is_refused(tmp_path):
    case = day(tmp_path, ANN)
    rows = solve(case).itinerary
    with pytest.raises(InputError, match="the rows of ann do not make one ride"):
        solve(case, start_from=rows[rows.event != "delivery"], now="8:15")


def test_a_plan_without_times_cannot_be_replanned(tmp_path):
    case = day(tmp_path, ANN)
    with pytest.raises(InputError, match="has no column arrival_clock"):
        solve(case, start_from=solve(case).itinerary.iloc[:, :5], now="8:15")


def test_an_electric_van_that_only_drives_home_owes_no_break(tmp_path):
    fleet = (
        "id,from_node_id,to_node_id,departure_time_start,arrival_time_end,capacity,battery_kwh,"
        "kwh_per_distance,break_minutes,break_time_start,break_time_end\n"
        "van,d,d,8:00,12:00,2,,,,,\nidle,d,c,8:00,12:00,1,100,1,30,8:15,8:25\n"
    )
    links = "from_node_id,to_node_id,directed,travel_time,length\n"
    links += "d,a,0,10,5\na,b,0,10,5\nb,c,0,10,5\n"
    chargers = "node_id,power_kw\nb,50\n"
    write_case(
        tmp_path, ROAD, link=links, chargers=chargers, requests=REQUESTS + ANN, vehicles=fleet
    )
    case = read_case(tmp_path, {"unused_vehicles": "drive"})
    result = solve(case, start_from=solve(case), now="8:05")
    assert stops(result, "idle") == []


@pytest.mark.parametrize(
    ("riders", "change_cost", "driver"), [(6, 5, "cheap"), (7, 5, "van"), (7, 1, "cheap")]
)
def test_a_small_saving_does_not_move_a_whole_route(tmp_path, riders, change_cost, driver):
    requests = "".join(f"r{n},a,c,8:10,8:15,8:35,1\n" for n in range(riders))
    van, cheap = "van,d,d,8:00,12:00,9,50,,\n", "cheap,d,d,8:00,12:00,9,0,,\n"
    earlier = solve(day(tmp_path, requests, van))
    case = day(tmp_path, requests, van + cheap, change_cost=change_cost)
    result = solve(case, start_from=earlier, now="8:00")
    assert set(result.passengers.vehicle_id) == {driver}
    assert result.solution.lower_bound <= 60 + 1e-6
