import pytest
from support.cases import LEGACY_FILES, agents, errors_of, write_case

from vrplite_batch import read_case

DEGREES = "node_id,x_coord,y_coord\n1,24.90,60.0\n2,24.90,60.01\n3,24.90,60.02\n"  # 1,112 m apart


def arcs_of(folder, **settings):
    arcs = read_case(folder, settings).network.arcs
    return list(zip(arcs.tail.tolist(), arcs.head.tolist(), arcs.ticks.tolist(), strict=True))


def links(columns, *rows):
    return "\n".join([f"from_node_id,to_node_id,{columns}", *rows])


def test_travel_time_wins_and_dir_flag_never_turns_traffic(folder):
    write_case(
        folder, link=links("travel_time,length,free_speed,dir_flag", "1,2,2,9,9,-1", "2,3,0,,,0")
    )
    assert arcs_of(folder) == [(0, 1, 120), (1, 2, 1)]


def test_halves_round_up(folder):
    write_case(folder, link=links("travel_time", "1,2,2.5"))
    assert arcs_of(folder, time_step_seconds=60) == [(0, 1, 3)]


def test_use_groups_open_links(folder):
    rows = "1,2,1,road", '2,3,1,"walk, bike"', "3,1,1,"
    write_case(
        folder,
        link=links("travel_time,allowed_uses", *rows),
        use_group='use_group,uses\nroad,"motor"\nmotor,"auto, bus"',
    )
    assert [arc[:2] for arc in arcs_of(folder)] == [(0, 1), (2, 0)]
    assert [arc[:2] for arc in arcs_of(folder, allowed_use="walk")] == [(1, 2), (2, 0)]


def test_a_blank_speed_takes_the_median_with_a_warning(folder):
    write_case(folder, link=links("length,free_speed", "1,2,1,20", "2,1,1,40", "2,3,1,"))
    assert arcs_of(folder)[2][2] == 120
    assert "1 of 3 open links" in read_case(folder).warnings[0]


def test_undeclared_meters_are_recognised_from_the_coordinates(folder):
    write_case(folder, node=DEGREES, link=links("length,free_speed", "1,2,1200,36", "2,3,1150,36"))
    assert arcs_of(folder)[0][2] == 120
    assert "meter and kph" in read_case(folder).warnings[0]


def test_a_blank_length_comes_from_geometry_or_coordinates(folder):
    bent = 'geometry_id,geometry\ng,"LINESTRING (24.9 60, 24.9 60.02, 24.9 60.01)"'
    write_case(
        folder,
        node=DEGREES,
        link=links("free_speed,geometry_id", "1,2,30,g", "2,3,30,"),
        geometry=bent,
    )
    lengths = read_case(folder, {"length_unit": "meter"}).network.links.length
    assert lengths == pytest.approx([3336, 1112], abs=1)


def test_feet_declared_as_miles_stop_the_run_until_the_unit_is_set(folder):
    write_case(
        folder,
        link=links("length,free_speed", "1,2,2640,30", "2,3,2640,30"),
        config="long_length,speed\nmile,mph",
    )
    assert "length_unit" in errors_of(folder)
    assert arcs_of(folder, length_unit="foot")[0][2] == 60


def test_legacy_links_are_clamped_turned_and_defaulted(tmp_path):
    table = links("direction,length_in_mile,speed_limit", "10,20,-1,7,500", "20,30,0,,5")
    assert arcs_of(write_case(tmp_path, LEGACY_FILES, input_link=table)) == [
        (1, 0, 6),
        (1, 2, 2),
        (2, 1, 2),
    ]


def test_legacy_agents_follow_the_original(tmp_path):
    rows = "1,0,20,30,8,,9,9,", "1,0,20,30,8,2,9,9,", "1,1,10,30,5,0,5,3,2", "2,1,10,30,5,0,50,0,2"
    case = read_case(write_case(tmp_path, LEGACY_FILES, input_agent=agents(*rows)))
    assert [(p.id, p.pickup.closes) for p in case.passengers] == [("1", 8), ("1_2", 10)]
    assert [vehicle.destination.closes for vehicle in case.vehicles] == [65, 51]
    assert len(case.warnings) == 2


def test_input_agent_wins_over_agent(folder):
    write_case(folder, input_agent=agents("bus,1,1,1,0,0,,,9"))
    assert [vehicle.id for vehicle in read_case(folder).vehicles] == ["bus"]
