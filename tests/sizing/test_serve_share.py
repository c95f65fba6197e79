"""What a planner asks of `serve_share`, and is told."""

import pytest
from support.auditor import audit
from support.cases import STUDIES, agents, errors_of, random_case, solved, tune, write_case

from vrplite_batch import evaluate, read_case
from vrplite_batch.runs.solver import Watcher, find_solution
from vrplite_batch.solving.bounds.tuning import COUNTING
from vrplite_batch.solving.methods.tuning import AUTO
from vrplite_batch.writing.headline import headline


@pytest.fixture
def rush(tmp_path):
    """Four riders at once, who each fill a van, and one later. Six vans."""
    riders = [f"p{n},0,2,3,450,1,450,40,1" for n in range(4)] + ["late,0,2,3,490,5,490,40,1"]
    vans = [f"v{n},1,1,1,440,0,440,120,1" for n in range(6)]
    return write_case(tmp_path, agent=agents(*riders, *vans))


def sizes(result):
    return result.summary_row["fleet_needed"], result.summary_row["fleet_at_least"]


@pytest.mark.parametrize(
    ("share", "size", "words"),
    [
        (1, 4, "4 vehicles serve 100%. 3 cannot."),
        ("80%", 3, "3 vehicles serve 80%. 2 cannot."),
        (0.61, 3, "3 vehicles serve 61%. 2 cannot."),
        (0.4, 1, "1 vehicle serves 40%."),
    ],
)
def test_the_closing_words_name_the_fleet(rush, share, size, words):
    result = solved(rush, serve_share=share)
    assert sizes(result) == (size, size)
    assert words in headline(result)
    assert result.vehicles.vehicle_id.tolist() == [f"v{n}" for n in range(size)]
    assert result.solution.upper_bound == solved(rush, fleet_size=size).solution.upper_bound
    assert not result.warnings or result.warnings == solved(rush).warnings


def test_a_share_out_of_reach_gets_the_plan_of_the_whole_fleet(rush):
    result = solved(rush, serve_share=1, fleet_size=3)
    assert (*sizes(result), result.solution.served) == (None, 4, 4)
    assert "3 vehicles cannot serve 100%. Offer more, or lower serve_share." in headline(result)


def test_vehicles_count_in_file_order_even_if_they_are_of_no_use(tmp_path):
    vans = "gone,1,1,3,440,0,440,1,4", "late,1,1,1,600,0,600,60,4", "v,1,1,1,440,0,440,120,4"
    folder = write_case(tmp_path, agent=agents("p,0,2,3,450,10,450,40,1", *vans, f"w{vans[2][1:]}"))
    assert sizes(solved(folder, serve_share=1)) == (3, 3)


def test_low_penalties_do_not_cost_the_share(rush):
    result = solved(rush, serve_share=0.8, unserved_penalty=1)
    assert (*sizes(result), result.solution.served) == (3, 3, 4)
    assert any("cost less to serve only 0" in warning for warning in result.warnings)
    assert "given plan" not in " ".join([*headline(result), *result.passengers.reason.dropna()])


def test_a_live_day_needs_more_than_one_planned_ahead(tmp_path):
    """The first van is far off, and would have to leave before the booking."""
    rows = "p,0,2,3,450,1,450,40,1,449", "far,1,1,1,440,0,440,120,1,", "near,1,2,2,440,0,440,120,1,"
    agent = agents(*rows, f"spare{rows[2][4:]}", extra=",booking_time")
    folder = write_case(tmp_path, agent=agent, settings="dummy_link_minutes: 0\nserve_share: 1")
    audit(result := solved(folder, dispatch="live"))
    assert (sizes(solved(folder)), sizes(result)) == ((1, 1), (2, 1))
    assert "2 vehicles serve 100% live. Planned ahead, 1 would do." in headline(result)
    assert result.solution.live and result.solution.lower_bound > 0


def test_a_fleet_with_conflicts_is_sized_by_whole_runs():
    whole = solved(STUDIES / "warehouse", time_limit_seconds=3)
    result = solved(STUDIES / "warehouse", serve_share=0.5, time_limit_seconds=6)
    needed, at_least = sizes(result)
    assert at_least <= needed == len(result.case.vehicles) < len(whole.case.vehicles)
    assert result.summary_row["served_share"] >= 0.5


def test_a_given_plan_is_not_sized(rush):
    result = evaluate(read_case(rush, {"serve_share": 0.4}), solved(rush))
    assert (*sizes(result), result.solution.served) == (None, None, 5)
    assert any("serve_share has no effect" in warning for warning in result.warnings)


@pytest.mark.parametrize("value", ["95", "0", "-0.5", "most", "120%"])
def test_a_share_that_is_none_is_refused(rush, value):
    assert "serve_share" in errors_of(rush, serve_share=value)


def test_counted_runs_repeat(tmp_path):
    folder = random_case(tmp_path, 1, passengers=60, vehicles=25)
    settings = {"serve_share": 0.5, "search_iterations": 500, "threads": 2, "method": "search"}
    one, other = (solved(folder, **settings) for _ in range(2))
    assert one.itinerary.equals(other.itinerary)
    assert sizes(one)[0] < 25


@pytest.mark.parametrize("dispatch", ["ahead", "live"])
def test_ctrl_c_keeps_the_smallest_fleet_so_far(tmp_path, dispatch):
    folder = random_case(tmp_path, 1, passengers=150, vehicles=60)
    case = read_case(folder, {"serve_share": 0.5, "dispatch": dispatch, "time_limit_seconds": 30})

    def on_progress(_, progress):
        if " to " in str(progress):
            watcher.interrupt.set()

    solution = find_solution(case, watcher := Watcher(on_progress=on_progress))
    assert (solution.stopped_by, solution.premature) == ("interrupt", False)
    assert solution.fleet.needed and solution.served >= 75


def test_the_study_needs_what_its_readme_says():
    result = solved(STUDIES / "fleet_study", search_iterations=3000, method="search")
    assert headline(result)[-2] in (STUDIES / "fleet_study" / "README.md").read_text()


def test_a_short_fleet_is_told_how_many_it_must_leave_out(monkeypatch):
    """Where the states are too many for the usual bound."""
    tune(monkeypatch, AUTO, provable_and_not=(10, 200), graph_share=0.0)
    tune(monkeypatch, COUNTING, first_states=500)
    settings = {"serve_share": "none", "fleet_size": 2, "time_limit_seconds": 6}
    result = solved(STUDIES / "fleet_study", **settings)
    assert "counting" in set(result.bound_log.phase)
    assert result.solution.served <= result.solution.most_served < 45
