"""The bulk reader gives the general reader's facts, notices and errors, or else leaves the file to it."""

import random
import zipfile
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import partial

import pytest

from portal.core import clock
from portal.core.series import Series
from portal.files import bulk, folder, limits
from portal.files.bulk import marks, spool, text
from portal.files.errors import InputError
from portal.files.options import Options
from portal.files.reading import Known, ParsedFiles
from portal.files.source import Source
from portal.files.tables import series

# Before a 25-hour day's repeated hour, before a 23-hour day's skipped one, an ordinary day, and a leap day's end.
STARTS = ["2025-11-02T04:00Z", "2025-03-09T06:00Z", "2025-06-10T19:00Z", "2024-02-29T22:00Z"]
STYLES = {
    "offset": clock.iso,
    "utc": lambda at: f"{at:%Y-%m-%dT%H:%M:%S}Z",
    "plain": lambda at: clock.wall(at, "%Y-%m-%d %H:%M:%S"),
    "letters": lambda at: clock.wall(at, "%Y-%m-%d %H:%M:%S.000 %Z"),
    "short offset": lambda at: f"{at:%Y-%m-%d %H:%M:%S}+00",
    "us": lambda at: local(at, "{0.month}/{0.day}/{0.year} {0.hour}:{0:%M}"),
    "us noon": lambda at: local(at, "{0:%m/%d/%y %I:%M:%S %p}"),
    "us letters": lambda at: local(at, "{0.month}/{0.day}/{0.year} {0:%H:%M %Z}"),
    "day first": lambda at: local(at, "{0:%d/%m/%Y %H:%M}"),
    "dotted": lambda at: local(at, "{0:%d.%m.%Y %H:%M:%S}"),
    "month's name": lambda at: local(at, "{0:%d-%b-%Y %H:%M}"),
    "words": lambda at: local(at, "{0:%a %d %B %Y %H:%M}"),
    "unix": lambda at: str(clock.second_of(at)),
    "fraction": lambda at: f"{at - timedelta(milliseconds=400):%Y-%m-%dT%H:%M:%S.%f}Z",
}
ZONED = ("offset", "utc", "letters", "short offset", "us letters", "unix", "fraction")
VALUES = ["", "", "Bad Input", "I/O Timeout", "1e-05", "+.5", "7.", "100000", "-0.0005", "0.00049999999999999999", "-0"]
BAD_CELLS = ["NaN", "1,5", '"1,500"', " 5", "100000.0001", '"', "a\rb", "\0", "2025-02-30 10:00", "2025-03-09 02:30"]
BAD_CELLS += [
    "2025-11-02 01:30",
    "2025-06-10 24:00",
    "1980-01-01 00:00",
    "6/10/2025 13:00",
    "",
    "RIGDE",
    "Suspect",
    "# x",
    "0",
]
BAD_CELLS += ["2025-06-10 10:61", "2025-06-10 10:00+25:00", "2025-06-10 10:00:00.6", "é", "''=A", "\u200bRIDGE"]
BAD_CELLS += [
    "13/6/2025 13:00",
    "6/13/2025 13:00",
    "2/30/2025 1:00",
    "6/10/2025 13:00 PM",
    "1.5",
    "1.234",
    "1,234",
    "1;5",
]
BAD_CELLS += ['"a\nb"', '"5"x', "5\x1a", "$5", "(5)", "2500000", "99999", "1e400", "9" * 40, "x" * 130, "End of report"]


def local(at, pattern):
    return pattern.format(at.astimezone(clock.PACIFIC))


class Plants(Known):
    def __init__(self, stored=None):
        self.stored = stored or Series.of()

    def resources(self):
        return {"RIDGE", "VALE", "CÔTE", "'=A"}

    def spacing(self, resource, source, near):
        return int(self.stored.stop[0] - self.stored.start[0]) if self.stored else None

    def readings(self, resource, source, start, stop):
        return self.stored.overlapping(start, stop)


