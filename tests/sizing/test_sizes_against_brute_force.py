"""`serve_share` on seeded small cases, whose every plan is listed."""

import math
import random

import pytest
from support.auditor import audit
from support.brute_force import Judge
from support.cases import read_rows, table, tune, write_case
from support.day_rules import day_case, day_mix
from support.odd_cases import odd_case
from support.rules import random_mix, ruled_case

from vrplite_batch import read_case, solve
from vrplite_batch.sizing import on_roads
from vrplite_batch.sizing.ladder import Ladder
from vrplite_batch.sizing.tuning import SIZING
from vrplite_batch.solving.bounds.tuning import COUNTING


def sized_case(folder, seed, **settings):
    """Its vehicles recur, in any order. Also the least fleet, or one more than there is."""
    rng = random.Random(f"sized {seed}")
    if seed % 3 == 0:
        ruled_case(folder, seed, random_mix(seed), passengers=5)
    elif seed % 3 == 1:
        day_case(folder, seed, day_mix(seed), passengers=3)
    else:
        odd_case(folder, seed, 4)
    rows = read_rows(folder / "agent.csv")
    vans = [row for row in rows if row["agent_type"] in ("1", "vehicle")]
    rows += [rng.choice(vans) | {"agent_id": f"more{number}"} for number in range(3)]
    write_case(folder, {}, agent=table(rows))
    case = read_case(folder)
    sizes = range(1, len(case.vehicles) + 1)
    most = [max(map(len, Judge(case.with_fleet(size)).plans())) for size in sizes]
    wanted = min(max(rng.choice([*most[1:], most[-1], most[-1] + 1]), 1), case.group_count())
    share = math.floor(1e4 * wanted / case.group_count()) / 1e4
    least = next((size for size in sizes if most[size - 1] >= wanted), len(sizes) + 1)
    return read_case(folder, {"serve_share": share, "threads": 1 + seed % 2} | settings), least


def checked(case, least):
    result = solve(case)
    audit(result)
    fleet, summary = result.solution.fleet, result.summary_row
    assert summary["fleet_at_least"] <= least
    assert len(result.case.vehicles) == (summary["fleet_needed"] or len(case.vehicles))
    assert (summary["served_share"] + 1e-6 >= case.settings.serve_share) == bool(fleet.needed)
    assert result.solution.lower_bound <= Judge(result.case).optimum() + 1e-6
    return fleet


@pytest.mark.parametrize("seed", range(90))
def test_the_least_fleet_is_found_and_no_bound_passes_it(tmp_path, seed):
    case, least = sized_case(tmp_path, seed, time_limit_seconds=10)
    fleet = checked(case, least)
    assert (fleet.needed or fleet.offered + 1) == least


@pytest.mark.parametrize("seed", range(100, 160))
def test_prices_rule_out_no_fleet_that_would_do(tmp_path, monkeypatch, seed):
    """No plan is let through to stop them. Every other case has room for only a sample."""
    case, least = sized_case(tmp_path, seed, search_iterations=50)
    tune(monkeypatch, COUNTING, first_states=[1000, 4][seed % 4 // 2])
    monkeypatch.setattr(on_roads.RoadSizer, "_count_out", on_roads.RoadSizer._bound)
    monkeypatch.setattr(Ladder, "note", lambda *_: None)
    assert solve(case).solution.fleet.at_least <= least


@pytest.mark.parametrize("seed", range(200, 230))
def test_the_tree_rules_out_no_fleet_that_would_do(tmp_path, monkeypatch, no_first_plan, seed):
    case, least = sized_case(tmp_path, seed, time_limit_seconds=10)
    tune(monkeypatch, SIZING, first_pass_share=0.0)
    monkeypatch.setattr(on_roads.RoadSizer, "_bound_beside_the_search", lambda _: None)
    checked(case, least)


@pytest.mark.parametrize("seed", range(300, 340))
def test_a_fleet_is_sized_in_parts(tmp_path, in_parts, seed):
    checked(*sized_case(tmp_path, seed, search_iterations=300))
