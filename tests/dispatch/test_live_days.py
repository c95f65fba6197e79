"""Seeded tiny days under mixed rules, dispatched live."""

import random

import pytest
from support.auditor import audit, rows_before
from support.brute_force import Judge
from support.cases import read_rows, solved, table, write_case
from support.day_rules import day_case, day_mix
from support.rules import random_mix, ruled_case

from vrplite_batch import read_case

LIVE = {"dispatch": "live", "search_iterations": 30, "method": "search", "threads": 1}


def live_case(folder, seed):
    """Also its settings and its rows."""
    rng = random.Random(f"live {seed}")
    if seed % 2:
        day_case(folder, seed, day_mix(seed), passengers=5)
    else:
        ruled_case(folder, seed, random_mix(seed), passengers=6, step=[60, 10][seed % 4 // 2])
    rows, bundles = read_rows(folder / "agent.csv"), {}
    for row in (row for row in rows if row["agent_type"] != "1"):
        due = float(row["departure_time_start"] or row["arrival_time_start"] or 0)
        booked = max(due - rng.choice([0, 3.4, 9, 60]), 0)
        row["booking_time"] = bundles.setdefault(row.get("all_or_none") or id(row), booked)
    write_case(folder, {}, agent=table(rows))
    promise = rng.choice([{}, {"promise_minutes": 0}, {"promise_minutes": 3}])
    return LIVE | promise | {"dispatch_interval_seconds": rng.choice([60, 180])}, rows


@pytest.mark.parametrize("seed", range(40))
def test_a_day_keeps_every_rule_and_every_promise(tmp_path, seed):
    settings, _ = live_case(tmp_path, seed)
    result = solved(tmp_path, **settings)
    audit(result)
    riders = result.passengers
    assert (riders.vehicle_id.notna() == riders.promised_time.notna()).all()
    assert (riders.booking_time <= riders.answer_time).all()
    assert (riders.answer_time % (settings["dispatch_interval_seconds"] / 60) == 0).all()
    served = riders[riders.vehicle_id.notna()]
    first = served.pickup_time.fillna(served.delivery_time)
    assert (first >= served.answer_time).all()
    assert ((first - served.promised_time).abs() <= settings.get("promise_minutes", 1e9)).all()
    assert result.dispatch_log.accepted.sum() == len(served)


@pytest.mark.parametrize("seed", range(24))
def test_later_bookings_change_nothing_before_them(tmp_path, seed):
    settings, rows = live_case(tmp_path, seed)
    settings |= {"unused_vehicles": "drive", "threads": 1 + seed % 3 // 2}
    times = sorted({row["booking_time"] for row in rows if "booking_time" in row})
    cut, whole = times[len(times) // 2], solved(tmp_path, **settings)
    write_case(tmp_path, {}, agent=table([r for r in rows if r.get("booking_time", -1) < cut]))
    shorter = solved(tmp_path, **settings)
    assert shorter.passengers.shape[0] < whole.passengers.shape[0]
    assert rows_before(shorter, cut) == rows_before(whole, cut)


@pytest.mark.parametrize("seed", range(0, 16, 2))
def test_the_bounds_are_those_of_the_day_planned_ahead(tmp_path, seed):
    settings, rows = live_case(tmp_path, seed)
    write_case(tmp_path, {}, agent=table(rows[2:]))
    solution = solved(tmp_path, **settings | {"method": "auto"}).solution
    judge = Judge(read_case(tmp_path))
    assert solution.lower_bound == pytest.approx(min(judge.optimum(), solution.upper_bound))
    assert solution.most_served >= max(map(len, judge.plans()))
