"""Numbered hours, a column for each plant, several sheets or files, and historians' words."""

import io
import sys
import time
import zipfile
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import openpyxl
import pytest
import xlwt

from ftc.commands.convert import Alone
from portal.core import clock, tags
from portal.files import progress
from portal.files.errors import InputError
from portal.files.folder import read
from portal.files.options import Options
from portal.files.tables import series
from tests.support import make

SPRING, AUTUMN, PLAIN = "2025-03-09", "2025-11-02", "2025-06-10"
LATER = list(range(4, 25))
NUMBERED = {
    "plain": (PLAIN, range(1, 25)),
    "from 0": (PLAIN, range(24)),
    "lettered": (PLAIN, [f"HE{n:02}" for n in range(1, 25)]),
    "no hour 3": (SPRING, [1, 2, *LATER]),
    "no hour 2": (SPRING, [1, 3, *LATER]),
    "23 in a row": (SPRING, range(1, 24)),
    "25 in a row": (AUTUMN, range(1, 26)),
    "starred": (AUTUMN, [1, 2, "2*", 3, *LATER]),
    "marked X": (AUTUMN, [1, 2, "2X", 3, *LATER]),
    "25 as the repeat": (AUTUMN, [1, 2, 25, 3, *LATER]),
    "2 twice": (AUTUMN, [1, 2, 2, 3, *LATER]),
    "from 0, with 1 twice": (AUTUMN, [0, 1, 1, *range(2, 24)]),
}


def meter(path, options=None, name="RIDGE"):
    return read(path, options).dataset.meter[name, "bpa"].rows()


def refusal(path, options=None):
    with pytest.raises(InputError) as caught:
        read(path, options)
    return str(caught.value)


def hours(day, count, first=0):
    midnight = clock.second_of(make.at(f"{day} 00:00"))
    return [(midnight + n * 3600, midnight + n * 3600 + 3600, n * 1000) for n in range(first, count)]


def long(day, labels, names=("RIDGE", "VALE")):
    rows = (f"{name},{day},{label},{n}\n" for n, label in enumerate(labels) for name in names)
    return "Plant,Date,Hour,MW\n" + "".join(rows)


@pytest.mark.parametrize("way", NUMBERED)
def test_numbered_hours_fill_their_day_in_long_and_wide_layouts(folder, way):
    day, labels = NUMBERED[way]
    values = ",".join(map(str, range(len(labels))))
    wide = f"Plant,Date,{','.join(map(str, labels))},Total\nRIDGE,{day},{values},999\n"
    assert meter(folder(meter=long(day, labels))) == meter(folder(meter=wide)) == hours(day, len(labels))


def test_a_blank_row_for_the_skipped_hour_is_passed_over(folder):
    assert meter(folder(meter=long(SPRING, [1, 2, *LATER]) + f"RIDGE,{SPRING},3,\n")) == hours(SPRING, 23)


@pytest.mark.parametrize(
    ("day", "labels", "cause"),
    [
        (SPRING, range(1, 25), "hours 2 and 3 both have values"),
        (AUTUMN, range(1, 25), "--hours"),
        (AUTUMN, [14], "--hours"),
        (SPRING, [14], "--hours"),
        (PLAIN, range(1, 26), 'has 24 hours, and none is "25"'),
        (PLAIN, [2, "2*"], 'none is "2*"'),
        (PLAIN, [0, 24], "is not the end of an hour"),
        (PLAIN, [26], "is not an hour"),
    ],
)
def test_hours_that_do_not_fit_their_day_are_refused(folder, day, labels, cause):
    assert cause in refusal(folder(meter=long(day, labels)))


def test_options_settle_how_hours_are_numbered(folder):
    path = folder(meter=long(AUTUMN, [14]))
    assert meter(path, Options(hours="clock"))[0][0] == clock.second_of(make.at(f"{AUTUMN} 13:00"))
    assert meter(path, Options(hours="elapsed"))[0][0] == clock.second_of(make.at(f"{AUTUMN} 12:00"))
    assert meter(folder(meter=long(SPRING, range(1, 25))), Options(ZoneInfo("Etc/GMT+8"))) == hours(SPRING, 24)


@pytest.mark.parametrize(("header", "cells"), [("HE", "14"), ("Start,End", "13:00,14:00")])
def test_tags_may_give_a_date_with_an_hour_or_two_times(folder, header, cells):
    (step,) = read(folder(tags=f"Tag,Plant,Date,{header},MW\nA,RIDGE,{PLAIN},{cells},5")).dataset.tags["A"].steps
    assert (step.start, step.stop) == (make.at("13:00"), make.at("14:00"))


