"""Cases and results as a release left them. The files in format_1/ are never edited."""

import shutil
from pathlib import Path

import pytest
from support.cases import read_rows, solved

from vrplite_batch import write_results

FORMAT_1 = Path(__file__).parent / "format_1"
OPTIMA = {
    "branching": 30.3,
    "corridor_1": 20,
    "corridor_2": 24,
    "corridor_3": 22.5,
    "corridor_4": 21.5,
    "dial_a_ride": 143.6,
    "line_haul_back_haul": 368.125,
    "morning_peak": 126.5,
    "town": 1012.851667,
}


@pytest.mark.parametrize("name", OPTIMA)
def test_a_stored_case_keeps_its_optimum(name):
    solution = solved(FORMAT_1 / name, time_limit_seconds=300).solution
    assert solution.status == "optimal"
    assert solution.upper_bound == pytest.approx(OPTIMA[name])


def test_a_new_run_replaces_stored_results_with_the_same_values(tmp_path):
    stored = FORMAT_1 / "corridor_3" / "stored_results"
    folder = shutil.copytree(stored, tmp_path / "results")
    assert write_results(solved(stored.parent), folder).folder == folder
    for file in stored.iterdir():
        for old, new in zip(read_rows(file), read_rows(folder / file.name), strict=True):
            assert all(new[column] == old[column] for column in old.keys() - {"seconds", "price"})
