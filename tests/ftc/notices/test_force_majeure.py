import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal
from types import SimpleNamespace

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.test import Client
from django.utils import timezone

from ftc.notices import claims, grants
from ftc.notices.models import Claim, Document, Entry
from portal.audit import models as audit
from portal.billing.approvals.models import Request
from portal.core import clock
from portal.records import transfers
from portal.records.models import Order, Resource, Waiver
from portal.records.voiding import operations as voiding
from tests.support import approvals, billing, make, notes
from tests.support.notices import post, reminded, send
from tests.support.portal import assess, issue, run_jobs, standing

A, B = (clock.down(make.at(text)) for text in ("13:00", "13:15"))
CLAIM = {"order": "L1", "event_at": "2025-06-10 12:55", "notified_at": "2025-06-10 13:05", "account": "<b>Ice</b>"}
DECISION = {"notified_at": "2025-06-10 13:05", "best_efforts": "yes", "reason": "The log agrees."}


def claim(people, expect=302, **changes):
    response = post(people.owner, f"/charges/{standing()[0].pk}/force-majeure/", "notify", expect, **CLAIM | changes)
    return response.url if expect == 302 else response


@pytest.fixture
def url(people):
    billing.issued(people)
    made = claim(people)
    billing.emails()
    return made


@pytest.fixture
def second(people):
    client = Client()
    client.force_login(billing.second_staff())
    return SimpleNamespace(client=client)


def test_staff_see_only_the_notes_that_are_attached_and_as_they_were_then(people):
    billing.issued(people)
    called, later, _ = (notes.write(people.teammate, text, "2025-06-10 13:05") for text in ("CALLED", "LATER", "KEPT"))
    notes.write(people.teammate, "FAR", "2025-06-20 13:05")
    new = f"/charges/{standing()[0].pk}/force-majeure/"
    assert ["KEPT" in each.client.get(new).text for each in (people.owner, people.staff)] == [True, False]
    assert "FAR" not in people.owner.client.get(new).text
    send(people.staff, new, "notify", 400, **CLAIM, notes=f"{called.pk}-1")
    notes.correct(people.owner, called, "CALLED Pat")
    assert "has since been corrected" in claim(people, 400, notes=f"{called.pk}-1").text

    url = claim(people, notes=f"{called.pk}-2")
    called.refresh_from_db()
    notes.correct(people.owner, called, "CHANGED")
    post(people.owner, url, "send", message="One more", notes=f"{later.pk}-1")
    page = people.staff.client.get(url).text
    assert "13:00 PDT: CALLED Pat (written by teammate, Jul 1, 2025, 12:00 PDT; corrected by owner" in page
    rest = [*(each.body for each in billing.emails()), *map(str, audit.Entry.objects.values())]
    for text in (page, " ".join(rest)):
        assert [word in text for word in ("LATER", "KEPT", "CHANGED")] == [True, False, False]
    assert f'attached to <a href="{url}">' in people.owner.client.get(called.get_absolute_url()).text


def test_a_claim_goes_from_notice_through_documents_to_a_waiver_and_a_credit(people, url):
    assert "&lt;b&gt;Ice" in people.staff.client.get(url).text
    post(people.staff, url, "request", wanted="The outage report")
    assert billing.readers() == ["owner", "teammate"]
    assert "by July 31, 2025" in people.owner.client.get(url).text
    post(people.teammate, url, "send", message="Here", documents=SimpleUploadedFile("x.html", b"<script>"))
    assert billing.readers() == ["staff"]
    file = people.staff.client.get(f"/notices/documents/{Document.objects.get().pk}/")
    assert (file.content, file["Content-Type"]) == (b"<script>", "application/octet-stream")
    assert file["Content-Disposition"].startswith("attachment")

    post(people.staff, url, "decide", outcome="grant", share="33.3333", intervals=[A, B], **DECISION)
    (letter, _) = billing.emails()
    assert "33.3333% is waived for 2025-06-10 13:00 PDT to 2025-06-10 13:30 PDT: $1,000.00." in letter.body
    assert [each.total for each in standing()[0].versions.order_by("number")] == [4500, 3500]
    issue(people.staff.user)
    assert billing.net(people) == 350_000
    steps = audit.Entry.objects.filter(action__startswith="force_majeure").order_by("pk")
    assert [each.action.split(".")[1] for each in steps] == [
        "claimed",
        "documents_requested",
        "documents_sent",
        "granted",
    ]
    assert "Force majeure" in people.owner.client.get(f"/charges/{standing()[0].pk}/").text