@pytest.mark.parametrize(
    "contents",
    [
        f"Plant,Date,Hour,MW\nRIDGE,{PLAIN},13:00,1\nRIDGE,{PLAIN},13:15,2",
        f"Plant,Interval Ending,MW\nRIDGE,{PLAIN} 13:15,1\nRIDGE,{PLAIN} 13:30,2",
        f"Plant,Date,Interval Ending,MW\nRIDGE,{PLAIN},13:15,1\nRIDGE,{PLAIN},13:30,2",
        f"Plant,Date,Hour Ending,MW\nRIDGE,{PLAIN},13:15,1\nRIDGE,{PLAIN},13:30,2",
        f"Plant,Trade Date,Start Time,End Time,MW\nRIDGE,{PLAIN},13:00,13:15,1\nRIDGE,{PLAIN},13:15,13:30,2",
        f'Plant,Date,Timestamp,MW\nRIDGE,2025-06-09,{PLAIN} 13:00,1\nRIDGE,2025-06-09,"June 10, 2025 13:15",2',
        f"Plant,Date,HE,Interval,MW\nRIDGE,{PLAIN},14,1,1\nRIDGE,{PLAIN},14,2,2\nRIDGE,{PLAIN},14,4,",
        f"Time,RIDGE (kW),VALE (kW),Total\n{PLAIN} 13:00,1000,7,1007\n{PLAIN} 13:15,2000,7,2007",
        f"Time,VALE,RIDGE\n,MWh,MWh\n{PLAIN} 13:00,7,0.25\n{PLAIN} 13:15,7,0.5",
        f"Plant,Time (EST),MW\nRIDGE,{PLAIN} 15:00,1\nRIDGE,{PLAIN} 15:15,2",
    ],
)
def test_other_layouts_of_the_same_half_hour(folder, contents):
    expected = make.readings(("13:00", "13:15", 1), ("13:15", "13:30", 2), seconds=900)
    assert meter(folder(meter=contents)) == expected.rows()


def test_a_plants_column_is_refused_by_its_own_name(folder):
    assert 'Is it "VALE"?' in refusal(folder(meter=f"Time,RIDGE,Vale\n{PLAIN} 13:00,1,2"))
    assert "row 2, column VALE" in refusal(folder(meter=f"Time,RIDGE,VALE\n{PLAIN} 13:00,1,x"))
    assert "different units" in refusal(folder(meter=f"Time,RIDGE (kW),VALE\n{PLAIN} 13:00,1,2"))


def test_a_historians_words_are_missing_readings_and_are_counted(folder):
    values = ["5", "Bad", "I/O Timeout", "Bad", "[-11059] No Good Data For Calculation", "5"]
    reading = read(folder(meter="Time,RIDGE\n" + "".join(f"{PLAIN} 13:0{n},{v}\n" for n, v in enumerate(values))))
    assert reading.dataset.meter["RIDGE", "bpa"] == make.readings(("13:00", "13:01", 5), ("13:05", "13:06", 5))
    assert '"Bad" in 2, "I/O Timeout" in 1' in "".join(reading.notices)


def test_codes_get_back_the_zeros_that_a_spreadsheet_dropped(folder):
    span = f"{PLAIN} 13:00,{PLAIN} 14:00"
    dataset = read(
        folder(
            tags=f"tag_id,resource,start,stop,mw,reason\n0012345,RIDGE,{span},5,\n7,RIDGE,{span},5,12345",
            terminations=f"tag_id,submitted_at,start\n12345,{span}\n7,{span}",
        )
    ).dataset
    assert set(dataset.terminations) == {"0012345", "7"}
    assert tags.names(dataset.tags["7"].steps[0].reason, "0012345")


def night(first=0, last=16):
    """Quarter hours through the autumn change, with no offsets."""
    midnight = clock.second_of(make.at(f"{AUTUMN} 00:00"))
    spans = [(midnight + n * 900, midnight + n * 900 + 900, n * 1000) for n in range(first, last)]
    rows = (f"RIDGE,{clock.wall(clock.at_second(start), '%F %H:%M')},{kw // 1000}\n" for start, _, kw in spans)
    return spans, "resource,start,mw\n" + "".join(rows)


@pytest.mark.parametrize("parts", [[(0, 14), (2, 16)], [(0, 6), (6, 16)]], ids=["overlapping", "cut in the hour"])
def test_several_files_of_one_series_read_as_one(folder, parts):
    texts = [night(*part)[1] for part in parts]
    path = folder(meter="".join(texts))
    assert meter(path) == night()[0]
    (path / "meter.csv").unlink()
    assert meter(folder(**{"meter-1": texts[0], "meter (2)": texts[1]})) == night()[0]


def book(**sheets):
    made, data = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "Old" else "visible"
        for row in rows:
            sheet.append(row)
    made.save(data)
    return data.getvalue()


def one(minute, mw, header="MW"):
    return [
        ["Plant", "Date", "Time", header],
        ["RIDGE", datetime(2025, 6, 10), timedelta(hours=13, minutes=minute), mw],
    ]


