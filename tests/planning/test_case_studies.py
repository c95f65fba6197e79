import re

import pytest
from support.cases import STUDIES, solved

from vrplite_batch import InputError, read_case, solve

NODES = "11;1;2;7;2;3;9;3;4;8;4;5;10;5;6;12"
CORRIDORS = {
    "corridor_1": (20, NODES, "1;2;4;5;6;8;9;10;12;13;14;16;17;18;20;21"),
    "corridor_2": (24, NODES, "1;2;4;5;6;10;11;12;14;15;16;20;21;22;24;25"),
    "corridor_3": (
        22.5,
        NODES.replace(";7;", ";7;7;"),
        "1;2;4;5;10;11;13;14;15;17;18;19;21;22;23;25;26",
    ),
    "corridor_4": (21.5, NODES, "6;7;9;10;11;13;14;15;17;18;19;21;22;23;25;26"),
}


@pytest.mark.parametrize(
    "method", ["auto", "lagrangian", "column_generation", "branch_and_price", "arc_milp"]
)
@pytest.mark.parametrize("name", CORRIDORS)
def test_corridors_have_the_papers_costs_and_sequences(name, method):
    result, (cost, nodes, times) = solved(STUDIES / name, method=method), CORRIDORS[name]
    assert result.solution.lower_bound == result.solution.upper_bound == pytest.approx(cost)
    assert (result.vehicles.node_sequence[0], result.vehicles.time_sequence[0]) == (nodes, times)


def test_the_branching_example_shows_its_fractional_root_and_branches():
    result = solved(STUDIES / "branching")
    log = result.bound_log
    assert log[log.nodes == 1].lower_bound.max() == pytest.approx(29.1)
    assert log.nodes.max() > 1 and any(log.branch)
    assert result.solution.lower_bound == pytest.approx(30.3)
    first, second, third = result.passengers.vehicle_id
    assert first != second == third


@pytest.mark.parametrize(
    "name",
    [
        *("line_haul_back_haul", "morning_peak", "dial_a_ride", "town", "paratransit_day"),
        *("school_bus", "single_track", "warehouse", "paratransit_export", "order_list"),
    ],
)
def test_a_study_gives_the_cost_that_it_promises(name):
    solution = solved(STUDIES / name, time_limit_seconds=300).solution
    assert solution.status == "optimal"
    assert f"{solution.upper_bound:.2f}" in re.findall(
        r"\d+\.\d\d", (STUDIES / name / "README.md").read_text().replace(",", "")
    )


def test_balance_shortens_the_depots_longest_shift():
    counted = {
        "method": "search",
        "search_iterations": 6000,
        "threads": 1,
        "time_limit_seconds": 300,
    }
    cheap, fair = (solved(STUDIES / "depot_day", balance_cost=b, **counted) for b in (0, 3))
    assert cheap.solution.served == fair.solution.served == 80
    assert {"reload", "charge", "break"} <= set(cheap.itinerary.event)
    longest = [(r.vehicles.end_time - r.vehicles.departure_time).max() for r in (cheap, fair)]
    assert longest[1] < longest[0] - 60


def test_the_peak_changes_the_road_taken():
    monday, sunday = (solved(STUDIES / "morning_peak", day=day) for day in ("monday", "sunday"))
    assert "old_road" in monday.vehicles.link_sequence[0]
    assert "old_road" not in sunday.vehicles.link_sequence[0]


@pytest.mark.parametrize(
    ("name", "cause"),
    [("morning_peak", "link_tod"), ("dial_a_ride", "max_ride_time"), ("town", "300,000 arcs")],
)
def test_the_arc_model_says_what_it_cannot_do(name, cause):
    with pytest.raises(InputError, match=cause):
        solved(STUDIES / name, method="arc_milp")


def test_the_breakdown_is_replanned_as_its_readme_says():
    study = STUDIES / "breakdown"
    result = solve(read_case(study), start_from=study / "morning" / "itinerary.csv", now="12:34")
    assert result.solution.status == "optimal"
    assert f"{result.solution.upper_bound:,.2f}" in (study / "README.md").read_text()
    assert result.changes.query("change == 'dropped'").passenger_id.tolist() == ["centre_1_home"]
    assert any("time at the depot is taken for that" in text for text in result.warnings)
