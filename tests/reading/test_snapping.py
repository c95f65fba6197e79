"""Where a place that is given by coordinates lands."""

import random

import numpy as np
import pytest
from support.brute_force import Judge
from support.cases import solved, table, write_case

from vrplite_batch import read_case

SETTINGS = "length_unit: meter\ncrs: local\ndummy_link_minutes: 0\nunused_vehicles: stay\n"
# A street from w to e, and 100 m north of it a motorway. A kilometer takes a minute on both.
NODES = (
    "node_id,x_coord,y_coord,node_type\n"
    "w,0,0\nmid,3000,0\ne,6000,0\nj,0,100\nm,3000,100\nk,6000,100\n"
)
LINKS = (
    "link_id,from_node_id,to_node_id,directed,length,free_speed,facility_type,allowed_uses\n"
    "west,w,mid,0,3000,60\neast,mid,e,0,3000,60\nup,w,j,1,100,60,on-ramp\n"
    "m1,j,m,1,3000,60,Motorway\nm2,m,k,1,3000,60,Motorway\ndown,k,e,1,100,60,motorway_link\n"
)


def street(folder, *points, **files):
    rows = [f"p{n},{x},{y},w" for n, (x, y) in enumerate(points)]
    usual = {
        "node": NODES,
        "link": LINKS,
        "requests": "\n".join(["id,from_x,from_y,to_node_id", *rows]),
        "vehicles": "id,from_node_id,to_node_id,capacity\nv,w,w,9\n",
        "settings": SETTINGS,
    }
    return write_case(folder, {}, **usual | files)


def landing(folder, **settings):
    case = read_case(folder, settings)
    pickup = case.passengers[0].pickup
    return case.network.nodes.ids[pickup.node], round(pickup.moved)


def test_a_motorway_is_taken_only_where_no_other_road_is_in_reach(tmp_path):
    folder = street(tmp_path, (3000, 90))
    assert landing(folder) == landing(folder, snap_to="link") == ("mid", 90)
    assert "`snap_to: any_node`" in read_case(folder).warnings[0]
    assert landing(folder, snap_to="any_node") == landing(folder, max_snap_meters=50) == ("m", 10)


def test_a_centroid_is_passed_over_but_may_be_a_zone_s_node(tmp_path):
    nodes = NODES.replace("node_type", "node_type,zone_id") + "z,3000,-50,centroid,7\n"
    folder = street(tmp_path, (3000, -40), node=nodes, link=LINKS + "c,z,mid,0,50,60\n")
    assert landing(folder) == landing(folder, snap_to="link") == ("mid", 40)
    write_case(folder, {}, requests="id,from_zone_id,to_node_id\np,7,w\n")
    assert solved(folder).passengers[["from_node_id", "ride_time"]].values.tolist() == [["z", 3.05]]


def test_a_place_lands_where_every_class_can_get(tmp_path):
    files = {"node": NODES + "park,3000,-50\n", "link": LINKS + "c,park,mid,0,50,60,cycleway\n"}
    fleet = "id,from_node_id,to_node_id,allowed_use\nb,w,w,bike\n"
    assert landing(street(tmp_path, (3000, -40), vehicles=fleet, **files)) == ("park", 10)
    mixed = street(tmp_path, (3000, -40), vehicles=fleet + "v,w,w\n", **files)
    assert landing(mixed) == ("mid", 40)


def test_a_place_far_from_any_node_is_told_of_its_link(tmp_path):
    folder = street(tmp_path, (1500, -11))
    assert "link west is 11 m away, so set `snap_to: link`" in solved(folder).passengers.reason[0]


def test_a_link_is_split_at_each_place_and_keeps_its_id(tmp_path):
    result = solved(street(tmp_path, (2000, -11), (500, 7), (500.5, -3)), snap_to="link")
    assert result.passengers.from_snap_meters.tolist() == [11, 7, 3]
    assert result.passengers.from_node_id.tolist() == ["place_2", "place_1", "place_1"]
    assert result.vehicles[["link_sequence", "distance"]].values.tolist() == [
        [";".join(["west"] * 4), 4000]
    ]
    new = result.expanded_nodes[6:9]
    assert new[["label", "node_type"]].values.tolist() == [
        [7, "physical"],
        [8, "physical"],
        [9, "pickup"],
    ]
    assert new.x_coord.tolist()[:2] == [500, 2000]


def test_both_directions_of_a_curved_road_are_split_along_its_shape(tmp_path):
    links = (
        "link_id,from_node_id,to_node_id,length,free_speed,geometry\n"
        'out,w,mid,5000,60,"LINESTRING (0 0, 0 -1000, 3000 -1000, 3000 0)"\n'
        'back,mid,w,5000,60,"LINESTRING (3000 0, 3000 -1000, 0 -1000, 0 0)"\n'
    )
    result = solved(street(tmp_path, (500, -1020), link=links), snap_to="link")
    assert result.vehicles.link_sequence[0] == "out;back"
    assert result.passengers[["distance", "geometry"]].values.tolist() == [
        [1500, "LINESTRING (500 -1000, 0 -1000, 0 0)"]
    ]


@pytest.mark.parametrize("seed", range(6))
def test_splitting_changes_no_leg_between_the_old_nodes(tmp_path, seed):
    """With turns, uses and slow periods, to within the rounding of each part."""
    rng, ends = random.Random(seed), [(n, n + 1) for n in range(9) if n % 3 < 2]
    ends += [(n, n + 3) for n in range(6)]
    links = [
        {"link_id": k, "from_node_id": a, "to_node_id": b, "directed": 0, "length": 1000}
        | {"free_speed": rng.choice([30, 60]), "allowed_uses": rng.choice(["", "", "", "bike"])}
        for k, (a, b) in enumerate(rng.sample(pair, 2) for pair in ends)
    ]
    turns = [
        {"node_id": node, "ib_link_id": i, "ob_link_id": o, "penalty": rng.choice([0, 40])}
        for node in range(9)
        for i, inbound in enumerate(ends)
        for o, outbound in enumerate(ends)
        if i != o and node in inbound and node in outbound and rng.random() < 0.8
    ]
    rows = [{"id": n, "from_node_id": n, "to_node_id": 0} for n in range(9)]
    rows += [
        {
            "id": 9 + n,
            "from_x": rng.uniform(0, 2000),
            "from_y": rng.uniform(0, 2000),
            "to_node_id": 0,
        }
        for n in range(12)
    ]
    folder = write_case(
        tmp_path,
        {},
        node=table(
            [{"node_id": n, "x_coord": n % 3 * 1000, "y_coord": n // 3 * 1000} for n in range(9)]
        ),
        link=table(links),
        movement=table(turns),
        link_tod=table(
            [
                {"link_id": k, "time_day": "11111111_0001_0004", "free_speed": 10}
                for k in range(0, 12, 2)
            ]
        ),
        requests=table(rows),
        vehicles="id,from_node_id,to_node_id,allowed_use\nv,0,0,\nb,0,0,bike\n",
        settings=SETTINGS + "time_step_seconds: 0.01\nmax_snap_meters: 5000\n",
    )
    whole, split = (Judge(read_case(folder, {"snap_to": way})) for way in ("node", "link"))
    assert len(split.case.network.nodes.ids) > 9
    legs = [(2 * a, 2 * b, 0, vehicle) for a in range(9) for b in range(9) for vehicle in (0, 1)]
    before, after = (np.array([judge.leg(*leg) for leg in legs]) for judge in (whole, split))
    assert after == pytest.approx(before, abs=40)
