import io
import zipfile
from datetime import timedelta
from decimal import Decimal

import pytest
from django.utils import timezone
from openpyxl import load_workbook

from ftc.commands.verify import verify
from ftc.settlement import changes
from ftc.settlement.models import Charge
from ftc.supporting.models import Export
from portal.billing.approvals import operations as approvals
from portal.records import operations as records
from tests.support import make
from tests.support.portal import issue, run_jobs, store
from tests.support.settlement import gas, shared_offset, trade


@pytest.fixture
def loaded(people):
    for each in (gas(("09:00", "14:00", 150), ("2025-06-11 09:00", "2025-06-11 15:00", 140)), trade(), shared_offset()):
        records.store(each, "a test", make.NOW)
    run_jobs()
    return people


def ask(who, kind, **more):
    response = who.client.post("/supporting-data/", {"kind": kind, "first": "2025-06-10", "last": "2025-06-11", **more})
    run_jobs()
    return response


def download(who):
    return who.client.get(f"/api/v1/exports/{Export.objects.latest('pk').pk}/file/")


@pytest.mark.parametrize(("kind", "count"), [("deviation", 2), ("offset", 1), ("intertie", 1)])
def test_a_range_verifies_and_its_workbook_adds_up(loaded, tmp_path, kind, count):
    ask(loaded.owner, kind)
    export, theirs = Export.objects.get(), Charge.objects.filter(kind=kind, customer=loaded.owner.user.customer)
    (path := tmp_path / "range.zip").write_bytes(download(loaded.owner).getvalue())
    verdict = verify(path, export.manifest_sha256)
    assert (verdict.differences, len(verdict.claims.charges)) == ([], count)
    assert verdict.total == export.total == sum(each.current.total for each in theirs) != 0
    with zipfile.ZipFile(path) as archive:
        book = load_workbook(io.BytesIO(archive.read("results/workbook.xlsx")), data_only=True)
        assert f"charges/{theirs[0].pk}/results/workbook.xlsx" in archive.namelist()
        assert not any(b"Vale" in archive.read(name) for name in archive.namelist())
    assert book["Charges"].cell(count + 2, 5).value == pytest.approx(float(export.total))
    assert sum(row[4] for row in book["Rows"].iter_rows(2, values_only=True)) == pytest.approx(float(export.total))
    assert download(loaded.outsider).status_code == 404


def test_a_changed_table_in_a_range_is_named(loaded, tmp_path):
    ask(loaded.owner, "deviation")
    zipfile.ZipFile(io.BytesIO(download(loaded.owner).getvalue())).extractall(tmp_path)
    meter = next(tmp_path.glob("charges/*/meter.csv"))
    meter.write_text(meter.read_text().replace(",150", ",151").replace(",140", ",141"))
    places = {each.file for each in verify(tmp_path).differences}
    assert {f"charges/{meter.parent.name}/{name}" for name in ("meter.csv", "results/settlement.json")} <= places


def test_a_range_is_lost_with_its_resource(loaded):
    ask(loaded.owner, "deviation")
    store(make.resource(customer="Vale Power", kind="generator"))
    assert download(loaded.owner).status_code == 404


def test_a_range_expires_a_year_after_its_charges_were_issued(loaded, monkeypatch):
    ask(loaded.owner, "deviation")
    issue(loaded.staff.user)
    monkeypatch.setattr(timezone, "now", lambda: make.NOW + timedelta(days=370))
    loaded.owner.client.force_login(loaded.owner.user)
    assert download(loaded.owner).status_code == 410


def test_a_kind_with_no_charge_is_refused(loaded):
    assert "No charge starts on those days." in ask(loaded.owner, "offset", resource="RIDGE").text


def test_a_reviewed_failure_no_longer_looks_owed(people, settings):
    settings.SECOND_APPROVER_ABOVE = Decimal(100_000)
    records.store(trade(during="excess_baseload"), "a test", make.NOW)
    run_jobs()
    charge = Charge.objects.get()
    approvals.propose(people.staff.user, changes.of_review(charge, 1, True, "It helped."), make.NOW)
    for path in (charge.get_absolute_url(), "/settlement/interties/"):
        page = people.owner.client.get(path).text
        assert ('id="total">$0.00' in page, "Waived on review" in page, "For review" in page) == (True, True, False)


def test_an_offset_that_a_worker_has_yet_to_share_says_so(people):
    records.store(shared_offset(), "a test", make.NOW)
    page = people.staff.client.get("/settlement/offsets/").text
    assert ("Being shared" in page, "Not shared" in page) == (True, False)
