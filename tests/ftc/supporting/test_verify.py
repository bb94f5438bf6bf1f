import io
import json
import subprocess
import sys
import zipfile
from dataclasses import replace

import pytest
from hypothesis import given, settings
from pypdf import PdfReader

from ftc.commands import verify as cli
from ftc.commands.verify import verify
from ftc.evidence import writer
from ftc.rules import report
from portal.files import folder
from portal.files.errors import InputError
from tests.support import downloads, make, scenarios
from tests.support.cases import ROOT
from tests.support.downloads import altered, differences, files
from tests.support.make import curtailment, order, readings, step, tag

LIMIT = order("L1", "12:00", ("13:20", "13:25", 100))


def ridge(*more, **named):
    return make.dataset(make.resource(), tag(), LIMIT, *more, meter=readings(("13:00", "14:00", 112)), **named)


@pytest.fixture
def download(tmp_path):
    dataset = ridge(make.waiver("13:20", "13:21", "0.5"), midc=make.prices(("13:00", "14:00", 400)))
    return downloads.write(tmp_path / "d.zip", downloads.bundle(dataset))


@pytest.mark.slow
@pytest.mark.parametrize("when", ["spring", "autumn", "exemption widens"])
@settings(max_examples=4)
@given(seed=scenarios.seeds)
def test_any_episode_verifies_alone_and_any_changed_reading_fails(when, seed, tmp_path_factory):
    dataset, path = scenarios.scenario(f"{when} {seed}", scenarios.STARTS[when]), tmp_path_factory.mktemp("d") / "d.zip"
    made = downloads.bundle(dataset, only=seed % len(downloads.bundle(dataset).entries))
    verdict = verify(downloads.write(path, made))
    assert (verdict.differences, verdict.total) == ([], made.total)
    if any(made.entries[0].readings.value):
        assert differences(downloads.with_reading_changed(path, seed))


def test_the_command_needs_no_django_and_prints_the_manifests_sum(download, tmp_path):
    blocked = (
        "import sys; sys.modules['django'] = sys.modules['reportlab'] = None; from portal.site.cli import main; main()"
    )
    env = {"DATABASE_URL": "nonsense", "TOUCHLINE_HOME": str(tmp_path / "home")}

    def run(path):
        command = [sys.executable, "-c", blocked, "verify", path]
        return subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True)

    good, bad = run(download), run(downloads.with_reading_changed(download, 2))
    assert (good.returncode, good.stderr) == (0, "")
    assert "Total: $540.00" in good.stdout
    assert verify(download).manifest_sha256 in good.stdout
    assert bad.returncode == 1
    assert "RIDGE at 2025-06-10T13:22:00-07:00: reading_mw is 112.000 here, but the tables give 112.001" in bad.stderr
    assert not (tmp_path / "home").exists()


def test_sha256sum_checks_the_unpacked_folder_and_so_does_verify(download, tmp_path):
    zipfile.ZipFile(download).extractall(tmp_path / "d")
    (tmp_path / "d" / ".DS_Store").write_text("x")
    assert subprocess.run(["sha256sum", "--quiet", "-c", "manifest.sha256"], cwd=tmp_path / "d").returncode == 0
    assert differences(tmp_path / "d") == []
    again = downloads.pack(tmp_path / "again.zip", {f"d/{name}": data for name, data in files(download).items()})
    assert differences(again) == []


@pytest.mark.parametrize(
    ("name", "old", "new", "named"),
    [
        ("orders.csv", b"100.000", b"101.000", "level_mw|ordered_mw"),
        ("orders.csv", b"L1", b"L2", "no episode has just the orders of charge 1"),
        ("orders.csv", b"T12:00", b"T12:30", None),
        ("prices.csv", b",400,", b",401,", "index is 400.000000 here"),
        ("tariff.csv", b",1.5,", b",2,", "rate is 600.000000 here"),
        ("waivers.csv", b"0.5", b"0.6", "waived_share is 0.5 here"),
        ("resources.csv", b"wind,", b"load,", "kind is wind here"),
        ("meter.csv", b"112.000", b"many", "meter.csv, row 2, column mw"),
        ("results/intervals.csv", b"540.00", b"539.00", "charge is 539.00 here"),
        ("results/minutes.csv", b"T13:24", b"T13:26", "a row for RIDGE at 2025-06-10T13:24"),
        ("results/minutes.csv", b"reading_mw", b"mw", "its header should begin"),
        ("results/charges.json", b'"total": "540.00"', b'"total": "1.00"', "the total is 1.00 here"),
        ("results/charges.json", b'"format": 1', b'"format": 2', "a later Touchline"),
        ("results/charges.json", b'"orders"', b'"other"', "lacks the key 'orders'"),
        ("results/charges.json", b"{", b"[", "not as Touchline writes it"),
    ],
)
def test_a_change_is_named_by_its_sum_and_again_with_the_sums_rewritten(download, name, old, new, named):
    changes = {name: files(download)[name].replace(old, new, 1)}
    assert f"{name}: it was changed" in differences(altered(download, changes, resum=False))[0]
    found = " ".join(differences(altered(download, changes)))
    # A change that moves nothing is left to the manifest's own sum.
    assert any(words in found for words in named.split("|")) if named else not found


def test_a_missing_an_added_and_a_doubled_file_each_fail(download):
    assert differences(altered(download, {"report.pdf": None}, resum=False)) == ["report.pdf: it is missing"]
    assert differences(altered(download, {"results/minutes.csv": None})) == ["results/minutes.csv: it is missing"]
    assert differences(altered(download, {"x/note.txt": b""}, resum=False)) == ["x/note.txt: it is not in the manifest"]
    with zipfile.ZipFile(download, "a") as archive, pytest.warns(UserWarning, match="Duplicate"):
        archive.writestr("meter.csv", b"")
    with pytest.raises(InputError, match="twice"):
        verify(download)


