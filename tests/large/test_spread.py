"""One case on a real cluster, to which things happen in mid-run."""

import signal
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from support.auditor import audit
from support.cases import random_case, read_rows, tune
from support.cluster import local_cluster

from vrplite_batch import read_case
from vrplite_batch.cli import main
from vrplite_batch.large.cluster import Cluster
from vrplite_batch.large.tuning import LARGE
from vrplite_batch.large.working_plan import WorkingPlan
from vrplite_batch.runner import result_of
from vrplite_batch.runs.solver import Watcher, find_solution

SEARCHING = "improving.py"


class Run:
    """It goes on until the test has seen enough, and then gets Ctrl-C."""

    def __init__(self, monkeypatch):
        self.answers, self.merges, self.networks, self.result = [], [], [], None
        search, merge, enlist = Cluster._search, WorkingPlan.merge, Cluster._enlist

        def searched(cluster, worker, *rest):
            outcome = search(cluster, worker, *rest)
            self.answers.append(worker)
            return outcome

        def merged(*arguments):
            self.merges.append(merge(*arguments))

        def enlisted(cluster, worker, *rest):
            self.networks.append(worker)
            enlist(cluster, worker, *rest)

        monkeypatch.setattr(Cluster, "_search", searched)
        monkeypatch.setattr(WorkingPlan, "merge", merged)
        monkeypatch.setattr(Cluster, "_enlist", enlisted)

    @contextmanager
    def on(self, cluster, folder):
        case = read_case(
            random_case(folder, 1, passengers=200, vehicles=30), {"time_limit_seconds": 600}
        )
        interrupt = threading.Event()
        with ThreadPoolExecutor(1) as pool:
            watcher = Watcher(interrupt=interrupt)
            self._solving = pool.submit(find_solution, case, watcher, scheduler=cluster.address)
            try:
                yield
            finally:
                interrupt.set()
            self.result = result_of(case, self._solving.result(), None, None)
        audit(self.result)
        solution = self.result.solution
        assert solution.stopped_by == "interrupt"
        assert solution.upper_bound < solution.bound_log[0].upper_bound

    def until(self, has_happened):
        for _ in range(2400):
            if has_happened():
                return
            assert not self._solving.done(), self._solving.result()
            time.sleep(0.05)
        raise TimeoutError

    def goes_on(self, what):
        count = len(what)
        self.until(lambda: len(what) > count + 4)


@pytest.fixture
def run(in_parts, monkeypatch):
    tune(monkeypatch, LARGE, task_seconds=(0.2, 0.2), patience_seconds=1.5)
    return Run(monkeypatch)


def test_a_worker_dies_and_another_joins(tmp_path, run):
    with local_cluster(tmp_path) as cluster, run.on(cluster, tmp_path / "case"):
        run.until(lambda: len(set(run.answers)) == 2)
        cluster.busy_worker(SEARCHING).kill()
        run.goes_on(run.answers)
        cluster.add_worker()
        run.until(lambda: len(set(run.answers)) == 3)
    assert sorted(run.networks) == sorted(set(run.answers))


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="a process cannot be paused here")
def test_a_worker_that_lags_loses_its_part_and_comes_back(tmp_path, run):
    with local_cluster(tmp_path, 1) as cluster, run.on(cluster, tmp_path / "case"):
        run.goes_on(run.answers)
        cluster.processes[0].send_signal(signal.SIGSTOP)
        run.goes_on(run.merges)
        cluster.processes[0].send_signal(signal.SIGCONT)
        run.goes_on(run.answers)
    assert any("parts were given up" in warning for warning in run.result.warnings)


def test_a_lost_scheduler_leaves_the_work_to_this_machine(tmp_path, run):
    with local_cluster(tmp_path, 1) as cluster, run.on(cluster, tmp_path / "case"):
        run.goes_on(run.answers)
        cluster.client.close()
        cluster.local.close()
        run.goes_on(run.merges)
    assert any("--scheduler" in warning for warning in run.result.warnings)


def test_the_command_keeps_its_time_limit_even_without_workers(tmp_path, capsys):
    case = random_case(tmp_path / "case", 1, passengers=60, vehicles=10)
    with local_cluster(tmp_path, 0) as cluster:
        assert (
            main([str(case), "--scheduler", cluster.address, "--spread", "--time-limit", "3"]) == 0
        )
    assert "this machine did all the work" in capsys.readouterr().err
    assert read_rows(case / "output" / "summary.csv")[0]["stopped_by"] == "time_limit"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([], "no Dask scheduler answers"),
        (["--set", "method=lagrangian"], "which `method: lagrangian` cannot do"),
        (["--set", "dispatch=live"], "which `dispatch: live` cannot do"),
    ],
)
def test_what_cannot_be_spread_is_a_clear_error(folder, capsys, options, words):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert main([str(folder), "--scheduler", address, "--spread", *options]) == 2
    assert words in capsys.readouterr().err


def test_spread_needs_a_scheduler(folder, capsys):
    with pytest.raises(SystemExit):
        main([str(folder), "--spread"])
    assert "--spread needs --scheduler" in capsys.readouterr().err