@pytest.fixture
def both(monkeypatch):
    """Reads a path both ways, in pieces small enough to have seams, and says whether the bulk reader took it."""
    monkeypatch.setattr(text, "CHUNK_BYTES", 4000)
    monkeypatch.setattr(spool, "BATCH_ROWS", 40)
    monkeypatch.setattr(spool, "PERIOD_SECONDS", 1 << 13)
    monkeypatch.setattr(spool, "_PERIODS", 1 << 20)
    monkeypatch.setattr(series, "AT_ONCE", 150)
    monkeypatch.setattr(marks, "ENOUGH", 12)
    monkeypatch.setattr(marks, "_FIRST", 30)
    general, calls = folder.rows.by_layout, []
    monkeypatch.setattr(folder.rows, "by_layout", lambda *given: (calls.append(given[1].name), general(*given))[1])

    def outcome(smallest, path, options, known):
        monkeypatch.setattr(bulk, "SMALLEST", smallest)
        calls.clear()
        try:
            reading = folder.read(path, options, known or Plants())
        except InputError as error:
            return error.problems
        meter = [(key, each.rows()) for key, each in reading.dataset.meter.items()]
        return meter, reading.notices, reading.files, reading.understood

    def compare(path, options=None, known=None):
        assert outcome(1 << 60, path, options, known) == outcome(0, path, options, known)
        return "meter" not in calls

    return compare


def sound_rows(rng):
    first, style = datetime.fromisoformat(rng.choice(STARTS)), rng.choice([*STYLES, "plain", "us", "us"])
    mark = rng.choice("..,")
    columns = ["resource", "start", "mw", *rng.sample(["seconds", "source", "quality"], rng.randrange(4))]
    rng.shuffle(columns)
    streams = [("RIDGE", ""), ("VALE", "bpa"), ("CÔTE", "BPA"), *[("RIDGE", "customer")] * ("source" in columns)]
    rows = []
    for name, source in rng.sample(streams, rng.randint(1, 3)):
        step, stated = rng.choice([240, 300, 900, 3600]), rng.choice([0, 0.5, 1])
        for second in range(0, 9 * 3600, step):
            at = first + timedelta(seconds=second)
            if step == 3600 or rng.random() > 0.03:
                mw = rng.choice(VALUES) if rng.random() < 0.05 else f"{rng.uniform(-5, 200):.{rng.randrange(7)}f}"
                cells = {"resource": name, "start": STYLES[style](at), "mw": mw.replace(".", mark), "source": source}
                cells["quality"] = rng.choices(["ok", "Bad", "Suspect"], [200, 1, 1])[0]
                rows.append((at, cells | {"seconds": str(step) * (rng.random() < stated)}))
    if rng.random() < 0.6:
        rows.sort(key=lambda row: row[0], reverse=rng.random() < 0.3)
    if style in ZONED and rng.random() < 0.3:
        rows += rng.sample(rows, 3)
        rng.shuffle(rows)
    return columns, [[cells[column] for column in columns] for _, cells in rows]


