from xml.etree import ElementTree

import pytest
from support.cases import STUDIES, agents, read_rows, write_case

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


def chart_texts(folder):
    root = ElementTree.parse(folder / "batch_summary.svg").getroot()
    assert (root.get("width"), root.get("height")) == ("1280", "720")
    return {"".join(text.itertext()) for text in root.iterfind(".//{*}text")}


def study(out, *options):
    quick = ["--set", "method=search", "--set", "search_iterations=100", "--set", "report=false"]
    return main([str(STUDIES / "fleet_study"), *quick, *options, "--out", str(out), "--jobs", "1"])


def test_draws_give_means_and_ranges(tmp_path, capsys):
    sweeps = "--sweep", "demand_seed=1,2,3", "--sweep", "fleet_size=2,4"
    assert study(tmp_path, "--set", "serve_share=none", *sweeps) == 0
    runs, means = (read_rows(tmp_path / f"batch_summary{end}.csv") for end in ("", "_means"))
    assert [(row["fleet_size"], row["draws"]) for row in means] == [("2", "3"), ("4", "3")]
    for row in means:
        served = [int(run["served"]) for run in runs if run["fleet_size"] == row["fleet_size"]]
        figures = [float(row[f"served_{measure}"]) for measure in ("min", "mean", "max")]
        assert figures == pytest.approx([min(served), sum(served) / 3, max(served)])
        assert row["fleet_needed_mean"] == ""
    assert "fleet_size=4, mean of 3 draws: " in capsys.readouterr().out
    words = {"Vehicles in the fleet", "Requests served (%)", "No plan serves more"}
    assert words | {"Range of 3 draws"} <= chart_texts(tmp_path)


def test_a_sweep_that_sizes_the_fleet_draws_that(tmp_path, capsys):
    assert study(tmp_path, "--set", "demand_share=0.004", "--sweep", "serve_share=0.5,0.9") == 0
    assert {"Vehicles needed", "No smaller fleet can"} <= chart_texts(tmp_path)
    assert "serve 90%." in capsys.readouterr().out
    assert not (tmp_path / "batch_summary_means.csv").exists()