@pytest.mark.parametrize(("logged", "words"), [("13:05", "and was timely"), ("13:05:01", "claim had it, and was late")])
def test_dispatchs_own_log_decides_whether_the_notice_was_timely(people, url, logged, words):
    post(people.staff, url, "decide", outcome="deny", **DECISION | {"notified_at": f"2025-06-10 {logged}"})
    assert words in people.owner.client.get(url).text
    assert (Claim.objects.get().state, Waiver.objects.count()) == ("denied", 0)
    assert billing.dispute(people).is_open


def test_a_corrected_order_moves_the_deadline_of_an_open_claim(people):
    billing.charge()
    url = claim(people, notified_at="2025-06-10 13:15")
    assert not people.staff.client.get(url).context["claim"].timely
    assess(make.order("L1", "13:08", ("13:00", "13:45", 100)))
    assert people.staff.client.get(url).context["claim"].timely


def grant(people, url, share="100", intervals=(0,)):
    """Send a grant and confirm its effect. Return its request."""
    response = send(people.staff, url, "decide", outcome="grant", share=share, intervals=intervals, **DECISION)
    return approvals.confirm(people.staff.client, response)


def letter():
    return Entry.objects.get(title="Claim granted").text


def test_a_grant_shows_its_effect_first_and_can_be_discarded(people, url):
    response = send(people.staff, url, "decide", outcome="grant", share="50", intervals=[A], **DECISION)
    assert "lowers charges by $750.00" in people.staff.client.get(response.url).text
    assert (Claim.objects.get().is_open, Waiver.objects.count(), billing.readers()) == (True, 0, [])
    approvals.act(people.staff.client, Request.objects.get(), "withdraw")
    assert grant(people, url, "10", [A]).is_done


def test_a_large_grant_needs_a_second_approver_and_is_unseen_until_then(people, url, second):
    first = grant(people, url)
    assert billing.readers() == ["second"]
    for page in (url, "/notices/"):
        assert ("second" in people.staff.client.get(page).text, "second" in people.owner.client.get(page).text) == (
            True,
            False,
        )
    assert approvals.act(people.staff.client, first, "approve").status_code == 409
    approvals.act(second.client, first, "reject", why="Check the log again.")
    approvals.act(people.staff.client, grant(people, url), "withdraw")
    last = grant(people, url)
    assert approvals.act(second.client, first, "approve").status_code == 409
    assert not Waiver.objects.exists()
    approvals.act(second.client, last, "approve")
    assert standing()[0].current.total == 0
    page = people.owner.client.get(url).text
    assert ("Proposed by staff and approved by second." in page, "Check the log again" in page) == (True, False)


def test_a_second_grant_never_erases_one_that_waits(people, url, second):
    other = send(second, url, "decide", outcome="grant", share="10", intervals=[A], **DECISION)
    first = grant(people, url)
    assert "A grant is waiting" in approvals.confirm(second.client, other).note
    send(second, url, "decide", 409, outcome="deny", **DECISION)
    assert approvals.approve(second.client) == [first]
    assert standing()[0].current.total == 0


def test_a_waiting_grant_ends_when_the_customer_withdraws_the_claim(people, url):
    asked = grant(people, url)
    post(people.owner, url, "withdraw")
    asked.refresh_from_db()
    assert (asked.state, Claim.objects.get().proposal) == ("outdated", None)


