"""What `.ci/windows` tries, as a user would. It runs on real Windows too: python .ci/windows.py"""

import csv
import ctypes
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
STUDIES = ROOT / "case_studies"
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}


def start(*arguments):
    command = [sys.executable, ROOT / "run.py", *arguments]
    return subprocess.Popen(list(map(str, command)), text=True, errors="replace", **PIPES)


def finish(process, status=0):
    said = process.communicate(timeout=900)[0]
    assert process.returncode == status and "Traceback" not in said, (process.returncode, said)
    return said


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def case_studies(scratch):
    for case in sorted(folder for folder in STUDIES.iterdir() if folder.is_dir()):
        finish(start(case, "--time-limit", 15, "--out", scratch / case.name))
        summary = rows(scratch / case.name / "summary.csv")[0]
        print(f"  {case.name}: {summary['status']}, {summary['upper_bound']}", flush=True)
        assert float(summary["lower_bound"]) <= float(summary["upper_bound"])


def a_batch(scratch):
    cases = STUDIES / "corridor_1", STUDIES / "corridor_2"
    finish(start(*cases, "--sweep", "fixed_cost=0,5", "--jobs", 2, "--out", scratch))
    assert [row["status"] for row in rows(scratch / "batch_summary.csv")] == ["optimal"] * 4


def a_folder_with_spaces_and_accents(scratch):
    case = scratch / "tourn\u00e9es \u6771\u4eac"
    finish(start("--new", case))
    finish(start(case))
    assert (case / "output" / "report.html").exists()


def a_locked_file(scratch):
    case = shutil.copytree(STUDIES / "corridor_1", scratch / "case", ignore=lambda *_: ["output"])
    finish(start(case))
    before = sorted(path.name for path in (case / "output").iterdir())
    with (case / "output" / "passenger.csv").open():  # as Excel holds it: it cannot be moved
        assert "new_results_1" in finish(start(case))
    assert (case / "output" / "new_results_1" / "summary.csv").exists()
    assert all((case / "output" / name).exists() for name in before)


def press_ctrl_c(process, begun):
    """It goes to every process on the console, this one too."""
    while not begun.exists() and process.poll() is None:
        time.sleep(0.2)
    time.sleep(12)
    signal.signal(signal.SIGINT, lambda *_: None)
    os.kill(0, signal.CTRL_C_EVENT)
    finish(process, 130)


ENDLESS = STUDIES / "town", "--set", "method=search", "--set", "search_iterations=1000000000"


def ctrl_c(scratch):
    press_ctrl_c(start(*ENDLESS, "--time-limit", 300, "--out", scratch / "out"), scratch / "out")
    assert rows(scratch / "out" / "summary.csv")[0]["stopped_by"] == "interrupt"


def ctrl_c_in_a_batch(scratch):
    options = "--sweep", "seed=1,2,3", "--jobs", 2, "--time-limit", 300, "--out", scratch
    press_ctrl_c(start(*ENDLESS, *options), scratch / "town")
    statuses = [row["status"] for row in rows(scratch / "batch_summary.csv")]
    assert statuses == ["feasible", "feasible", "not_run"], statuses


if __name__ == "__main__":
    ctypes.windll.kernel32.FreeConsole()  # wine gives pipes one on which Ctrl-C cannot be pressed
    ctypes.windll.kernel32.AllocConsole()
    ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)  # a shell may have turned it off
    trials = a_folder_with_spaces_and_accents, case_studies, a_batch, a_locked_file
    for trial in (*trials, ctrl_c, ctrl_c_in_a_batch):
        with tempfile.TemporaryDirectory() as folder:
            trial(Path(folder))
        print(f"passed: {trial.__name__.replace('_', ' ')}", flush=True)
