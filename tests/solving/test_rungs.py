from dataclasses import replace

import pytest
from support.brute_force import Judge
from support.cases import delivery_case, progress_of, random_case

from vrplite_batch.solving.bounds.climb import least_vehicles
from vrplite_batch.solving.bounds.flow import rising
from vrplite_batch.solving.bounds.rungs.ladder import bound_by_flow
from vrplite_batch.solving.bounds.rungs.seats import by_seats
from vrplite_batch.solving.bounds.rungs.unpaired import unpaired
from vrplite_batch.solving.search.search import Search

RULES = [(), ("flex",), ("mixed",), ("hauls", "flex"), ("mixed", "tod", "ride", "flex")]


@pytest.fixture(autouse=True)
def few_rounds(monkeypatch):
    monkeypatch.setattr(rising, "MOST_ROUNDS", 15)
    monkeypatch.setattr(rising, "MOST_CELLS", 20_000)


def with_a_poor_plan(folder):
    """A good plan would hide a false bound, which is clipped to it."""
    case, prepared, progress = progress_of(folder)
    progress.offer(Search(progress).complete(progress.plan))
    progress.plan = replace(progress.plan, cost=progress.plan.cost + 500)
    planned = prepared.passengers.tolist()
    return progress, Judge(case).optimum() - Judge(case).penalties(planned)


@pytest.mark.parametrize("build", [unpaired, by_seats])
@pytest.mark.parametrize("seed", range(40))
def test_each_rung_is_true(tmp_path, seed, build):
    rules, step = RULES[seed % len(RULES)], 60 if seed % 5 == 4 or seed % 2 else 7
    progress, optimum = with_a_poor_plan(random_case(tmp_path, seed, rules, step=step))
    bound_by_flow(progress, build)
    assert progress.lower_bound <= optimum + 1e-6


@pytest.mark.parametrize("seed", range(12))
def test_the_flow_of_hauls_is_true_with_the_least_fleet(tmp_path, seed):
    progress, optimum = with_a_poor_plan(delivery_case(tmp_path, seed, 7, windows=seed % 3))
    bound_by_flow(progress, unpaired, least_vehicles(progress))
    assert 0.3 * optimum < progress.lower_bound <= optimum + 1e-6
