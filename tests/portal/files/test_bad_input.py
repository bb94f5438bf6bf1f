import zipfile

import pytest

from portal.files import limits
from portal.files.errors import InputError
from portal.files.folder import read
from portal.files.options import Options
from tests.support.make import TAG

METER = "resource,start,mw\nRIDGE,2025-06-10 13:00,1\n"
TAGS = "tag_id,resource,start,stop,mw\n"
ORDERS = "order_id,resource,kind,channel,issued_at,start,stop,mw,approved_at,tag_id\n"
RESERVES = "time,balancing_mw,inc_max_mw,dec_max_mw,state\n"
TRADES = "transaction_id,participant,intertie,direction,start,stop,predispatch_mw,realtime_mw,reason\nT1,P,NY,import,"
T0, T1, T2 = (f"2025-06-10 {hour}:00" for hour in (12, 13, 14))
LIMIT = f"L1,RIDGE,limit,phone,{T0}"
REFUSED = [
    ("meter", METER + f"RIGDE,{T2},1", 3, "resource", 'unknown resource "RIGDE"'),
    ("meter", METER + f"ridge,{T2},1", 3, "resource", 'Is it "RIDGE"?'),
    ("meter", METER + f"RIDGE,{T1},2", 3, "mw", "two different readings"),
    ("meter", METER + "RIDGE,2025-06-10T20:00Z,2", 3, "mw", "two different readings"),
    ("meter", METER + f"RIDGE,{T2},inf", 3, "mw", '"inf" is not a number'),
    ("meter", METER + f"RIDGE,{T2},inf", 3, "mw", "is not a number"),
    ("meter", METER + f"RIDGE,{T2},1e999", 3, "mw", "beyond the limit"),
    ("meter", METER + f"RIDGE,{T2},1,5", 3, "4", "beyond the last header"),
    ("meter", METER + "RIDGE,2025-03-09 02:30,1", 3, "start", "does not exist"),
    ("meter", METER + "RIDGE,2025-11-02 01:30,1", 3, "start", "is ambiguous"),
    ("meter", METER + "RIDGE,2025-02-30 01:30,1", 3, "start", "is not a date"),
    ("meter", METER + "RIDGE,9999-12-31 23:59,1", 3, "start", "outside the years"),
    ("meter", METER + "RIDGE,,1", 3, "start", "is required"),
    ("meter", METER + f'RIDGE,"{T2},1\nRIDGE,{T0},1', 3, None, "quote is not closed"),
    ("meter", f"resource,start\nRIDGE,{T1}", 1, "mw", "missing"),
    ("meter", f"resource,start,mw,MW\nRIDGE,{T1},1,2", 1, "mw", "more than one header"),
    ("meter", f"resource,start,mw,seconds\nRIDGE,{T1},1,0", 2, "seconds", "whole number of seconds"),
    ("meter", f"resource,start,mw,seconds\nRIDGE,{T1},1,7200\nRIDGE,{T2},2,60", 3, "mw", "two different readings"),
    ("meter", "resource;start;mw\nRIDGE;06/10/2025 13:00;1", 2, "start", "--dates"),
    ("meter", "resource,start,mw\nRIDGE,06/13/2025 13:00,1\nRIDGE,13/06/2025 13:00,1", 3, "start", "day first"),
    ("meter", f"resource\tstart\tmw\nRIDGE\t{T1}\t1,234", 2, "mw", "--decimal"),
    ("meter", f"resource,start,mw\n,,kW\nRIDGE,{T1},1", 1, "mw", "under the header says kW"),
    ("meter", f'resource,start,mw\nRIDGE,{T1},"1,200"\nRIDGE,{T2},1100', 2, "mw", "may have a decimal comma"),
    ("meter", "", 1, None, "is empty"),
    ("meter", b"\x89PNG\r\n\x1a\n\0\0\x81", None, None, "not a text file"),
    ("meter", b"PK\x03\x04 and then rubbish", None, None, "damaged"),
    ("tags", TAGS + f"A,RIDGE,{T2},{T1},5", 2, "stop", "is before the start"),
    ("tags", TAGS + f"A,RIDGE,{T1},{T2},-5", 2, "mw", "cannot be negative"),
    ("tags", TAGS + f"A,RIDGE,{T1},{T2},5\nA,VALE,{T0},{T1},5", 3, "resource", '"RIDGE" in row 2'),
    ("tags", TAGS + f"A\x1b[2J,RIDGE,{T1},{T2},5", 2, "tag_id", "control character"),
    ("tags", TAGS + f"{'A' * 200},RIDGE,{T1},{T2},5", 2, "tag_id", "longer than the limit"),
    ("terminations", f"tag_id,submitted_at,start\nNOPE,{T0},{T1}", 2, "tag_id", 'unknown tag "NOPE"'),
    ("orders", ORDERS + f"C1,RIDGE,curtailment,etag,{T0},{T1},{T2},5,{T0},NOPE", 2, "tag_id", "unknown tag"),
    ("orders", ORDERS + f"C1,VALE,curtailment,etag,{T0},{T1},{T2},5,{T0},{TAG}", 2, "tag_id", "belongs to"),
    ("orders", ORDERS + f"C1,RIDGE,curtailment,etag,{T0},{T1},{T2},5,,{TAG}", 2, "approved_at", "time of approval"),
    ("orders", ORDERS + f"C1,RIDGE,curtailment,etag,{T0},{T1},{T2},5,{T0},", 2, "tag_id", "needs the tag"),
    ("orders", ORDERS + f"L1,RIDGE,limmit,phone,{T0},{T1},{T2},5", 2, "kind", "is not one of"),
    ("orders", ORDERS + f"{LIMIT},{T2},{T1},5", 2, "stop", "is before the start"),
    ("orders", ORDERS + f"{LIMIT},{T0},{T2},5\n{LIMIT},{T1},{T2},6", 3, "start", "overlaps"),
    ("orders", ORDERS + f"{LIMIT},{T0},{T2},5\n{LIMIT},{T0},{T2},6", 3, "mw", "another step"),
    ("orders", ORDERS + f"{LIMIT},{T0},2030-01-01 00:00,5", 2, "stop", "at most 366 days"),
    ("waivers", f"resource,start,stop,reason,share\nRIDGE,{T1},{T2},Fire,50", 2, "share", "beyond the limit of 1"),
    ("bills", "resource,start,kwh,charge\nRIDGE,2025-06-10 13:05,1,1", 2, "start", "not the start of an interval"),
    ("reserves", f"{RESERVES}{T1},5,0,900,", 2, "inc_max_mw", "cannot be 0"),
    ("reserves", f"{RESERVES}{T1},5,900,900,6", 2, "state", "not a wind state"),
    ("reserves", f"{RESERVES}{T1},5,900,900,\n{T1},6,900,900,", 3, "balancing_mw", "this instant has"),
    ("allocations", f"resource,start,inc_mw,dec_mw\nRIDGE,{T1},-5,5", 2, "inc_mw", "be negative"),
    ("supplemental", f"start,stop,direction,mw\n{T1},{T2},inc,5", 2, "resource", "a resource or a group"),
    ("targets", f"resource,start,mw\nNOPE,{T1},1", 2, "resource", 'unknown resource "NOPE"'),
    ("demand", f"customer,start,mwh\nA,{T1},1\nA,{T1},2", 3, "mwh", "this customer and time has"),
    ("demand", f"customer,point,start,mwh\nA,P1,{T1},1\nA,P2,{T1},1", 3, "mwh", 'perhaps for another "point"'),
    ("demand", f"customer,start,mwh\nA,{T1},1\na,{T2},1", 3, "customer", "Keep one spelling"),
    ("offsets", f"start,stop,amount\n{T1},{T1},1", 2, "stop", "is not after"),
    ("transactions", f"{TRADES}{T1},{T2},9,5,", 2, "reason", "a failure needs one of"),
    ("transactions", f"{TRADES}{T1},2025-06-10 13:07,9,9,", 2, "stop", "five-minute mark"),
    ("transactions", f"{TRADES}{T0},{T2},9,9,\nT1,P,NY,import,{T1},{T2},9,9,", 3, "start", "same transaction's row 2"),
    ("supplemental", f"group,start,stop,direction,mw\nNET,{T1},{T2},inc,5", 2, "group", 'unknown group "NET"'),
    ("prices", f"series,start,price\nmidc,{T1},1\nmidc,{T1},2", 3, "price", "two different prices"),
    ("tariff", "parameter,start,value\nrate_flor,2025-01-01,5", 2, "parameter", "is not one of"),
    ("tariff", "parameter,start,value\nrate_floor,2025-01-01,NaN", 2, "value", "must be a number"),
    ("tariff", "parameter,start,value\nrate_floor,2025-01-01 06:00,5", 2, "start", "Pacific midnight"),
    ("tariff", "parameter,start,value\nocbr_exempt,2025-01-01,load", 2, "value", "must be wind"),
]


