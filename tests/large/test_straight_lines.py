"""More places than can each be linked to every other."""

import math
import random
from itertools import pairwise

import numpy as np
import pytest
from support.auditor import audit
from support.cases import errors_of, read_rows, solved, table, write_case

from vrplite_batch import InputError, evaluate, read_case, solve, write_results
from vrplite_batch.cli import main
from vrplite_batch.reading import limits


def scattered(folder, seed, requests=30, on_earth=False, riders=({},), fleet=({},), **settings):
    rng = random.Random(seed)

    def point(end):
        x, y = rng.uniform(0, 8), rng.uniform(0, 8)
        if on_earth:
            return {f"{end}_lon": round(127 + x / 100, 5), f"{end}_lat": round(37 + y / 100, 5)}
        return {f"{end}_x": round(x, 2), f"{end}_y": round(y, 2)}

    rows = [
        {"agent_id": f"p{n}", "agent_type": 0, **point("from"), **point("to")}
        | {"departure_time_start": rng.randrange(480, 600), "departure_time_window": 20}
        | riders[n % len(riders)]
        for n in range(requests)
    ]
    rows += [
        {"agent_id": f"v{n}", "agent_type": 1, **point("from"), **point("to"), "capacity": 3}
        | {"departure_time_start": 450}
        | fleet[n % len(fleet)]
        for n in range(requests // 4 + 1)
    ]
    stated = {"network": "straight_lines", "default_speed": 30, "length_unit": "km"} | settings
    stated |= {} if on_earth else {"crs": "local"}
    text = "".join(f"{key}: {value}\n" for key, value in stated.items())
    return write_case(folder, {}, agent=table(rows), settings=text + "search_iterations: 500\n")


@pytest.fixture
def unlinked(monkeypatch):
    monkeypatch.setattr(limits, "LINKED_PLACES", 5)


@pytest.mark.parametrize("seed", range(8))
def test_the_plan_holds_on_the_complete_network(tmp_path, monkeypatch, seed):
    fleet = (
        [{"speed_factor": 0.8}, {"max_speed": 22, "distance_cost": 0.4}] if seed % 4 > 1 else [{}]
    )
    folder = scattered(tmp_path, seed, on_earth=seed % 2, fleet=fleet, detour_factor=1.3)
    complete = read_case(folder)
    monkeypatch.setattr(limits, "LINKED_PLACES", 5)
    audit(result := solved(folder))
    solution = result.solution
    assert all(len(leg.arcs) <= 1 for trip in solution.trips for leg in trip.legs)
    assert len(result.case.network.links.ids) <= sum(len(trip.legs) for trip in solution.trips)
    assert solution.bound_log[-2].upper_bound >= solution.upper_bound - 1e-6
    assert evaluate(result.case, result).solution.upper_bound == pytest.approx(solution.upper_bound)
    # There a leg may go by way of another place, where rounding gains a tick.
    monkeypatch.undo()
    quickly = read_case(folder, {"method": "search"})
    assert len(complete.network.links.ids) > 1000
    cost = evaluate(quickly, result).solution.upper_bound
    assert cost == pytest.approx(solution.upper_bound, abs=2)


@pytest.mark.parametrize("seed", range(4))
def test_coarse_ticks_break_no_window_and_no_bound(tmp_path, unlinked, seed):
    audit(solved(scattered(tmp_path, seed, 60, time_step_seconds=180, dummy_link_minutes=0)))


def test_the_unserved_have_their_reasons(tmp_path, unlinked):
    riders = [{}, {"capacity": 9}, {"departure_time_start": 100}, {"unserved_penalty": 0.5}]
    result = solved(scattered(tmp_path, 1, 20, riders=riders))
    reasons = result.passengers["reason"].tolist()
    assert reasons[0] == "" and reasons[1].startswith("needs 9 seats")
    assert reasons[2].startswith("no vehicle can get there in time")
    assert reasons[3].startswith("dearer than its penalty")
    assert result.solution.most_served == 10 and result.solution.lower_bound > 10 * 10_000


def test_a_faulty_route_is_named_or_left_out(tmp_path, unlinked):
    result = solved(scattered(tmp_path, 1))
    plan = result.itinerary.query("event in ('pickup', 'delivery')").assign(vehicle_id="v0")
    with pytest.raises(InputError, match="v0"):
        evaluate(result.case, plan)
    audit(again := solve(result.case, start_from=plan))
    assert again.solution.served == result.solution.served
    assert any("leaves out that route" in warning for warning in again.warnings)
    write_results(again, tmp_path / "out")
    assert len(read_rows(tmp_path / "out" / "passenger.csv")) == 30


@pytest.mark.parametrize("setting", [{"method": "lagrangian"}, {"dispatch": "live"}])
def test_what_needs_every_link_is_refused(tmp_path, unlinked, setting):
    assert "at most 5 distinct places" in errors_of(scattered(tmp_path, 1), **setting)


def test_a_large_benchmark_is_imported_without_links(tmp_path):
    rng, size = random.Random(1), limits.LINKED_PLACES + 1
    points = [(rng.randrange(1000), rng.randrange(1000)) for _ in range(size)]
    lines = ["TYPE : CVRP", f"DIMENSION : {size}", "EDGE_WEIGHT_TYPE : EUC_2D", "CAPACITY : 20"]
    lines += ["NODE_COORD_SECTION", *(f"{n} {x} {y}" for n, (x, y) in enumerate(points, 1))]
    lines += ["DEMAND_SECTION", *(f"{n} {int(n > 1)}" for n in range(1, size + 1))]
    (tmp_path / "big.vrp").write_text("\n".join([*lines, "DEPOT_SECTION", "1", "-1", "EOF"]))
    assert main(["--import", str(tmp_path / "big.vrp"), str(tmp_path / "case")]) == 0
    assert not (tmp_path / "case" / "link.csv").exists()
    result = solved(tmp_path / "case", search_iterations=2000, time_limit_seconds=300)
    solution, stops = result.solution, np.array(result.itinerary["node_id"], int) - 1
    driven = sum(math.dist(points[a], points[b]) for a, b in pairwise(stops))
    assert solution.served == size - 1 and solution.upper_bound == pytest.approx(driven, 1e-4)
    assert 0.7 * driven < solution.lower_bound < driven
