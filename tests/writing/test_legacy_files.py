import re

import pytest
from support.cases import LEGACY_FILES, solved, write_case

from vrplite_batch import write_results

PLAN = "6;10;20;4;4;20;30;5;30;7;,1;2;4;5;8;9;11;12;13;14;,"


@pytest.fixture(scope="module")
def text(tmp_path_factory):
    folder = write_case(tmp_path_factory.mktemp("legacy"), LEGACY_FILES)
    write_results(solved(folder, method="lagrangian", step_rule="harmonic", path_log=True))
    assert (folder / "output" / "summary.csv").exists()
    return lambda name: (folder / name).read_bytes().decode()


def test_solution(text):
    counts = (
        "number of nodes =,3\nnumber of links =,2\n"
        "number of passengers =,1\nnumber of vehicles =,1\n"
    )
    bounds = r"11.500000,11.500000,0.000000,0.000%,CPU Running Time =,\d+, milliseconds\n"
    assert re.fullmatch(counts + bounds, text("output_solution.csv"))


def test_agents(text):
    assert text("output_agent.csv").split("\n") == [
        "LR_iteration,Stepsize,path_node_seq,path_ime_sequence",
        "0,1.000000,6;10;20;30;7;,1;2;4;6;7;,",
        f"1,1.000000,{PLAN}",
        f"Upperbound:, ,{PLAN}",
    ]


def test_prices_follow_the_harmonic_rule(text):
    rows = [row.split(",") for row in text("Output_paxprofitLog.csv").split("\n")[1:]]
    assert [(row[2], row[12]) for row in rows] == [
        ("1.000000", "7.000000"),
        ("11.000000", "11.500000"),
    ]


def test_nodes_and_links(text):
    assert text("output_node.csv") == "node_id,node_type\n1,0\n2,0\n3,0\n4,1\n5,2\n6,3\n7,3\n"
    assert text("output_link.csv").split()[1:] == [
        "1,2,0",
        "2,3,0",
        "2,4,1",
        "4,2,1",
        "3,5,-1",
        "5,3,-1",
        "6,1,100",
        "3,7,101",
    ]


def test_vehicle_matrix(text):
    assert text("output_VehicleMatrix.csv").split()[3:5] == [
        "1,1,20,4,-1,0,11.500",
        "1,1,4,5,1,-1,11.500",
    ]


def test_logs(text):
    ending = text("Debug.txt").splitlines()[-4:]
    assert ending[0].startswith("Summary: Lower Bound = 11.500000") and ending[3].startswith(
        "CPU Running Time"
    )
    assert text("PathLog.csv").splitlines()[1:4] == ["1,1,n6", "1,8,n4_1[1]", "1,12,n5_1[2]"]