def test_every_visible_sheet_that_holds_the_table_is_read(folder):
    reading = read(folder(meter=book(A=one(0, 1), Notes=[["Sent late"]], Old=one(0, 9), B=one(1, 2))))
    assert reading.dataset.meter["RIDGE", "bpa"] == make.readings(("13:00", "13:01", 1), ("13:01", "13:02", 2))
    assert "[Notes]: not read" in "".join(reading.notices)


def test_sheets_that_disagree_are_refused_until_one_is_chosen(folder):
    assert "--sheet" in refusal(folder(meter=book(A=one(0, 1), B=one(1, 2, "kW"))))
    path = folder(meter=book(A=one(0, 1), B=one(0, 2)))
    assert "meter.xlsx [B], row 2" in (message := refusal(path))
    assert message.endswith("meter.xlsx [A]")
    assert 'one of "Sheet", "A", "B"' in refusal(path / "meter.xlsx", Options(sheet="C"))


def test_an_old_workbook_keeps_its_dates_and_whole_numbers(folder):
    made, path = xlwt.Workbook(), folder()
    sheet = made.add_sheet("Tags")
    rows = [["tag_id", "resource", "start", "stop", "mw"], [7, "RIDGE", datetime(2025, 6, 10, 13), 45818.625, 1.5]]
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(number, column, value, xlwt.easyxf(num_format_str="m/d/yy h:mm" if column == 2 else "General"))
    (path / "tags.csv").unlink()
    made.save(path / "tags.xls")
    (step,) = read(path).dataset.tags["7"].steps
    assert (step.start, step.stop, step.kw) == (make.at("13:00"), make.at("15:00"), 1500)
    (path / "tags.xls").write_bytes((path / "tags.xls").read_bytes()[:700])
    assert "damaged" in refusal(path)


def test_a_zip_of_one_table_needs_only_as(tmp_path):
    with zipfile.ZipFile(tmp_path / "prices.zip", "w") as archive:
        archive.writestr("../june.csv", f"Date,HE,Price\n{PLAIN},14,40")
        archive.writestr("july.csv", "Date,HE,Price\n2025-07-10,14,50")
    prices = read(tmp_path / "prices.zip", Options(table="prices", series="midc")).dataset.prices["midc"]
    assert prices == make.prices(("13:00", "14:00", 40), ("2025-07-10 13:00", "2025-07-10 14:00", 50))


def test_a_long_table_is_checked_a_resource_at_a_time_with_the_same_result(folder, monkeypatch):
    path, steps = folder(meter=long(AUTUMN, [1, 2, 2, 3, *LATER]).replace(",7\n", ',"7,5"\n')), []
    whole = read(path).dataset
    monkeypatch.setattr(series, "AT_ONCE", 3)
    with progress.watched(lambda items, doing, total: steps.append((doing, total)) or items):
        assert read(path).dataset == whole
    assert steps[-2:] == [("Reading", 51), ("Checking", 2)]
    assert "row 4, column MW" in refusal(folder(meter=long(PLAIN, [1, 2]).replace("2,1", "2,x", 1)))


def test_a_header_that_is_not_known_can_be_mapped(folder):
    path = folder(meter=f"Unit,Read at,Time,Out\nRIDGE,{PLAIN} 13:00,late,1") / "meter.csv"
    options = Options(mapping=[("resource", "unit"), ("start", "Read at"), ("mw", "Out")])
    assert read(path, options, Alone()).dataset.meter["RIDGE", "bpa"] == make.readings(("13:00", "13:01", 1))
    assert "has no such column" in refusal(path, Options(mapping=[("colour", "Out")]))


def test_a_slow_step_draws_a_bar_only_on_a_terminal(monkeypatch):
    for is_terminal in (True, False):
        screen = io.StringIO()
        screen.isatty = lambda is_terminal=is_terminal: is_terminal
        monkeypatch.setattr(sys, "stderr", screen)
        for _ in progress.bar(range(3), "Reading", 3):
            time.sleep(0.4 * is_terminal)
        assert ("Reading: " in screen.getvalue()) == is_terminal


def test_each_of_an_orders_times_may_be_split_from_its_date(folder):
    header = "Order,Plant,Kind,Channel,MW,Issue Date,Issue Time,Start Date,Start Time,End Date,End Time"
    (order,) = read(folder(orders=f"{header}\nL1,RIDGE,limit,phone,5,{PLAIN},12:00,{PLAIN},1:00 PM,,")).dataset.orders
    assert (order.issued_at, order.start, order.is_open) == (make.at("12:00"), make.at("13:00"), True)


def test_a_date_with_its_own_time_is_not_overruled_by_an_hour(folder):
    assert "--map start=Date" in refusal(folder(meter=long(f"{PLAIN} 13:15", [14])))


def test_numbered_hours_go_with_a_column_for_each_plant(folder):
    rows = "".join(f"{AUTUMN},{label},{n},5\n" for n, label in enumerate([1, 2, "2*", 3, *LATER]))
    assert meter(folder(meter="Date,HE,RIDGE,VALE\n" + rows)) == hours(AUTUMN, 25)
