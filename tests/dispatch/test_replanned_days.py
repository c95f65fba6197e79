"""Seeded tiny days under mixed rules, replanned twice."""

import itertools
import math
import random

import pytest
from support.auditor import audit, rows_before
from support.cases import read_rows, solved, table, write_case
from support.day_rules import day_case, day_mix
from support.reckoner import Reckoner
from support.rules import random_mix, ruled_case

from vrplite_batch import read_case, solve

QUICK = {"search_iterations": 30, "method": "search", "threads": 1}
STOPS = "pickup", "delivery", "transfer", "reload", "charge"
FORCED = "pulls in there to turn", "misses a break", "delivered late"  # by a cancellation


def first_plan(folder, seed, rules=None, **settings):
    """Without its first request, which is booked later. Also all the rows."""
    if rules is None and seed % 2:
        day_case(folder, seed, day_mix(seed), passengers=5)
    else:
        ruled_case(folder, seed, random_mix(seed) if rules is None else rules, passengers=4)
    rows = read_rows(folder / "agent.csv")
    rows[0] |= {"all_or_none": ""}
    write_case(folder, {}, agent=table(rows[1:]))
    return solved(folder, **settings), rows


def stops_before(result, minutes):
    return {row for row in rows_before(result, minutes, "start_time") if row[1] in STOPS}


@pytest.mark.parametrize("seed", range(40))
def test_the_past_stays_and_the_rules_and_promises_hold(tmp_path, seed):
    rng, now = random.Random(f"replan {seed}"), 4
    settings = QUICK | rng.choice([{}, {"promise_minutes": 0}, {"promise_minutes": 3}])
    earlier, rows = first_plan(tmp_path, seed, **settings)
    for _ in range(2):
        now, riders = now + rng.randint(1, 14), earlier.passengers
        gone = set(riders.passenger_id[riders.pickup_time >= now][: rng.randint(0, 1)])
        rows = [row for row in rows if row["agent_type"] == "1" or row["agent_id"] not in gone]
        write_case(tmp_path, {}, agent=table(rows))
        result = solve(read_case(tmp_path, settings), start_from=earlier, now=now)
        assert stops_before(result, now) == stops_before(earlier, now)
        changes = result.changes.set_index("passenger_id")
        assert set(changes.index[changes.change == "cancelled"]) == gone
        assert gone or not (changes.change == "dropped").any()
        for stop in ("pickup", "delivery"):
            moved = (changes[f"new_{stop}_time"] - changes[f"old_{stop}_time"]).abs()
            assert not (moved > settings.get("promise_minutes", math.inf)).any()
        if any(words in warning for warning in result.warnings for words in FORCED):
            assert gone
            return
        audit(result)
        earlier = result


@pytest.mark.parametrize("seed", range(20))
def test_nobody_on_board_is_lost_in_a_breakdown(tmp_path, seed):
    earlier, rows = first_plan(tmp_path, seed, **QUICK)
    stops = earlier.itinerary.assign(
        minute=earlier.trajectory.query("event != 'node'").start_time.array
    )
    stops = stops[stops.passenger_id.notna()]
    if stops.empty:
        pytest.skip("nobody can be served")
    broken, now = stops.vehicle_id.iloc[0], max(stops.minute.iloc[0] + 1, 4)
    fleet = [row for row in rows if row["agent_type"] == "1"]
    van = next(row for row in fleet if row["agent_id"] == broken)
    rows.append(van | {"agent_id": "spare"})
    van["out_of_service"] = "yes"
    write_case(tmp_path, {}, agent=table(rows))
    result = solve(read_case(tmp_path, QUICK), start_from=earlier, now=now)
    assert stops_before(result, now) == stops_before(earlier, now)
    own = result.trajectory.query("vehicle_id == @broken and start_time >= @now")
    assert "pickup" not in set(own.event) and own[own.event != "node"].node_id.nunique() <= 1
    riders = result.passengers.set_index("passenger_id")
    for name in set(stops.passenger_id[stops.minute < now]) | set(own.passenger_id.dropna()):
        is_stranded = any(f"Passenger {name} is stranded" in text for text in result.warnings)
        assert isinstance(riders.vehicle_id[name], str) != is_stranded
    again = solve(read_case(tmp_path, QUICK), start_from=result, now=now + 2)
    assert stops_before(again, now + 2) == stops_before(result, now + 2)
    assert again.solution.served >= result.solution.served


@pytest.mark.parametrize("seed", range(20))
def test_no_way_to_go_on_from_the_next_stops_beats_the_bound(tmp_path, seed):
    rng = random.Random(f"bound {seed}")
    rules = rng.sample(["loads", "skills", "soft", "shift", "shared", "stay", "delay", "flex"], 3)
    settings = {"change_cost": 0, "time_limit_seconds": 20, "passenger_wait_cost": 0.3}
    earlier, rows = first_plan(tmp_path, seed, rules, **settings)
    now, case = rng.randint(4, 18), read_case(write_case(tmp_path, {}, agent=table(rows)), settings)
    result = solve(case, start_from=earlier, now=now)
    best = cheapest_continuation(case, earlier.solution, now)
    assert result.solution.status == "optimal"
    assert result.solution.lower_bound <= best + 1e-6


def cheapest_continuation(case, earlier, now):
    """Each vehicle that has left goes on to its next stop. The case has one request more, first."""
    reckoner, trips = Reckoner(case), {trip.vehicle: trip for trip in earlier.trips}

    def cost(vehicle, riders):
        trip, least = trips.get(vehicle), math.inf
        begun = [v for v in trip.visits if v.departure < now] if trip else []
        visits = trip.visits[1 : len(begun) + 1] if begun else ()
        head = [visit.stop + 2 for visit in visits]
        if any(v.start > max(v.arrival, reckoner.stops[v.stop + 2].opens) for v in visits):
            pytest.skip("a pickup was held")
        if head and head[-1] >= 2 * reckoner.riders:
            return trip.cost if riders == {stop >> 1 for stop in head[:-1]} else math.inf
        if not riders >= {stop >> 1 for stop in head}:
            return math.inf
        if not riders and case.settings.unused_vehicles == "stay":
            return 0.0
        leaves = (
            [begun[0].departure] if begun else [t for t in reckoner.departures(vehicle) if t >= now]
        )
        rest = {stop for rider in riders for stop in (2 * rider, 2 * rider + 1)} - set(head)
        for tail in itertools.permutations(rest):
            route = [*head, *tail]
            in_order = all(route.index(2 * n) < route.index(2 * n + 1) for n in riders)
            if in_order and reckoner.fits(vehicle, route):
                least = min([least, *(reckoner.cost_leaving(vehicle, route, t) for t in leaves)])
        return least

    kept = {n + 1 for n, outcome in enumerate(earlier.outcomes) if outcome.vehicle is not None}
    fleet, costs = sorted({*trips, *earlier.stayed}), {}
    totals = [math.inf]
    for drivers in itertools.product([None, *fleet], repeat=reckoner.riders):
        served = {rider for rider, driver in enumerate(drivers) if driver is not None}
        if served >= kept:
            loads = [(v, frozenset(n for n in served if drivers[n] == v)) for v in fleet]
            costs |= {load: cost(*load) for load in loads if load not in costs}
            totals.append(sum(map(costs.get, loads)) + sum(case.penalties_beside(served)))
    return min(totals)