def test_a_grant_is_not_approved_for_more_than_was_seen(people, url, second):
    asked = grant(people, url, intervals=[A])
    billing.correct(("13:00", "13:01", 200))
    with pytest.raises(ValidationError, match="has changed"):
        claims.approve(billing.second_staff(), Claim.objects.get(), str(asked.pk), timezone.now())
    assert "have changed" in approvals.act(second.client, asked, "approve").text
    assert not Waiver.objects.exists()


def test_small_grants_count_together(people, url):
    assert grant(people, url, "50", [A]).is_done
    assert grant(people, claim(people), "50", [B]).is_waiting
    assert (Waiver.objects.count(), Claim.objects.latest("pk").proposal["amount"]) == (1, "750.00")


def test_the_released_functions_go_through_the_approval_rule(people, url):
    made, staff, other, now = Claim.objects.get(), people.staff.user, billing.second_staff(), timezone.now()
    decision = claims.Decision("The log agrees.", made.notified_at, True, [A, B])
    assert (claims.worth(made, decision), "$3,000.00" in grants.letter(made, decision)) == (3000, True)
    for user, outcome in ((other, "rejected"), (staff, "withdrawn")):
        claims.decide(staff, made, decision, now)
        old = made.proposal["id"]
        claims.send_back(user, made, "Not yet.", now)
        assert Request.objects.get(pk=old).state == outcome
    claims.decide(staff, made, decision, now)
    with pytest.raises(ValidationError, match="no longer waiting"):
        claims.approve(other, made, old, now)
    with pytest.raises(ValidationError, match="someone else"):
        claims.approve(staff, made, made.proposal["id"], now)
    claims.approve(other, made, made.proposal["id"], now)
    assert (made.state, made.proposal, standing()[0].current.total) == ("granted", None, 1500)


@pytest.mark.django_db(transaction=True)
def test_a_grant_that_an_earlier_release_left_waiting_is_carried_over(people, url, second):
    billing.decide(people, billing.dispute(people, [billing.A]), "adjusted", 40_000)
    stored = {"reason": "The log agrees.", "notified_at": "2025-06-10T20:05:00+00:00", "best_efforts": True}
    stored |= {"intervals": [A], "share": "1", "id": "f" * 32, "by": people.staff.user.pk, "by_name": "staff"}
    earlier = MigrationExecutor(connection).migrate([("notices", "0001_initial")])
    try:
        earlier.apps.get_model("notices", "Claim").objects.update(proposal=stored | {"amount": "1500.00"})
    finally:
        call_command("migrate", "notices", verbosity=0)
    assert "staff proposes: The log agrees." in second.client.get(url).text
    asked = Claim.objects.get().waiting_grant
    assert "have changed" in approvals.act(second.client, asked, "approve").text, "its effect is shown first"
    approvals.act(second.client, asked, "approve")
    assert ("13:15 PDT: $1,100.00." in letter(), "Proposed by staff" in letter()) == (True, True)


def test_a_claim_says_when_its_waiver_has_been_voided(people, url):
    assess(make.waiver("13:30", "13:45", "0.1"))
    grant(people, url, "10", [A])
    assert "no longer applies" not in people.owner.client.get(url).text
    voiding.void_record(Waiver.objects.latest("pk"), people.staff.user, "Granted in error.", timezone.now())
    assert "no longer applies in full" in people.owner.client.get(url).text


def test_a_claim_whose_order_is_voided_can_be_denied_and_not_granted(people, url):
    grant(people, url)
    voiding.void_record(Order.objects.get(), people.staff.user, "It was never given.", timezone.now())
    assert "nothing to waive" in approvals.approve()[0].note
    post(people.staff, url, "decide", outcome="deny", **DECISION)
    assert "now $0.00" in people.owner.client.get(url).text


def credit_400(people):
    billing.decide(people, billing.dispute(people, [billing.A]), "adjusted", 40_000)


def credit_all(people):
    billing.decide(people, billing.dispute(people), "waived")


def waive(start, stop, share):
    def earlier(people):
        assess(make.waiver(start, stop, share))
        approvals.approve()
        issue(people.staff.user)

    return earlier