def refusal(path, options=None):
    with pytest.raises(InputError) as caught:
        read(path, options)
    return caught.value


@pytest.mark.parametrize(("table", "contents", "row", "column", "cause"), REFUSED, ids=[case[-1] for case in REFUSED])
def test_the_error_names_file_row_column_and_cause(folder, table, contents, row, column, cause):
    error = refusal(folder(**{table: contents}))
    (problem,) = error.problems
    assert (f"/{table}." in problem.file, problem.row, problem.column) == (True, row, column)
    assert cause in problem.cause
    assert str(error).isprintable()


def test_rows_are_numbered_as_an_editor_shows_them(folder):
    error = refusal(folder(meter=f'A title\n\nresource,start,mw,note\nRIDGE,{T1},1,"two\nlines"\n\nRIDGE,{T2},x'))
    assert [problem.row for problem in error.problems] == [7]


def test_several_problems_come_at_once_up_to_a_limit(folder):
    error = refusal(folder(meter=METER + f"RIDGE,{T2},x\n" * 500))
    assert len(error.problems) == 20
    assert "There may be more" in str(error)


def test_a_doubled_row_in_the_repeated_hour_is_not_taken_for_the_clock_change(folder):
    times = ["00:55", "01:00", "01:05", "01:05", "01:10", "02:00"]
    meter = "resource,start,mw\n" + "".join(f"RIDGE,2025-11-02 {time},1\n" for time in times)
    assert "ambiguous" in str(refusal(folder(meter=meter)))


