import pytest
from support.cases import FILES, agents, errors_of, write_case

from vrplite_batch.reading import limits

VAN = "v,1,1,1,440,0,440,120,4"
LINKS = FILES["link.csv"]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (
            {"agent": agents("p,0,2,99,,,,,1", VAN)},
            "agent.csv, line 2, column to_node_id: '99' is not a node",
        ),
        ({"agent": agents(VAN, VAN)}, "line 3, column agent_id: 'v' repeats line 2"),
        ({"agent": agents("p,0,2,3,,,,,1")}, "has no vehicles"),
        ({"agent": agents("p,bike,2,3,,,,,1", VAN)}, "column agent_type: 'bike'"),
        ({"agent": agents("p,0,2,3,0730,,,,1", VAN)}, "could be a clock time"),
        ({"agent": agents("p,0,2,3,1e9,,,,1", VAN)}, "time_step_seconds"),
        ({"agent": agents("p,0,2,3,,,,,1.2345", VAN)}, "'1.2345' has more than 3 decimals"),
        (
            {"agent": agents("p,0,2,3,50,,,,1,40", VAN, extra=",departure_time_end")},
            "closes the window before",
        ),
        (
            {"node": FILES["node.csv"] + "2,0,0\n"},
            "node.csv, line 5, column node_id: '2' repeats line 3",
        ),
        ({"node": b"PK\x03\x04"}, "is a workbook"),
        ({"config": "long_length\nmile\nkm"}, "config.csv, line 3: is a second row"),
        ({"node": ""}, "node.csv: is empty"),
        ({"link": LINKS.replace("1.5", "-1.5")}, "line 2, column length: '-1.5' is negative"),
        ({"link": LINKS.replace("1.5", "inf")}, "'inf' is not a finite number"),
        ({"link": LINKS.replace("1.5", "1,5")}, "line 2: has more values than the header"),
        ({"link": LINKS.replace("a,1", '"a,1')}, "line 2: a quotation mark"),
        ({"link": LINKS.replace("to_node_id", "to")}, "line 1: no column to_node_id"),
        ({"link": LINKS.replace("directed", "length")}, "column length appears twice"),
    ],
)
def test_an_error_names_its_place_and_value(tmp_path, files, message):
    assert message in errors_of(write_case(tmp_path, **files))


def test_faults_in_several_files_come_together(folder):
    write_case(folder, link=LINKS.replace("1.5", "far"), settings="seed: many")
    (folder / "agent.csv").rename(folder / "agent.ods")
    message = errors_of(folder)
    assert all(part in message for part in ("'far'", "'many'", "Save agent.ods as CSV"))


def test_only_the_first_twenty_are_listed(folder):
    write_case(folder, agent=agents(*(f"p{n},0,2,x,,,,,1" for n in range(25)), VAN))
    lines = errors_of(folder).splitlines()
    assert len(lines) == 21 and "5 more" in lines[-1]


def test_too_many_passengers_are_refused(folder):
    rows = limits.PASSENGERS + limits.VEHICLES + 100
    write_case(folder, agent=agents(*(f"{n},0,2,3" for n in range(rows)), VAN))
    assert "more rows than the limit of 220,000. Split" in errors_of(folder)
