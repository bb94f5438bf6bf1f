from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from ftc.claims import deadlines, reminders
from ftc.claims.models import File
from ftc.report import amounts, periods, queries, tables
from portal.audit.models import Entry
from portal.billing.statements.models import Statement
from tests.ftc.invoices.test_pages import enter
from tests.support import billing, make
from tests.support.claims import OUTAGE, draft, form_of, post, send, step, undo


def disputed(who):
    billing.charge()
    return draft(who, enter(who, "5000", invoice_date="2025-07-05"))


def reported(who):
    return [(str(a.amount), str(b.amount)) for a, b in amounts.claimed_and_recovered(who.user, [date(2025, 6, 1)])]


def plants_claims(who, **chosen):
    report = queries.report(who.user, periods.Period.named("2025-06", make.NOW), make.NOW, **chosen)
    totals = tables.totals(report, report.plants[0])
    return totals.claimed, totals.recovered


def due(claim):
    return [(each.due_date, each.source.partition(":")[0]) for each in deadlines.running(claim, make.NOW)]


def test_a_claim_is_followed_until_the_money_is_back(own):
    claim = disputed(own.owner)
    home = own.owner.client.get("/today/").text
    assert ("Send the claim by Sep 3, 2025" in home, "accounts for" in home, reported(own.owner)) == (True, False, [])
    send(own.owner, claim, amount="450")
    assert due(claim) == [(date(2025, 8, 9), "The setting CLAIM_REPLY_DAYS")]
    reply = SimpleUploadedFile("reply.txt", b"Under review")
    step(own.admin, claim, "replied", "2025-07-20", text="<i>Noted</i>", reference="B-9", attached=reply)
    step(own.owner, claim, "credited", "2025-08-01", amount="200")
    assert (claim.state, claim.reference, reported(own.owner)) == ("sent", "B-9", [("450.00", "200.00")])
    assert due(claim)[0][0] == date(2025, 8, 31)
    assert "more than the $450.00 claimed" in step(own.owner, claim, "credited", "2025-08-02", amount="250.01").text
    step(own.owner, claim, "credited", "2025-08-02", amount="250")
    assert (claim.state, due(claim)) == ("recovered", [])
    assert "&lt;i&gt;Noted" in own.owner.client.get(claim.get_absolute_url()).text
    assert (
        own.owner.client.get(reverse("claim-file", args=[claim.pk, File.objects.last().pk])).content == b"Under review"
    )
    assert "$450.00 is claimed, and $450.00 is recovered" in own.owner.client.get("/report/?period=2025-06").text
    (listed,) = own.owner.api.get("/api/v1/claims/").json()["results"]
    assert (listed["claimed"], listed["recovered"], listed["sent_date"]) == ("450.00", "450.00", "2025-07-10")


def test_a_plants_share_of_its_companys_claim_is_not_shown_as_zero(own):
    claim = disputed(own.owner)
    assert (claim.plant, plants_claims(own.owner)) == ("", (0, 0))
    send(own.owner, claim)
    assert plants_claims(own.owner) == plants_claims(own.owner, resource="RIDGE") == (None, None)


def test_a_mistake_is_corrected_or_undone_and_stays_in_the_thread(own):
    claim = send(own.owner, disputed(own.owner), reference="wrong")
    for day, words in (("2025-07-09", "before the claim was sent"), ("2099-01-01", "has not come yet")):
        assert words in step(own.owner, claim, "credited", day, amount="1").text
    step(own.owner, claim, "credited", amount="500")
    assert "Undo the later entry first" in undo(own.owner, claim, "sent").text
    step(own.owner, claim, "corrected", "2025-07-08", amount="600", reference="")
    assert (claim.state, claim.sent_date, claim.reference, claim.left_cents) == ("sent", date(2025, 7, 8), "", 100_00)
    for name in ("credited", "credited", "corrected"):  # the second is a second click
        undo(own.owner, claim, name)
    step(own.owner, claim, "withdrawn")
    assert (reported(own.owner), "accounts for" in own.owner.client.get("/today/").text) == ([], True)
    undo(own.owner, claim, "withdrawn")
    assert (claim.reference, reported(own.owner)) == ("wrong", [("500.00", "0.00")])
    undo(own.owner, claim, "sent")
    assert (claim.state, claim.sent_date, undo(own.owner, claim, "drafted").status_code) == ("draft", None, 400)
    assert claim.events.count() == Entry.objects.filter(action__startswith="claim.").count() == 9


