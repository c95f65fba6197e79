import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
import scipy.optimize
from support.cases import LEGACY_FILES, ROOT, random_case, read_rows, solved, write_case
from threadpoolctl import threadpool_info, threadpool_limits

import run
from vrplite_batch import __version__, read_case, runner
from vrplite_batch.cli import main
from vrplite_batch.console import Console
from vrplite_batch.highs import new_highs
from vrplite_batch.model.solution import BoundRecord
from vrplite_batch.runs import road_run

PROGRAM = [sys.executable, str(ROOT / "run.py")]


def test_a_run_says_what_was_served_and_where_the_files_are(folder, capsys):
    assert main([str(folder)]) == 0
    said = capsys.readouterr().out
    assert all(part in said for part in ("Served 1 of 1", "gap 0%", str(folder / "output")))


def test_without_arguments_it_solves_the_current_folder_as_the_original_does(tmp_path):
    subprocess.run(
        PROGRAM, cwd=write_case(tmp_path, LEGACY_FILES), check=True, stdin=subprocess.DEVNULL
    )
    assert (tmp_path / "output_solution.csv").exists()


def test_check_validates_without_writing(folder):
    assert main(["--check", str(folder)]) == 0
    assert main(["--check", str(folder), "--set", "seeds=1"]) == 2
    assert not (folder / "output").exists()


def test_an_unwritable_folder_is_found_before_solving(folder, monkeypatch, capsys):
    monkeypatch.setattr(runner, "find_solution", None)
    assert main([str(folder), "--out", str(folder / "node.csv" / "below")]) == 2
    assert "--out" in capsys.readouterr().err


def test_any_other_failure_is_one_line_and_status_1(folder, monkeypatch, capsys):
    monkeypatch.delenv("VRPLITE_TRACEBACK", raising=False)
    monkeypatch.setattr(runner, "find_solution", None)
    assert main([str(folder)]) == 1
    assert capsys.readouterr().err.count("\n") == 1


def test_new_makes_a_case_that_runs_and_never_overwrites(tmp_path):
    assert [main(["--new", str(tmp_path)]), main([str(tmp_path)])] == [0, 0]
    (tmp_path / "node.csv").write_text("mine")
    assert main(["--new", str(tmp_path)]) == 2
    assert (tmp_path / "node.csv").read_text() == "mine"


@pytest.mark.parametrize(
    "arguments", [["--set", "seed"], ["--jobs", "0"], ["--sweep", "seed=,"], ["--fast"]]
)
def test_bad_usage_exits_2(arguments):
    with pytest.raises(SystemExit, match="2"):
        main(arguments)


def test_version(tmp_path):
    assert __version__ in subprocess.check_output([*PROGRAM, "--version"], cwd=tmp_path, text=True)


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_writes_the_best_plan(tmp_path, number):
    folder = random_case(tmp_path, 1, passengers=400, vehicles=30)
    with subprocess.Popen(
        [*PROGRAM, str(folder), "--set", "method=search", "--time-limit", "600"]
    ) as process:
        while not (folder / "output").exists() and process.poll() is None:
            time.sleep(0.05)
        time.sleep(2)
        process.send_signal(number)
        assert process.wait(60) == 130
    assert read_rows(folder / "output" / "summary.csv")[0]["stopped_by"] == "interrupt"


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
@pytest.mark.parametrize("module", ["signal", "configparser", "argparse", "numpy"])
def test_ctrl_c_while_starting_prints_no_traceback(folder, tmp_path, module):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys\n"
        f"sys.addaudithook(lambda event, given: event == 'import' and given[0] == {module!r}"
        " and os.kill(os.getpid(), 2))"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    ended = subprocess.run(
        [*PROGRAM, str(folder)],
        capture_output=True,
        env=environment,
        preexec_fn=lambda: signal.signal(
            signal.SIGINT, signal.SIG_DFL
        ),  # a background job's is off
    )
    assert b"Traceback" not in ended.stderr and ended.returncode == 130


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_sigterm_to_a_whole_batch_keeps_the_plans_in_hand(tmp_path):
    folder, out = random_case(tmp_path, 1, passengers=400, vehicles=30), tmp_path / "out"
    options = [
        "--set",
        "method=search",
        "--time-limit",
        "600",
        "--sweep",
        "seed=1,2",
        "--jobs",
        "2",
        "--out",
    ]
    with subprocess.Popen([*PROGRAM, folder, *options, out], start_new_session=True) as process:
        while not list(out.glob("*/seed=1")) and process.poll() is None:
            time.sleep(0.05)
        time.sleep(3)
        os.killpg(process.pid, signal.SIGTERM)
        assert process.wait(60) == 130
    assert read_rows(out / "batch_summary.csv")[0]["stopped_by"] == "interrupt"


