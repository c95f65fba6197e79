"""A real scheduler and real workers, all on loopback."""

import os
import socket
import subprocess
import sys
import threading
import time

import pytest
from distributed import Client, LocalCluster
from support.cases import LEGACY_FILES, ROOT, random_case, read_rows, write_case

from vrplite_batch.cli import main


@pytest.fixture
def cluster(tmp_path):
    """A client, and each worker's process by name. Workers start in an empty folder."""
    (tmp_path / "elsewhere").mkdir()
    with (
        LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as local,
        Client(local) as client,
    ):
        command = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        workers = {
            name: subprocess.Popen(
                [*command, "--name", name], cwd=tmp_path / "elsewhere", env=environment
            )
            for name in ("one", "two")
        }
        try:
            client.wait_for_workers(2, timeout=120)
            yield client, workers
        finally:
            for process in workers.values():
                process.kill()
                process.wait()


def test_no_result_is_lost_when_a_worker_dies_mid_run(tmp_path, cluster):
    client, workers = cluster
    killed = []

    def kill_a_busy_worker():
        for _ in range(1200):
            if busy := [address for address, tasks in client.call_stack().items() if tasks]:
                killed.append(client.scheduler_info()["workers"][busy[0]]["name"])
                return workers[killed[0]].kill()
            time.sleep(0.05)
        return None

    killer = threading.Thread(target=kill_a_busy_worker)
    killer.start()
    cases = [
        random_case(tmp_path / "slow", 1, passengers=200, vehicles=20),
        write_case(tmp_path / "old", LEGACY_FILES),
    ]
    options = ["--sweep", "seed=1,2", "--time-limit", "4", "--out", str(tmp_path / "out")]
    status = main([*map(str, cases), *options, "--scheduler", client.scheduler.address])
    killer.join()
    assert killed and status == 0
    assert all(row["upper_bound"] for row in read_rows(tmp_path / "out" / "batch_summary.csv"))
    assert len(list((tmp_path / "out").glob("*/*/trajectory.csv"))) == 4
    assert len(list((tmp_path / "out").glob("old/*/output_solution.csv"))) == 2


def test_an_unreachable_scheduler_is_a_clear_error(folder, tmp_path, capsys):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert main([str(folder), "--scheduler", address, "--out", str(tmp_path / "out")]) == 2
    assert "no Dask scheduler answers" in capsys.readouterr().err
