import io

import pytest
from django.apps import apps
from django.core.management import call_command
from django.db import IntegrityError, connection, transaction

from ftc.charges.models import Version
from portal.audit import trail
from portal.audit.frozen import Frozen
from portal.audit.models import Entry
from portal.billing.attachments import Upload
from portal.ops import audit_page
from portal.records.models import Correction
from tests.support import billing, make

FROZEN = [Version, Correction, *(model for model in apps.get_models() if issubclass(model, Frozen))]


def test_the_database_refuses_to_change_or_delete_what_is_frozen(people):
    billing.issued(people)
    billing.correct(("13:00", "13:05", 90))
    billing.decide(people, billing.dispute(people, files=[Upload("log", b"x")]), "waived")
    tried = [model for model in FROZEN if model.objects.exists()]
    assert {model._meta.app_label for model in tried} >= {"audit", "charges", "records", "statements", "disputes"}
    connection.check_constraints()  # Postgres will not truncate while checks are deferred
    for table, key in ((model._meta.db_table, model._meta.pk.column) for model in tried):
        wholesale = (
            f"TRUNCATE {table} CASCADE"
            if connection.vendor == "postgresql"
            else f"REPLACE INTO {table} SELECT * FROM {table}"
        )
        for statement in (f"UPDATE {table} SET {key} = {key}", f"DELETE FROM {table}", wholesale):
            with pytest.raises(IntegrityError, match=f"{table} is a frozen record"), transaction.atomic():
                connection.cursor().execute(statement)


@pytest.mark.parametrize("model", FROZEN)
def test_no_migration_has_left_a_frozen_table_without_its_triggers(db, model):
    query, count = {
        "postgresql": ("SELECT count(*) FROM pg_trigger WHERE tgname = 'frozen' AND tgrelid = %s::regclass", 1),
        "sqlite": ("SELECT count(*) FROM sqlite_master WHERE type = 'trigger' AND tbl_name = %s", 3),
    }[connection.vendor]
    with connection.cursor() as cursor:
        cursor.execute(query, [model._meta.db_table])
        assert cursor.fetchone() == (count,)


def test_changes_to_accounts_are_recorded_without_their_secrets(people):
    out, password = io.StringIO(), "a long new phrase"
    call_command("adduser", "new", "--role", "staff", "--reason", "Joined billing", stdout=out)
    call_command("adduser", "new", "--reset", stdout=out)
    people.owner.client.post("/account/", {"email": "desk@example.test"})
    people.owner.client.post(
        "/password/", {"old_password": people.owner.password, "new_password1": password, "new_password2": password}
    )
    people.owner.client.post("/sign-out/")
    ended, changed, email, reset, added = Entry.objects.order_by("-pk")[:5]
    assert [each.action for each in (ended, changed, reset)] == [
        "session.ended",
        "account.password_changed",
        "account.credentials_reset",
    ]
    assert (added.who.endswith("(command line)"), added.why, added.after["role"]) == (True, "Joined billing", "staff")
    assert (email.user, email.before, email.after) == (
        people.owner.user,
        {"email": "owner@example.test"},
        {"email": "desk@example.test"},
    )
    secrets = [password, *(line.split()[-1] for line in out.getvalue().splitlines() if "Username" not in line)]
    assert not any(secret in str(list(Entry.objects.values())) for secret in secrets)


def test_a_feeds_correction_is_shown_with_its_old_and_new_value(people):
    billing.charge()
    row = {"resource": "RIDGE", "start": "2025-06-10 13:00", "mw": "99.5", "seconds": 60}
    for _ in range(2):
        people.feed.api.post("/api/v1/ingest/meter/", [row], "application/json")
    entry = Entry.objects.get(action="records.corrected")
    assert entry.user == people.feed.user
    assert ("112 MW", "99.5 MW") in [
        (was, now) for _, was, now in people.staff.client.get(f"/audit/{entry.pk}/").context["values"]
    ]


def test_the_page_filters_and_pages(people, monkeypatch):
    monkeypatch.setattr(audit_page, "PAGE_SIZE", 2)
    times = ["2025-06-09 23:59", "00:00", "12:00", "23:59", "2025-06-11 00:00"]
    made = [trail.record("someone", "thing.done", "<i>It</i>", make.at(at), why="100% sure") for at in times]

    def get(query):
        return people.staff.client.get(f"/audit/?{query}")

    first = get("action=thing.done&first=2025-06-10&last=2025-06-10")
    assert (list(first.context["list"].page), "<i>" in first.text) == ([made[3], made[2]], False)
    for rest in (f"words=0%25+SURE&before={made[2].pk}", "find=0%25+SURE&last=2025-06-10&page=2"):
        assert list(get(f"first=2025-06-10&{rest}").context["list"].page) == [made[1]]
    assert {get(query).status_code for query in ("last=9999-12-31", "customer=x", "words=%00")} == {400}