def test_ctrl_c_before_there_is_a_plan_leaves_the_old_results(folder, monkeypatch, capsys):
    assert main([str(folder)]) == 0
    before, prepare = (folder / "output" / "summary.csv").read_text(), road_run.prepare

    def interrupted(case, roads, budget):
        prepared = prepare(case, roads, budget)
        budget.interrupt.set()
        return prepared

    monkeypatch.setattr(road_run, "prepare", interrupted)
    assert main([str(folder)]) == 130
    assert (folder / "output" / "summary.csv").read_text() == before
    assert "unchanged" in capsys.readouterr().err


def test_the_api_holds_blas_to_one_thread_and_prints_nothing(folder, monkeypatch, capfd):
    seen, prepare = [], road_run.prepare

    def watched(*arguments):
        seen.extend(pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas")
        return prepare(*arguments)

    monkeypatch.setattr(road_run, "prepare", watched)
    with threadpool_limits(2):
        solved(folder, method="column_generation")
    assert set(seen) == {1} and capfd.readouterr() == ("", "")


def test_a_folder_that_denies_writing_is_tried_once(folder, monkeypatch, capsys):
    tries = []

    def deny(path, _):
        tries.append(path)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "write_bytes", deny)
    assert main([str(folder)]) == 2
    assert len(tries) == 1 and "Access is denied" in capsys.readouterr().err


def test_on_a_terminal_progress_shows_at_once_and_counts_the_served(folder, monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    console, case = Console(quiet=False), read_case(folder)
    console.show_step("reading")
    assert "reading. Ctrl-C keeps the best plan" in capsys.readouterr().err
    console.introduce(case)
    console.show_step("starting")
    time.sleep(0.15)  # tqdm redraws ten times a second
    console.show_progress(60, 3, BoundRecord("search", 3, 90, 100, 0.1, served=1))
    assert "1/1 served, cost 100, gap 10.0%. Ctrl-C keeps" in capsys.readouterr().err
    console.end_progress()


def test_highs_starts_no_threads_of_its_own(tmp_path, monkeypatch):
    asked, linprog = [], scipy.optimize.linprog

    def watched(*problem, options, **more):
        asked.append(options["threads"])
        return linprog(*problem, options=options, **more)

    monkeypatch.setattr(scipy.optimize, "linprog", watched)
    solved(random_case(tmp_path, 1), method="column_generation")
    assert set(asked) == {1} == {new_highs().getOptionValue("threads")[1]}


@pytest.mark.parametrize(("installed", "met"), [("0.62.1", False), ("0.66.0", True), ("1.0", True)])
def test_the_launcher_passes_over_a_numba_that_is_too_old(monkeypatch, installed, met):
    monkeypatch.setattr(run.metadata, "version", lambda _: installed)
    assert run.is_met(next(line for line in run.requirements([]) if "numba" in line)) == met


def test_a_reader_that_goes_away_costs_no_result(folder):
    command = [sys.executable, str(ROOT / "run.py"), str(folder)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert b"Error" not in process.stderr.read() and process.wait() == 0
    assert (folder / "output" / "summary.csv").exists()
