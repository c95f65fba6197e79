import pytest
from support.cases import solved

from vrplite_batch import read_case, solve
from vrplite_batch.cli import main
from vrplite_batch.model.case import Battery

# One request from (3, 4) to (3, 0) and a depot at the origin: a 3-4-5 triangle.
CORDEAU_SITES = "0 0 0 0 0 0 99\n1 3 4 1 2 0 99\n2 3 0 1 -2 0 99\n"
# Deliveries to the same two corners.
SOLOMON = """T1

VEHICLE
NUMBER     CAPACITY
  2         5

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

0 0 0 0 0 99 0
1 3 4 2 0 5.5 1
2 3 0 2 0 99 1
"""
VRPLIB = """NAME : t
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 5
NODE_COORD_SECTION
1 0 0
2 3 4
3 3 0
DEMAND_SECTION
1 0
2 2
3 2
DEPOT_SECTION
1
-1
EOF
"""
# The way round is 4 + 5 + 6 minutes, and every way back is longer.
ADDRESSES = """NAME: t
TYPE: PDPTW
SIZE: 3
ROUTE-TIME: 99
CAPACITY: 5
NODES
0 41.37 2.14 0 0 99 0 0 0
1 41.43 2.19 2 0 99 1 0 2
2 41.39 2.16 -2 0 99 1 1 0
EDGES
0 4 8
9 0 5
6 7 0
EOF
"""
WINDOWS = "SERVICE_TIME : 1\nTIME_WINDOW_SECTION\n1 0 99\n2 0 5\n3 0 3\nDEPOT_SECTION"
FORMATS = {
    "solomon": (SOLOMON, 12),
    "cvrp": (VRPLIB, 12),
    "cvrp for two vehicles": (VRPLIB.replace("CAPACITY : 5", "CAPACITY : 3"), 16),
    "cvrp on unrounded distances": (VRPLIB.replace("2 3 4", "2 3 3"), 6 + 18**0.5),
    "cvrp on a huge map": (VRPLIB.replace("3 4\n3 3 0", "3e6 4e6\n3 3e6 0"), 12e6),
    "cvrp on a tiny map": (VRPLIB.replace("3 4\n3 3 0", ".00003 .00004\n3 .00003 0"), 12e-5),
    "vrptw": (VRPLIB.replace("DEPOT_SECTION", WINDOWS), 16),
    "li_lim": ("2\t5\t1\n0 0 0 0 0 99 0 0 0\n1 3 0 -2 0 99 1 2 0\n2 3 4 2 0 99 1 0 1\n", 12),
    "ropke_cordeau": (f"2 1 99 5 99\n{CORDEAU_SITES}3 0 0 0 0 0 99\n", 10_012),
    "sartori_buriol": (ADDRESSES, 10_015),
    "cordeau": (f"2 2 99 5 30\n{CORDEAU_SITES}", 12),
    "cordeau with a binding ride limit": (f"2 2 99 5 3\n{CORDEAU_SITES}", 1_000_000),
}


@pytest.mark.parametrize("name", FORMATS)
def test_a_format_is_told_by_its_content(tmp_path, name):
    (tmp_path / "file.txt").write_text(FORMATS[name][0])
    assert main(["--import", str(tmp_path / "file.txt"), str(tmp_path / "case")]) == 0
    assert solved(tmp_path / "case").solution.upper_bound == pytest.approx(FORMATS[name][1], 1e-5)


def refusal_of(text, folder, capsys):
    (folder / "file.txt").write_text(text)
    assert main(["--import", str(folder / "file.txt"), str(folder / "case")]) == 2
    assert not (folder / "case").exists()
    return capsys.readouterr().err


@pytest.mark.parametrize(
    "text", ["hello\nthere\nyou", f"2 4 99 5 30\n{CORDEAU_SITES}", "1 2\n3\n4\n"]
)
def test_anything_else_is_refused(tmp_path, capsys, text):
    assert "file.txt" in refusal_of(text, tmp_path, capsys)


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("TYPE : CVRP", "TYPE : TSP", "TYPE : TSP"),
        ("EUC_2D", "EXPLICIT", "EDGE_WEIGHT_TYPE : EXPLICIT"),
        ("NAME : t", "DISTANCE : 50", "DISTANCE"),
        ("DEPOT_SECTION", "BACKHAUL_SECTION", "BACKHAUL_SECTION"),
        ("1\n-1", "1\n2\n-1", "DEPOT_SECTION"),
        ("3 2\n", "", "DEMAND_SECTION has 2 lines"),
        ("3 2\n", "3 2.5\n", "node 3"),
        ("2 3 4", "2 3 4 5", "line 8"),
        ("CAPACITY : 5\n", "", "no CAPACITY"),
    ],
)
def test_what_a_case_would_not_state_is_refused_by_name(tmp_path, capsys, old, new, named):
    assert named in refusal_of(VRPLIB.replace(old, new), tmp_path, capsys)


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("9 0 5\n", "", "EDGES has 2 lines"),
        ("9 0 5", "9 0", "line 12"),
        ("9 0 5", "9 0 -5", "line 12"),
        ("-2 0 99", "-3 0 99", "do not pair up"),
        ("NAME: t", "BREAK: 30", "BREAK"),
        ("CAPACITY: 5\n", "", "no CAPACITY"),
    ],
)
def test_a_damaged_file_of_addresses_is_refused(tmp_path, capsys, old, new, named):
    assert named in refusal_of(ADDRESSES.replace(old, new), tmp_path, capsys)


