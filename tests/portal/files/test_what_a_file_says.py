"""Units, zones and spans that a file gives outside its own columns, and layouts and times that are less common."""

import pytest

from ftc.commands.convert import Alone
from portal.core import clock
from portal.files import advice
from portal.files.errors import InputError
from portal.files.folder import read, read_bytes
from portal.files.options import Options
from portal.files.reading import Known
from tests.support import make
from tests.support.files import workbook, zipped

T, NIGHT = "2025-06-10 13:0", "2025-11-02 0"
QUARTERS = ",".join(f"{n // 4}:{n % 4 * 15:02}" for n in range(1, 97))
METER = {"table": "meter", "resource": "R"}


def sent(contents, name="file.csv", known=None, **options):
    data = contents if isinstance(contents, bytes) else contents.replace("|", "\n").encode()
    return read_bytes(name, data, Options(**options), known or Alone())


def spans(series):
    return [(clock.wall(clock.at_second(a), "%H:%M %Z"), b - a, kw) for a, b, kw in series.rows()]


# Each holds 2 MW for the minute from 13:00 PDT.
@pytest.mark.parametrize(
    "text",
    [
        f"Time,Value,Units|{T}0,2000,kW",
        f"All values in kW|Time,Value|{T}0,2000",
        f"Time,ActivePowerKW|{T}0,2000",
        f"Time,Kilowatts|{T}0,2000",
        *(f"Time,Energy ({unit})|{T}0,33.333" for unit in ("kW h", "kW-hr", "kW·h", "K Wh")),
        "Times are UTC|Time,MW|2025-06-10 20:00,2",
        f"Exported 2025-06-11 10:00 UTC|Time,MW|{T}0,2",
        "Time,Time Zone,MW|2025-06-10 12:00,PST,2",
        "Time,Time Zone,MW|2025-06-10 14:00,America/Denver,2",
        "Time (UTC-08:00),MW|2025-06-10 12:00,2",
        "Time,MW|(UTC),MW|2025-06-10 20:00,2",
        f"Local Time,Time (UTC),MW|{T}0,2025-06-10 20:00,2",
        f"Time (PDT),MW|{T}0,2",
        f"Interval ending values|Time,MW|{T}1,2",
        f"Time,Value,Quality|{T}0,2,Good|{T}1,0,Bad",
        f"Time,MW|----,--|{T}0,2|Average,2|R Total,2||End of report",
        f"Time,R,Other|{T}0,2,3",
        f'Time,MW|="{T}0",="2"',
        "Date,Hour,Minute,MW|2025-06-10,13,0,2",
        "Date,Time,MW|20250610,1300,2",
        "Date,Time,MW|45818,0.541666667,2",
        "Time,MW|6/10/2025 1 PM,2",
        "Time,MW|10JUN2025:13:00:00,2",
        "Time,MW|1749585600,2",
        *(f"Time,{name}|{T}0,2" for name in ("Ridge W", "Watts Bar", "Vale 230 kV", "WH Ridge")),
        f"Capacity in kW: 150000|Time,Output|{T}0,2",
        f"Time,MW,Status|{T}0,2,Shutdown",
        f"Time,MW,Timezone|{T}0,2,Local",
        f"Time,MW,To|{T}0,2,PACW",
        "Date,Time,MW,To|2025-06-10,13:00,2,PACW",
        f"Time,MW|{T}0,2|{T}1,NA",
    ],
)
def test_a_minute_reads_the_same_however_the_file_describes_it(text):
    assert sent(text, **METER).dataset.meter["R", "bpa"] == make.readings(("13:00", "13:01", 2))


