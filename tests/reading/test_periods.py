import pytest
from support.cases import agents, errors_of, solved, write_case

from vrplite_batch import read_case

HEADER = "link_id,time_day,timeday_id,free_speed\n"
SETS = "timeday_id,monday,tuesday,start_time,end_time\nam,1,0,07:00,0900\n"


def minutes_to_cross(folder, leave, rows, **settings):
    """Link a takes 3 minutes at its usual 30 mph."""
    write_case(
        folder,
        agent=agents(f"v,1,1,2,{leave},0,,,1"),
        link_tod=HEADER + rows,
        time_set_definitions=SETS,
    )
    return solved(folder, dummy_link_minutes=0, **settings).vehicles.travel_time[0]


@pytest.mark.parametrize(
    ("leave", "rows", "day", "minutes"),
    [
        ("7:30", "a,01111100_0700_0900,,15", "monday", 6),
        ("7:30", "a,01111100_0700_0900,,15", "sunday", 3),
        ("6:59", "a,01111100_0700_0900,,15", "monday", 5),
        ("8:58", "a,,am,15", "monday", 4),
        ("24:30", "a,01000000_2200_0200,,15", "monday", 6),
        ("0:30", "a,01000000_2200_0200,,15", "tuesday", 6),
        ("24:30", "a,00100000_0000_0100,,15", "monday", 6),
        ("7:30", "a,00000001_0700_0900,,60", "holiday", 1.5),
    ],
)
def test_a_period_changes_the_pace_while_it_lasts(folder, leave, rows, day, minutes):
    assert minutes_to_cross(folder, leave, rows, day=day) == minutes


def test_rows_that_change_no_speed_are_ignored(folder):
    write_case(folder, link_tod=HEADER + "a,01111100_0700_0900,,\na,01111100_0700_0900,,30")
    assert read_case(folder).network.periods is None


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            "a,01111100_0700_0900,,15\na,01000000_0830_1000,,20",
            "line 3, column time_day: '01000000_0830_1000' overlaps",
        ),
        ("z,01111100_0700_0900,,15", "'z' is not a link_id"),
        ("a,01111100_0700_0900,,0", "'0' is no speed"),
        ("a,mornings,,15", "'mornings' is not a period"),
        ("a,,pm,15", "'pm' is not defined"),
    ],
)
def test_bad_periods_are_explained(folder, rows, message):
    assert message in errors_of(
        write_case(folder, link_tod=HEADER + rows, time_set_definitions=SETS)
    )
