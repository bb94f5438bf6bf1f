"""`convert`, on publishers' layouts and on random tables in random dialects. The values here are made up."""

import csv
import io
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ftc.commands import convert
from portal.core import clock
from portal.files import folder, rows
from portal.files.errors import InputError
from portal.files.options import Options
from portal.files.reading import ParsedFiles
from portal.files.tables import SCHEMAS
from tests.support import make
from tests.support.cases import ROOT
from tests.support.files import zipped

OASIS = "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,NODE,LMP_TYPE,{}\n" + "".join(
    f"2025-11-02T{hour:02}:00:00-00:00,2025-11-02T{hour:02}:15:00-00:00,2025-11-02,25,{node},{kind},{price}\n"
    for hour, node, kind, price in [(9, "A", "LMP", 31), (8, "A", "MCC", 2), (8, "B", "LMP", 7), (8, "A", "LMP", 30)]
)
XML = """<?xml version="1.0"?>{}<Document docID="RealtimeMktPrice" xmlns="http://www.ieso.ca/schema"><DocBody>
<DeliveryDate>2025-06-10</DeliveryDate><DeliveryHour>9</DeliveryHour>{}</DocBody></Document>"""
ZONES = "".join(
    f"<IntertieZonalPrices><IntertieZoneName>{zone}</IntertieZoneName>"
    + "".join(
        f"<Prices><PriceType>{kind}</PriceType><IntervalPrice><Interval>4</Interval><MCP>{n}</MCP></IntervalPrice></Prices>"
        for kind, n in (("10N", 1), ("Energy", price))
    )
    + "</IntertieZonalPrices>"
    for zone, price in (("Michigan", 5), ("Ontario", -3))
)


@pytest.fixture
def run(tmp_path, capfd):
    def converted(contents, *options):
        (tmp_path / "file").write_text(contents)
        convert.main([str(tmp_path / "file"), "--as", *options])
        return capfd.readouterr().out.splitlines()[1:]

    return converted


@pytest.mark.parametrize("header", ["MW", "PRC", "VALUE"])
def test_oasis_gives_one_nodes_whole_prices_in_order(run, header):
    assert run(OASIS.format(header), "prices", "--node", "a") == [
        "lmp,2025-11-02T01:00:00-07:00,30,900",
        "lmp,2025-11-02T01:00:00-08:00,31,900",
    ]
    with pytest.raises(InputError, match='Give --node with one of "A", "B"'):
        run(OASIS.format(header), "prices")


def test_iesos_files_keep_standard_time_in_summer(run):
    hoep = "\\\\A title\n\\\\Another\nDate,Hour,HOEP,Hour 1 Predispatch\n2025-06-10,24,9,8\n"
    assert run(hoep, "prices", "--series", "midc", "--column", "hoep") == ["midc,2025-06-10T21:00:00-07:00,9,3600"]
    assert run(XML.format("", ZONES), "prices") == ["ieso_rt,2025-06-10T06:15:00-07:00,-3,300"]
    assert run(XML.format("", ZONES), "prices", "--node", "Michigan")[0].endswith(",5,300")


def ieso(root, body):
    return f'<?xml version="1.0"?><{root} xmlns="http://www.ieso.ca/schema">{body}</{root.split()[0]}>'


DAY = "<DeliveryDate>2025-06-10</DeliveryDate>"
HOURLY = f"""<DocBody>{DAY}<HourlyPriceComponents><PricingHour>9</PricingHour><ZonalPrice>7</ZonalPrice>
<LossPriceCapped>1</LossPriceCapped></HourlyPriceComponents></DocBody>"""
PREDISPATCH = ieso('Document docID="PredispHourlyOntarioZonalPrice"', HOURLY)
REALTIME = ieso(
    'Document docID="RealtimeOntarioZonalPrice"',
    f"""<DocBody>{DAY}<DeliveryHour>9</DeliveryHour><ZonalPrice><Interval>2</Interval><LmpCap>8</LmpCap></ZonalPrice>
    <ZonalPrice><Interval>3</Interval><LmpCap/></ZonalPrice><AveragePrice><LmpCap>1</LmpCap></AveragePrice></DocBody>""",
)


def test_iesos_other_reports_each_give_their_own_series(run):
    hoep = "<IMODocBody><Date>2025-06-10</Date><HOEPs><HOEP><Hour>9</Hour><Price>6</Price></HOEP></HOEPs></IMODocBody>"
    assert run(ieso("IMODocument", hoep), "prices") == ["ieso_rt,2025-06-10T06:00:00-07:00,6,3600"]
    assert run(PREDISPATCH, "prices") == ["ieso_pd,2025-06-10T06:00:00-07:00,7,3600"]
    assert run(REALTIME, "prices") == ["ieso_rt,2025-06-10T06:05:00-07:00,8,300"]
    with pytest.raises(InputError, match=r"day-ahead ones\. Give --series"):
        run(ieso('Document docID="DAHourlyOntarioZonalPrice"', HOURLY), "prices")


