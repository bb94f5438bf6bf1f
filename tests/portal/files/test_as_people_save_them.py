import io
import zipfile
from datetime import datetime
from itertools import pairwise
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from portal.core import clock
from portal.files.folder import read
from portal.files.options import Options
from portal.files.reading import Known
from tests.support import make

CLEAN = "resource,start,mw\nRIDGE,2025-06-20 13:00,1200.5\nRIDGE,2025-06-20 13:01,-0.25\n"
EXPECTED = make.readings(
    ("2025-06-20 13:00", "2025-06-20 13:01", 1200.5), ("2025-06-20 13:01", "2025-06-20 13:02", -0.25)
)


def dated(first, second):
    return CLEAN.replace("2025-06-20 13:00", first).replace("2025-06-20 13:01", second)


def workbook(*rows):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Data")
    for row in rows:
        sheet.append(row)
    book.save(data)
    return data.getvalue()


SAVED = {
    "byte order mark and CRLF": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "bare CR": CLEAN.replace("\n", "\r"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-le"),
    "Windows-1252 title": ("Relevé “brut”\n\n" + CLEAN).encode("cp1252"),
    "semicolons and decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "thousands": CLEAN.replace("1200.5", '"1,200.5"'),
    "accounting": CLEAN.replace("-0.25", "(0.25)"),
    "trailing minus": CLEAN.replace("-0.25", "0.25-"),
    "float noise": CLEAN.replace("1200.5", "1200.4999999999998"),
    "padding, blank rows and empty columns": CLEAN.replace(",", " , ").replace("\n", ",,\n,,,,\n"),
    "other headers": CLEAN.replace("resource,start,mw", "Plant,Time Stamp, MW "),
    "kilowatts": CLEAN.replace("mw", "Power (kW)").replace("1200.5", "1200500").replace("-0.25", "-250"),
    "totals and comments": "# exported\n" + CLEAN + "Total,,1200.25\n# end\n",
    "a row of units": CLEAN.replace("mw\n", "mw\n-,-,MW\n"),
    "two files joined": CLEAN + CLEAN,
    "US dates": dated("6/20/25 1:00 PM", "6/20/25 1:01:00 PM"),
    "day first": dated("20/06/2025 13:00", "20/06/2025 13:01"),
    "dotted": dated("20.06.2025 13:00", "20.06.2025 13:01"),
    "month names": dated("20-Jun-2025 13:00", '"June 20, 2025 13:01 PDT"'),
    "spreadsheet day numbers": dated("45828.54167", "45828.54236"),
    "offsets": dated("2025-06-20T20:00:00.000Z", "2025-06-20 16:01-0400"),
    "a UTC header": dated("2025-06-20 20:00", "2025-06-20 20:01").replace("start", "start (UTC)"),
    "date and time apart": dated("2025-06-20,13:00", "2025-06-20,13:01").replace("start", "Date,Time"),
    "date and UTC time apart": dated("2025-06-20,20:00", "2025-06-20,20:01").replace("start", "Date,Time (UTC)"),
    "a workbook": workbook(
        ["Meter export"],
        [],
        ["Resource", "Start", "MW"],
        ["RIDGE", datetime(2025, 6, 20, 12, 59, 59, 999000), 1200.5],
        ["RIDGE", datetime(2025, 6, 20, 13, 1), -0.25],
    ),
}


def meter(path, options=None, known=None):
    return read(path, options, known).dataset.meter["RIDGE", "bpa"]


@pytest.mark.parametrize("way", SAVED)
def test_it_reads_like_the_clean_file(folder, way):
    assert meter(folder(meter=SAVED[way])) == EXPECTED


def test_a_zip_reads_like_its_folder(folder, tmp_path_factory):
    path, zipped = folder(meter=CLEAN), tmp_path_factory.mktemp("zip") / "case.zip"
    with zipfile.ZipFile(zipped, "w") as archive:
        archive.writestr("__MACOSX/case/._meter.csv", b"\0\5")
        for file in path.iterdir():
            archive.write(file, f"case/{file.name}")
    assert read(zipped).dataset == read(path).dataset


def test_unknown_columns_and_files_get_a_notice(folder):
    notices = "\n".join(read(folder(meter=CLEAN.replace("mw", "mw,colour"), notes="a,b")).notices)
    assert 'ignored the unknown column "colour"' in notices
    assert "notes.csv: not read" in notices


def test_a_blank_value_is_missing_and_does_not_stretch_its_neighbour(folder):
    rows = "".join(f"RIDGE,2025-06-10 13:0{minute},{mw}\n" for minute, mw in enumerate(["5", "", "5", "", "5"]))
    assert meter(folder(meter="resource,start,mw\n" + rows)) == make.readings(
        ("13:00", "13:01", 5), ("13:02", "13:03", 5), ("13:04", "13:05", 5)
    )


@pytest.mark.parametrize("step", [300, 3600])
@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("day", ["2025-03-09", "2025-11-02"])
def test_a_series_runs_through_a_clock_change_with_no_offsets(folder, day, direction, step):
    first = clock.second_of(make.at(f"{day} 00:00"))
    spans = [(second, second + step, index * 1000) for index, second in enumerate(range(first, first + 5 * 3600, step))]
    rows = [
        f"{name},{clock.wall(clock.at_second(start), '%m/%d/%y %H:%M')},{kw // 1000}\n"
        for start, _, kw in spans[::direction]
        for name in ("RIDGE", "VALE")
    ]
    assert meter(folder(meter="resource,start,mw\n" + "".join(rows))).rows() == spans


def test_hourly_tag_steps_run_through_both_clock_changes(folder):
    autumn = [f"2025-11-02 {time}" for time in ("00:00", "01:00", "01:00", "02:00")]
    spans = [*pairwise(autumn), ("2025-03-09 01:00", "2025-03-09 02:00")]
    rows = "".join(f"A,RIDGE,{start},{stop},5\n" for start, stop in spans)
    steps = read(folder(tags="tag_id,resource,start,stop,mw\n" + rows)).dataset.tags["A"].steps
    assert [(step.stop - step.start).seconds for step in steps] == [3600] * 4


def test_the_timezone_option_applies_to_times_with_no_offset(folder):
    path = folder(meter=dated("2025-06-20 20:00", "2025-06-20 13:01-07:00"))
    assert meter(path, Options(timezone=ZoneInfo("UTC"))) == EXPECTED


def test_a_release_in_the_same_file_closes_the_order(folder):
    row = "L1,RIDGE,limit,phone,2025-06-10 12:00,2025-06-10 13:00,{},5\n"
    orders = (
        "order_id,resource,kind,channel,issued_at,start,stop,mw\n" + row.format("") + row.format("2025-06-10 14:00")
    )
    (order,) = read(folder(orders=orders)).dataset.orders
    assert [step.stop for step in order.steps] == [make.at("14:00")]


class MinuteMeter(Known):
    def resources(self):
        return ["RIDGE"]

    def spacing(self, resource, source, near):
        return 60


def test_a_single_file_takes_its_resource_column_unit_and_stamp_from_options(tmp_path):
    rows = "".join(f"2025-06-10 13:{minute}0,9,100\n" for minute in range(1, 6)) + "2025-06-10 14:00,9,100\n"
    (tmp_path / "export.csv").write_text("Date/Time,Forecast (SCADA 1),Actual (SCADA 2)\n" + rows)
    options = Options(table="meter", resource="RIDGE", column="scada 2", unit="kWh", stamp="end")
    assert meter(tmp_path / "export.csv", options, MinuteMeter()) == make.readings(("13:00", "14:00", 0.6), seconds=600)


def test_scattered_corrections_take_the_stored_spacing_and_not_their_own(tmp_path):
    (tmp_path / "meter.csv").write_text("resource,start,mw\nRIDGE,2025-06-10 13:05,1\nRIDGE,2025-06-10 13:20,2\n")
    expected = make.readings(("13:05", "13:06", 1), ("13:20", "13:21", 2))
    assert meter(tmp_path / "meter.csv", known=MinuteMeter()) == expected


def test_prices_hours_apart_each_last_an_hour(folder):
    prices = read(
        folder(prices="series,start,price\nmidc,2025-06-10 13:00,$40\nmidc,2025-06-10 16:00,-5")
    ).dataset.prices
    assert prices["midc"] == make.prices(("13:00", "14:00", 40), ("16:00", "17:00", -5))


def test_a_tariff_value_is_a_number_like_any_other(folder):
    rows = "parameter;start;value\nrate_floor;2025-01-01;1.600,50\nResponse minutes;2025-01-01;10,0\n"
    assert [each.value for each in read(folder(tariff=rows)).dataset.tariff] == ["1600.5", "10"]


def test_a_price_for_a_date_lasts_that_whole_pacific_day(folder):
    prices = read(folder(prices="series,start,price\nmidc,2025-03-09,40\nmidc,2025-11-02,50")).dataset.prices["midc"]
    assert ((prices.stop - prices.start) // 3600).tolist() == [23, 25]


def test_dollars_with_a_thousands_comma_stay_thousands_beside_plain_numbers(folder):
    rows = 'series,start,price\nmidc,2025-06-10 13:00,"$1,200"\nmidc,2025-06-10 14:00,1100'
    assert read(folder(prices=rows)).dataset.prices["midc"].value.tolist() == [1200_000_000, 1100_000_000]


def test_a_dated_total_is_no_customer_and_a_bare_stop_date_is_explained(folder):
    demand, offsets = (
        "customer,start,mwh\nA,2025-06-01,1\nTotal,2025-06-01,1",
        "start,stop,amount\n2025-06-01,2025-06-30,5",
    )
    reading = read(folder(demand=demand, offsets=offsets))
    assert [row.customer for row in reading.dataset.demand] == ["A"]
    assert "ends as that day begins" in "".join(reading.notices)


@pytest.mark.parametrize(
    ("times", "seconds"), [(["13:00"], 300), (["13:00", "13:30"], 300), (["13:00", "14:00"], 3600)]
)
def test_a_five_minute_price_is_not_stretched_over_missing_ones(folder, times, seconds):
    rows = "".join(f"ieso_rt,2025-06-10 {time},5\n" for time in times)
    prices = read(folder(prices="series,start,price\n" + rows)).dataset.prices["ieso_rt"]
    assert set(prices.stop - prices.start) == {seconds}
