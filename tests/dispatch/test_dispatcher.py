"""Live dispatch, fed by a program or run against the clock."""

import threading

import pandas as pd
import pytest
from support.auditor import audit
from support.cases import STUDIES, solved

from vrplite_batch import Dispatcher, InputError, read_case, solve
from vrplite_batch.runs.solver import Watcher, find_solution

STUDY = STUDIES / "on_demand"
COUNTED = {"search_iterations": 20, "method": "search", "threads": 1}
BOOKINGS = pd.read_csv(STUDY / "requests.csv", dtype=str)


def empty_dispatcher():
    return Dispatcher(read_case(STUDY, COUNTED, requests=BOOKINGS[:0]))


def test_feeding_the_bookings_one_by_one_gives_the_live_day():
    bookings, dispatcher, answers = BOOKINGS[:25], empty_dispatcher(), []
    for row in range(len(bookings)):
        hours, minutes, seconds = map(int, bookings.booking_time[row].split(":"))
        answers.append(
            dispatcher.advance(max(60 * hours + minutes + (seconds - 1) / 60, dispatcher.now))
        )
        dispatcher.add(bookings[row : row + 1])
    answers.append(dispatcher.advance("12:00"))
    fed, played = dispatcher.plan(), solve(read_case(STUDY, COUNTED, requests=bookings))
    pd.testing.assert_frame_equal(fed.trajectory, played.trajectory)
    assert pd.concat(answers).accepted.sum() == played.solution.served > 15
    audit(fed)


def test_a_booking_is_answered_at_the_next_step_and_can_be_cancelled():
    dispatcher, ride = empty_dispatcher(), BOOKINGS[:1].drop(columns="booking_time")
    name, ready = ride.request_id[0], ride.departure_time_start[0]
    dispatcher.advance("6:50:10")
    dispatcher.add(ride)
    assert dispatcher.advance("6:50:20").empty and dispatcher.plan().passengers.empty
    (answer,) = dispatcher.advance("6:51").itertuples()
    assert (answer.passenger_id, answer.accepted, answer.answer_time) == (name, True, 410.5)
    assert dispatcher.plan().passengers.pickup_time[0] == pytest.approx(answer.promised_time, 1e-6)
    with pytest.raises(InputError, match="Booked already"):
        dispatcher.add(ride)
    dispatcher.advance(answer.promised_time - 2)
    dispatcher.cancel(name)
    assert dispatcher.plan().itinerary.passenger_id.isna().all()
    dispatcher.add(ride)
    dispatcher.advance(answer.promised_time + 9)
    with pytest.raises(InputError, match="has boarded"):
        dispatcher.cancel(name)
    with pytest.raises(InputError, match="the clock runs forward"):
        dispatcher.advance(ready)
    audit(result := dispatcher.plan(bound=True))
    assert result.solution.served == 1 and result.solution.lower_bound > 0


def test_idle_vehicles_move_towards_demand_unless_told_not_to():
    few = COUNTED | {"fleet_size": 6}
    moving, still = (solved(STUDY, reposition=moves, **few) for moves in (True, False))
    audit(moving)
    assert moving.summary.empty_share[0] > still.summary.empty_share[0]


def test_ctrl_c_keeps_the_day_so_far_and_the_progress_has_its_clock():
    interrupt, clocks = threading.Event(), []

    def watch(_, progress):
        clocks.append(progress.clock)
        if progress.booked >= 10:
            interrupt.set()

    case = read_case(STUDY, COUNTED)
    solution = find_solution(case, Watcher(interrupt=interrupt, on_progress=watch))
    assert solution.stopped_by == "interrupt" and 0 < solution.served < 20
    assert clocks == sorted(clocks) and clocks[-1].startswith("07:")
    assert solution.live.answers[-1].time is None and solution.live.cut_short
    assert "cut short" in solution.outcomes[-1].reason


def test_a_limit_too_short_for_insertion_says_what_would_do():
    result = solved(STUDY, time_limit_seconds=0.1)
    assert result.solution.stopped_by == "time_limit"
    assert any(
        "too short even for insertion alone" in w and "would do" in w for w in result.warnings
    )
    audit(result)


def test_a_live_day_takes_no_plan():
    case = read_case(STUDY, COUNTED, requests=BOOKINGS[:2])
    with pytest.raises(InputError, match="makes its own plan"):
        solve(case, start_from=solve(case))
