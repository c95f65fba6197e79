from xml.etree import ElementTree

import pytest
from support.cases import agents, read_rows, write_case

from vrplite_batch.batch import worker
from vrplite_batch.budget import usable_cores
from vrplite_batch.cli import main


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_each_run_has_its_folder_and_a_bad_case_stops_no_other(tmp_path, jobs):
    cases = [
        write_case(tmp_path / "bad", node=""),
        *(write_case(tmp_path / d / "same") for d in "ab"),
    ]
    assert main([*map(str, cases), "--out", str(tmp_path / "out"), "--jobs", jobs]) == 2
    rows = read_rows(tmp_path / "out" / "batch_summary.csv")
    assert [(row["run"], row["status"]) for row in rows] == [
        ("bad", "failed"),
        ("same", "optimal"),
        ("same_2", "optimal"),
    ]
    assert "node.csv: is empty" in rows[0]["message"]
    assert len(list((tmp_path / "out").glob("*/summary.csv"))) == 2


def test_sweeps_multiply_and_get_a_chart(folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert (
        main([str(folder), "--sweep", "fixed_cost=0,100", "--sweep", "method=auto,lagrangian"]) == 0
    )
    costs = [float(row["upper_bound"]) for row in read_rows(tmp_path / "batch_summary.csv")]
    assert [cost - costs[0] for cost in costs] == pytest.approx([0, 0, 100, 100])
    assert len(list((folder / "output").glob("*/summary.csv"))) == 4
    assert "fixed_cost" in "".join(
        ElementTree.parse(tmp_path / "batch_summary.svg").getroot().itertext()
    )


def test_a_misspelt_sweep_fails_before_any_run(folder, tmp_path, capsys):
    assert main([str(folder), "--sweep", "fleetsize=1,2", "--out", str(tmp_path / "out")]) == 2
    assert capsys.readouterr().err.count("Did you mean fleet_size?") == 1


def test_a_run_gets_no_more_threads_than_its_share(folder, tmp_path, monkeypatch):
    threads, run_job = [], worker.run_job

    def spy(*arguments):
        result, written = run_job(*arguments)
        threads.append(result.case.settings.threads)
        return result, written

    monkeypatch.setattr(worker, "run_job", spy)
    main([str(folder), "--sweep", "threads=1,999", "--out", str(tmp_path / "out")])
    assert threads == [1, usable_cores()]


def test_a_sweep_reaches_a_default_and_gives_each_warning_once(folder, capsys):
    rows = "p,0,2,3,,,,,2,x", "v,1,1,1,0,0,,,,x"
    write_case(folder, agent=agents(*rows, extra=",colour"))
    assert (
        main(
            [
                str(folder),
                "--sweep",
                "defaults.vehicles.capacity=1,2",
                "--out",
                str(folder / "output"),
            ]
        )
        == 0
    )
    served = [row["served"] for row in read_rows(folder / "output" / "batch_summary.csv")]
    assert served == ["0", "1"] and capsys.readouterr().err.count("ignored: colour") == 1
