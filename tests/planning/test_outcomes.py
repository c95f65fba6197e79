import pytest
from support.cases import FILES, agents, solved, write_case

VAN = "v,1,1,1,440,0,440,120,4"


@pytest.mark.parametrize(
    ("rider", "reason"),
    [
        ("p,0,2,island,450,10,450,40,1", "no path from node 2 to node island"),
        ("p,0,2,3,450,10,450,40,9", "needs 9 seats, more than any vehicle has (4"),
        ("p,0,2,3,450,0,450,2,1", "takes 5 minutes and they allow 2"),
        ("p,0,2,3,450,10,450,40,1,,3", "at least 5 minutes and the limit is 3"),
        ("p,0,2,3,430,12,430,40,1", "arrive at 07:25 and the pickup must start by 07:22"),
        ("p,0,2,3,550,5,550,9,1", "none can reach its destination"),
        ("p,0,2,3,445,10,445,40,1,7", "would add 16 and the penalty is 7"),
    ],
)
def test_an_unserved_passenger_gets_the_reason_with_its_figures(tmp_path, rider, reason):
    agent = agents(rider, VAN, extra=",unserved_penalty,max_ride_time")
    result = solved(write_case(tmp_path, agent=agent, node=FILES["node.csv"] + "island,9,9\n"))
    assert reason in result.passengers.reason[0]
    assert (result.summary.unserved[0], result.solution.status) == (1, "optimal")


def test_a_busy_fleet_is_named(tmp_path):
    result = solved(
        write_case(tmp_path, agent=agents("a,0,1,2,450,0,,,1", "b,0,3,2,450,0,,,1", VAN))
    )
    assert sorted(reason[:17] for reason in result.passengers.reason) == ["", "the fleet is busy"]


def test_no_passengers_is_a_valid_case(tmp_path):
    result = solved(write_case(tmp_path, agent=agents(VAN)))
    assert result.solution.lower_bound == result.solution.upper_bound == pytest.approx(2)
    assert list(result.trajectory.event) == ["start", "node", "end"]


def test_a_vehicle_that_cannot_run_is_left_out_and_keeps_its_labels(tmp_path):
    result = solved(write_case(tmp_path, agent=agents("late,1,1,3,440,0,440,1,4", VAN)))
    assert "Vehicle late cannot reach" in result.warnings[0]
    assert list(result.vehicles.status) == ["cannot_run", "idle"]
    assert list(result.trajectory.label) == [6, 1, 7]


def test_a_gap_tolerance_stops_early(tmp_path):
    solution = solved(write_case(tmp_path), gap_tolerance=5).solution
    assert solution.stopped_by in ("gap_tolerance", "proof")
    assert solution.gap <= 5


def test_requests_after_the_last_shift_are_told_so_at_once(tmp_path):
    result = solved(write_case(tmp_path, agent=agents("p,0,2,3,840,10,,,1", VAN)))
    assert result.solution.status == "optimal"
    assert (
        "cannot start before 14:00, and the last shift ends at 09:20" in result.passengers.reason[0]
    )
