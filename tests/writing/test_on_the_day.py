"""The files, the closing words and the report of a replanned or a live day."""

import json
from dataclasses import replace

import pytest
from playwright.sync_api import expect
from support.bookings import booked
from support.cases import read_rows, solved

from vrplite_batch import InputError, read_case, solve, write_results
from vrplite_batch.model.on_the_day import LiveDay
from vrplite_batch.writing import csv_text
from vrplite_batch.writing.headline import headline
from vrplite_batch.writing.report import excerpt
from vrplite_batch.writing.result import Result

QUICK = {"method": "search", "search_iterations": 20, "time_limit_seconds": 20}
HOSTILE = "</script><img src=x onerror=alert(1)>"
REQUESTS = "id,from_node_id,to_node_id,departure_time_start,departure_time_end,capacity,Name\n"
FLEET = "id,from_node_id,to_node_id,departure_time_start,capacity,fixed_cost,out_of_service\n"
KEEP = "keep_columns: [Name]\n"
BOTH = "early,a,b,7:10,7:20,4,Ed\nrider,a,c,8:00,8:05,1,Ria\nlater,b,c,9:00,9:30,1,Lee\n"


@pytest.fixture(scope="module")
def replan(tmp_path_factory):
    """At 8:02 the van stops at b with a rider, and the spare takes over."""
    folder = tmp_path_factory.mktemp("replan")
    fleet = FLEET + "van,a,a,7:00,4,0,{0}\nspare,a,a,7:00,4,50,\nwreck,a,a,7:00,4,90,{0}\n"
    gone = f"gone,c,a,10:00,10:30,1,{HOSTILE}\n"
    earlier = solved(booked(folder, REQUESTS + BOTH + gone, fleet.format(""), KEEP), **QUICK)
    new = "extra,c,b,11:00,11:10,1,Eve\ncrowd,a,b,11:00,11:10,9,Club\n"
    booked(folder, REQUESTS + BOTH + new, fleet.format("true"), KEEP)
    return solve(read_case(folder, QUICK), start_from=earlier, now="8:02")


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    requests = "id,from_node_id,to_node_id,booking_time,departure_time_start,departure_time_end\n"
    requests += "first,b,c,7:10,7:20,7:30\nfar,a,b,7:24,7:24,7:25\nlast,a,b,8:00,8:00,8:15\n"
    fleet = "id,from_node_id,departure_time_start,capacity\nvan,a,7:00,4\n"
    folder = booked(tmp_path_factory.mktemp("live"), requests, fleet)
    return solved(folder, dispatch="live", reposition=False, **QUICK)


def names(written):
    return {file.name for file in written.folder.iterdir()}


def test_changes_are_listed_with_their_times_and_kept_columns(replan):
    changes = replan.changes.set_index("passenger_id")
    kinds = {"rider": "vehicle", "later": "vehicle", "gone": "cancelled"}
    assert changes.change.to_dict() == kinds | {"extra": "new", "crowd": "new"}
    later = changes.loc["later"]
    assert (later.old_vehicle_id, later.new_vehicle_id, later.Name) == ("van", "spare", "Lee")
    assert (later.old_pickup_time, later.old_pickup_clock) == (540, "09:00:00")
    assert changes.Name["gone"] == HOSTILE


def test_the_itinerary_says_what_is_done_and_what_has_changed(replan):
    stops = replan.itinerary.dropna(subset="passenger_id").fillna("")
    assert stops[["passenger_id", "event", "done", "change"]].to_numpy().tolist()[:5] == [
        ["early", "pickup", "yes", ""],
        ["early", "delivery", "yes", ""],
        ["rider", "pickup", "yes", ""],
        ["rider", "transfer", "no", "vehicle"],
        ["rider", "pickup", "no", "vehicle"],
    ]
    assert replan.vehicles.status.tolist() == ["out_of_service", "used", "out_of_service"]


def test_a_ride_that_is_handed_over_counts_once_and_whole(replan, tmp_path):
    riders = replan.passengers.set_index("passenger_id")
    assert riders.index.tolist() == ["early", "rider", "later", "extra", "crowd"]
    rider = riders.loc["rider"]
    assert (rider.from_node_id, rider.handed_over_from, rider.vehicle_id) == ("a", "van", "spare")
    assert (rider.pickup_time, rider.wait_time, rider.distance) == (480, 0, 1.2)
    assert rider.ride_time == rider.delivery_time - 480
    assert riders.group.isna().all()
    summary = replan.summary.iloc[0]
    assert (summary.served, summary.unserved) == (4, 1)
    assert summary.mean_ride == pytest.approx(riders.ride_time.mean())
    folder = write_results(replan, tmp_path).folder
    stops = json.loads((folder / "stops.geojson").read_text())["features"]
    assert sum(stop["properties"]["event"] == "transfer" for stop in stops) == 1
    assert not any("\0" in file.read_text() for file in folder.iterdir())