def test_two_files_for_one_table_are_refused(folder):
    path = folder(meter=METER)
    (path / "Meter.tsv").write_text(METER)
    assert "Keep one of them" in str(refusal(path))


def test_a_path_with_nothing_to_read_says_so(tmp_path):
    assert "holds no table" in str(refusal(tmp_path))
    assert "no such file" in str(refusal(tmp_path / "absent"))
    (tmp_path / "bad.zip").write_text("not a zip")
    assert "not a ZIP" in str(refusal(tmp_path / "bad.zip"))


def test_a_column_that_fits_two_headers_lists_them(tmp_path):
    (tmp_path / "wind.csv").write_text(f"Time,Wind forecast,Wind actual\n{T1},1,2")
    error = refusal(tmp_path / "wind.csv", Options(table="meter", resource="RIDGE", column="wind"))
    assert '"Wind forecast", "Wind actual"' in str(error)


def test_input_past_a_limit_is_refused(folder, tmp_path, monkeypatch):
    assert "at most 1,000 columns" in str(refusal(folder(meter="resource,start,mw" + ",x" * 998)))
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    assert "over the limit" in str(refusal(folder(meter=METER + " " * 1000)))
    with zipfile.ZipFile(tmp_path / "big.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("meter.csv", " " * 10_000)
    assert "unpacked, it is over the limit" in str(refusal(tmp_path / "big.zip"))
    monkeypatch.setattr(limits, "ROWS", 2)
    assert "at most 2 rows" in str(refusal(folder(meter=METER + f"RIDGE,{T2},1\n" * 2)))
