"""Each rule of the working day has its own words for those whom it leaves out."""

import pytest
from support.depot import ELECTRIC, depot_case, order, rider, van

from vrplite_batch import solve

DEAR, CHEAP = {"unserved_penalty": 9000}, {"unserved_penalty": 500}
FULL = order("first", capacity=2, **DEAR)
TWO_BREAKS = {
    "break_minutes": "5;30",
    "break_time_start": "8:00;9:00",
    "break_time_end": "8:10;9:05",
}
FURTHER_TRIP = "a vehicle that has the time could make a further trip for it"
NO_ROOM = "the fleet is busy: no route of this plan has time and room for a load of 1"


def reasons(folder, *rows, **more):
    table = solve(depot_case(folder, rows, **more)).passengers
    return dict(zip(table.passenger_id, table.reason, strict=True))


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (
            [order("x", release_time="9:00"), van()],
            "its release_time is 09:00, after the last departure at 08:00, and no vehicle that "
            "could take it may reload. Give one reload_minutes, or a later departure",
        ),
        (
            [order("x", release_time="9:00", arrival_time_end="9:05"), van(reload_minutes=15)],
            "its release_time is 09:00, too late for its window: it could arrive at 09:25 and the "
            "delivery must start by 09:05",
        ),
        (
            [order("x", release_time="9:00", arrival_time_end="9:20"), van(reload_minutes=15)],
            "its release_time is 09:00, too late for its window: it could arrive at 09:25 and the "
            "delivery must start by 09:20",
        ),
        (
            [order("x", release_time="11:45"), van(reload_minutes=0)],
            "its release_time is 11:45, too late for any shift: it could arrive at 11:55 at best, "
            "and no vehicle can then reach its destination within its limits",
        ),
        (
            [
                order("first", arrival_time_end="8:15", **DEAR),
                order("x", release_time="9:00", **CHEAP),
                van(departure_time_window=90),
            ],
            "its release_time is 09:00, and no trip of this plan that has room for it can leave so "
            f"late and be on time. With reload_minutes, {FURTHER_TRIP}",
        ),
        (
            [
                order("first", release_time="9:00", **DEAR),
                rider("x", "b", "c", "8:10", **CHEAP),
                van(departure_time_window=90),
            ],
            "the trips that have room for it wait too long for the release_time of other orders",
        ),
        ([FULL, order("x", **CHEAP), van()], f"{NO_ROOM}. With reload_minutes, {FURTHER_TRIP}"),
        (
            [FULL, order("x", **CHEAP), van(reload_minutes=5, max_reloads=0)],
            f"{NO_ROOM}. With a max_reloads above 0, {FURTHER_TRIP}",
        ),
        ([FULL, order("x", **CHEAP), van(arrival_time_end="8:30")], NO_ROOM),
        (
            [
                FULL,
                FULL | {"agent_id": "y"},
                order("x", **CHEAP),
                van(reload_minutes=5, max_reloads=1),
            ],
            "it needs a further trip, and the vehicles that have time for one have used up their "
            "max_reloads of 1",
        ),
        (
            [order("first", **DEAR), order("x", **CHEAP), van(max_stops=1)],
            "it would take any vehicle that has room beyond its max_stops of 1",
        ),
        (
            [rider("x", "b", "c"), van(max_stops=1)],
            "it needs 2 stops, and the vehicles that could serve it have a max_stops of 1",
        ),
        (
            [order("x", "c"), van(max_distance=30, **ELECTRIC)],
            "the battery does not last even for it alone: that takes 20 kWh, vehicle van starts "
            "with 12, and there are no chargers",
        ),
        (
            [order("x", "c"), van(max_distance=15, **ELECTRIC)],
            "the battery does not last even for it alone: that takes 20 kWh, vehicle van starts "
            "with 12, and there are no chargers; and it would take any vehicle that has room "
            "beyond its max_distance",
        ),
        (
            [order("x"), van(max_distance=8, **ELECTRIC)],
            "it would take any vehicle that has room beyond its max_distance",
        ),
        (
            [FULL, order("x", **CHEAP), van(reload_minutes=0, **ELECTRIC)],
            "it would run down the battery of any vehicle that has room (12 kWh), and there are "
            "no chargers",
        ),
        (
            [rider("x", "b", "c", "9:00"), van(**TWO_BREAKS)],
            "it would make any vehicle that has room miss its second break, due by 09:05",
        ),
    ],
)
def test_the_rule_is_named_with_its_figures(tmp_path, rows, reason):
    assert reasons(tmp_path, *rows)["x"] == reason


