"""LibreOffice works each workbook out from its formulas alone."""

import io
import random
import shutil
import subprocess
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import openpyxl
import pytest

from ftc.evidence import spreadsheet
from portal.core.facts import Waiver
from portal.core.series import Series
from portal.files import folder
from tests.support import cases, downloads, make, scenarios


def together(bundles):
    return replace(bundles[0], entries=[entry for each in bundles for entry in each.entries])


def crowded(seed):
    rng, dataset = random.Random(seed), scenarios.scenario(seed, scenarios.STARTS["autumn"])
    for _ in range(2):
        start = make.at(scenarios.STARTS["autumn"]) + timedelta(minutes=rng.randrange(200))
        share = Decimal(rng.choice(["1", "0.5", "0.333333"]))
        dataset.waivers.append(Waiver("RIDGE", start, start + timedelta(minutes=rng.randrange(1, 60)), "x", share))
    return downloads.bundle(dataset)


def half_cents():
    """Each interval has one minute over, and comes to an exact half cent or to a waiver of one."""
    first, rng = make.at("00:00"), random.Random(1)
    second = int(first.timestamp())
    meter = Series.of((second + n * 900, second + n * 900 + 60, 30 * rng.randrange(201, 99_999, 2)) for n in range(96))
    limit = make.order("L", "2025-06-09 12:00", ("00:00", "23:59", 0))
    items = make.resource(), limit, make.waiver("12:00", "23:00", "0.5")
    return downloads.bundle(make.dataset(*items, meter=meter, midc=make.prices(("00:00", "23:59", "333.8"))))


@pytest.fixture(scope="module")
def bundles():
    simple = make.dataset(
        make.resource(), make.order("L", "12:00", ("13:20", "13:25", 100)), meter=make.readings(("13:00", "14:00", 112))
    )
    return {
        "cases": together([downloads.bundle(folder.read(cases.FTC / name).dataset) for name in cases.NAMES]),
        "crowded": together([crowded(seed) for seed in range(10)]),
        "half-cents": half_cents(),
        "edited": downloads.bundle(simple),
    }


@pytest.fixture(scope="module")
def recalculated(bundles, tmp_path_factory):
    if not (program := shutil.which("soffice")):
        pytest.skip("LibreOffice is not on the PATH.")
    place = tmp_path_factory.mktemp("workbooks")
    for name, made in bundles.items():
        # openpyxl keeps the formulas and drops the values stored beside them.
        book = openpyxl.load_workbook(io.BytesIO(spreadsheet.build(made, lambda _: None)))
        if name == "edited":
            book["Minutes"]["D2"], book["Intervals"]["I2"] = 124_000, 400
        book.save(place / f"{name}.xlsx")
    command = [program, f"-env:UserInstallation={(place / 'profile').as_uri()}", "--headless", "--convert-to", "xlsx"]
    subprocess.run([*command, "--outdir", place / "out", *place.glob("*.xlsx")], check=True, timeout=300)
    return {name: openpyxl.load_workbook(place / "out" / f"{name}.xlsx", data_only=True) for name in bundles}


def column(sheet, letter, places=2):
    return [round(Decimal(str(cell.value)), places + 4) for cell in sheet[letter][1:]]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["cases", "crowded", "half-cents"])
def test_it_gives_the_same_energy_and_dollars(name, bundles, recalculated):
    results, book = [entry.assessment for entry in bundles[name].entries], recalculated[name]
    intervals = [interval for each in results for interval in each.intervals]
    assert column(book["Intervals"], "D") == [each.kw_seconds for each in intervals]
    assert column(book["Intervals"], "L") == [each.assessed for each in intervals]
    assert column(book["Intervals"], "O") == [each.charge for each in intervals]
    assert column(book["Charges"], "H") == [*(each.total for each in results), bundles[name].total]
    assert set(column(book["Charges"], "J")) == {0}
    assert bundles[name].total > 0


@pytest.mark.slow
def test_the_formulas_follow_a_changed_reading_and_index(bundles, recalculated):
    assert bundles["edited"].total == 500
    assert column(recalculated["edited"]["Charges"], "H") == [720, 720]  # 1,200 kWh at $600


def test_the_stored_values_are_right_for_a_viewer_that_works_nothing_out(bundles):
    book = openpyxl.load_workbook(io.BytesIO(spreadsheet.build(bundles["half-cents"], lambda _: None)), data_only=True)
    assert column(book["Charges"], "H")[-1] == bundles["half-cents"].total


def test_too_many_load_readings_become_values_and_it_says_so(monkeypatch):
    made = downloads.bundle(folder.read(cases.FTC / "load-shed-two-second").dataset)
    monkeypatch.setattr(spreadsheet, "MOST_READINGS", 10)
    book = openpyxl.load_workbook(io.BytesIO(spreadsheet.build(made, lambda _: None)))
    assert "Readings" not in book
    assert sum(column(book["Minutes"], "G")) == int(made.entries[0].assessment.minutes.excess.sum()) > 0
    assert "more than 10 readings" in book["About"]["A"][-1].value