def test_the_practices_own_deadlines_cite_it(own):
    charge = billing.charge()
    request = draft(own.owner, charge, "data")
    assert [(day, source[:11]) for day, source in due(request)] == [(date(2026, 6, 1), "Section A.7")]
    step(own.owner, send(own.owner, request), "decided", text="The data is attached.")
    assert (request.state, reported(own.owner)) == ("closed", [])
    claim = send(own.owner, draft(own.owner, charge, "force_majeure", **OUTAGE))
    step(own.owner, claim, "asked", "2025-10-20", text="The crew's log.")
    assert [(day, source[:11]) for day, source in due(claim)] == [(date(2025, 11, 19), "Section A.5")]
    step(own.owner, claim, "documented", "2025-10-25")
    assert due(claim) == [(date(2025, 11, 24), "The setting CLAIM_REPLY_DAYS")]


def test_each_reminder_is_sent_once_by_the_pacific_day(own, settings):
    settings.CLAIM_REPLY_DAYS = 3
    send(own.owner, disputed(own.owner), day="2025-10-30")  # the last day has 25 hours
    billing.emails()
    for at, ending in (
        ("2025-10-31 00:00", "2 days left"),
        ("2025-11-01 23:59", None),
        ("2025-11-02 00:00", "last day"),
        ("2025-11-02 23:59", None),
        ("2025-11-03 00:00", "1 day overdue"),
        ("2025-12-01 00:00", None),
    ):
        reminders.send_due(make.at(at))
        sent = sorted((each.to[0].partition("@")[0], each.subject.partition(": ")[2]) for each in billing.emails())
        assert sent == [(name, ending) for name in ("admin", "owner", "teammate") if ending], at


def test_on_one_portal_a_dispute_of_a_bill_reaches_staff_with_no_statement(people):
    claim = disputed(people.owner)
    page, first = claim.get_absolute_url(), File.objects.first()
    post(people.owner, reverse("claim-redraft", args=[claim.pk]), statement="A better draft.")
    reminders.send_due(make.at("2025-09-03 12:00"))
    assert (people.staff.client.get(page).status_code, billing.readers()) == (404, ["owner", "teammate"])
    assert "500.00" not in str(list(Entry.objects.filter(action="claim.drafted").values()))
    step(people.owner, claim, "sent", text="Please look.")
    assert (billing.readers(), "1 open dispute starts" in people.staff.client.get("/disputes/").text) == (
        ["staff"],
        True,
    )
    assert people.staff.client.get(reverse("claim-file", args=[claim.pk, first.pk])).status_code == 404
    for who, name in ((people.owner, "decided"), (people.staff, "withdrawn"), (people.owner, "note")):
        assert "That cannot be done now" in step(who, claim, name, text="Mine.").text
    assert undo(people.owner, claim, "sent").status_code == 400
    step(people.staff, claim, "decided", text="Agreed.")
    assert billing.readers() == ["owner", "teammate"]
    step(people.owner, claim, "credited", claim.sent_date, amount="500")
    assert (claim.state, Statement.objects.count()) == ("recovered", 0)


@pytest.mark.parametrize("kind", ["data", "force_majeure", "other"])
def test_the_operators_portal_drafts_only_disputes(people, kind):
    assert people.owner.client.get(form_of(billing.charge(), kind)).status_code == 404
