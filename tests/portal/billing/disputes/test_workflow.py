from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from portal.audit.models import Entry
from portal.billing import attachments
from portal.billing.attachments import Upload
from portal.billing.disputes import deadlines, operations, standing
from portal.billing.disputes.models import Attachment, Dispute, Event, Step
from portal.billing.statements.operations import RefusedError
from portal.core import facts
from portal.records import operations as records
from tests.support import billing, make
from tests.support.billing import A, B, C, act, later
from tests.support.portal import assess, issue

FORM = {"once": "1", "parts": [A, B], "ground": "meter", "text": "Our <b>meter</b> disagrees."}


@pytest.fixture
def charge(people):
    made = billing.issued(people)
    billing.emails()
    return made


def post(people, charge, **changes):
    return people.owner.client.post(f"/disputes/new/ftc/{charge.pk}/", FORM | changes)


def upload(name="log.txt", content=b"13:00 112 MW"):
    return SimpleUploadedFile(name, content, "text/html")


def test_a_double_click_files_once(people, charge):
    first, second = (post(people, charge, amount="$1,250.5", attached=[upload()]) for _ in range(2))
    filed = Dispute.objects.get()
    assert first.url == second.url == filed.get_absolute_url()
    assert (filed.keys, filed.cents, filed.state, Attachment.objects.count()) == ([A, B], 125_050, "submitted", 1)
    assert billing.readers() == ["staff"]
    assert "Our &lt;b&gt;meter" in people.staff.client.get(first.url).text


def test_a_form_that_is_edited_and_sent_again_is_not_dropped(people, charge):
    url = billing.dispute(people).get_absolute_url()
    for text in ("One", "One", "Two"):
        people.owner.client.post(url, {"once": "same", "action": "message", "text": text})
    assert list(Event.objects.filter(step="message").values_list("text", flat=True)) == ["One", "Two"]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"parts": []}, "Choose at least one interval"),
        ({"parts": [A, "2025-06-10T23:00Z"]}, "among those that stand billed"),
        ({"amount": "3000.01"}, "from $0.01 to $3,000.00"),
        ({"amount": "0"}, "from $0.01"),
        *(
            ({"amount": text}, "Enter dollars and cents")
            for text in ("-5", "1e3", "NaN", "1.005", "1,50", "$", "9" * 40)
        ),
        ({"ground": "whim"}, "valid choice"),
        ({"once": ""}, "load the page again"),
        ({"attached": [upload(content=b"")]}, "log.txt is empty"),
        ({"attached": [upload() for _ in range(6)]}, "at most 5 files"),
        ({"attached": [upload(content=bytes(attachments.FILE_BYTES + 1))]}, "larger than 10 MB"),
    ],
)
def test_a_bad_filing_says_why_keeps_the_text_and_stores_nothing(people, charge, changes, cause):
    page = post(people, charge, **changes)
    assert (page.status_code, Dispute.objects.count(), billing.emails()) == (400, 0, [])
    assert cause in page.text
    assert "Our &lt;b&gt;meter&lt;/b&gt; disagrees." in page.text


def test_a_huge_upload_is_refused_unread_and_a_dispute_has_a_total_limit(people, charge, monkeypatch):
    url = f"/disputes/new/ftc/{charge.pk}/"
    assert people.owner.client.post(url, FORM, CONTENT_LENGTH=str(60 << 20)).status_code == 413
    monkeypatch.setattr(attachments, "DISPUTE_BYTES", 10)
    filed = billing.dispute(people, files=[Upload("a", b"123456")])
    act(people.staff, filed, Step.NOTE, files=[Upload("b", b"123456")])
    with pytest.raises(RefusedError, match="over the limit"):
        act(people.owner, filed, Step.MESSAGE, files=[Upload("c", b"12345")])


def test_an_attachment_is_only_ever_a_logged_download_of_the_bytes_that_were_sent(people, charge, settings):
    content = b"<script>alert(1)</script>"
    filed = billing.dispute(people, files=[Upload('..\\../R\u00edo "1"\u202e\r\n.html', content)])
    stored = Attachment.objects.get()
    url = f"{filed.get_absolute_url()}attachments/{stored.pk}/"
    sent = people.staff.client.get(url)
    assert (sent.content, sent["Content-Type"], sent["X-Content-Type-Options"]) == (
        content,
        "application/octet-stream",
        "nosniff",
    )
    assert sent["Content-Disposition"] == "attachment; filename*=utf-8''R%C3%ADo%20%221%22.html"
    assert Entry.objects.get(action="file.downloaded").after == {"sha256": stored.sha256}
    (settings.HOME / "attachments" / stored.sha256).write_bytes(b"other")
    assert people.staff.client.get(url).status_code == 503


def test_only_what_is_issued_can_be_disputed_and_each_interval_in_one_dispute_at_a_time(people):
    charge = billing.charge()
    assert post(people, charge).status_code == 404
    issue(people.staff.user)
    first = billing.dispute(people, [A, B])
    with pytest.raises(RefusedError, match=f"already in Dispute {first.number}"):
        billing.dispute(people, [B, C])
    billing.dispute(people, [C])
    act(people.owner, first, Step.WITHDRAWN, "")
    assert billing.dispute(people, [B]).sequence == 3


