"""A real scheduler and real workers, all on loopback."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager

from distributed import Client, LocalCluster

from support.cases import ROOT


class Cluster:
    def __init__(self, local, client, folder):
        self.local, self.client, self.address = local, client, local.scheduler_address
        self._folder, self.processes = folder, []

    def add_worker(self):
        command = [sys.executable, "-m", "distributed.cli.dask_worker", self.address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        command += ["--name", f"worker{len(self.processes)}"]
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        self.processes.append(subprocess.Popen(command, cwd=self._folder, env=environment))
        return self.processes[-1]

    def busy_worker(self, within="vrplite_batch"):
        """The process of one that is in such code, as soon as there is one."""
        for _ in range(2400):
            for address, tasks in self.client.call_stack().items():
                if within in str(tasks):
                    name = self.client.scheduler_info()["workers"][address]["name"]
                    return self.processes[int(name.removeprefix("worker"))]
            time.sleep(0.05)
        raise TimeoutError(f"no worker was in {within}")


@contextmanager
def local_cluster(tmp_path, workers=2):
    """Its workers start in an empty folder."""
    (folder := tmp_path / "elsewhere").mkdir()
    with (
        LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as local,
        Client(local) as client,
    ):
        cluster = Cluster(local, client, folder)
        try:
            for _ in range(workers):
                cluster.add_worker()
            if workers:
                client.wait_for_workers(workers, timeout=120)
            yield cluster
        finally:
            for process in cluster.processes:
                process.kill()
                process.wait()
