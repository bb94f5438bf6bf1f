import io
from datetime import date
from uuid import uuid4

import docx
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.urls import reverse

from ftc.claims import enclosures, grounds
from ftc.claims.models import Claim
from ftc.commands.verify import verify
from ftc.rules.minutes import CITATIONS
from ftc.rules.variants import DEPARTURES
from portal.notes import operations as notes
from portal.records.models import Invoice
from tests.ftc.invoices.test_pages import enter
from tests.ftc.rules.test_invoices import CASES
from tests.support import billing, make
from tests.support.claims import OUTAGE, draft, files, form_of, letter, post, send
from tests.support.portal import assess, run_jobs, standing, store


def verified_total(content, tmp_path):
    (path := tmp_path / "evidence.zip").write_bytes(content)
    verdict = verify(path)
    assert verdict.differences == []
    return verdict.total


def test_a_dispute_names_the_cause_and_both_files_say_the_same(own, tmp_path):
    call_command("load", str(CASES / "invoice-ignores-replacement"))
    run_jobs()
    claim = draft(own.owner, Invoice.objects.get(), statement="<b>Río</b> \x07 & co")
    made, printed = files(own.owner, claim), letter(own.owner, claim)
    for words in (
        "We dispute $4,166.67 of this charge",
        "replacement tag 0012346 is overlooked",
        "departs from B.4.a",
        "<b>Río</b> [U+0007] & co",
        "2025-06-10 13:45 PDT RIDGE",
        "Total $4,166.67 $0.00 $4,166.67",
        "100 MW from 13:00 PDT to 14:00 PDT",
        "BPAT_WINDCO_0012346_PGE 2025-06-10 13:00 PDT 2025-06-10 14:00 PDT 50 MW Replaces 0012345",
        "RIDGE, minute by minute",
    ):
        assert words in printed
    editable = docx.Document(io.BytesIO(made["docx"]))
    cells = [cell.text for table in editable.tables for row in table.rows for cell in row.cells]
    for text in (*(each.text for each in editable.paragraphs), *cells):
        assert "".join(text.split()) in printed.replace(" ", "")
    assert (len(editable.inline_shapes), claim.cents) == (1, 4166_67)
    assert verified_total(made["zip"], tmp_path) == 0


def test_what_was_drafted_does_not_change_with_the_records(own):
    billing.charge()
    invoice = enter(own.owner, "5000")
    claim = draft(own.owner, invoice)
    first = files(own.owner, claim)
    assess(meter=make.readings(("13:00", "13:15", 100)))
    assert "Today&#x27;s records give $3,000.00" in own.owner.client.get(claim.get_absolute_url()).text
    assert files(own.owner, claim) == first

    again = reverse("claim-redraft", args=[claim.pk])
    assert "Ada Moss" in own.owner.client.get(again).text
    post(own.owner, again)
    claim.refresh_from_db()
    assert "We dispute $2,000.00" in letter(own.owner, claim)
    sent = files(own.owner, send(own.owner, claim))
    assess(meter=make.readings(("13:15", "13:30", 100)))
    post(own.owner, again)
    assert (files(own.owner, claim), claim.events.count(), Claim.objects.get().cents) == (sent, 3, 2000_00)


def test_a_request_lists_the_intervals_and_marks_our_rulings(own):
    billing.charge()
    claim = draft(own.admin, enter(own.admin, "4700", invoice="T-77"), "data")
    printed = letter(own.admin, claim)
    for words in (
        "under section A.7",
        "Invoice T-77",
        "RIDGE 2025-06-10 13:00 PDT 2025-06-10 13:45 PDT",
        "$200.00 less",
    ):
        assert words in printed
    assert "The billing factor is true energy" in printed.partition("which are not BPA's words")[2]
    assert claim.cents is None


def test_a_month_with_no_order_is_not_computed_as_zero(own):
    assess(make.resource())
    invoice = enter(own.owner, "900")
    assert "Our figures give nothing to claim" in post(own.owner, form_of(invoice)).text
    claim = draft(own.owner, invoice, amount="900", statement="No order reached us.")
    printed = letter(own.owner, claim)
    assert ("cannot work out a charge" in printed, "$0.00" in printed) == (True, False)
    assert files(own.owner, claim).keys() == {"pdf", "docx"}


def test_bpas_own_data_is_quoted_against_it(own):
    billing.charge()
    invoice = enter(own.owner, "4600")
    theirs = SimpleUploadedFile("meter.csv", b"resource,start,mw,seconds\nRIDGE,2025-06-10T13:20-07:00,124,60\n")
    own.owner.client.post(reverse("invoice-supply", args=[invoice.pk]), {"file": theirs})
    printed = letter(own.owner, draft(own.owner, invoice))
    assert "in place of our own, we compute $4,600.00" in printed
    assert "124" in printed.partition("differs from our records")[2].partition("Total $100.00")[0]


def test_a_charge_is_disputed_against_its_bill_by_interval(own):
    charge = billing.charge()
    assert "This field is required" in post(own.owner, form_of(charge)).text
    assess(*(make.bill(at, 3000, cost) for at, cost in (("13:00", 1500), ("13:15", 1750), ("13:30", 1500))))
    assert 'value="4750.00"' in own.owner.client.get(form_of(charge)).text
    printed = letter(own.owner, draft(own.owner, charge, billed="4750"))
    assert "13:15 PDT RIDGE $1,750.00 $1,500.00 $250.00" in printed


