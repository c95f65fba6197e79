"""Cases and results as each release left them. The files in format_N/ are never edited."""

import shutil
from pathlib import Path

import pytest
from support.cases import read_rows, solved

from vrplite_batch import evaluate, read_case, write_results

STORED = Path(__file__).parent
OPTIMA = {
    "format_1/branching": 30.3,
    "format_1/corridor_1": 20,
    "format_1/corridor_2": 24,
    "format_1/corridor_3": 22.5,
    "format_1/corridor_4": 21.5,
    "format_1/dial_a_ride": 143.6,
    "format_1/line_haul_back_haul": 368.125,
    "format_1/morning_peak": 126.5,
    "format_1/town": 1012.851667,
    "format_2/line_haul_back_haul": 300,
    "format_2/paratransit_day": 615.171667,
    "format_2/school_bus": 154.303333,
    "format_2/single_track": 363,
    "format_2/warehouse": 5.936667,
}


@pytest.mark.parametrize("name", OPTIMA)
def test_a_stored_case_keeps_its_optimum(name):
    solution = solved(STORED / name, time_limit_seconds=300).solution
    assert solution.status == "optimal"
    assert solution.upper_bound == pytest.approx(OPTIMA[name])


def test_a_new_run_replaces_stored_results_with_the_same_values(tmp_path):
    case = STORED / "format_1" / "corridor_3"
    assert_rewritten(case, solved(case), tmp_path)


@pytest.mark.parametrize(
    ("name", "plan"), [("paratransit_day", "itinerary"), ("single_track", "trajectory")]
)
def test_a_stored_plan_is_read_back_with_the_same_values(tmp_path, name, plan):
    case = STORED / "format_2" / name
    assert_rewritten(
        case, evaluate(read_case(case), case / "stored_results" / f"{plan}.csv"), tmp_path
    )


def assert_rewritten(case, result, tmp_path):
    folder = shutil.copytree(case / "stored_results", tmp_path / "results")
    assert write_results(result, folder).folder == folder
    for file in (case / "stored_results").iterdir():
        for old, new in zip(read_rows(file), read_rows(folder / file.name), strict=True):
            assert all(new[column] == old[column] for column in old.keys() - {"seconds", "price"})