def test_each_step_sets_the_state_and_deadline_and_emails_the_other_side(people, charge):
    billing.second_staff()
    filed = billing.dispute(people)  # on June 30, Pacific
    assert (filed.due_date, billing.readers()) == (date(2025, 7, 30), ["second", "staff"])
    customer = ["owner", "teammate"]
    for person, step, day, state, due, readers in [
        (people.staff, Step.REVIEW_STARTED, 1, "under_review", date(2025, 7, 30), customer),
        (people.staff, Step.NOTE, 2, "under_review", date(2025, 7, 30), []),
        (people.staff, Step.ASKED, 10, "information_requested", date(2025, 8, 9), customer),
        (people.owner, Step.MESSAGE, 11, "information_requested", date(2025, 8, 9), ["staff"]),
        (people.teammate, Step.ANSWERED, 15, "under_review", date(2025, 8, 4), ["staff"]),
        (people.staff, Step.DECIDED, 16, "decided", date(2025, 8, 15), customer),
        (people.owner, Step.ESCALATED, 46, "escalated", None, ["staff"]),
        (people.staff, Step.CLOSED, 90, "closed", None, customer),
    ]:
        if step == Step.DECIDED:
            billing.decide(people, filed, "upheld", now=later(day))
        else:
            act(person, filed, step, now=later(day))
        assert (filed.state, filed.due_date, billing.readers()) == (state, due, readers), step
    entry = Entry.objects.get(action="dispute.escalated")
    assert (entry.who, entry.why, entry.before["state"], entry.after["state"]) == (
        "owner",
        "Some words.",
        "Decided",
        "Escalated",
    )
    page = people.owner.client.post(filed.get_absolute_url(), {"once": "1", "action": "message", "text": "Too late"})
    assert (page.status_code, "Too late" in page.text) == (400, True)


def test_a_customers_words_are_quoted_in_plain_text_email(people, charge):
    filed = billing.dispute(people)
    billing.emails()
    act(people.owner, filed, Step.MESSAGE, "<i>Hello</i>\nBcc: someone@example.test")
    (sent,) = billing.emails()
    assert (sent.recipients(), sent.content_subtype) == (["staff@example.test"], "plain")
    assert "> <i>Hello</i>\n> Bcc: someone" in sent.body


def test_a_missed_deadline_is_emailed_once_and_lets_the_customer_escalate(people, charge):
    filed = billing.dispute(people)
    billing.emails()
    deadlines.sweep(make.at("2025-07-30 23:59"))
    with pytest.raises(RefusedError):
        act(people.owner, filed, Step.ESCALATED, now=make.at("2025-07-30 23:59"))
    assert billing.readers() == []
    for _ in range(2):
        deadlines.sweep(make.at("2025-07-31 00:00"))
    assert billing.readers() == ["staff"]
    act(people.owner, filed, Step.ESCALATED, now=make.at("2025-07-31 00:00"))


def test_staff_can_close_a_dispute_only_once_its_answer_is_overdue(people, charge):
    filed = billing.dispute(people)
    act(people.staff, filed, Step.ASKED)
    with pytest.raises(RefusedError):
        act(people.staff, filed, Step.CLOSED, now=later(30))
    act(people.staff, filed, Step.CLOSED, now=later(31))
    assert filed.state == "closed"


def test_a_decided_dispute_stays_open_until_it_can_no_longer_be_escalated(people, charge):
    def is_open():
        return standing.of("ftc", charge.pk, people.owner.user.customer_id).dispute_open

    assert not is_open()
    filed = billing.dispute(people)
    billing.decide(people, filed, "upheld")
    deadlines.sweep(later(30))
    assert is_open()
    with pytest.raises(RefusedError):
        act(people.owner, filed, Step.ESCALATED, now=later(31))
    deadlines.sweep(later(31))
    assert (is_open(), Entry.objects.get(action="dispute.closed").who) == (False, "the clock")


def test_the_queue_is_by_deadline_and_filters_by_owner(people, charge):
    late, early = billing.dispute(people, [A], now=later(5)), billing.dispute(people, [B])
    ended = billing.dispute(people, [C])
    act(people.owner, ended, Step.WITHDRAWN)
    billing.emails()
    second = billing.second_staff()
    people.staff.client.post(late.get_absolute_url(), {"action": "assign", "owner": second.pk})
    assert billing.readers() == ["second"]
    with pytest.raises(RefusedError):
        operations.assign(people.staff.user, late, people.owner.user, make.NOW)
    for query, found in {
        "": [early, late],
        "owner=none": [early],
        f"owner={second.pk}": [late],
        "state=all": [early, late, ended],
    }.items():
        assert list(people.staff.client.get(f"/disputes/?{query}").context["page"]) == found


def test_the_review_page_has_the_chart_as_billed_and_a_timeline(people, charge):
    cut = make.curtailment("C1", "12:30", ("13:00", "13:45", 100))
    assess(make.tag(make.step("10:00", "20:00", 150, "09:00")), cut)
    issue(people.staff.user)
    filed = billing.dispute(people, [B])
    acks = [
        facts.Ack("RIDGE", make.at(at), level1=on) for at, on in (("13:01", False), ("13:02", True), ("13:03", True))
    ]
    records.store(facts.Dataset(acks=acks), "a test", make.NOW)
    billing.correct(("13:20", "13:21", 77))
    shown = people.staff.client.get(filed.get_absolute_url()).context["panel"].context
    power = next(trace for trace in shown["figure"]["data"] if trace["name"] == "Generation")
    band = next(shape for shape in shown["figure"]["layout"]["shapes"] if shape["name"] == "In dispute")
    assert (set(power["y"]), band["x0"][11:], band["x1"][11:]) == ({112, None}, "13:15:00", "13:30:00")
    entries = shown["timeline"].entries
    assert (entries[0].kind, entries[0].at) == ("Tag request", make.at("09:00"))
    assert [each.text for each in entries if each.kind == "ACK"] == ["Level 1 ACK off.", "Level 1 ACK on."]
    assert (make.at("12:30"), "C1 was approved.") in [(each.at, each.text) for each in entries]
    assert "was 112 MW, and became 77 MW" in entries[-1].text
