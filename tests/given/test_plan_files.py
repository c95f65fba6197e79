import pytest
from support.cases import agents, read_rows, solved, write_case

from vrplite_batch import InputError, evaluate, read_case, solve, write_results
from vrplite_batch.cli import main
from vrplite_batch.explain.given import breaches

HEADER = "vehicle_id,event,passenger_id\n"
RIDERS = "p,0,2,3,450,30,,,1", "q,0,2,3,450,30,,,1"
ONE_BY_ONE = "v,pickup,p\nv,delivery,p\nv,pickup,q\nv,delivery,q\n"


@pytest.fixture
def two(folder):
    return write_case(folder, agent=agents(*RIDERS, "v,1,1,1,440,0,,,4", "w,1,1,1,440,0,,,1"))


def plan_in(folder, rows, header=HEADER):
    (folder / "mine.csv").write_text(header + rows)
    return folder / "mine.csv"


def faults_of(folder, rows, **settings):
    with pytest.raises(InputError) as caught:
        evaluate(read_case(folder, settings), plan_in(folder, rows))
    return caught.value.messages


def test_an_evaluated_plan_is_written_as_it_is_with_its_distance_from_the_best(two, capsys):
    best = solved(two).solution.upper_bound
    assert main([str(two), "--evaluate", str(plan_in(two, ONE_BY_ONE))]) == 0
    summary, said = read_rows(two / "output" / "summary.csv")[0], capsys.readouterr().out
    assert float(summary["lower_bound"]) == pytest.approx(best) and float(summary["gap"]) > 0
    stops = [row["passenger_id"] for row in read_rows(two / "output" / "itinerary.csv")]
    assert "".join(stops) == "ppqq"
    assert f"best plan found costs {best:,.2f}" in said and "Not used" not in said


def test_those_whom_it_leaves_out_are_told_so(two):
    result = evaluate(read_case(two), plan_in(two, "v,pickup,p\nv,Drop-off,p\n"))
    assert result.passengers.reason.tolist() == ["", "it is not in the given plan"]


def test_a_start_is_improved_and_its_file_survives(two, capsys):
    assert main([str(two), "--evaluate", str(plan_in(two, ONE_BY_ONE))]) == 0
    assert main([str(two), "--start-from", str(two / "output" / "itinerary.csv")]) == 0
    assert "than the starting plan" in capsys.readouterr().out
    kept = read_rows(two / "output" / "given_plan.csv")
    assert "".join(row["passenger_id"] for row in kept) == "ppqq"


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("x,pickup,p\nx,delivery,p", "line 2: vehicle x, pickup of p: the fleet has no such"),
        ("v,pickup,z", "line 2: vehicle v, pickup of z: the case has no such passenger"),
        ("v,pickup,p", "line 2: vehicle v, pickup of p: it has no delivery"),
        ("v,delivery,p\nv,pickup,p", "line 2: vehicle v, delivery of p: it comes before the"),
        ("v,pickup,p\nw,delivery,p", "line 3: vehicle w, delivery of p: its pickup and its"),
        ("v,pickup,p\nv,pickup,p\nv,delivery,p", "line 3: vehicle v, pickup of p: that stop is in"),
        (
            "w,pickup,p\nw,pickup,q\nw,delivery,p\nw,delivery,q",
            "line 3: vehicle w, pickup of q: the load is 2 and capacity is 1",
        ),
    ],
)
def test_a_fault_stops_an_evaluation_and_only_warns_of_a_start(two, rows, fault):
    (message,) = faults_of(two, rows)
    assert message.startswith(f"mine.csv, {fault}")
    started = solve(read_case(two), start_from=two / "mine.csv")
    assert started.solution.served == 2 and any(fault in text for text in started.warnings)


def test_every_broken_rule_is_named_and_nothing_is_written(folder, capsys):
    rows = "p,0,2,3,450,5,,,1,2,,", "q,0,2,3,450,5,,,1,,ramp,", "v,1,1,1,440,0,,,4,,,20"
    write_case(folder, agent=agents(*rows, extra=",max_ride_time,skills,max_duration"))
    assert main([str(folder), "--evaluate", str(plan_in(folder, ONE_BY_ONE))]) == 2
    assert capsys.readouterr().err.splitlines() == [
        "error: mine.csv, line 3: vehicle v, delivery of p: the ride takes 5 minutes, and its ride "
        "limit is 2.",
        "error: mine.csv, line 4: vehicle v, pickup of q: the vehicle lacks the skill ramp.",
        "error: mine.csv, line 4: vehicle v, pickup of q: it can start at 07:40, and the time "
        "window allows 07:35 at the latest.",
        "error: mine.csv: vehicle v, end: the route takes 33 minutes, and max_duration is 20.",
    ]
    assert not list((folder / "output").iterdir())


def test_rows_that_are_not_in_their_sequence_get_a_warning(two):
    plan = plan_in(two, "v,pickup,p,2\nv,delivery,p,1", HEADER.replace("\n", ",sequence\n"))
    assert "line 3, column sequence" in evaluate(read_case(two), plan).warnings[0]


def test_ids_that_look_like_formulas_come_back(folder):
    write_case(folder, agent=agents("=p,0,2,3,,,,,1", "-v,1,1,1,0,0,,,4"))
    out = write_results(solved(folder)).folder
    assert evaluate(read_case(folder), out / "itinerary.csv").solution.status == "optimal"


def test_replanning_keeps_a_rider_on_board_and_forgets_the_finished(two):
    plan = plan_in(two, ONE_BY_ONE)
    rows = "q,line_haul,,3,,,,,1,v", "v,1,2,1,460,0,,,4,", "w,1,3,1,460,0,,,1,"
    result = solve(read_case(write_case(two, agent=agents(*rows, extra=",vehicle_id"))), plan)
    assert result.passengers.vehicle_id.tolist() == ["v"]
    assert result.solution.comparison.given_served == 1 and len(result.warnings) == 2


@pytest.mark.parametrize(
    ("text", "advice"),
    [("vehicle,stop\nv,1", "no column event"), (HEADER + "v,board,p", "Write pickup or delivery")],
)
def test_a_file_that_is_no_plan_is_refused_even_as_a_start(two, text, advice):
    with pytest.raises(InputError, match=advice):
        solve(read_case(two), plan_in(two, text, header=""))


def test_a_plan_goes_with_one_run_and_must_exist(two):
    assert main([str(two), "--start-from", str(two / "absent.csv")]) == 2
    with pytest.raises(SystemExit, match="2"):
        main([str(two), "--evaluate", "mine.csv", "--sweep", "seed=1,2"])


def test_a_route_that_the_solver_refuses_is_refused_though_the_rule_has_no_words(two, monkeypatch):
    monkeypatch.setattr(breaches, "overloads", lambda *_: ())
    both = "w,pickup,p\nw,pickup,q\nw,delivery,p\nw,delivery,q\n"
    assert "vehicle w, end: the route breaks one of the operating rules" in faults_of(two, both)[0]


def test_a_saving_of_penalties_is_told_in_passengers(two, capsys):
    assert main([str(two), "--start-from", str(plan_in(two, ""))]) == 0
    assert "It serves 2 more passengers than the starting plan" in capsys.readouterr().out
