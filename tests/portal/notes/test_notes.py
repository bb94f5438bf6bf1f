import uuid
from datetime import date

import pytest
from django.utils import timezone

from portal.accounts import gate
from portal.audit.models import Entry
from portal.notes.models import Attachment, Note, Revision
from portal.records import transfers
from tests.support import make, notices
from tests.support.access import person
from tests.support.notes import correct, send, write
from tests.support.portal import store


def listed(who, **query):
    return [note.text for note in who.client.get("/notes/", query).context["page"]]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("", "2025-06-11 00:10"), ("0:05", "2025-06-11 00:05"), ("23:50:30", "23:50:30"), ("2025-06-09 08:00",) * 2],
)
def test_a_note_has_the_time_that_it_speaks_of_and_the_time_it_was_written(people, plants, typed, meant):
    note = write(people.teammate, at=typed)
    assert (note.at, note.written_at) == (make.at(meant), make.at("2025-06-11 00:10"))


@pytest.mark.parametrize(
    ("now", "typed", "meant"),
    [("2025-11-02 03:00", "01:30 PST", "2025-11-02T09:30Z"), ("2025-03-09 03:10", "01:55", "2025-03-09T09:55Z")],
)
def test_a_time_of_day_is_read_rightly_when_the_clocks_change(people, plants, monkeypatch, now, typed, meant):
    notices.travel(monkeypatch, people, now)
    assert write(people.owner, at=typed).at == make.at(meant)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"at": "00:30"}, "has not come yet"),
        ({"at": "2024-11-03 01:30"}, "came twice"),
        ({"at": "25:00"}, "That "),
        ({"plant": "VALE"}, "not one of the available choices"),
        ({"text": "Kept" * 501}, "at most 2000 characters"),
    ],
)
def test_a_note_that_is_refused_keeps_its_words(people, plants, fields, cause):
    response = send(people.owner, **{"text": "Kept"} | fields)
    assert (response.status_code, cause in str(response.context["form"].errors), "Kept" in response.text) == (
        400,
        True,
        True,
    )
    assert not Note.objects.exists()


def test_a_double_click_writes_one_note_and_the_back_button_another(people, plants):
    once = uuid.uuid4()
    for text in ("First", "First", "Second"):
        write(people.owner, text, once=once)
    assert listed(people.owner) == ["Second", "First"]


def test_a_note_is_corrected_withdrawn_and_restored_and_loses_nothing(people, plants):
    entries, note = Entry.objects.count(), write(people.teammate, "Caled")
    assert [correct(people.owner, note, "Called").status_code for _ in range(2)] == [302, 302]
    stale = correct(people.teammate, note, "Phoned")
    assert (stale.status_code, "has changed since" in stale.text, "Phoned" in stale.text) == (400, True, True)
    people.owner.client.post(note.get_absolute_url(), {"step": "withdraw"})
    assert (listed(people.owner), listed(people.owner, withdrawn="on")) == ([], ["Called"])
    assert "Restore it" in correct(people.owner, Note.objects.get(), "Phoned").text
    people.teammate.client.post(note.get_absolute_url(), {"step": "restore"})
    assert list(note.revisions.order_by("number").values_list("step", "text", "author__username")) == [
        ("written", "Caled", "teammate"),
        ("corrected", "Called", "owner"),
        ("withdrawn", "Called", "owner"),
        ("restored", "Called", "teammate"),
    ]
    assert Note.objects.get().quoted == (
        "Jun 10, 2025, 13:00 PDT: Called (written by teammate, Jun 11, 2025, 00:10 PDT; "
        "corrected by owner, Jun 11, 2025, 00:10 PDT)"
    )
    assert Entry.objects.count() == entries, "staff read the audit trail"


def test_notes_stay_with_their_writers(people, plants):
    for plant in ("RIDGE", "KNOLL", ""):
        write(people.owner, f"About {plant}", plant=plant)
    limited = person("limited", people.owner.user.customer, plants=["KNOLL"])
    assert (listed(limited), send(limited, plant="").status_code) == (["About KNOLL"], 400)
    assert listed(people.owner, plant="RIDGE") == ["About", "About RIDGE"]
    transfers.transfer("RIDGE", people.outsider.user.customer, date(2025, 6, 1), "a test", "Sold", timezone.now())
    store(make.resource("KNOLL", "Vale Power"))
    assert (len(listed(people.owner)), listed(people.outsider)) == (3, [])
    assert not any(gate.visible(people.staff.user, model).exists() for model in (Note, Revision, Attachment))


def test_an_own_copys_administrator_keeps_notes_too(own):
    store(make.resource())
    write(own.admin, customer_id=own.owner.user.customer_id)
    assert listed(own.owner) == listed(own.admin) == ["Called dispatch"]
