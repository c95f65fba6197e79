"""Service by hour and by zone, link volumes, and the GeoPackage."""

import pyogrio
import pytest
from playwright.sync_api import expect
from support.cases import FILES, agents, read_rows, solved, write_case

import run
from vrplite_batch import write_results

NODES = "node_id,x_coord,y_coord,zone_id\n1,24.9,60.1,\n2,24.92,60.1,west\n3,24.96,60.1,east\n"
RIDERS = "p,0,2,3,450,10,,,2", "q,0,2,3,452,10,,,1", "r,0,3,2,490,10,,,1", "s,0,3,2,495,1,,,9"


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    agent = agents(*RIDERS, "v,1,1,1,440,0,,,4")
    settings = "crs: EPSG:4326\nlength_unit: mile\ndummy_link_minutes: 0\ngeopackage: true\n"
    settings += "delay_cost: 1\n"
    folder = tmp_path_factory.mktemp("case")
    return solved(write_case(folder, FILES, node=NODES, agent=agent, settings=settings))


def test_service_by_hour_and_by_zone(result):
    figures = [[2, 2, 0.0, 4.0], [2, 1, 0.0, 3.0]]
    assert result.service_by_hour.to_numpy().tolist() == [[7, *figures[0]], [8, *figures[1]]]
    by_zone = result.service_by_zone.to_numpy().tolist()
    assert by_zone == [["west", *figures[0]], ["east", *figures[1]]]


def test_link_volumes_and_the_summary(result):
    volumes = result.link_volumes.drop(columns="geometry").to_numpy().tolist()
    assert sorted(volumes) == [
        ["a", "1", "2", 1, 1, 0],
        ["a", "2", "1", 1, 1, 0],
        ["b", "2", "3", 1, 0, 3],
        ["b", "3", "2", 1, 0, 1],
    ]
    summary = result.summary.iloc[0]
    assert summary.served_share == 0.75 and summary.mean_occupancy == pytest.approx(4 * 2.25 / 7.5)
    assert summary.p90_wait == pytest.approx(result.passengers.wait_time.quantile(0.9))
    assert summary.requests_per_vehicle_hour == pytest.approx(3 / summary.vehicle_hours, 1e-5)


def test_the_geopackage_has_typed_layers_in_the_cases_system(result, tmp_path):
    for _ in range(2):  # the second replaces the first
        assert not write_results(result, tmp_path).warnings
    file = tmp_path / "plan.gpkg"
    assert dict(pyogrio.list_layers(file).tolist()) == {
        "routes": "LineString",
        "stops": "Point",
        "requests": "LineString",
        "link_volumes": "LineString",
    }
    info = pyogrio.read_info(file, layer="link_volumes")
    types = dict(zip(info["fields"], info["dtypes"], strict=True))
    assert info["crs"] == "EPSG:4326" and info["total_bounds"] == (24.9, 60.1, 24.96, 60.1)
    assert (types["link_id"], types["vehicles"], types["load"]) == ("object", "int64", "float64")
    assert pyogrio.read_info(file, layer="requests")["features"] == 4
    assert "Service by hour" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_users_files_of_those_names_stay(result, tmp_path):
    for name in ("link_volume.csv", "link_volume.prj", "plan.gpkg"):
        (tmp_path / name).write_text("mine")
    assert len(write_results(result, tmp_path).warnings) == 2
    assert {file.read_text() for file in tmp_path.glob("link_volume.*")} == {"mine"}
    assert (tmp_path / "plan.gpkg").read_text() == "mine"
    assert len(read_rows(tmp_path / "service_by_zone.csv")) == 2


def test_the_extra_is_installed_only_when_it_is_asked_for(result, folder):
    assert run.extras_for([str(result.case.folder)]) == ["geopackage"]
    assert run.extras_for([str(folder), "--set", "geopackage=true"]) == ["geopackage"]
    write_case(folder, settings="# geopackage: true\n")
    assert run.extras_for([str(folder), "--scheduler", "x"]) == ["dask"]


def test_the_reports_map_shows_the_service_by_zone(show, result):
    page = show(result)
    expect(page.locator(".zone")).to_have_count(0)
    page.check("#zones")
    expect(page.locator(".zone")).to_have_count(2)
    page.locator(".zone span").last.hover()
    expect(page.locator(".leaflet-tooltip")).to_contain_text("Zone east: 1 of 2 served")
