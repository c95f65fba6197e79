"""Plans with reloads and charges, and each rule of the working day that a plan can break."""

import random

import pytest
from support.cases import read_rows, tune
from support.depot import ELECTRIC, depot_case, order, rider, van

from vrplite_batch import InputError, evaluate, solve, write_results
from vrplite_batch.compile.tuning import TABLES

HEAVY = [order(name, capacity=2) for name in "xyz"]
RELOADER = van(reload_minutes=5)
NO_RELOAD = ". The route has no reload: each needs a row with that event"
BREAKS = {
    "break_minutes": "5;5;5",
    "break_time_start": "8:05;8:30;8:45",
    "break_time_window": "1;1;1",
}


def plan_in(folder, steps):
    """Such as "+p -p reload charge@b other:-x"."""
    lines = ["vehicle_id,event,passenger_id,node_id"]
    for step in steps.split():
        vehicle, _, step = step.rpartition(":")
        event, _, node = step.partition("@")
        kind = {"+": "pickup", "-": "delivery"}.get(step[0])
        lines.append(f"{vehicle or 'van'},{kind or event},{step[1:] if kind else ''},{node}")
    (folder / "mine.csv").write_text("\n".join(lines))
    return folder / "mine.csv"


def faults_of(folder, rows, steps, **more):
    with pytest.raises(InputError) as caught:
        evaluate(depot_case(folder, rows, **more), plan_in(folder, steps))
    return [text.removeprefix("mine.csv").removesuffix(".") for text in caught.value.messages]


def started(folder, rows, steps, **more):
    """What is left of the plan, and the warnings about it."""
    result = solve(depot_case(folder, rows, **more), plan_in(folder, steps))
    given = result.solution.comparison
    return given.given_served, given.given_cost, [w for w in result.warnings if "mine.csv" in w]


def test_errands_are_read_and_kept_with_the_results(tmp_path):
    case = depot_case(tmp_path, [*HEAVY[:2], van(reload_minutes=5, **ELECTRIC)], chargers="ab")
    result = evaluate(case, plan_in(tmp_path, "-x charge@a Reload -y"))
    errands = result.itinerary[result.itinerary.event.isin(["reload", "charge"])]
    assert errands.time.tolist() == ["08:20", "08:28"]
    assert result.solution.upper_bound == pytest.approx(40 + 0.5 * (8 + 5))
    kept = write_results(result).folder / "given_plan.csv"
    assert [row["node_id"] for row in read_rows(kept)] == ["", "a", "", ""]


