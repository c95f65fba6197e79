import numpy as np
import pytest

from vrplite_batch.budget import Budget
from vrplite_batch.model.arrays import ints
from vrplite_batch.model.problem import UNREACHABLE
from vrplite_batch.network import hierarchy
from vrplite_batch.network import travel_table as module
from vrplite_batch.network.joints import Joints
from vrplite_batch.network.roads import link_roads


@pytest.mark.parametrize("least_rows", [1, 10**9], ids=["contracted", "plain"])
@pytest.mark.parametrize("seed", range(10))
def test_the_table_agrees_with_floyd_and_warshall(monkeypatch, seed, least_rows):
    monkeypatch.setattr(module, "LEAST_ROWS_TO_CONTRACT", least_rows)
    monkeypatch.setattr(hierarchy, "MOST_SHORTCUTS", (8, 150)[seed % 2])  # so that a core is left
    random, size, dummy = np.random.default_rng(seed), 80, 3
    tail, head, ticks = (ints(random.integers(0, high, 30 * seed)) for high in (size, size, 50))
    fastest = np.where(np.eye(size), 0.0, np.inf)
    np.minimum.at(fastest, (tail, head), ticks)
    for via in range(size):
        fastest = np.minimum(fastest, fastest[:, [via]] + fastest[via])
    nodes, reach = ints(random.permutation(size)[:60]), ints(random.choice([60, 10**6], 60))
    expected = fastest[np.ix_(nodes, nodes)] + 2 * dummy
    expected[expected > reach[:, None]] = UNREACHABLE
    departures = module.Departures(nodes, 0 * nodes, reach, 0 * nodes)
    roads = link_roads(size, tail, head, ticks)
    table, _, filled = module.travel_tables(roads, departures, nodes, Joints(dummy), Budget(60, 2))
    assert filled.all() and (table == expected).all()
