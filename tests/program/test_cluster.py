"""A real scheduler and real workers, all on loopback."""

import socket
import threading

import pytest
from support.cases import LEGACY_FILES, random_case, read_rows, write_case
from support.cluster import local_cluster

from vrplite_batch.cli import main


@pytest.fixture
def cluster(tmp_path):
    with local_cluster(tmp_path) as own:
        yield own


def test_no_result_is_lost_when_a_worker_dies_mid_run(tmp_path, cluster):
    killed = []

    killer = threading.Thread(target=lambda: killed.append(cluster.busy_worker().kill()))
    killer.start()
    cases = [
        random_case(tmp_path / "slow", 1, passengers=200, vehicles=20),
        write_case(tmp_path / "old", LEGACY_FILES),
    ]
    options = ["--sweep", "seed=1,2", "--time-limit", "4", "--out", str(tmp_path / "out")]
    status = main([*map(str, cases), *options, "--scheduler", cluster.address])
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