FLEET = """TYPE: HFVRP
DIMENSION: 4
VEHICLES: 2
VEHICLES_MAX_DURATION: 50
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION\n1 0 0\n2 100 0\n3 0 20\n4 100 10
DEMAND_SECTION\n1 0\n2 0\n3 4\n4 2
PRIZE_SECTION\n1 0\n2 0\n3 0\n4 7
CAPACITY_SECTION\n1 5\n2 3
VEHICLES_DEPOT_SECTION\n1 1\n2 2
VEHICLES_FIXED_COST_SECTION\n1 300\n2 0
VEHICLES_UNIT_DISTANCE_COST_SECTION\n1 50\n2 100
VEHICLES_ALLOWED_CLIENTS_SECTION\n1 3 4\n2 4
DEPOT_SECTION\n1\n2
"""


def case_from(tmp_path, text):
    (tmp_path / "file.txt").write_text(text)
    assert main(["--import", str(tmp_path / "file.txt"), str(tmp_path / "case")]) == 0
    return read_case(tmp_path / "case")


def test_a_fleet_keeps_its_depots_costs_sites_and_prizes(tmp_path):
    case = case_from(tmp_path, FLEET)
    assert [(v.origin.node, v.seats, v.fixed_cost, v.distance_cost) for v in case.vehicles] == [
        (0, 5, 3, 0.5),
        (1, 3, 0, 1),
    ]
    assert [p.vehicle_ids for p in case.passengers] == [{"1"}, set()]
    assert solve(case).solution.upper_bound == pytest.approx(3 + 20 + 7)


TRIPS = VRPLIB.replace("TYPE : CVRP", "TYPE : MTVRPTWR\nVEHICLES : 2").replace(
    "DEPOT_SECTION",
    "TIME_WINDOW_SECTION\n1 0 99\n2 0 60\n3 0 80\nRELEASE_TIME_SECTION\n1 0\n2 0\n3 40\n"
    "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2\nDEPOT_SECTION",
)
ELECTRIC = """StringID Type x y demand ReadyTime DueDate ServiceTime
D0 d 0.0 0.0 0.0 0.0 99.0 0.0
S1 f 3.0 0.0 0.0 0.0 99.0 0.0
C7 c 3.0 4.0 2.0 5.0 50.0 1.0

Q Vehicle fuel tank capacity /9.5/
C Vehicle load capacity /200.0/
r fuel consumption rate /1.25/
g inverse refueling rate /3.0/
v average Velocity /2.0/
"""


def test_several_trips_keep_their_releases_and_reloads(tmp_path):
    case = case_from(tmp_path, TRIPS)
    ticks, (first, second) = case.clock.ticks, case.vehicles
    assert [p.release for p in case.passengers] == [0, ticks(40)]
    assert [(stop.node, stop.service) for stop in first.reloads] == [(0, 0)] and not second.reloads
    assert first.origin.closes == ticks(99) and not case.warnings


def test_an_electric_fleet_keeps_its_battery_chargers_and_velocity(tmp_path):
    case = case_from(tmp_path, ELECTRIC)
    (van,), (charger,), (haul,) = case.vehicles, case.chargers, case.passengers
    assert (van.battery, van.fixed_cost) == (Battery(9.5, 1.25, 9.5), 10_000)
    assert (charger.id, charger.stop.node, charger.power_kw) == ("S1", 1, 20)
    assert (haul.id, haul.kind, haul.seats) == ("C7", "line_haul", 2) and not case.warnings
    links = case.network.links
    assert (
        links.length.tolist() == (case.settings.travel_cost * links.minutes).tolist() == [3, 5, 4]
    )
    assert links.minutes.tolist() == [1.5, 2.5, 2]


@pytest.mark.parametrize(
    ("text", "old", "new", "named"),
    [
        (TRIPS, "3 40", "3 -40", "node 3: its release time is negative"),
        (TRIPS, "1 1\n2\n", "1 3\n2\n", "depots' numbers"),
        (ELECTRIC, "/3.0/", "/0/", "has no g"),
        (ELECTRIC, "v average Velocity /2.0/", "", "has no v"),
        (ELECTRIC, "C7 c 3.0", "C7 c far", "line 4, column 3: 'far'"),
        (ELECTRIC, "C7 c", "C7 x", "line 4"),
        (ELECTRIC, "C7", "S1", "S1 is given twice"),
        (ELECTRIC, "3.0 0.0 0.0 0.0 99.0", "3.0 0.0 0.0 0.0 50.0", "node S1: a charger's"),
    ],
    ids=lambda text: text[:20],
)
def test_a_damaged_working_day_is_refused(tmp_path, capsys, text, old, new, named):
    assert named in refusal_of(text.replace(old, new), tmp_path, capsys)


def test_cordeau_and_laporte_limit_the_route_and_not_the_day(tmp_path):
    case = case_from(
        tmp_path, "1 2 480 6 90\n0 0 0 0 0 0 1440\n1 3 4 10 1 0 1440\n2 6 8 10 -1 500 520\n"
    )
    assert case.clock.minutes(case.vehicles[0].max_duration) == pytest.approx(480)
    assert solve(case).solution.upper_bound == pytest.approx(20)