@pytest.mark.parametrize(
    ("earlier", "share", "dollars"),
    [
        (credit_400, "100", 1100),
        (credit_400, "50", 350),
        (credit_400, "10", 0),
        (credit_all, "100", 0),
        (waive("13:00", "13:15", "0.2"), "50", 450),
        (waive("13:00", "13:15", "0.5"), "20", 0),
        (waive("13:10", "13:20", "1"), "50", 500),
        (waive("13:00", "13:45", "0.2"), "100", 1200),
    ],
)
def test_a_grant_states_the_sum_that_is_really_credited(people, url, earlier, share, dollars):
    earlier(people)
    before = billing.net(people)
    post(people.staff, url, "decide", outcome="grant", share=share, intervals=[A], **DECISION)
    issue(people.staff.user, timezone.now())
    assert before - billing.net(people) == dollars * 100
    assert f"13:15 PDT: ${dollars:,}.00. That leaves out what earlier waivers and decisions" in letter()


def test_a_grant_states_the_credit_when_a_debit_was_never_issued(people, url):
    billing.correct(("13:00", "13:05", 124))  # $500 more
    grant(people, url, intervals=[A])
    approvals.approve()
    assert all(words in letter() for words in (": $2,000.00.", "a credit of $1,500.00 follows"))
    assert [each.cents for each in issue(people.staff.user, timezone.now())] == [-150_000]


def test_staff_choose_intervals_by_what_is_still_owed_for_them(people, url):
    credit_400(people)
    assert "13:00 PDT, $1,100.00 after the decision on" in people.staff.client.get(url).text
    assert "now $4,100.00, after any waivers and decisions" in people.owner.client.get(url).text


def test_a_grant_after_a_sale_never_takes_back_the_sellers_larger_waiver(people, url):
    assess(make.waiver("13:00", "13:15", "0.5"))
    transfers.transfer("RIDGE", people.outsider.user.customer, date(2025, 6, 20), "a test", "Sold", timezone.now())
    post(people.staff, url, "decide", outcome="grant", share="10", intervals=[A], **DECISION)
    assert (Waiver.objects.get().millionths, Claim.objects.get().state) == (500_000, "granted")


def test_a_customer_hears_no_more_of_a_claim_whose_charge_has_moved_away(people, url):
    post(people.staff, url, "request", wanted="The outage report")
    Resource.objects.filter(name="RIDGE").update(customer=people.outsider.user.customer)
    billing.emails()
    assert reminded("2025-07-31 12:00") == []
    post(people.staff, url, "decide", outcome="grant", share="10", intervals=[A], **DECISION)
    assert (Claim.objects.get().state, billing.readers()) == ("granted", [])


def test_a_grant_never_takes_back_a_larger_waiver(people, url):
    assess(make.waiver("13:00", "13:15"))
    post(people.staff, url, "decide", outcome="grant", share="10", intervals=[A], **DECISION)
    run_jobs()
    assert standing()[0].current.total == 3000