@pytest.mark.parametrize(
    ("text", "first"),
    [
        (f"Start,End,MW|{T}0,{T}5,1|2025-06-10 14:00,2025-06-10 14:15,2", [("13:00 PDT", 300, 1000)]),
        (f"Start,End,MW|{T}0,{T}4,1|{T}5,{T}9,2", [("13:00 PDT", 300, 1000)]),
        (f"Time;Seconds;MW|{T}0;3.600;1", [("13:00 PDT", 3600, 1000)]),
        (f"Time;MW|{T}0;101.125|{T}1;100", [("13:00 PDT", 60, 101_125)]),
        ("Time,MW,Timezone|2025-01-10 13:00,1,Pacific Standard Time", [("13:00 PST", 60, 1000)]),
        ("Date,Start Time,End Time,MW|2025-06-10,23:45,00:00,1", [("23:45 PDT", 900, 1000)]),
        ("Date,HE,MW|2025-06-10,1,1|,2,2", [("00:00 PDT", 3600, 1000), ("01:00 PDT", 3600, 2000)]),
        ("HE,2025-06-10,2025-06-11|1,1,3|2,2,4", [("00:00 PDT", 3600, 1000), ("01:00 PDT", 3600, 2000)]),
        ("Date,HE,MW|2025-06-10,25,0|2025-06-10,24,1", [("23:00 PDT", 3600, 1000)]),
        (f"Date,{QUARTERS}|2025-06-10,1,2", [("00:00 PDT", 900, 1000), ("00:15 PDT", 900, 2000)]),
        (
            f"Interval Ending,MW|{NIGHT}1:30,1|{NIGHT}2:00,2|{NIGHT}1:30,3|{NIGHT}2:00,4",
            [("01:00 PDT", 1800, 1000), ("01:30 PDT", 1800, 2000), ("01:00 PST", 1800, 3000)],
        ),
    ],
)
def test_each_row_covers_the_span_that_its_layout_means(text, first):
    assert spans(sent(text, **METER).dataset.meter["R", "bpa"])[: len(first)] == first


@pytest.mark.parametrize(
    ("table", "text", "cause"),
    [
        ("meter", f"Time (PST),MW|{T}0,1", "Etc/GMT+8 if they keep PST"),
        ("meter", "Date,HE (PST),MW|2025-06-10,1,1", "Etc/GMT+8 if they keep PST"),
        ("meter", f"Time (Central),MW|{T}0,1", "another zone. Give --timezone"),
        ("meter", "Time,MW|2025-03-09 02:00,0", "give --timezone Etc/GMT+8"),
        ("meter", f"Time,Power (W)|{T}0,1", "its header says W"),
        ("meter", f"Time,energy_wh|{T}0,1", "its header says wh"),
        ("meter", f"Time,Ridge MVAR|{T}0,1", "its header says MVAR"),
        ("meter", f"Time,MW,Timezone|{T}0,1,Pacific Standard Time", "Etc/GMT+8 if they keep PST"),
        ("meter", f"Time,CT MW,ST MW|{T}0,1,2", "Give --column"),
        ("meter", f"Time,Value,Unit|{T}0,1,MW|{T}1,1,kW", "not the first row's unit"),
        ("meter", f"Time;kW|{T}0;1.234|{T}1;987", "may be in thousands"),
        ("meter", f"Time;kWh|{T}0;2.150|{T}1;2.275", "may be in thousands"),
        ("meter", "Date,Interval,MW|2025-06-10,1,1|2025-06-10,2,1", "needs its hour"),
        ("meter", "Date,HE,Minute,MW|2025-06-10,1,5,1", "a minute is ambiguous"),
        ("meter", f"Time,MW|{T}0,1|Meter was swapped|{T}1,1", "row 3"),
        ("meter", "<html><table>", "web page"),
        ("tags", f"Tag,Start,End,MW|1.23457E+11,{T}0,{T}5,1", "has lost digits"),
        ("tags", f"Tag,Start,End,MW|A,{T}0,2099-01-01,1", "at most 11,000 days"),
    ],
)
def test_what_could_be_misread_is_refused_with_its_cause(table, text, cause):
    with pytest.raises(InputError) as refusal:
        sent(text, table=table, resource="R")
    assert cause in str(refusal.value)