def write(path, rng, columns, rows):
    quote, delimiter, ending = rng.choice(["", "", '"']), rng.choice(",,;\t"), rng.choice(["\n", "\r\n"])
    columns = [rng.choice(["mw", "mw", "kW", "MWh", "Energy (kWh)"]) if each == "mw" else each for each in columns]
    pad = "" if quote else rng.choice(["", "", " "])

    def written(cell):
        return (
            f'"{cell}"' if "," in cell and delimiter == "," and cell not in BAD_CELLS else f"{quote}{cell}{quote}{pad}"
        )

    lines = [delimiter.join(map(written, row)) for row in [columns, *rows]]
    lines.insert(rng.randint(2, len(lines)), rng.choice(["", delimiter, "# checked", lines[0]]))
    lines += rng.choice([[], [], ["Total"], ["End of report", "# sent"]])
    title = rng.choice(["", "\ufeff", f"Meter report{ending}{ending}"])
    whole = title + ending.join(lines) + ending * rng.randrange(3)
    path.write_bytes(
        whole.encode(rng.choice(["utf-8", "utf-8", "utf-8" if "\ufeff" in whole else "cp1252"]), "replace")
    )
    return path


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(80))
def test_a_sound_file_is_read_in_bulk_with_the_same_result(both, tmp_path, seed):
    rng = random.Random(seed)
    assert both(write(tmp_path / "meter.csv", rng, *sound_rows(rng)))


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(150))
def test_a_damaged_file_gives_the_same_result_or_the_same_errors(both, tmp_path, seed):
    rng = random.Random(seed)
    columns, rows = sound_rows(rng)
    row = rng.choice(rows)
    match rng.randrange(9):
        case 0:
            rows.insert(rng.randrange(len(rows)), rng.choice([row, columns, ["Total"], [*row, "x"], row[:-1]]))
        case 1:
            rows.append(["9" if column == "mw" else cell for column, cell in zip(columns, row, strict=True)])
        case 2:
            rows = rng.choice([rng.sample(rows, len(rows)), rows * 2, rows[: len(rows) // 2], rows[len(rows) // 2 :]])
        case 3:
            for some in rng.sample(rows, min(len(rows), rng.choice([2, 5, 30, 90]))):
                some[rng.randrange(len(some))] = rng.choice(
                    ["NaN", "", "7", "2025-03-09 02:30", "x", str(rng.random())]
                )
        case 4:
            row[columns.index("start")] = rng.choice(rows)[columns.index("start")]
            rng.choice(rows)[columns.index("mw")] = "NaN"
        case _:
            row[rng.randrange(len(row))] = rng.choice(BAD_CELLS)
    both(write(tmp_path / "meter.csv", rng, columns, rows))


@pytest.mark.parametrize("cell", BAD_CELLS)
@pytest.mark.parametrize("position", range(4))
def test_an_odd_cell_deep_in_a_file_gives_the_same_outcome(both, tmp_path, position, cell):
    row = ["VALE", "2025-06-10 13:00", "5", "60"]
    row[position] = cell
    lines = ["resource,start,mw,seconds", *minutes("RIDGE,{},5,60", 105), ",".join(row)]
    lines += minutes("RIDGE,{},5,60", 100 * (position % 2), first="2025-06-11 00:00")
    (tmp_path / "meter.csv").write_text("\n".join(lines))
    assert both(tmp_path / "meter.csv") or (position, cell) in ((0, "''=A"), (1, "2025-06-10 24:00"))


def minutes(pattern, count, step=1, first="2025-06-10 00:00"):
    times = (datetime.fromisoformat(first) + timedelta(minutes=n * step) for n in range(count))
    return [pattern.format(f"{at:%Y-%m-%d %H:%M}") for at in times]


@pytest.mark.parametrize("stored_seconds", [2, 60, 300, 900])
@pytest.mark.parametrize(
    ("first", "count"),
    [("2025-06-10 00:00", 1), ("2025-06-10 00:00", 4), ("2025-06-10 00:00", 60), ("2025-07-10 00:00", 60)],
)
def test_rows_with_no_length_take_the_same_one_beside_stored_readings(both, tmp_path, stored_seconds, first, count):
    start = clock.second_of(datetime(2025, 6, 10, 7, tzinfo=UTC))
    stored = Series.of((at, at + stored_seconds, 1) for at in range(start, start + 7200, stored_seconds))
    (tmp_path / "meter.csv").write_text("\n".join(["resource,start,mw", *minutes("RIDGE,{},5", count, 5, first)]))
    assert both(tmp_path / "meter.csv", known=Plants(stored))


@pytest.mark.parametrize(
    ("header", "options", "taken"),
    [
        ("Timestamp (UTC),Power (kW)", {}, True),
        ("time,Output", {"unit": "kW", "timezone": clock.EASTERN_STANDARD}, True),
        ("time,Energy (MWh)", {}, True),
        ("time (PST),mw", {}, False),
        ("Time (Central),mw", {}, False),
        ("Time (Central),mw", {"timezone": clock.EASTERN_STANDARD}, True),
        ("Time (UTC),mw", {"timezone": clock.EASTERN_STANDARD}, False),
        ("time,Power (MVAr)", {}, True),
        ("Interval ending,mw", {}, False),
        ("time,mw", {"stamp": "end"}, False),
        ("time,mw", {"decimal": "comma"}, True),
        ("time,mw", {"timezone": clock.ZoneInfo("Europe/London")}, False),
    ],
)
def test_headers_and_options_mean_the_same(both, tmp_path, header, options, taken):
    (tmp_path / "x.csv").write_text("\n".join([header, *minutes("{},1234.500", 200)]))
    assert both(tmp_path / "x.csv", Options(table="meter", resource="RIDGE", **options)) == taken


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(100))
def test_the_whole_file_settles_the_decimal_mark(both, tmp_path, seed):
    rng = random.Random(seed)
    usual = rng.choice(["1.{:03}", "1,{:03}", "12.{:03}", "{}", "{},5", "{}.5", "0"])
    values = [usual.format(n % rng.choice([1, 3, 999])) for n in range(rng.choice([120, 300]))]
    for other in rng.sample(
        ["987", "1500", "0", "0.125", "12.5", "2.500", "25.000", "2,500", "0,5", "1.234,5", "x"], 2
    ):
        values.insert(rng.randint(110, len(values)), other)
    delimiter, unit = rng.choice(",;;\t"), rng.choice(["MW", "kW"])
    rows = (f'RIDGE|{at}|"{value}"' for at, value in zip(minutes("{}", len(values)), values, strict=True))
    (tmp_path / "meter.csv").write_text("\n".join([f"resource|start|{unit}", *rows]).replace("|", delimiter))
    assert both(tmp_path / "meter.csv")


@pytest.mark.parametrize("delimiter", ",;")
@pytest.mark.parametrize("given", [None, "dmy"])
@pytest.mark.parametrize("last", [["6/11"], ["6/13"], ["13/6"], ["13/6", "6/13", "14/6"], ["13/13"]])
def test_the_whole_file_settles_the_order_of_day_and_month(both, tmp_path, delimiter, given, last):
    times = [
        *(f"6/{day}/2025 {hour}:00" for day in range(6, 11) for hour in range(24)),
        *(f"{day}/2025 1:00" for day in last),
    ]
    lines = ["resource,start,mw", *(f"{name},{at},5" for name in ("RIDGE", "VALE") for at in times)]
    (tmp_path / "meter.csv").write_text("\n".join(lines).replace(",", delimiter))
    assert both(tmp_path / "meter.csv", Options(dates=given))


@pytest.mark.parametrize("seconds", [1, 7, 60, 3600, 7200, 90_000])
@pytest.mark.parametrize("unit", ["kWh", "MWh"])
def test_energy_on_either_side_of_half_a_kw_rounds_the_same_way(both, tmp_path, seconds, unit):
    halves = (
        Decimal(2 * kw + 1) * seconds / 7200 / (1000 if unit == "MWh" else 1) for kw in (-99_999, -1, 0, 4, 99_999)
    )
    near = [f"{half + by * Decimal(10) ** -n:.{n}f}" for half in halves for n in (3, 18, 22) for by in (-1, 0, 1)]
    lines = [f"RIDGE,{at},{value},{seconds}" for at, value in zip(minutes("{}", len(near), 1500), near, strict=True)]
    (tmp_path / "meter.csv").write_text("\n".join([f"resource,start,{unit},seconds", *lines]))
    assert both(tmp_path / "meter.csv")


@pytest.mark.parametrize("value", ["5", ""])
@pytest.mark.parametrize("step", [1, 15, 60])
@pytest.mark.parametrize("night", ["2025-03-09", "2025-11-02"])
def test_a_file_that_ignores_the_clock_change_fares_the_same(both, tmp_path, night, step, value):
    lines = [line for name in ("RIDGE", "VALE") for line in minutes(name + ",{},", 300 // step, step, f"{night} 00:00")]
    lines = [line + (value if " 01:" in line or " 02:" in line else "5") for line in lines]
    (tmp_path / "meter.csv").write_text("\n".join(["resource,start,mw", *lines]))
    assert both(tmp_path / "meter.csv")


def test_no_end_of_unknown_resources_gives_the_first_of_them(both, tmp_path):
    (tmp_path / "meter.csv").write_text("\n".join(["resource,start,mw", *minutes("{0},{0},5", 400)]))
    assert both(tmp_path / "meter.csv")


@pytest.mark.parametrize("row", ["VALE,2025-06-10 00:05,5", "RIDGE,2025-06-10 00:05,6", "RIDGE,2025-06-11 00:05,x"])
@pytest.mark.parametrize("given", [None, "RIDGE"])
def test_a_fault_in_a_later_file_names_that_file(both, tmp_path, row, given):
    for name, lines in (("a", minutes("RIDGE,{},5", 200)), ("b", [*minutes("RIDGE,{},5", 150), row])):
        (tmp_path / f"meter-{name}.csv").write_text("\n".join(["resource,start,mw", *lines]))
    assert both(tmp_path, Options(table="meter", resource=given))


@pytest.mark.parametrize("cell", ['="5"', "---", "NA"])
def test_an_exports_decoration_means_the_same(both, tmp_path, cell):
    lines = ["resource,start,mw", *minutes("RIDGE,{},5", 120), f"VALE,2025-06-10 13:00,{cell}", "---,---,---"]
    for count in (-1, None):
        (tmp_path / "meter.csv").write_text("\n".join(lines[:count]))
        both(tmp_path / "meter.csv")


@pytest.mark.parametrize("cut", [30, 270, 330, 500])
def test_a_zip_of_files_that_follow_each_other_is_one_table(both, tmp_path, cut):
    times = map(partial(clock.wall, pattern="%Y-%m-%d %H:%M"), map(clock.instant, range(29367600, 29368200)))
    lines = [f"NEW,{at},{n},x" for n, at in enumerate(times)]
    assert sum("11-02 01:30" in line for line in lines) == 2
    with zipfile.ZipFile(tmp_path / "all.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("resources.csv", "resource,customer,kind\nNEW,New LLC,wind")
        for name, part in (("meter-1.csv", lines[:cut]), ("meter-2.csv", lines[cut:])):
            archive.writestr(name, "\n".join(["resource,start,mw,note", *part]))
    assert both(tmp_path / "all.zip") == (cut in (30, 500))  # the others part inside the repeated hour


def test_files_named_after_their_plants_are_one_table(both, tmp_path):
    for name in ("RIDGE", "VALE"):
        (tmp_path / f"{name}.csv").write_text("\n".join(["start,mw", *minutes("{},5", 120)]))
    assert both(tmp_path, Options(table="meter"))


def test_a_value_that_its_quality_condemns_is_missing(both, tmp_path):
    rows = [*minutes("RIDGE,{},5,Good", 120), "VALE,2025-06-10 13:00,0,Bad"]
    (tmp_path / "meter.csv").write_text("\n".join(["resource,start,mw,quality", *rows]))
    assert both(tmp_path / "meter.csv")


def test_an_unknown_resource_and_too_many_rows_are_refused_without_a_second_reading(both, tmp_path, monkeypatch):
    path = tmp_path / "meter.csv"
    path.write_text("\n".join(["resource,start,mw", *minutes("RIDGE,{},5", 300), "", *minutes("VAIL,{},5", 9)]))
    for most, words in ((310, 'row 303, column resource: unknown resource "VAIL"'), (309, "row 311: a table may have")):
        monkeypatch.setattr(limits, "ROWS", most)
        both(path)
        only_in_pieces = Source(None, lambda: path.open("rb"), path.stat().st_size)
        with pytest.raises(InputError, match=words):
            bulk.read_meter([("meter.csv", only_in_pieces)], Options(), ParsedFiles(Plants()))


@pytest.mark.parametrize("last", ["RIDGE,2025-06-11 00:00,5", "RIDGE,2025-06-11 00:00,x", "RIDGE,2025-06-11 00:00,1,5"])
def test_a_file_that_must_be_recognised_is_never_held_whole(both, tmp_path, monkeypatch, last):
    path = tmp_path / "export.csv"
    path.write_text("\n".join(["resource,start,mw,source", *minutes("RIDGE,{},5", 300), last]))
    assert both(path)
    monkeypatch.setattr(folder, "contents", lambda _: pytest.fail("it was read whole"))
    with suppress(InputError):
        folder.read(path, known=Plants())


@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_a_damaged_zip_is_refused_in_the_same_words(both, tmp_path, share):
    path = tmp_path / "all.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("export.csv", "\n".join(["resource,start,mw,source", *minutes("RIDGE,{},5", 3000)]))
        at = 30 + len("export.csv") + int((archive.infolist()[0].compress_size - 2) * share)
    data = bytearray(path.read_bytes())
    data[at] ^= 0xFF
    path.write_bytes(data)
    both(path)
    with pytest.raises(InputError, match="damaged"):
        folder.read(path, known=Plants())