def test_publishers_files_need_no_name_and_no_table(tmp_path):
    (tmp_path / "download.zip").write_bytes(zipped({"1.csv": OASIS.format("MW"), "2.csv": OASIS.format("PRC")}))
    assert len(folder.read(tmp_path / "download.zip", Options(node="A")).dataset.prices["lmp"]) == 2
    (tmp_path / "resources.csv").write_text("resource,customer,kind\nR,C,load")
    (tmp_path / "download.zip").write_bytes(zipped({"a.xml": PREDISPATCH, "b.xml": REALTIME}))
    assert set(folder.read(tmp_path).dataset.prices) == {"ieso_pd", "ieso_rt"}


def test_xml_entities_are_refused(run):
    with pytest.raises(InputError, match="declares entities"):
        run(XML.format('<!DOCTYPE d [<!ENTITY n "-3">]>', ZONES.replace("-3", "&n;")), "prices")


def test_columns_of_measures_are_not_taken_for_plants(run):
    with pytest.raises(InputError, match="Give --column"):
        run("Time,Load,Wind,Hydro\n2025-06-10 13:00,1,2,3", "meter")
    assert run("Time,=A1,B\n2025-06-10 13:00,1,", "meter") == ["'=A1,2025-06-10T13:00:00-07:00,1.000,60,bpa"]


def test_every_case_converts_to_the_same_facts(tmp_path, capfd):
    files = sorted((ROOT / "tests/cases").glob("*/*/*.csv"))
    more = {
        "allocations": "resource,start,inc_mw,dec_mw\nA,2025-06-10,1,2",
        "supplemental": "group,start,stop,direction,mw\nNET,2025-06-10,2025-06-11,inc,2",
        "bills": "resource,start,kwh,charge,invoice_date\nA,2025-06-10 13:15,101,50.50,2025-07-09",
        "reserves": "time,balancing_mw,inc_max_mw,dec_max_mw,state\n2025-06-10 13:15,-5,900,-800,0",
    }
    for name, text in more.items():
        files.append(tmp_path / f"{name}.csv")
        files[-1].write_text(text)
    (tmp_path / "out").mkdir()
    for file in files:
        convert.main([str(file)])
        (tmp_path / "out" / file.name).write_text(capfd.readouterr().out)
        before, after = (folder.read(p, None, convert.Alone()).dataset for p in (file, tmp_path / "out" / file.name))
        assert before == after, file


@settings(max_examples=150)
@given(
    day=st.sampled_from(["2025-03-09", "2025-11-02", "2025-06-20"]),
    step=st.sampled_from([300, 900, 3600]),
    seed=st.randoms(use_true_random=False),
    delimiter=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    stamp=st.sampled_from(["%F %H:%M", "%d-%b-%Y %H:%M:%S", "%d.%m.%Y %H:%M", "%F %I:%M %p", "%FT%H:%M%z"]),
    kilowatts=st.booleans(),
    comma=st.booleans(),
    wide=st.booleans(),
    backward=st.booleans(),
    titles=st.integers(0, 4),
)
def test_a_random_table_in_a_random_dialect_reads_back_equal(
    day, step, seed, delimiter, encoding, stamp, kilowatts, comma, wide, backward, titles
):
    first, names = clock.second_of(make.at(f"{day} 00:00")), ["Côte", "RIDGE 2"]
    starts, unit = range(first, first + 4 * 3600, step), "kW" if kilowatts else "MW"
    kw = {(name, start): seed.randint(-5000, 2_000_000) for name in names for start in starts}

    def number(value):
        text = f"{Decimal(value) / (1 if kilowatts else 1000):,.4f}"
        return text.translate(str.maketrans(",.", ".,")) if comma else text

    lines = [["Time", *(f"{name} ({unit})" for name in names)] if wide else ["PLANT", "Time Stamp", f"Power ({unit})"]]
    for start in starts[:: -1 if backward else 1]:
        when, values = clock.wall(clock.at_second(start), stamp), [number(kw[name, start]) for name in names]
        lines += [[when, *values]] if wide else [[name, when, value] for name, value in zip(names, values, strict=True)]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([*[["Relevé"], []] * titles, *lines])
    reading = ParsedFiles(convert.Alone())
    (table,) = rows.by_layout([("file", lambda: text.getvalue().encode(encoding))], SCHEMAS["meter"], Options(), None)
    folder.read_table("meter", table, reading)
    for name in names:
        assert reading.dataset.meter[name, "bpa"].rows() == [(at, at + step, kw[name, at]) for at in starts]