def test_every_table_heeds_its_headers_unit():
    tags = sent("Tag,Plant,Date,Start,End,Level (kW)|12345.0,R,2025-06-10,23:00,00:00,1500").dataset.tags
    assert tags["12345"].steps == (make.step("23:00", "2025-06-11 00:00", "1.5"),)
    assert sent(f"Customer,Start,kWh|C,{T}0,1500", table="demand").dataset.demand[0].wh == 1_500_000
    for header, price in (("$/kWh", "0.045"), ("cents/kWh", "4.5")):
        read = sent(f"Time,Price ({header})|{T}0,{price}", table="prices", series="midc")
        assert read.dataset.prices["midc"] == make.prices(("13:00", "14:00", 45))


def test_a_sample_whose_maximum_is_bad_is_missing():
    read = sent(f"Time,Balancing,INC Max,DEC Max|{T}0,1,Bad,1|{T}1,5,1,1")
    assert [each.balancing_kw for each in read.dataset.reserves] == [5000]


class Plants(Known):
    def resources(self):
        return {"RIDGE", "VALE"}


def test_a_sheet_or_a_file_for_each_plant_needs_no_column_for_it():
    sheets = {"Ridge": [["Time", "Output"], [f"{T}0", 1]], "VALE": [["Time", "kW"], [f"{T}1", 2]], "Notes": [["A"]]}
    files = {"RIDGE.csv": f"Time,MW\n{T}0,1", "VALE.csv": f"Time;kW\n{T}1;2"}
    for name, data in (("meter.xlsx", workbook(sheets)), ("meter.zip", zipped(files))):
        read = sent(data, name, Plants())
        assert {key[0]: each.value.tolist() for key, each in read.dataset.meter.items()} == {
            "RIDGE": [1000],
            "VALE": [2],
        }
        assert (read.understood["meter"].unit, read.understood["meter"].zones) == ("MW and kW", ("Pacific",))
    assert len(sent(workbook(sheets), "meter.xlsx", Plants(), resource="VALE").dataset.meter["VALE", "bpa"]) == 1
    with pytest.raises(InputError, match='unknown resource "RIGDE"'):
        sent(workbook(sheets | {"RIGDE": sheets["VALE"]}), "meter.xlsx", Plants())
    with pytest.raises(InputError, match="give --resource"):
        sent(workbook({"June": sheets["VALE"], "Sheet2": sheets["VALE"]}), "meter.xlsx")


def test_a_workbook_with_a_sheet_for_each_table_stands_for_a_folder(tmp_path):
    sheets = {"Meter": [["Time", "R"], [f"{T}0", 1]], "Resources": [["Plant", "Owner", "Type"], ["R", "C", "wind"]]}
    (tmp_path / "case.xlsx").write_bytes(workbook(sheets))
    assert list(read(tmp_path / "case.xlsx").files) == ["resources", "meter"]


def test_a_file_that_could_be_two_tables_asks_which():
    with pytest.raises(InputError, match=r"Give --as with one of meter, targets$"):
        sent(f"Plant,Time,MW|R,{T}0,1")


def test_zips_are_read_two_deep_and_no_further():
    inner = zipped({"../../a.csv": f"Time,MW\n{T}0,1", "README.txt": "Enjoy"})
    assert len(sent(zipped({"a.zip": inner}), "b.zip", **METER).dataset.meter["R", "bpa"]) == 1
    with pytest.raises(InputError, match="too deep"):
        sent(zipped({"a.zip": zipped({"a.zip": zipped({"a.zip": inner})})}), "b.zip", **METER)


@pytest.mark.parametrize(
    ("message", "on_a_page", "in_the_api"),
    [
        ("Give --dates dmy or mdy", "Set “Dates” to “Day first” or “Month first”", "Give ?dates=dmy or mdy"),
        ('Give --column for one of "--unit"', 'Set “Column of values” to one of "--unit"', None),
        ("give --map start=At", "set “Header for start” to At", "give ?map=start=At"),
        ("give --timezone Etc/GMT+8", "set “Times with no offset” to “Pacific Standard all year”", None),
    ],
)
def test_advice_is_given_in_each_callers_words(message, on_a_page, in_the_api):
    assert advice.for_page(message) == on_a_page
    assert in_the_api in (None, advice.for_api(message))