@pytest.mark.parametrize(
    ("rows", "steps", "faults"),
    [
        (
            [order("x"), van()],
            "-x reload charge",
            [
                ", line 3: vehicle van, reload: the vehicle has no reload_minutes",
                ", line 4: vehicle van, charge: the vehicle has no battery_kwh",
            ],
        ),
        (
            [order("x"), van(**ELECTRIC)],
            "-x charge",
            [", line 3: vehicle van, charge: the case has no chargers"],
        ),
        (
            [order("x"), van(reload_minutes=5, reload_node_id="a;b")],
            "-x reload@c reload bus:reload",
            [
                ", line 3: vehicle van, reload: it is at node c, and the vehicle may reload only "
                "at a, b",
                ", line 4: vehicle van, reload: it needs a node_id, as the vehicle may reload at "
                "a, b",
                ", line 5: vehicle bus, reload: the fleet has no such vehicle",
            ],
        ),
        (
            [order("x"), RELOADER],
            "reload",
            [", line 2: vehicle van, reload: a vehicle that serves nobody runs no errand"],
        ),
        (
            [rider("p", "b", "c"), order("x"), RELOADER],
            "+p reload -p",
            [
                ", line 3: vehicle van, reload at node a: it needs a vehicle with no rider, and "
                "has p on board"
            ],
        ),
        (
            [*HEAVY, RELOADER],
            "-x reload reload -y",
            [
                ", line 4: vehicle van, reload at node a: the vehicle has just done that, and "
                "served nobody since"
            ],
        ),
        (
            [*HEAVY, van(reload_minutes=5, max_reloads=1)],
            "-x reload -y reload -z",
            [
                ", line 5: vehicle van, reload at node a: the route has 2 in all, and "
                "max_reloads is 1"
            ],
        ),
        (
            [*HEAVY, order("w", capacity=2), RELOADER],
            "-w -x reload -y -z",
            [
                ": vehicle van, start: the load is 4 and capacity is 2",
                ", line 4: vehicle van, reload at node a: the load is 4 and capacity is 2",
            ],
        ),
        (
            [*HEAVY, RELOADER],
            "-x -y",
            [f": vehicle van, start: the load is 4 and capacity is 2{NO_RELOAD}"],
        ),
        (
            [order("x", release_time="9:00"), RELOADER],
            "-x",
            [
                ", line 2: vehicle van, delivery of x: its release_time is 09:00, and it goes on "
                f"at the start, which is at 08:00 at the latest{NO_RELOAD}"
            ],
        ),
        *(
            (
                [order("x", release_time="9:00"), order("y", arrival_time_end="9:00"), vehicle],
                steps,
                [
                    f", line {line}: vehicle van, delivery of y: it can start at {time}, and the "
                    "time window allows 09:00 at the latest. The vehicle waits for the "
                    "release_time of x, 09:00"
                ],
            )
            for vehicle, steps, line, time in [
                (RELOADER, "reload -y -x", 3, "09:15"),
                (van(departure_time_window=90), "-y -x", 2, "09:10"),
            ]
        ),
        (
            [order("x", "c"), van(**ELECTRIC)],
            "-x",
            [
                ": vehicle van, end: the battery runs out on the way: it takes 20 kWh from the "
                "start, where it has 12"
            ],
        ),
        (
            [rider("p", "b", "c"), order("x"), van(max_stops=2)],
            "-x +p -p",
            [
                ", line 4: vehicle van, delivery of p: the route has 3 pickups and deliveries, "
                "and max_stops is 2"
            ],
        ),
        (
            [rider("p", "a", "c", "8:00", arrival_time_start="8:35"), van(**BREAKS)],
            "+p -p",
            [
                f": vehicle van, end: the {name} break must start by {time}, and these stops "
                "leave no time for it with nobody on board"
                for name, time in [("first", "08:06"), ("second", "08:31")]
            ],
        ),
        (
            [order("x", all_or_none="pair"), order("y", all_or_none="pair"), van()],
            "-x",
            [", line 2: vehicle van, delivery of x: its all_or_none pair is served without y"],
        ),
    ],
)
def test_each_broken_rule_is_named(tmp_path, rows, steps, faults):
    assert faults_of(tmp_path, rows, steps) == faults
    assert any("starting plan leaves" in text for text in started(tmp_path, rows, steps)[2])


def test_the_battery_is_followed_from_charge_to_charge(tmp_path):
    rows, flat = [order("x", "c"), van(**ELECTRIC)], "the battery runs out on the way: it takes"
    assert faults_of(tmp_path, rows, "-x", chargers="b") == [
        f": vehicle van, end: {flat} 20 kWh from the start, where it has 12. The route has no "
        "charge: each needs a row with that event"
    ]
    assert faults_of(tmp_path, rows, "charge -x", chargers="b") == [
        f": vehicle van, end: {flat} 15 kWh from the last charge, where it has 12"
    ]
    assert faults_of(tmp_path, rows, "-x charge", chargers="b") == [
        f", line 3: vehicle van, charge at node b: {flat} 15 kWh from the start, where it has 12"
    ]


def test_a_charger_may_be_named_by_its_id(tmp_path):
    case = depot_case(tmp_path, [order("x", "c"), van(**ELECTRIC)], chargers="bc")
    plan, header = tmp_path / "mine.csv", "vehicle_id,event,passenger_id,charger_id,node_id\n"
    plan.write_text(f"{header}van,delivery,x,,\nvan,charge,,at_c,\n")
    assert evaluate(case, plan).itinerary.node_id.tolist() == [*"acca"]
    plan.write_text(f"{header}van,delivery,x,,\nvan,charge,,at_c,b\n")
    with pytest.raises(InputError, match="charger at_c is at node c, and its node_id is b"):
        evaluate(case, plan)


