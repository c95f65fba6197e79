import json

import pytest
from support.bookings import booked
from support.cases import STUDIES, agents, solved, write_case

from vrplite_batch import write_results

REQUEST = "agent_id,from_node_id,to_node_id,departure_time_start,departure_time_end\np,b,c,{},{}\n"


def test_a_driver_reads_clock_times_windows_loads_and_distances(tmp_path):
    result = solved(booked(tmp_path, REQUEST.format("8:40", "8:50")))
    columns = ["sequence", "event", "node_id", "time", "load", "distance", "total_distance"]
    assert result.itinerary[columns].to_numpy().tolist() == [
        [0, "start", "a", "07:00:00", 0, 0, 0],
        [1, "pickup", "b", "08:40:00", 1, 0.6, 0.6],
        [2, "delivery", "c", "08:44:00", 0, 0.6, 1.2],
        [3, "end", "a", "08:50:00", 0, 1.2, 2.4],
    ]
    assert result.itinerary.loc[1, ["window_start", "window_end"]].tolist() == [
        "08:40:00",
        "08:50:00",
    ]
    assert result.passengers.delivery_clock[0] == "08:44:00"
    stops = json.loads((write_results(result).folder / "stops.geojson").read_text())
    assert stops["features"][0]["properties"]["start_clock"] == "08:40:00"


@pytest.mark.parametrize(
    ("day", "opens", "closes", "arrives"),
    [("", "23:58", "24:10", "24:02"), ("2026-03-02 ", "23:58", "23:59", "2026-03-03 00:02")],
)
def test_times_count_on_past_midnight_unless_there_are_dates(tmp_path, day, opens, closes, arrives):
    result = solved(
        booked(tmp_path, REQUEST.format(day + opens, day + closes)), time_step_seconds=60
    )
    assert result.itinerary.time[2] == arrives


def test_it_has_the_stops_and_breaks_of_the_trajectory():
    result = solved(STUDIES / "paratransit_day", method="search", search_iterations=50)
    columns = ["vehicle_id", "event", "passenger_id", "node_id", "load", "load_wheelchair"]
    stops = result.trajectory[result.trajectory.event != "node"].reset_index(drop=True)
    assert result.itinerary[columns].equals(stops[columns]) and "break" in set(stops.event)
    assert result.itinerary.sequence.equals(stops.groupby("vehicle_id").cumcount())
    assert result.itinerary.distance.sum() == pytest.approx(result.summary.vehicle_distance[0])


def test_the_service_figures(folder):
    rows = "p,0,2,3,444,10,,,1", "q,0,2,3,444,10,,,0", "v,1,1,1,440,0,,,4"
    summary = solved(write_case(folder, agent=agents(*rows))).summary.iloc[0]
    assert summary["vehicle_distance":"mean_occupancy"].tolist() == pytest.approx(
        [7.5, 22 / 60, 0.7, 2, 3, 7, 2, 1, 2.8, 2 * 60 / 22, 0.3], abs=1e-6
    )


def test_a_haul_is_on_board_from_or_to_the_depot(folder):
    rows = "x,line_haul,,2,,,,,1", "v,1,1,3,440,0,,,4"
    summary = solved(write_case(folder, agent=agents(*rows))).summary.iloc[0]
    assert summary.empty_share == pytest.approx(0.6)
    assert summary["mean_wait":"mean_detour"].isna().all()
