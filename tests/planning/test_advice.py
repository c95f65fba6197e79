"""Plans and reasons that a user would otherwise reject, and bounds at the edge of the numbers."""

import pytest
from support.cases import agents, solved, write_case

from vrplite_batch import InputError

LINE = {
    "node.csv": "node_id\n1\n2\n3\n4\n",
    "link.csv": "from_node_id,to_node_id,directed,travel_time\n1,2,0,10\n2,3,0,10\n3,4,1,10\n",
}


def on_a_line(folder, *rows, extra="", **settings):
    return solved(write_case(folder, LINE, agent=agents(*rows, extra=extra)), **settings)


def test_a_long_ride_names_the_setting_that_limits_it(tmp_path):
    rows = "p,0,1,3,300,5,420,5,1", "v,1,1,1,295,0,,,4"
    (warning,) = on_a_line(tmp_path, *rows).warnings
    assert "against 22 direct" in warning and "max_ride_factor" in warning
    assert not on_a_line(tmp_path, *rows, max_ride_factor=9).warnings


def test_a_crowded_stop_names_shared_stops(tmp_path):
    rows = [*(f"{n},0,2,3,450,5,450,40,1" for n in range(12)), "bus,1,1,1,420,30,,,30"]
    reasons = on_a_line(tmp_path, *rows).passengers.reason
    assert sum("dummy links" in reason and "shared_stops" in reason for reason in reasons) == 9
    shared = on_a_line(tmp_path, *rows, shared_stops=True).summary.iloc[0]
    assert (shared.served, shared.status) == (12, "optimal")


@pytest.mark.parametrize(
    ("rider", "van", "reason"),
    [
        ("p,0,2,4,,,,,1", "v,1,1,1,,,,,4", "no path from node 4 to a depot"),
        ("p,0,1,2,,,,,1", "v,1,4,4,,,,,4", "no path from a depot to node 1"),
        ("p,0,2,3,1:00,10,,,1", "v,1,1,1,22:00,0,22:00,8:00,4", "after midnight, write 25:00"),
    ],
)
def test_reasons_name_the_cause(tmp_path, rider, van, reason):
    assert on_a_line(tmp_path, rider, van).passengers.reason[0].endswith(reason)


def test_a_plan_that_the_horizon_cuts_short_is_refused(tmp_path):
    rows = [*(f"{n},0,1,2,,,,,1,600" for n in range(3)), "v,1,1,1,,,,,1,"]
    whole = on_a_line(tmp_path, *rows, extra=",pickup_service_time")
    assert whole.solution.upper_bound == pytest.approx(974)
    with pytest.raises(InputError, match="time_step_seconds"):
        solved(tmp_path, time_step_seconds=0.0001)


def test_a_dead_end_is_not_taken_for_a_leg_beyond_the_horizon(tmp_path):
    rows = "p,0,1,2,,,,,1", "q,0,2,3,,,,,1", "stuck,0,4,1,,,,,1", "v,1,1,1,,,,,1"
    far = {"node": LINE["node.csv"] + "5\n", "link": LINE["link.csv"] + "3,5,0,300\n"}
    write_case(tmp_path, LINE, agent=agents(*rows), **far)
    summary = solved(tmp_path, time_step_seconds=0.0001).summary.iloc[0]
    assert (summary.served, summary.status) == (2, "optimal")


def test_the_bound_covers_routes_beyond_the_horizon(tmp_path):
    rows = [*(f"{n},0,1,2,,,,,1,600," for n in range(3)), "v,1,1,1,,,,,1,,", "w,1,1,1,,,,,1,,5000"]
    result = on_a_line(
        tmp_path, *rows, extra=",pickup_service_time,fixed_cost", time_step_seconds=0.0001
    )
    assert result.solution.lower_bound <= 976 < result.solution.upper_bound
    assert "time_step_seconds" in result.warnings[-1]


def test_a_plan_that_costs_only_penalties_is_proven(tmp_path):
    rows = "p,0,1,2,,,,,1", "v,1,1,1,,,,,1"
    solution = on_a_line(tmp_path, *rows, dummy_link_minutes=0, unserved_penalty=12).solution
    assert (solution.lower_bound, solution.upper_bound) == (12, 12)
