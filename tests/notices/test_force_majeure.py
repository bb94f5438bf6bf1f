import uuid
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from types import SimpleNamespace

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client

from ftc.notices import claims
from ftc.notices.models import Claim, Document, Entry
from portal.audit import models as audit
from portal.core import clock
from portal.records.models import Waiver
from tests.support import billing, make
from tests.support.notices import post, reminded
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


def test_a_large_grant_needs_a_second_approver_and_is_unseen_until_then(people, url, second):
    grant = {"outcome": "grant", "share": "100", "intervals": [0], **DECISION}
    post(people.staff, url, "decide", **grant)
    assert billing.readers() == ["second", "staff"]
    assert not any("approver" in people.owner.client.get(page).text for page in (url, "/notices/"))
    first = Claim.objects.get().proposal["id"]
    post(people.staff, url, "approve", 409, seen=first)
    post(second, url, "send-back", reason="Check the log again.")
    post(people.staff, url, "decide", **grant)
    assert "no longer waiting" in post(second, url, "approve", 400, seen=first).text
    assert not Waiver.objects.exists()
    post(second, url, "approve", seen=Claim.objects.get().proposal["id"])
    run_jobs()
    assert standing()[0].current.total == 0
    assert "Check the log again" not in people.owner.client.get(url).text


def test_a_grant_is_not_approved_for_more_than_was_proposed(people, url, second):
    post(people.staff, url, "decide", outcome="grant", share="100", intervals=[A], **DECISION)
    billing.correct(("13:00", "13:01", 200))
    assert "has changed" in post(second, url, "approve", 400, seen=Claim.objects.get().proposal["id"]).text


def test_small_grants_count_together_even_before_a_worker_has_run(people, url):
    post(people.staff, url, "decide", outcome="grant", share="50", intervals=[A], **DECISION)
    post(people.staff, claim(people), "decide", outcome="grant", share="50", intervals=[B], **DECISION)
    assert (Waiver.objects.count(), Claim.objects.latest("pk").proposal["amount"]) == (1, "750.00")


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
