"""The report, driven in headless Chromium."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect
from support.bookings import booked
from support.cases import STUDIES, agents, solved, write_case
from support.working_day import working_day

QUICK = {"method": "search", "search_iterations": 20}
HOSTILE = "</script><img src=x onerror=alert(1)><!--$name"


@pytest.fixture(scope="module")
def town():
    return solved(STUDIES / "town", **QUICK)


def find(page, text):
    page.fill("#search", text)
    page.press("#search", "Enter")


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_service_comes_first_and_the_solver_last(show, town):
    page = show(town)
    assert f"{town.summary.vehicle_distance[0] / 1000:,.0f}\nvehicle-km" in page.inner_text(
        ".figures"
    )
    assert page.locator("h2").all_inner_texts()[-1] == "How good the plan is"


def test_tiles_load_only_when_asked_for_and_with_their_credit(show, town):
    page = show(town)
    assert page.fetched == []
    page.check("#tiles")
    expect(page.locator(".leaflet-tile-loaded").first).to_be_attached()
    expect(page.locator(".leaflet-control-attribution")).to_contain_text("© OpenStreetMap")
    assert all(url.startswith("https://tile.openstreetmap.org/") for url in page.fetched)


def test_the_map_zooms_and_pans_and_its_scale_is_true(show, tmp_path):
    page = show(solved(booked(tmp_path, "from_node_id,to_node_id\nb,c\n")))
    bar, (a, b) = page.locator(".scale-bar"), page.locator(".node-name").all()[:2]
    meters = (middle(b)[0] - middle(a)[0]) * int(bar.inner_text().removesuffix(" m"))
    assert meters / bar.bounding_box()["width"] == pytest.approx(556, rel=0.02)
    before, (x, y) = middle(a), middle(page.locator("#map"))
    page.mouse.move(x, y + 80)
    page.mouse.down()
    page.mouse.move(x + 60, y + 80, steps=3)
    assert middle(a)[0] == pytest.approx(before[0] + 60, abs=1)
    page.mouse.up()
    scale = bar.inner_text()
    page.click(".leaflet-control-zoom-in")
    expect(bar).not_to_have_text(scale)


def test_a_passenger_is_picked_out_everywhere(show, town):
    page, rider = show(town), town.passengers.iloc[40]
    find(page, rider.passenger_id.upper())
    expect(page.locator("#panel")).to_contain_text(f"{rider.pickup_clock[:5]} at node")
    for where in ("#timeline .picked", "#vehicles .picked td"):
        expect(page.locator(where).first).to_have_text(rider.vehicle_id)
    expect(page.locator("#passengers .picked td").first).to_have_text(rider.passenger_id)
    expect(page.locator("#timeline .ride")).to_be_visible()
    assert page.locator(".badge").count() >= 2 and page.locator(".arrow").count() >= 1
    page.keyboard.press("Escape")
    expect(page.locator(".picked, .badge, .arrow")).to_have_count(0)


def test_a_click_on_the_map_gives_the_stops_in_order_and_the_direction(show, tmp_path):
    vehicles = "agent_id,from_node_id,to_node_id,capacity\nvan,a,d,4\n"
    page = show(solved(booked(tmp_path, "agent_id,from_node_id,to_node_id\np,b,c\n", vehicles)))
    (left, y), (right, _) = map(middle, page.locator(".node-name").all()[:2])
    page.mouse.click((left + right) / 2, y)
    expect(page.locator("#panel h3")).to_have_text("Vehicle van")
    assert page.locator(".badge").all_inner_texts() == ["S", "1", "2", "E"]
    assert page.locator(".arrow").first.evaluate("arrow => arrow.style.rotate") == "0rad"
    page.locator(".badge").nth(1).click()
    expect(page.locator("#panel h3").first).to_have_text("Request p")


def test_the_slider_puts_a_vehicle_where_the_trajectory_has_it(show, tmp_path):
    page = show(solved(booked(tmp_path, "from_node_id,to_node_id\nb,c\n")))
    a, b = map(middle, page.locator(".node-name").all()[:2])
    page.fill("#time", str(422 * 60))  # a minute on the dummy link, and one of the two to b
    expect(page.locator("#now")).to_contain_text("07:02")
    assert middle(page.locator(".car")) == pytest.approx(((a[0] + b[0]) / 2, a[1]), abs=2)


def test_agvs_play_on_a_floor_plan(show):
    result = solved(STUDIES / "warehouse", **QUICK)
    page = show(result)
    expect(page.locator(".car")).to_have_count(len(result.vehicles))
    expect(page.locator("#tiles")).to_be_hidden()
    expect(page.locator(".scale-bar")).to_have_text(re.compile(r"[\d.]+ m"))
    parked = page.locator(".car").first.get_attribute("d")
    page.click("#play")
    expect(page.locator(".car").first).not_to_have_attribute("d", parked, timeout=30_000)


def test_tables_sort_and_turn_pages(show, town):
    page, longest = show(town), town.passengers.sort_values("ride_time").passenger_id.tolist()
    for _ in range(2):
        page.click("#passengers th >> text=Ride")
    expect(page.locator("#passengers td").first).to_have_text(longest[-1])
    page.click("#passengers >> text=Next")
    expect(page.locator("#passengers")).to_contain_text("13 to 24 of 60")


def test_classes_are_told_apart(show, folder):
    rows = "p,0,2,3,450,0,450,40,1,,", "q,0,3,1,450,0,450,40,1,,"
    rows += "van,1,2,2,440,0,,,1,,", "trike,1,3,3,440,0,,,1,bike,15"
    page = show(solved(write_case(folder, agent=agents(*rows, extra=",allowed_use,max_speed"))))
    assert "Drives as bike, at most 15 mph" in page.inner_text(".legend")
    styles = "lines => lines.map(line => line.style.borderTopStyle)"
    assert page.eval_on_selector_all(".legend .class", styles) == ["solid", "dashed"]
    assert "trike\tbike, at most 15 mph" in page.inner_text("#vehicles")
    find(page, "trike")
    assert page.inner_text("#panel .note").startswith("bike, at most 15 mph")


def test_each_driver_gets_a_page(show, town):
    page, used = show(town), town.vehicles[town.vehicles.status == "used"]
    page.evaluate("() => { window.print = () => {}; }")
    page.click("#print-all")
    page.emulate_media(media="print")
    expect(page.locator("main")).to_be_hidden()
    expect(page.locator("#sheets tbody tr")).to_have_count(2 * (60 + len(used)))
    assert page.pdf().count(b"/Type /Page\n") == len(used)


def test_users_text_stays_text(show, folder):
    rows = f"{HOSTILE},0,2,3,,,,,1", f"{HOSTILE}x,0,2,3,,,,,9", f"v{HOSTILE},1,1,1,0,0,,,4"
    page = show(solved(write_case(folder, agent=agents(*rows))))
    page.evaluate("() => { window.print = () => {}; }")
    find(page, HOSTILE)
    page.locator(".badge").first.hover()
    expect(page.locator(".leaflet-tooltip")).to_contain_text(HOSTILE)
    page.click("#panel >> text=Print")
    for where in ("#panel", "#timeline", "#vehicles", "#passengers", "#unserved", "#sheets"):
        assert HOSTILE in page.text_content(where)
    page.click("#unserved td")
    expect(page.locator("#panel")).to_contain_text("needs 9 seats")
    assert page.locator("img").count() == 0 and page.locator("script").count() == 2


@pytest.mark.parametrize(
    "changes",
    [
        {"node": "node_id\n1\n2\n3\n"},
        {"node": "node_id,x_coord,y_coord\n1,0,0\n2,,\n3,9,0\n"},
        {"node": "node_id,x_coord,y_coord\n1,0,0\n2,0,0\n3,0,0\n"},
        {"agent": agents("p,0,2,3,,,,,1", "v,1,,,0,0,,,4")},
        {"agent": agents("p,line_haul,,3,,,,,1", "q,back_haul,2,,,,,,1", "v,1,1,,0,0,,,4")},
        {"agent": agents("p,0,2,3,,,,,9", "v,1,1,1,0,0,,,4"), "settings": "unused_vehicles: stay"},
    ],
    ids=["no coordinates", "some", "one point", "open ends", "hauls", "nothing runs"],
)
def test_odd_cases_work_too(show, folder, changes):
    page = show(solved(write_case(folder, **changes)))
    find(page, "p")
    expect(page.locator("#panel h3").first).to_have_text("Request p")
    page.fill("#time", page.get_attribute("#time", "max"))
    assert "NaN" not in page.inner_text("main") and "undefined" not in page.inner_text("main")


def test_a_tile_that_fails_leaves_our_streets_and_says_why(show, town):
    page = show(town)
    page.route(re.compile("^http"), lambda route: route.fulfill(content_type="image/png", body=""))
    page.check("#tiles")
    expect(page.locator("#tiles-fault")).to_contain_text("did not load")
    expect(page.locator(".leaflet-streets-pane canvas").first).to_be_visible()


def test_a_request_names_its_fellows_and_an_unserved_one_its_times(show, tmp_path):
    requests = "id,from_node_id,to_node_id,departure_time_start,departure_time_end,capacity\n"
    requests += "p,b,c,7:10,7:20,2\nq,b,c,7:10,7:20,1\nbig,b,c,8:00,8:15,9\n"
    page = show(solved(booked(tmp_path, requests, settings="shared_stops: true")))
    page.fill("#time", str(432 * 60))
    expect(page.locator("#now")).to_contain_text("3 on board")
    find(page, "big")
    expect(page.locator("#panel")).to_contain_text("booked 08:00")
    expect(page.locator("#unserved")).to_contain_text("from 08:00, by 08:15")
    find(page, "p")
    page.click("#panel dd >> text=q")
    expect(page.locator("#panel h3").first).to_have_text("Request q")
    page.click("#timeline .name")
    spots = {middle(badge) for badge in page.locator(".badge").all()}
    assert len(spots) == 6  # two on each of three nodes


def test_search_finds_the_idle_and_says_how_many_it_hides(show, tmp_path):
    vehicles = "id,count,from_node_id,to_node_id,departure_time_start\nvan,11,a,a,7:00\n"
    case = booked(tmp_path, "from_node_id,to_node_id\nb,c\n", vehicles, "unused_vehicles: stay")
    page = show(solved(case))
    page.fill("#search", "van")
    expect(page.locator("#matches")).to_contain_text("3 more")
    page.locator("#matches button", has_text="idle").first.click()
    expect(page.locator("#panel")).to_contain_text("It serves nobody")


def test_a_long_id_keeps_the_columns_in_the_panel(show, tmp_path):
    page = show(solved(booked(tmp_path, f"id,from_node_id,to_node_id\n{'x' * 80},b,c\n")))
    find(page, "xx")
    assert page.locator(".stops").evaluate("box => box.scrollWidth <= box.clientWidth")


def test_the_keyboard_reaches_results_and_rows_and_keeps_its_place(show, town):
    page, focused = show(town), ":focus"
    page.fill("#search", town.passengers.passenger_id[0][:1])
    for _ in range(2):
        page.keyboard.press("ArrowDown")
    name = page.inner_text(focused)
    assert name == page.locator("#matches button").nth(1).inner_text()
    page.keyboard.press("Enter")
    expect(page.locator("#panel h3").first).to_have_text(name)
    page.keyboard.press("Escape")
    for control, after in (("th >> text=Direct", "Direct \u25b2"), ("text=Next", "Next")):
        page.locator("#passengers").locator(control).focus()
        page.keyboard.press("Enter")
        expect(page.locator(focused)).to_have_text(after)
    for _ in range(3):  # to the last page, where Next is disabled
        page.keyboard.press("Enter")
    expect(page.locator(focused)).to_have_text("Previous")
    page.keyboard.press("Shift+Tab")
    page.keyboard.press("Enter")
    expect(page.locator("#passengers .picked")).to_be_focused()


def test_on_a_phone_charts_are_legible_and_a_result_comes_into_view(show, town):
    page = show(town)
    page.set_viewport_size({"width": 375, "height": 667})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert page.locator(".chart text").first.bounding_box()["height"] >= 11
    page.fill("#search", town.passengers.passenger_id[0])
    page.locator("#matches button").first.click()
    expect(page.locator("#panel h3").first).to_be_in_viewport()
    expect(page.locator(".badge").first).to_be_in_viewport()


def test_on_paper_the_map_and_the_tables_are_whole(show, town):
    page = show(town)
    width = page.locator("#map").evaluate("map => map.clientWidth")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    expect(page.locator("#passengers tbody tr")).to_have_count(60)
    assert page.locator("#map").evaluate("map => map.clientWidth") == pytest.approx(width, abs=2)
    assert page.locator("#map").bounding_box()["width"] < 700


def sheet_rows(page):
    page.evaluate("() => { window.print = () => {}; }")
    page.click("#print-all")
    page.emulate_media(media="print")
    rows = page.locator("#sheets tbody tr").all()
    return [[" ".join(c.split()) for c in row.locator("td").all_inner_texts()] for row in rows]


def test_a_sheet_says_who_where_what_and_when(show, tmp_path):
    requests = "id,Name,Secret,from_lon,from_lat,to_node_id,to_address,departure_time_start,"
    requests += "departure_time_end,pickup_service_time,capacity,capacity_wheelchair,max_late\n"
    requests += f'p,"{HOSTILE}",hush,10.0101,60.0012,c,1 Clinic Way,2027-05-11 7:00,7:01,5,2,1,9\n'
    vehicles = "id,Driver,from_node_id,to_node_id,departure_time_start,capacity,"
    vehicles += "capacity_wheelchair,break_minutes,break_time_start,break_time_end\n"
    vehicles += "van,D7,a,a,7:00,4,1,45,7:10,7:12\n"
    settings = "keep_columns: [Name, Driver]\ndummy_link_minutes: 0"
    page = show(solved(booked(tmp_path, requests, vehicles, settings)))
    start, pickup, delivery, rest, _ = sheet_rows(page)
    assert start[1:3] == ["", "07:00"] and pickup[1].startswith("07:02") and pickup[2] == "07:07"
    assert pickup[3] == f"Pick up p (2 seats, 1 wheelchair) Name: {HOSTILE}"
    assert pickup[4].startswith("60.00120, 10.01010") and pickup[5].endswith("1 min late")
    assert delivery[4].startswith("1 Clinic Way") and rest[1:3] == ["07:10", "07:55"]
    head = page.inner_text("#sheets thead")  # which is on every page
    assert "van" in head and "Tuesday 2027-05-11" in head and "Driver: D7" in head
    assert page.locator("img").count() == 0 and "hush" not in page.content()


def test_times_on_a_sheet_follow_a_clock_change(show, tmp_path):
    requests = "from_node_id,to_node_id,departure_time_start\nb,c,2025-03-30 8:00\n"
    page = show(solved(booked(tmp_path, requests, settings="time_zone: Europe/Oslo")))
    start, pickup, *_ = sheet_rows(page)
    assert (start[2], pickup[2]) == ("07:00", "08:00")


def test_a_train_is_named_and_marked_and_its_waits_say_for_whom(show):
    result = solved(STUDIES / "single_track", **QUICK)
    page, trains = show(result), result.vehicles.set_index("vehicle_id")
    assert page.locator(".train text").evaluate_all(
        "all => all.map(text => text.lastChild.data)"
    ) == list(trains.index)
    find(page, held := trains.held_up_time.idxmax())
    expect(page.locator(".train.marked text")).to_contain_text(held)
    expect(page.locator("#panel .wait").first).to_contain_text("Wait for")
    drawn = page.locator("#timeline .standing").count()
    waits = [row for row in sheet_rows(page) if row[3].startswith("Wait")]
    minutes = (pd.Timedelta(f"{row[2]}:00") - pd.Timedelta(f"{row[1]}:00") for row in waits)
    assert sum(minutes, pd.Timedelta(0)) == pd.Timedelta(minutes=trains.held_up_time.sum())
    assert {row[3].removeprefix("Wait for ") for row in waits} <= set(trains.index)
    assert drawn == len(waits)


def test_a_sheet_says_which_orders_go_on_and_has_every_errand(show, tmp_path):
    page = show(working_day(tmp_path / "day"))
    rows = sheet_rows(page)
    assert [row[1] for row in rows if len(row) == 2] == [
        "Load, in the order of delivery: ☐ x (200 kg, load 2)",
        "Unload: ☐ r (50 kg, load 1)",
        "Load, in the order of delivery: ☐ y (120 kg, load 1) ☐ z (700 kg, load 3)",
    ]
    stops = {row[0]: row for row in rows}
    assert stops["3"][1:3] == ["08:20 wait to 08:30", "08:45"]
    assert stops["3"][3] == "Reload: 2 orders, 820 kg, load 4; unload 1 order"
    assert stops["3"][5:7] == ["ready 08:30", "4 · 820 kg 8 kWh"]
    assert stops["8"][3] == "Charge 22 minutes, to 6 kWh" and "Charger mall" in stops["8"][4]
    assert [stops[order][2] for order in "459"] == ["08:55", "09:15", "10:07"]
    assert "27.0 min overtime, from 10:00" in page.inner_text("#sheets thead")


def test_errands_are_on_the_map_the_timeline_and_the_player(show, tmp_path):
    page = show(working_day(tmp_path / "day"))
    assert "2 h 27\nlongest shift" in page.inner_text(".figures")
    assert "60.00 for driving time, 54.00 for overtime and" in page.inner_text("#cost-parts")
    for name, count in {"reload": 1, "charge": 1, "break": 3, "overtime": 1}.items():
        expect(page.locator(f"#timeline .{name}")).to_have_count(count)
    page.hover(".errand.charge")
    expect(page.locator(".leaflet-tooltip")).to_have_text("1 charge at charger mall")
    page.fill("#time", "515")
    expect(page.locator("#now")).to_have_text("08:35 1 under way, 4 on board, 1 reloading")
    find(page, "z")
    expect(page.locator("#panel dl")).to_contain_text("Released08:30Loaded08:30 at node a")
    assert page.locator("#panel dd button").all_inner_texts() == ["y"]
    assert sorted(page.locator(".badge").all_inner_texts()) == list("34567")
