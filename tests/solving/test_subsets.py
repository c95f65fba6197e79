from dataclasses import replace

import pytest
from support.brute_force import Judge
from support.cases import incumbent_of, random_case, read_rows, solved, table

from vrplite_batch.solving.bounds import subsets


def without_windows(folder, seed, passengers, **fleet):
    rows = read_rows(random_case(folder, seed, passengers=passengers, vehicles=3) / "agent.csv")
    for row in rows:
        waits = row["agent_type"] == "0" and seed % 2
        row |= {name: "" for name in row if "_time_" in name}
        row |= {"departure_time_start": 0, "departure_time_end": 900} if waits else {}
        row |= fleet if row["agent_type"] == "1" else {}
    (folder / "agent.csv").write_text(table(rows))
    return folder


def bound_and_optimum(folder, monkeypatch):
    """With the plan withheld, since the bound is clipped to it."""
    monkeypatch.setattr(subsets, "offer_columns", lambda *_: None)
    case, prepared, incumbent = incumbent_of(folder)
    incumbent.plan = replace(incumbent.plan, cost=1e9)
    subsets.bound_by_subsets(incumbent)
    judge = Judge(case)
    return incumbent.lower_bound, judge.optimum() - judge.penalties(prepared.passengers.tolist())


@pytest.mark.parametrize("seed", range(20))
def test_the_bound_is_true_under_any_rules(tmp_path, monkeypatch, seed):
    folder = random_case(tmp_path, seed, ("tod", "ride", "flex")[: seed % 4])
    bound, optimum = bound_and_optimum(folder, monkeypatch)
    assert bound <= optimum + 1e-6


@pytest.mark.parametrize("seed", range(16))
def test_without_windows_the_bound_is_the_optimum(tmp_path, monkeypatch, seed):
    bound, optimum = bound_and_optimum(without_windows(tmp_path, seed, 4), monkeypatch)
    assert bound == pytest.approx(optimum)


def test_a_dozen_passengers_without_windows_are_proven(tmp_path):
    result = solved(without_windows(tmp_path, 2, 12, capacity=3))
    assert result.solution.stopped_by == "proof"
    assert "subsets" in [row.phase for row in result.solution.bound_log]
    assert Judge(result.case).replay(result.solution) == pytest.approx(result.solution.upper_bound)