def test_an_added_order_and_an_added_result_each_fail(download):
    orders = files(download)["orders.csv"]
    extra = orders.splitlines()[1].replace(b"L1", b"L9").replace(b"T13:", b"T17:")
    assert 'the episode of "L9"' in differences(altered(download, {"orders.csv": orders + extra}))[0]
    rows = files(download)["results/intervals.csv"]
    assert "no such row" in differences(altered(download, {"results/intervals.csv": rows + rows.splitlines()[1]}))[0]


def test_only_the_portals_sum_exposes_a_forged_report(download, capsys):
    genuine, forged = verify(download).manifest_sha256, altered(download, {"report.pdf": b"forged"})
    cli.main([str(download), "--sum", genuine.upper(), "--json"])
    assert json.loads(capsys.readouterr().out)["verified"] is True
    with pytest.raises(SystemExit, match=f"not the {genuine} that was expected"):
        cli.main([str(forged), "--sum", genuine])


def test_what_is_no_download_is_refused_by_name(download, tmp_path):
    (tmp_path / "cut.zip").write_bytes(download.read_bytes()[:-200])
    causes = {tmp_path / "none.zip": "no such file", tmp_path / "cut.zip": "damaged", ROOT / "static": "no manifest"}
    for path, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            verify(path)


def test_a_neighbour_shapes_the_ramp_and_is_not_charged(tmp_path, capsys):
    before, own = order("N", "12:00", ("12:40", "12:55", 105)), order("L", "12:00", ("13:00", "13:08", 100))
    dataset = make.dataset(make.resource(), before, own, meter=readings(("12:00", "14:00", 130), seconds=7200))
    made = downloads.bundle(dataset, only=1)
    path = downloads.write(tmp_path / "d.zip", made)
    found = downloads.ftc(path, capsys)
    assert (found["total"], [each["orders"] for each in found["charges"]]) == ("1666.67", [["L"]])
    assert found["intervals"] == report.intervals(made.entries[0].assessment)
    assert differences(path) == []
    assert downloads.ftc(altered(path, {"results/charges.json": None}), capsys)["total"] == "1666.67"


def test_a_download_reads_with_no_notice(download):
    assert folder.read(download).notices == []


@pytest.mark.parametrize(
    "orders",
    [
        [order("open", "12:00", ("13:20", None, 100))],
        [order("seconds", "12:00", ("13:20:10", "13:20:50", 100))],
        [order("unmetered", "12:00", ("17:00", "17:30", 100))],
        [curtailment("far", "12:00:00.250", ("13:00", "14:00", 50), tag_id="A_B_0000001_C")],
    ],
    ids=lambda orders: orders[0].order_id,
)
def test_an_odd_episode_verifies(orders, tmp_path):
    distant = tag(step("01:00", "02:00", 5), tag_id="A_B_0000001_C")
    dataset = make.dataset(make.resource(), distant, *orders, meter=readings(("13:00", "13:59:30", 112), seconds=30))
    assert differences(downloads.write(tmp_path / "d.zip", downloads.bundle(dataset))) == []


def test_names_like_formulas_or_markup_stay_text_and_survive_the_round_trip(tmp_path):
    name, order_id, reason = '=cmd|"<b>é,', "'+1", "@SUM(A1) <img src=x>"
    dataset = make.dataset(
        make.resource(name),
        replace(LIMIT, order_id=order_id, resource=name),
        make.waiver("13:00", "14:00", "0.5", reason, name),
        meter=readings(("13:00", "14:00", 112)),
        of=name,
    )
    path = downloads.write(tmp_path / "d.zip", downloads.bundle(dataset))
    assert differences(path) == []
    read = folder.read(path).dataset
    assert (list(read.resources), read.orders[0].order_id, read.waivers[0].reason) == ([name], order_id, reason)
    assert not any(b'"=cmd' in data for file, data in files(path).items() if file.endswith(".csv"))
    assert b"cmd" not in b"".join(part.split(b"</f>")[0] for data in sheets(path) for part in data.split(b"<f>")[1:])
    assert reason in PdfReader(io.BytesIO(files(path)["report.pdf"])).pages[0].extract_text()


def sheets(path):
    return files(io.BytesIO(files(path)["results/workbook.xlsx"])).values()


def test_the_report_gives_the_arithmetic_the_worth_and_the_rulings(download):
    text = " ".join(downloads.all_text(download).split())
    for words in ("1,000 kWh × $600/MWh = $600.00", "10% is waived", "FTC Level", "Higher Of saved", "true energy"):
        assert words in text


def test_a_download_past_the_limit_is_refused_and_facts_that_disagree_are_noticed(monkeypatch):
    made = downloads.bundle(ridge())
    writer.check(made)
    with pytest.raises(writer.MismatchError, match="version 1 of charge 1"):
        writer.check(replace(made, sources=[replace(made.sources[0], orders=[replace(LIMIT, issued_at=make.NOW)])]))
    monkeypatch.setattr(writer, "MOST_MINUTES", 4)
    with pytest.raises(writer.TooLargeError, match="5 minutes"):
        writer.write(io.BytesIO(), made)


def test_a_download_in_the_first_format_still_verifies():
    verdict = verify(ROOT / "tests" / "ftc" / "supporting" / "format-1.zip")
    assert (verdict.differences, str(verdict.total)) == ([], "540.00")
