import json

import pyogrio
import pyproj
import pytest
from support.cases import ROOT, STUDIES, agents, solved, write_case

from vrplite_batch import write_results

UTM = "node_id,x_coord,y_coord\n1,322754,4698346\n2,323754,4698346\n3,324754,4698346\n"


def written(folder, out=None, **settings):
    return write_results(solved(folder, **settings), out)


@pytest.mark.parametrize(
    "name", ["routes.geojson", "stops.geojson", "vehicle.csv", "passenger.csv", "itinerary.csv"]
)
def test_gdal_opens_the_file_in_the_right_place(tmp_path, name):
    info = pyogrio.read_info(
        written(ROOT / "input_templates", tmp_path).folder / name, force_total_bounds=True
    )
    assert info["total_bounds"] == pytest.approx((-111.94, 33.414, -111.912, 33.426))
    assert info["crs"] is not None


def test_projected_coordinates_become_degrees(folder):
    out = written(write_case(folder, node=UTM, config="crs\n32619")).folder
    assert pyogrio.read_info(out / "stops.geojson")["total_bounds"][:2] == pytest.approx(
        (-71.15, 42.42), abs=0.01
    )
    assert pyproj.CRS(pyogrio.read_info(out / "vehicle.csv")["crs"]).to_epsg() == 32619


@pytest.mark.parametrize(
    ("node", "crs", "why"),
    [
        (UTM, None, "unknown system"),
        (UTM, "EPSG:4326", "do not lie on the earth"),
        (UTM, "local grid", "is not known"),
        ("node_id,x_coord,y_coord\n1,0,0\n2,5,0\n3,10,0\n", None, "unknown system"),
        ("node_id\n1\n2\n3\n", None, "no coordinates"),
    ],
)
def test_other_coordinates_are_never_passed_off_as_degrees(folder, node, crs, why):
    result = written(write_case(folder, node=node), crs=crs)
    assert why in result.warnings[0]
    assert not list(result.folder.glob("*.geojson"))


def test_lines_follow_the_geometry_in_the_direction_driven(folder):
    backwards = "LINESTRING (10.01 50, 10.005 50.002, 10 50)"
    link = f'from_node_id,to_node_id,directed,travel_time,geometry\n1,2,0,1,"{backwards}"'
    write_case(
        folder,
        node="node_id,x,y\n1,10,50\n2,10.01,50",
        link=link,
        agent=agents("p,0,2,1,,,,,1", "v,1,1,1,0,0,,,1"),
    )
    routes = json.loads((written(folder).folder / "routes.geojson").read_text())
    there = [[10, 50], [10.005, 50.002], [10.01, 50]]
    assert routes["features"][0]["geometry"]["coordinates"] == there + there[-2::-1]


def test_the_itinerary_is_points_whose_ids_and_kept_columns_are_text(tmp_path):
    out = written(STUDIES / "order_list", tmp_path, method="search", search_iterations=5).folder
    info = pyogrio.read_info(out / "itinerary.csv")
    types = dict(zip(info["fields"], info["dtypes"], strict=True))
    assert info["geometry_type"] == "Point" and types["sequence"].startswith("int")
    assert types["passenger_id"] == types["Phone"] == types["time"] == "object"


def test_a_route_is_cut_at_the_antimeridian(folder):
    node = "node_id,x_coord,y_coord\n1,179.98,-16\n2,179.99,-16\n3,-179.99,-16.02\n"
    out = written(write_case(folder, node=node), crs="EPSG:4326").folder
    shape = json.loads((out / "routes.geojson").read_text())["features"][0]["geometry"]
    there, across, back = shape["coordinates"]
    assert shape["type"] == "MultiLineString"
    assert there[-1] == back[0] == [180, -16.01] and across[0] == across[-1] == [-180, -16.01]