def test_a_replan_is_put_in_words(replan):
    counts, *others = headline(replan)
    assert counts == (
        "Replanned at 08:02: 2 new, 1 cancelled, 2 change vehicle, 0 change time, 0 dropped; "
        "see changes.csv."
    )
    assert others[:2] == ["New, and no place was found: crowd.", "Out of service: van, wreck."]
    assert "that keeps the past and the promises" in others[-2]


def test_the_days_files_come_and_go_with_their_form(replan, live, folder, tmp_path):
    out = tmp_path / "out"
    assert {"changes.csv", "earlier_itinerary.csv"} <= names(write_results(replan, out))
    assert "gone" in {row["passenger_id"] for row in read_rows(out / "earlier_itinerary.csv")}
    of_live = names(write_results(live, out))
    assert of_live - names(write_results(ordinary := solved(folder), out)) >= {"dispatch_log.csv"}
    assert not {"changes.csv", "earlier_itinerary.csv"} & of_live
    assert "sets_out_clock" not in ordinary.itinerary and "answer_time" not in ordinary.passengers
    assert ordinary.changes.empty and ordinary.dispatch_log.empty


def test_a_users_own_file_of_such_a_name_stays(replan, folder):
    (folder / "changes.csv").write_text("mine")
    for _ in range(2):
        write_results(solved(folder), folder)
    with pytest.raises(InputError, match=r"changes\.csv"):
        write_results(replace(replan, case=replace(replan.case, folder=folder)), folder)
    assert (folder / "changes.csv").read_text() == "mine"


def test_a_live_day_has_its_answers_and_its_steps(live):
    first, far, _ = (row for _, row in live.passengers.iterrows())
    assert (first.booking_time, first.answer_clock, first.promised_time) == (430, "07:10:00", 440)
    assert far.answer_time == 444 and far[["promised_time", "vehicle_id"]].isna().all()
    log = live.dispatch_log
    assert log.columns.tolist() == ["time", "booked", "accepted", "idle_vehicles", "seconds"]
    assert (log.booked.sum(), log.accepted.sum()) == (3, 2)


def test_a_vehicle_that_stands_by_is_told_when_to_set_out(live):
    stop = live.itinerary.query("passenger_id == 'first' and event == 'delivery'").iloc[0]
    assert stop.departure_clock < "07:30" and stop.sets_out_clock == "08:01:00"


@pytest.mark.parametrize(
    ("served", "most", "found", "words"),
    [
        (3302, 3500, None, "Served 90% live"),
        (3301, 3500, 3301, "Served 89% live (3,301 of 3,668, with 1 of 1 vehicles). With every"),
        (3301, 3500, 3301, "no plan serves more than 96%."),
        (3301, 3500, 3460, "no plan serves more than 96%; the best found serves 94%."),
        (3490, 3500, None, "Served 95.1% live"),
        (3301, 3660, None, "no plan serves more than 99.8%."),
        (3301, 3668, None, "a plan might serve everyone."),
        (3301, 3668, 3668, "there is a plan that serves everyone."),
        (3301, 3301, None, "Even with every booking known in advance, no plan serves more."),
    ],
)
def test_the_live_share_and_its_bound_both_stay_true(live, served, most, found, words):
    taken, refused, _ = live.solution.outcomes
    case = replace(live.case, passengers=live.case.passengers[:1] * 3668)
    solution = replace(
        live.solution,
        outcomes=(taken,) * served + (refused,) * (3668 - served),
        most_served=most,
        live=LiveDay((), (), served_with_foresight=found),
    )
    assert words in headline(Result(case, solution))[0]


def test_a_day_that_was_cut_short_says_so(live):
    day = replace(live.solution.live, cut_short=465 * 60)
    words = " ".join(headline(Result(live.case, replace(live.solution, live=day, lower_bound=1))))
    assert "from 07:45 on were not answered" in words and "proven" not in words
    assert "What hindsight could do at best is 1.00" in words


def test_a_long_table_is_the_same_in_parts(live, monkeypatch):
    whole = "".join(csv_text.csv_chunks(live.table("trajectory.csv")))
    monkeypatch.setattr(csv_text, "ROWS_AT_ONCE", 3)
    assert "".join(csv_text.csv_chunks(live.table("trajectory.csv"))) == whole


def sheets(page):
    page.evaluate("() => { window.print = () => {}; }")
    page.click("#print-all")
    page.emulate_media(media="print")
    return [" ".join(text.split()) for text in page.locator("#sheets section").all_inner_texts()]