def test_chargers_that_are_of_no_help(tmp_path):
    assert reasons(tmp_path, order("x", "c"), van(**ELECTRIC), chargers="a")["x"] == (
        "the battery does not last even for it alone: that takes 20 kWh, vehicle van starts with "
        "12, and no way to charge in time was found"
    )
    brief = van(reload_minutes=0, arrival_time_end="8:42", **ELECTRIC)
    assert reasons(tmp_path, FULL, order("x", **CHEAP), brief, chargers="a")["x"] == (
        "it would run down the battery of any vehicle that has room (12 kWh), and no charge was "
        "found that fits"
    )


def test_a_route_with_a_charge_may_be_told_to_reload(tmp_path):
    far = order("first", "c", capacity=2, **DEAR)
    why = reasons(tmp_path, far, order("x", **CHEAP), van(**ELECTRIC), chargers="ac")
    assert why == {"first": "", "x": f"{NO_ROOM}. With reload_minutes, {FURTHER_TRIP}"}


def test_alight_first(tmp_path):
    rows = (
        rider(
            "first", "a", "b", "8:00", arrival_time_start="8:20", arrival_time_end="8:20", **DEAR
        ),
        rider("x", "b", "c", "8:10", **CHEAP),
        van(),
    )
    assert reasons(tmp_path, *rows)["x"] == ""
    assert reasons(tmp_path, *rows, alight_first=True)["x"].startswith("alight_first is in the way")


@pytest.mark.parametrize(
    ("columns", "balance", "added", "cause"),
    [
        ({"overtime_after": 10, "overtime_cost": 5}, 0, 70, "overtime"),
        ({}, 450, 70, "balance_cost"),
        ({"overtime_after": 10, "overtime_cost": 5}, 450, 120, "overtime and balance_cost"),
    ],
)
def test_a_price_of_time_that_makes_it_dear(tmp_path, columns, balance, added, cause):
    rows = order("x", unserved_penalty=50), van(**columns)
    assert reasons(tmp_path, *rows, balance_cost=balance)["x"] == (
        f"dearer than its penalty: serving it would add {added} and the penalty is 50. "
        f"Without {cause} that would be 20"
    )


def test_overtime_is_not_blamed_where_it_would_be_dear_anyway(tmp_path):
    why = reasons(tmp_path, order("x", unserved_penalty=5), van(overtime_after=10))["x"]
    assert why == "dearer than its penalty: serving it would add 30 and the penalty is 5"


def bundled(*rows, **columns):
    return [row | {"all_or_none": "trip"} | columns for row in rows]


def test_a_bundle_names_the_row_that_nobody_can_serve(tmp_path):
    assert reasons(tmp_path, *bundled(order("x"), order("y", capacity=3)), van()) == {
        "x": "its all_or_none trip also has y, which no vehicle can serve",
        "y": "needs 3 seats, more than any vehicle has (2 at most)",
    }


def test_a_bundle_names_the_row_that_has_no_room(tmp_path):
    why = reasons(tmp_path, *bundled(order("x"), order("y", "c")), van(**ELECTRIC))
    assert why["x"] == "its all_or_none trip also has y, which cannot be fitted in"
    assert why["y"].startswith("the battery does not last even for it alone")


@pytest.mark.parametrize(
    ("rows", "why"),
    [
        (
            bundled(order("x"), order("y"), capacity=2),
            "fit one at a time, but no room was found for them together",
        ),
        (
            bundled(rider("x", "a", "b", unserved_penalty=25), order("y", "c", unserved_penalty=5)),
            "are dearer than their penalties: together they would add 40 and the penalties are 30",
        ),
    ],
)
def test_a_bundle_whose_rows_fit_one_at_a_time(tmp_path, rows, why):
    expected = f"the rows of its all_or_none trip (x, y) {why}"
    assert reasons(tmp_path, *rows, van()) == {"x": expected, "y": expected}


def test_a_vehicle_whose_battery_does_not_get_it_home(tmp_path):
    rows = order("x"), van(to_node_id="c", start_kwh=7, **ELECTRIC)
    result = solve(depot_case(tmp_path, rows, chargers="b"))
    assert result.passengers.reason[0] == "the vehicles that could take it cannot run"
    assert (
        "Vehicle van cannot reach its destination on its battery even when empty, so it is left "
        "out. That takes 10 kWh, and it starts with 7. A vehicle must get there without charging."
    ) in result.warnings
