import random
import re
import zipfile
from datetime import datetime, time, timedelta

import pytest
from openpyxl import Workbook
from openpyxl.chart import BarChart
from support.bookings import booked, minutes
from support.cases import errors_of

from vrplite_batch import InputError, read_case
from vrplite_batch.reading import limits

HEADER = ["Agent ID", "from_node_id", "to_node_id", "departure_time_start", "capacity"]


def with_workbook(folder, rows, edit=lambda book: None):
    (booked(folder, "") / "requests.csv").unlink()
    book = Workbook()
    for row in rows:
        book.active.append(row)
    edit(book)
    book.save(folder / "requests.xlsx")
    return folder


@pytest.mark.parametrize("seed", range(10))
def test_a_workbook_reads_like_its_csv(tmp_path, seed):
    rng, rows = random.Random(seed), [[*HEADER, "pickup_service_time"]]
    for number in range(20):
        span = timedelta(seconds=rng.randrange(86400))
        moment = datetime(2024, 5, 6) + span
        start = rng.choice([moment, moment + timedelta(1), moment.time(), 450.5, "7:30", None])
        service = rng.choice([time(0, 2, 30), 1.25, None])
        rows.append([number, "b", "c", start, rng.choice([1, 2.125, None]), service])
    text = "\n".join(",".join("" if c is None else str(c) for c in row) for row in rows)
    as_text = read_case(booked(tmp_path / "csv", text))
    as_cells = read_case(with_workbook(tmp_path / "xlsx", [["Bookings"], [], *rows]))
    assert as_cells.passengers == as_text.passengers and len(as_cells.passengers) == 20
    assert (as_cells.first_date, as_cells.warnings) == (as_text.first_date, as_text.warnings)


def test_times_after_midnight_and_numbers_among_decimal_commas(tmp_path):
    late = timedelta(hours=25, minutes=10)

    def as_clock(book):
        book.active["D3"].number_format = "h:mm"

    rows = [HEADER, [1, "b", "c", late, 1.234], [2, "b", "c", late / timedelta(1), "1,5"]]
    riders = read_case(with_workbook(tmp_path, rows, as_clock)).passengers
    assert minutes(*(rider.pickup.opens for rider in riders)) == [1510, 1510]
    assert [rider.seats for rider in riders] == [1.234, 1.5]


def test_merged_cells_hidden_rows_and_other_sheets(tmp_path):
    def edit(book):
        book.active.merge_cells("D2:D3")
        book.active.row_dimensions[3].hidden = True
        book.create_sheet("Notes", 0).append(["Ring the school"])

    case = read_case(with_workbook(tmp_path, [HEADER, [1, "b", "c", "8:00"], [2, "b", "c"]], edit))
    assert minutes(*(rider.pickup.opens for rider in case.passengers)) == [480, 480]
    assert "not 'Notes'" in case.warnings[0] and "1 hidden or filtered rows" in case.warnings[1]


@pytest.mark.parametrize(("cell", "shown"), [("#N/A", "'#ERROR'"), ("=400+80", "'#FORMULA")])
def test_a_cell_without_a_value_is_no_blank(tmp_path, cell, shown):
    message = errors_of(with_workbook(tmp_path, [HEADER, [1, "b", "c", cell]]))
    assert f"requests.xlsx, row 2, column departure_time_start: {shown}" in message


def test_workbooks_past_the_limits_are_refused(tmp_path):
    with_workbook(tmp_path, [HEADER], lambda book: book.active.cell(1_000_000, 16_000, 1))
    assert "5,000,000 cells" in errors_of(tmp_path)
    with zipfile.ZipFile(
        tmp_path / "requests.xlsx", "a", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.writestr("xl/padding.xml", bytes(limits.WORKBOOK_BYTES))
    assert "the limit is 100,000,000" in errors_of(tmp_path)


@pytest.mark.parametrize("seed", range(30))
def test_a_damaged_workbook_is_read_or_explained(tmp_path, seed, capfd):
    rng, path = random.Random(seed), tmp_path / "requests.xlsx"
    with_workbook(tmp_path, [HEADER, [1, "b", "c", datetime(2024, 5, 6, 8), 2]])
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    name = rng.choice([name for name in parts if "sheet" in name or "workbook" in name])
    at = rng.randrange(len(parts[name]))
    parts[name] = parts[name][:at] + parts[name][at + rng.choice([1, 5, 10_000]) :]
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    try:
        assert read_case(tmp_path).vehicles
    except InputError as error:
        assert "requests.xlsx" in str(error)
    assert not capfd.readouterr().err


def rewritten(folder, part, old, new):
    path = folder / "requests.xlsx"
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts[part], count = re.subn(old, new, parts[part])
    assert count
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return folder


def as_clocks(book):
    for cell in book.active["D"]:
        cell.number_format = "h:mm"


def test_text_with_a_thousands_point_follows_the_decimal_commas_beside_it(tmp_path):
    rows = [
        [*HEADER, "unserved_penalty"],
        [1, "b", "c", 450, "0,5", "1.500"],
        [2, "b", "c", 450, 1, 2.125],
    ]
    riders = read_case(with_workbook(tmp_path, rows)).passengers
    assert [rider.penalty for rider in riders] == [1500, 2.125]


def test_a_chart_sheet_hides_no_error(tmp_path):
    def with_chart(book):
        book.create_chartsheet().add_chart(BarChart())

    assert "'#ERROR'" in errors_of(
        with_workbook(tmp_path, [HEADER, [1, "b", "c", 450, "#N/A"]], with_chart)
    )


def test_a_formula_that_was_stored_as_zero_for_later_is_a_fault(tmp_path):
    folder = with_workbook(tmp_path, [HEADER, [1, "b", "c", "=450", 1]])
    rewritten(folder, "xl/worksheets/sheet1.xml", rb"<v ?/>|<v></v>", b"<v>0</v>")
    assert "#FORMULA" in errors_of(folder)
    rewritten(folder, "xl/workbook.xml", rb'fullCalcOnLoad="1"', b"")
    assert read_case(folder).passengers[0].pickup.opens == 0


def test_an_old_macs_times_after_midnight(tmp_path):
    def from_1904(book):
        book.epoch = datetime(1904, 1, 1)
        as_clocks(book)

    rows = [HEADER, [1, "b", "c", 1410 / 1440, 1], [2, "b", "c", 1510 / 1440, 1]]
    riders = read_case(with_workbook(tmp_path, rows, from_1904)).passengers
    assert minutes(*(rider.pickup.opens for rider in riders)) == [1410, 1510]


def test_dates_that_a_clock_format_hides_get_a_warning(tmp_path):
    rows = [HEADER, *([day, "b", "c", datetime(2024, 5, day, 8), 1] for day in (2, 20))]
    assert not read_case(with_workbook(tmp_path, rows)).warnings
    assert "18 days apart" in read_case(with_workbook(tmp_path, rows, as_clocks)).warnings[0]
