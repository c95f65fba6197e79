import threading
import time

import pytest
from support.brute_force import Judge
from support.cases import pooling_case, progress_of, solved

from vrplite_batch.solving.methods import closing
from vrplite_batch.solving.methods.background import Background


@pytest.mark.parametrize("seed", range(6))
def test_a_tree_beside_a_search_proves_the_optimum(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(closing, "BESIDE_PASSENGERS", 1)
    result = solved(pooling_case(tmp_path, seed, 8), threads=2)
    assert result.solution.lower_bound == pytest.approx(Judge(result.case).optimum())


def test_its_plans_reach_the_main_progress_and_it_stops(tmp_path):
    _, _, progress = progress_of(pooling_case(tmp_path, 0))
    idle, before = progress.plan, set(threading.enumerate())
    with Background(progress) as search:
        while progress.plan is idle and not progress.budget.spent:
            time.sleep(0.01)
            search.exchange()
    assert progress.plan.cost < idle.cost
    progress.budget.close()
    for thread in set(threading.enumerate()) - before:
        thread.join(20)
        assert not thread.is_alive()