def test_alight_first_is_kept_unless_a_break_parts_the_stops(tmp_path):
    riders, steps = [rider("p", "a", "b"), rider("q", "b", "c")], "+p +q -p -q"
    assert faults_of(tmp_path, [*riders, van()], steps, alight_first=True) == [
        ", line 4: vehicle van, delivery of p: it follows the pickup of q on the same node, and "
        "alight_first is set"
    ]
    resting = van(break_minutes=5, break_time_start="8:00", break_time_end="9:00")
    case = depot_case(tmp_path, [*riders, resting], alight_first=True, loaded_breaks=True)
    events = evaluate(case, plan_in(tmp_path, steps)).itinerary.event.tolist()
    assert events[2:5] == ["pickup", "break", "delivery"]


@pytest.mark.parametrize(
    ("vehicle", "steps", "served", "cost", "left_out"),
    [
        (RELOADER, "-x reload reload -y reload -z", 3, 65, "1 of its reloads and charges"),
        (van(reload_minutes=5, max_reloads=1), "-x reload -y reload -z", 2, 1042.5, "z"),
        (van(reload_minutes=5, arrival_time_end="8:30"), "-x reload -y reload -z", 1, 2020, "y, z"),
        (RELOADER, "-x -y -z", 1, 2020, "y, z"),
    ],
)
def test_a_start_keeps_what_fits(tmp_path, vehicle, steps, served, cost, left_out):
    rows = [row | {"unserved_penalty": 1000} for row in HEAVY]
    rows[2]["to_node_id"] = "b" if served == 3 else "c"  # so that it is the one to go
    *kept, (warning,) = started(tmp_path, [*rows, vehicle], steps)
    assert kept == [served, pytest.approx(cost)]
    assert warning.endswith(f"The starting plan leaves out {left_out}.")


def test_a_start_gives_up_the_rest_of_a_bundle(tmp_path):
    pair = order("x", all_or_none="pair"), order("y", "c", all_or_none="pair")
    rows = [*pair, order("z"), van(), van("small", **ELECTRIC)]
    served, _, warnings = started(tmp_path, rows, "-x -z small:-y")
    assert served == 1 and warnings[1] == (
        "mine.csv: an all_or_none is served whole or not at all, so the starting plan also leaves "
        "out x."
    )


def random_day(folder, seed):
    rng, rows = random.Random(seed), []
    for number in range(7):
        name, (here, there) = f"r{number}", rng.sample("abc", 2)
        row = rng.choice(
            [
                order(name, there, release_time=rng.choice(["", "8:20", "9:10"])),
                order(name, there, capacity=2),
                order(name, "", agent_type="back_haul", from_node_id=here),
                rider(name, here, there, max_ride_time=rng.choice(["", 30])),
            ]
        )
        rows.append(row | {"all_or_none": rng.choice(["", "", "pair"])})
    for name in ("van", "other"):
        columns = {
            "departure_time_window": rng.choice([0, 45]),
            "reload_minutes": rng.choice([0, 7]),
            "reload_node_id": rng.choice(["", "a;c"]),
            "max_reloads": rng.choice(["", 2]),
            "max_stops": rng.choice(["", 5]),
            "overtime_after": rng.choice(["", 60]),
        }
        rests = {
            "break_minutes": "5;10",
            "break_time_start": "8:30;9:30",
            "break_time_end": "9:00;10:00",
        }
        rows.append(van(name, **columns, **rng.choice([{}, rests]), **ELECTRIC))
    settings = {key: rng.random() < 0.5 for key in ("alight_first", "loaded_breaks")}
    settings |= {key: rng.choice([0, 1]) for key in ("balance_cost", "vehicle_wait_cost")}
    return depot_case(folder, rows, chargers=rng.choice(["b", "ac", "abc"]), **settings)


@pytest.mark.parametrize("seed", range(16))
def test_our_own_plans_come_back_at_their_cost(tmp_path, seed, monkeypatch):
    best = solve(case := random_day(tmp_path, seed))
    out, cost = write_results(best).folder, pytest.approx(best.solution.upper_bound)
    for plan in (best, out / "itinerary.csv", out / "trajectory.csv"):
        assert evaluate(case, plan).solution.upper_bound == cost
    assert solve(case, best).solution.comparison.given_cost == cost

    tune(monkeypatch, TABLES, share=0)  # so each route is judged on its own legs
    assert evaluate(case, best).solution.upper_bound == cost