def test_force_majeure_claims_the_intervals_within_it_and_quotes_chosen_notes(own):
    charge = billing.charge()
    chosen, _ = (
        notes.write(own.teammate.user, charge.resource.customer_id, "RIDGE", make.at("13:17"), text, make.NOW, uuid4())
        for text in ("Strike on the mast.", "A private remark.")
    )
    claim = draft(own.owner, charge, "force_majeure", **OUTAGE, notes=[f"{chosen.pk}-{chosen.number}"])
    printed = letter(own.owner, claim)
    for words in ("waive the charge of $3,000.00", "within 4 minutes", "notice was in time", "Strike on the mast."):
        assert words in printed
    assert ("A private remark" in printed, "A.4" in str(claim.cautions)) == (False, False)


def test_a_charges_form_starts_from_the_months_bill_and_warns_only_of_claims_for_money(own):
    url, invoice = form_of(billing.charge(), "force_majeure"), enter(own.owner, "5000", invoice_date="2025-07-05")
    draft(own.owner, invoice, "data")
    page = own.owner.client.get(url).text
    assert ('value="2025-07-05"' in page, "same money twice" in page) == (True, False)
    draft(own.owner, invoice)
    assert "same money twice" in own.owner.client.get(url).text


def test_a_late_notice_is_a_caution_and_is_not_called_timely(own):
    late = OUTAGE | {"told_at": "2025-06-10 13:26:01", "ended_at": "2025-06-10 13:30"}
    claim = draft(own.owner, billing.charge(), "force_majeure", **late)
    assert (claim.cents, "notice was in time" in letter(own.owner, claim)) == (1500_00, False)
    assert "had to be told by Jun 10, 2025, 13:26 PDT" in own.owner.client.get(claim.get_absolute_url()).text


def test_a_load_under_an_order_that_is_not_released_can_be_claimed_for(own, tmp_path):
    order = make.order("S1", "12:00", ("13:00", None, 100), kind="load_shed", channel="phone")
    assess(make.resource(kind="load"), order, meter=make.readings(("12:00", "13:30", 112)))
    for subject, kind, typed in ((standing()[0], "force_majeure", OUTAGE), (enter(own.owner, "3500"), "dispute", {})):
        claim = draft(own.owner, subject, kind, **typed)
        assert ("C.3" in letter(own.owner, claim), "no release" in str(claim.cautions)) == (True, True)
        assert verified_total(files(own.owner, claim)["zip"], tmp_path) == 3000


def test_a_form_that_is_wrong_says_why_and_stores_nothing(own):
    charge = billing.charge()
    bill, outage = form_of(enter(own.owner, "5000")), form_of(charge, "force_majeure")
    for url, typed, words in (
        (bill, {"amount": "5000.01"}, "At most $5,000.00"),
        (bill, {"amount": "501"}, "Our figures support $500.00"),
        (bill, {"amount": "0"}, "more than nothing"),
        (outage, OUTAGE | {"told_at": "2025-06-10 13:00"}, "before the event began"),
        (outage, OUTAGE | {"began_at": "2025-06-10 13:45", "told_at": "2025-06-10 14:00"}, "runs only until"),
        (form_of(charge, "data"), {"invoice_date": "2025-05-31"}, "from the start of June 2025"),
    ):
        assert words in post(own.owner, url, **typed).text
    store(meter=make.readings(("13:00", "13:15", 100)))
    assert "waiting to be assessed" in post(own.owner, bill).text
    assert not Claim.objects.exists()


def test_a_second_click_or_a_second_form_makes_no_second_claim(own):
    billing.charge()
    url = form_of(enter(own.owner, "5000"))
    assert post(own.owner, url, once="a").url == post(own.owner, url, once="a").url
    assert ("is already open on this" in post(own.teammate, url).text, Claim.objects.count()) == (True, 1)


@pytest.mark.parametrize(("most", "words"), [(90, "In whole, those episodes come to $6,000.00"), (60, "of 2")])
def test_the_evidence_says_where_it_holds_more_or_less_than_the_month(own, monkeypatch, tmp_path, most, words):
    monkeypatch.setattr(enclosures, "MOST_MINUTES", most)
    billing.charge()
    span = ("2025-05-31 23:45", "2025-06-01 00:00"), ("2025-06-01 00:00", "2025-06-01 00:15")
    order = make.order("L0", "2025-05-31 23:00", (span[0][0], span[1][1], 100))
    assess(order, meter=make.readings((*span[0], 106), (*span[1], 106)))
    claim = draft(own.owner, enter(own.owner, "6000"))
    assert (claim.month, claim.cents, words in letter(own.owner, claim)) == (date(2025, 6, 1), 750_00, True)
    assert verified_total(files(own.owner, claim)["zip"], tmp_path) == {90: 6000, 60: 4500}[most]


def test_every_section_that_the_rules_cite_has_its_words():
    for _, section in (*CITATIONS.values(), *DEPARTURES.values()):
        assert section.startswith(tuple(grounds.SECTIONS))