def test_the_sheets_mark_what_changed(show, replan):
    page = show(replan)
    van, spare = sheets(page)
    for words in ("Replanned at 08:02", "out of service", "later: moved to vehicle spare"):
        assert words in van
    assert f"gone: cancelled (was 10:00 · {HOSTILE})" in van and page.locator("img").count() == 0
    done, to_do = van.split("From 08:02 on")
    assert (
        "☐" not in done
        and "Hand over rider (1 seat) Name: Ria Vehicle spare takes over at" in to_do
    )
    assert "Take over rider (1 seat) Name: Ria Moved here from vehicle van b" in spare
    assert "Pick up extra (1 seat) Name: Eve New stop" in spare


def test_a_sheet_gives_the_time_that_a_stop_had(show, replan):
    replanning = replan.solution.replanning
    change = next(change for change in replanning.changes if change.passenger_id == "later")
    moved = change._replace(kind="time", old_times=(535 * 60, change.new_times[1]))
    solution = replace(replan.solution, replanning=replace(replanning, changes=(moved,)))
    _, spare = sheets(show(Result(replan.case, solution)))
    assert "Lee Time was 08:55" in spare and spare.count("ime was") == 1


def test_the_page_of_a_replan_lists_the_changes_and_follows_a_handover(show, replan):
    page = show(replan)
    expect(page.locator("#now")).to_contain_text("08:02")
    expect(page.locator("#timeline .past")).to_be_visible()
    expect(page.locator("#changes tbody tr")).to_have_count(5)
    expect(page.locator("#passengers tbody tr")).to_have_count(5)
    expect(page.locator("#vehicles tr", has_text="wreck")).to_contain_text("out of service")
    page.click("#changes >> text=rider")
    page.click("#panel >> text=vehicle van >> nth=0")
    expect(page.locator("#panel")).to_contain_text("Handed over tovehicle spare")
    page.click("#unserved td")
    expect(page.locator("#panel h3")).to_have_text("Request crowd")


@pytest.mark.parametrize(
    ("minute", "waiting", "refusals", "counts"),
    [(429, 0, 0, "0 0 0"), (435, 1, 0, "1 0 0"), (446, 0, 1, "2 1 1"), (481, 1, 0, "3 1 1")],
)
def test_the_player_shows_requests_as_they_came(show, live, minute, waiting, refusals, counts):
    page = show(live)
    page.fill("#time", page.get_attribute("#time", "max"))
    page.fill("#time", str(max(minute * 60, int(page.get_attribute("#time", "min")))))
    expect(page.locator("#map .waiting")).to_have_count(waiting)
    expect(page.locator("#map .refusal")).to_have_count(refusals)
    assert page.locator("#tallies b").all_inner_texts() == counts.split()


def test_a_live_sheet_says_when_to_set_out(show, live):
    page = show(live)
    expect(page.locator("#excerpt")).to_be_hidden()
    expect(page.get_by_label("Bookings, refusals and idle vehicles")).to_be_visible()
    (van,) = sheets(page)
    assert "Stand by, and set out at 08:01 Here" in van and "Wait for" not in van


def test_a_vehicle_that_is_sent_to_an_open_end_is_told_where(show, live):
    (trip,) = live.solution.trips
    way = trip.legs[1]  # from b to c, as it also ends at b
    times = way.times - way.times[0] + trip.visits[-2].departure
    end = replace(trip.visits[-1], **dict.fromkeys(("arrival", "start", "departure"), times[-1]))
    legs = (*trip.legs[:-1], replace(way, times=times))
    trips = (replace(trip, visits=(*trip.visits[:-1], end), legs=legs),)
    (van,) = sheets(show(Result(live.case, replace(live.solution, trips=trips))))
    assert "End c 60.00000, 10.02000 · 0.6 km" in van


def test_a_large_live_day_is_thinned_and_says_so(show, tmp_path, monkeypatch):
    requests = "from_node_id,to_node_id,booking_time,departure_time_end\n" + "b,c,7:10,7:15\n" * 8
    fleet = "from_node_id,departure_time_start,capacity\n" + "a,7:00,1\n" * 4
    result = solved(booked(tmp_path, requests, fleet), dispatch="live", **QUICK)
    monkeypatch.setattr(excerpt, "MOST_REQUESTS", 4)
    page = show(result)
    expect(page.locator("#excerpt")).to_contain_text("one vehicle in 2 (2 of 4)")
    expect(page.locator("#passengers tbody tr")).to_have_count(4)
    page.fill("#time", page.get_attribute("#time", "max"))
    assert page.locator("#tallies b").all_inner_texts() == ["8", "4", "4"]
    page.click("#unserved td")
    expect(page.locator("#panel")).to_contain_text("Not served")