def test_documents_are_due_on_day_30_with_one_reminder_at_each_stage(people, url, travel):
    post(people.staff, url, "request", wanted="The outage report")
    billing.emails()
    customer = ["owner", "teammate"]
    days = ["07-23 23:59", "07-24 00:00", "07-30 12:00", "07-31 23:59", "08-01 00:00", "08-20 12:00"]
    assert [reminded(f"2025-{day}") for day in days] == [[], customer, [], customer, ["owner", "staff", "teammate"], []]
    for moment, overdue in (("2025-07-31 23:59", 0), ("2025-08-01 00:00", 1)):
        travel(moment)
        assert len(people.staff.client.get("/notices/?overdue=on").context["deadlines"]) == overdue
    assert people.outsider.client.get("/notices/").context["deadlines"] == []
    post(people.owner, url, "send", message="Sorry")
    assert Entry.objects.last().title == "Documents sent 1 day late"
    assert people.staff.client.get("/notices/").context["deadlines"] == []


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"notified_at": "2025-07-02 12:00"}, "future"),
        ({"event_at": "2025-07-02 12:00"}, "The event, at 2025-07-02 12:00:00 PDT, is in the future"),
        ({"notified_at": "2024-06-10 13:05"}, "2024-06-10 13:05:00 PDT, is before the event began"),
        ({"notified_at": "2025-06-10 12:54:59"}, "is before the event began"),
        ({"event_at": "2024-06-10 12:55", "notified_at": "2024-06-10 13:05"}, "more than 30 days before"),
        ({"event_at": "2025-06-10 13:45", "notified_at": "2025-06-10 13:50"}, "after this episode had ended"),
        ({"order": "L2"}, "valid choice"),
        ({"account": ""}, "required"),
        ({"documents": SimpleUploadedFile("big", b"x" * (10 * 2**20 + 1))}, "larger than 10 MB"),
    ],
)
def test_a_bad_claim_is_refused(people, changes, cause):
    billing.charge()
    assert cause in claim(people, 400, **changes).text
    assert not Claim.objects.exists()


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"outcome": "grant", "share": "100"}, "must name an interval"),
        ({"outcome": "grant", "share": "0", "intervals": [A]}, "more than nothing"),
        ({"outcome": "grant", "share": "100.01", "intervals": [A]}, "less than or equal to 100"),
        ({"outcome": "grant", "share": "100", "intervals": [A - 15]}, "valid choice"),
        ({"outcome": "deny", "intervals": [A]}, "A denial waives nothing"),
    ],
)
def test_a_bad_decision_is_refused(people, url, fields, cause):
    assert cause in post(people.staff, url, "decide", 400, **DECISION | fields).text
    assert Claim.objects.get().is_open


@pytest.mark.parametrize(("logged", "cause"), [("2024-06-10", "before the event began"), ("2025-07-10", "future")])
def test_a_decision_cannot_date_the_notice_impossibly(people, url, logged, cause):
    assert (
        cause
        in post(people.staff, url, "decide", 400, outcome="deny", **DECISION | {"notified_at": f"{logged} 13:05"}).text
    )
    assert Claim.objects.get().is_open


def test_a_stored_notice_from_before_its_event_is_not_timely_and_shows_its_year(people, url):
    Claim.objects.update(notified_at=make.at("2024-06-10 13:05"))
    page = people.owner.client.get(url).text
    assert ("dated before its event" in page, "Jun 10, 2024, 13:05" in page) == (True, True)
    assert people.owner.api.get("/api/v1/notices/").json()["results"][0]["claim"]["timely"] is False


def test_each_side_has_only_its_own_steps_and_an_ended_claim_has_none(people, url):
    post(people.owner, url, "decide", 409, outcome="grant", share="10", intervals=[A], **DECISION)
    post(people.staff, url, "withdraw", 409)
    assert "open claim already" in claim(people, 400).text
    post(people.owner, url, "withdraw")
    post(people.staff, url, "decide", 409, outcome="deny", **DECISION)
    assert (Claim.objects.get().state, Waiver.objects.count()) == ("withdrawn", 0)


def test_a_double_click_claims_once(people):
    billing.charge()
    once = uuid.uuid4()
    assert claim(people, once=once) == claim(people, once=once)
    assert (Claim.objects.count(), billing.readers()) == (1, ["staff"])


@pytest.mark.django_db(transaction=True)
def test_two_people_cannot_both_decide(people, url):
    def decide(intervals):
        decision = claims.Decision("Why", make.at("13:05"), True, intervals, Decimal("0.1"))
        try:
            return claims.decide(people.staff.user, copies.pop(), decision, make.NOW)
        except ValidationError as error:
            return error.message
        finally:
            connection.close()

    copies = [Claim.objects.get(), Claim.objects.get()]
    with ThreadPoolExecutor(2) as pool:
        assert set(pool.map(decide, ([A], []))) == {None, "This claim is no longer open."}
    assert Waiver.objects.count() == (Claim.objects.get().state == "granted")
