import errno
from pathlib import Path

import pytest
from support.cases import agents, read_rows, solved, write_case

from vrplite_batch import InputError, write_results
from vrplite_batch.writing import files, staging


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture
def earlier(folder):
    return contents(write_results(solved(folder)).folder)


def test_results_beside_the_inputs_leave_them_alone(folder):
    before = contents(folder)
    write_results(solved(folder), folder)
    assert before.items() < contents(folder).items()


def test_a_users_own_file_is_not_taken_for_a_result(folder):
    (folder / "vehicle.csv").write_text("mine")
    with pytest.raises(InputError, match="--out"):
        write_results(solved(folder), folder)


def test_a_full_disk_leaves_the_earlier_set_whole(folder, earlier, monkeypatch):
    def fill_the_disk(_):
        yield "<html>"
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(files, "report_page", fill_the_disk)
    with pytest.raises(OSError, match="No space"):
        write_results(solved(folder, travel_cost=3))
    assert contents(folder / "output") == earlier
    assert len(list((folder / "output").iterdir())) == len(earlier)


def test_a_kill_during_the_swap_is_undone_by_the_next_run(folder, earlier):
    out = folder / "output"
    (out / staging.PREVIOUS).mkdir()
    for name in ("summary.csv", "trajectory.csv"):
        (out / name).rename(out / staging.PREVIOUS / name)
    staging.Staging(out, files.RESULT_NAMES).discard()
    assert contents(out) == earlier


def test_stale_results_go_and_other_files_stay(folder, earlier):
    (folder / "output" / "notes.txt").write_text("mine")
    write_results(solved(folder, report=False))
    assert set(contents(folder / "output")) == set(earlier) - {"report.html"} | {"notes.txt"}


def test_a_locked_file_does_not_cost_the_run(folder, earlier, monkeypatch):
    replace = Path.replace

    def locked_as_by_excel(self, target):
        if self == folder / "output" / "passenger.csv":
            raise PermissionError(errno.EACCES, "in use")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", locked_as_by_excel)
    written = write_results(solved(folder, travel_cost=3))
    assert contents(folder / "output") == earlier
    assert set(contents(written.folder)) == set(earlier) and "Excel" in written.warnings[-1]


def test_ids_stay_text_and_formulas_are_neutralised(folder):
    write_case(
        folder,
        agent=agents("=1+1,0,2,3,,,,,1", "007,0,2,3,,,,,1", "-5,0,2,3,,,,,1", "@v,1,1,1,0,0,,,4"),
    )
    rows = read_rows(write_results(solved(folder)).folder / "passenger.csv")
    assert [row["passenger_id"] for row in rows] == ["'=1+1", "007", "-5"]
    assert rows[0]["vehicle_id"] == "'@v"
