"""Requests that are drawn from an origin-destination table."""

from collections import Counter

import pandas as pd
import pytest
from support.cases import FILES, errors_of, read_rows, solved, write_case

from vrplite_batch import read_case, write_results
from vrplite_batch.cli import main

# Zone 3 has one node, zone 4 only one that no road leads to, and zone 5 a centroid beside a kerb.
NODES = (
    "node_id,x_coord,y_coord,zone_id,node_type\na,0,0,1,\nb,1000,0,1,\nc,2000,0,17,\n"
    "d,3000,0,17,\ne,4000,0,3,\nf,5000,0,4,\ng,0,1000,5,\nh,0,2000,5,centroid\n"
)
LINKS = "from_node_id,to_node_id,directed,travel_time\n" + "".join(
    f"{pair[0]},{pair[1]},0,2\n" for pair in ("ab", "bc", "cd", "de", "ag", "gh")
)
VANS = "id,count,from_node_id,to_node_id,capacity\nvan,3,a,a,4\n"
HEADER = "o_zone_id,d_zone_id,volume"


def study(folder, *rows, header=HEADER, settings="demand_period: 0700_0900\n", **files):
    demand = "\n".join([header, *rows]) + "\n"
    files = {"node": NODES, "link": LINKS, "vehicles": VANS, "demand": demand} | files
    return write_case(folder, {}, settings=settings, **files)


def trips(case):
    ids = case.network.nodes.ids
    return [ids[rider.pickup.node] + ids[rider.delivery.node] for rider in case.passengers]


def test_each_row_gives_its_volume_on_average(tmp_path):
    folder = study(tmp_path, "1,17.0,2.5", "17,1,", "17,3,0", "3,1,0.3", "3,17,1.1")
    draws = [trips(read_case(folder, {"demand_seed": seed})) for seed in range(60)]
    assert {len(draw) for draw in draws} == {3, 4}
    starts = Counter(trip[0] for draw in draws for trip in draw)
    assert (starts["a"] + starts["b"]) / 60 == pytest.approx(2.5, abs=0.2)
    assert starts["e"] / 60 == pytest.approx(1.4, abs=0.2) and len(starts) == 3


def test_ends_are_spread_over_usable_nodes_and_differ(tmp_path):
    case = read_case(study(tmp_path, "1,1,40", "5,17,40", "3,3,7", "4,1,2", "1,9,1", "1,9,2.5"))
    assert set(trips(case)) == {"ab", "ba", "gc", "gd"} and len(case.passengers) == 80
    said = " ".join(case.warnings)
    assert "line 4, column d_zone_id: '3' is its origin" in said and "1, with 7 trips" in said
    assert "line 6, column d_zone_id: '9' is the zone_id of no node" in said
    assert "2, with 3.5 trips" in said and "line 5, column o_zone_id" in said


def test_times_are_even_over_each_period_and_are_the_booking_times(tmp_path):
    rows = "1,17,300,", "17,1,50,2330_0030"
    case = read_case(study(tmp_path, *rows, header=HEADER + ",time_period"), {"dispatch": "live"})
    hours = Counter(rider.pickup.opens // 3600 for rider in case.passengers)
    assert set(hours) == {7, 8, 23, 24} and 120 < hours[7] < 180 and hours[7] + hours[8] == 300
    assert all(rider.booked == rider.pickup.opens for rider in case.passengers)


def test_the_draw_depends_on_its_own_seed_alone(tmp_path):
    folder = study(tmp_path, "1,17,20")
    others = {"seed": 5, "fleet_size": 1, "dispatch": "live", "time_format": "hhmm"}
    assert read_case(folder).drawn == read_case(folder, others).drawn
    assert read_case(folder).drawn != read_case(folder, {"demand_seed": 1}).drawn


def test_the_written_draw_is_a_requests_file(tmp_path):
    result = solved(study(tmp_path / "case", "1,17,5"), method="search", search_iterations=50)
    written = write_results(result).folder / "drawn_requests.csv"
    assert len(read_rows(written)) == len(result.drawn_requests) == 5
    again = read_case(write_case(tmp_path / "case", {}, requests=written.read_text()))
    assert again.passengers == result.case.passengers and not again.drawn
    assert "Not used: " in again.overview[-1] and "demand.csv" in again.overview[-1]
    assert any("demand_period has no effect" in warning for warning in again.warnings)


def test_the_fleet_may_be_in_agent_csv_and_the_table_a_data_frame(tmp_path):
    fleet = "agent_id,agent_type,from_node_id,to_node_id\n1,1,a,a\n"
    folder = write_case(tmp_path, {}, node=NODES, link=LINKS, agent=fleet)
    table = pd.DataFrame({"o_zone_id": [1.0], "d_zone_id": [17], "volume": [4], "mode": ["car"]})
    case = read_case(folder, {"demand_period": "7:00-8:00", "demand_share": 0.5}, demand=table)
    assert len(case.passengers) == 2 and any("whatever its mode" in w for w in case.warnings)


def test_straight_lines_join_the_drawn_places(tmp_path):
    settings = {"network": "straight_lines", "default_speed": 30, "length_unit": "meter"}
    result = solved(study(tmp_path, "4,5,6"), method="search", search_iterations=50, **settings)
    assert result.solution.served == 6


@pytest.mark.parametrize(
    ("rows", "settings", "words"),
    [
        (["1,17,1e9,"], "demand_period: 0700_0900", "Lower `demand_share` from 1 to 0.000199"),
        (["1,17,many,"], "demand_period: 0700_0900", "line 2, column volume: 'many'"),
        (["1,17,-1,"], "demand_period: 0700_0900", "is negative"),
        (["1,17,1,AM"], "", "line 2, column time_period: 'AM' is no period"),
        (["1,17,1,"], "", "line 2: has no time_period. Give it one, or set `demand_period`"),
        (["1,17,1,"], "demand_period: 0790_0900", "demand_period: '0790_0900' is no period"),
    ],
)
def test_faults_are_named(tmp_path, rows, settings, words):
    folder = study(tmp_path, *rows, header=HEADER + ",time_period", settings=settings)
    assert words in errors_of(folder)


def test_a_network_without_zones_is_refused(tmp_path):
    vans = "from_node_id,to_node_id\n1,1\n"
    folder = study(tmp_path, "1,2,3", node=FILES["node.csv"], link=FILES["link.csv"], vehicles=vans)
    assert "Give nodes a zone_id" in errors_of(folder)


def test_another_programs_periods_are_left_alone(folder):
    write_case(folder, settings="demand_period:\n  - period: AM\ndemand_periods:\n  - a: 1\n")
    assert main([str(folder), "--check"]) == 0 and read_case(folder).settings.demand_period is None
