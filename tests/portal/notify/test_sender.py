"""Tries, failures and restarts, and what the record says of each."""

import logging
from datetime import timedelta

import pytest
from django.core import mail as django_mail
from django.db import transaction
from django.utils import timezone

from portal.accounts.models import User
from portal.audit.models import Entry
from portal.config import database
from portal.jobs import queue
from portal.jobs.models import Job
from portal.notify import addresses, carriers, operations, outbox, sender
from portal.notify.models import Delivery, Destination, UndeliveredEmail
from tests.portal.notify.calling import SUBJECT, call, work, write
from tests.support import make, portal, smtp, standin
from tests.support.services import wait_for


def titles(server):
    return [each["title"] for each in server.posted]


def email_of(user):
    return outbox.destinations_of([user], make.NOW)[user.pk][-1]


def test_a_cause_gives_one_message_and_only_if_its_transaction_commits(hook, service):
    with transaction.atomic():
        write(hook, key="undone")
        transaction.set_rollback(True)
    assert (len(write(hook, hook)), write(hook)) == (1, [])
    queue.run_due(lambda: make.NOW)
    assert (work(600).state, titles(service), Job.objects.exists()) == ("sent", [SUBJECT], False)


def test_a_busy_service_is_tried_again_later_and_a_late_message_says_so(hook, service):
    service.statuses = [503, 429]
    assert (call(hook).cause, work().tries, work(100).tries) == ("The service answered 503.", 1, 2)
    delivery = work(300)
    assert (delivery.state, delivery.tries, delivery.cause) == ("sent", 3, "")
    assert titles(service)[-1].startswith("[Late: from ")


def test_trying_ends_at_a_refusal_or_after_eight_tries(hook, service):
    service.statuses = [404, *[500] * 20]
    assert call(hook).state == "failed"
    write(hook, key="order 2")
    assert [work(each * 400).state for each in range(9)] == ["waiting"] * 7 + ["failed"] * 2
    assert len(service.received) == 9


def test_a_message_with_no_answer_is_sent_just_once_more_and_marked(hook, service):
    service.statuses = [0, 0]
    call(hook)
    assert work(60).cause == "The service did not answer. It may have arrived all the same."
    assert (work(600).state, titles(service)) == ("failed", [SUBJECT, f"[Possible repeat] {SUBJECT}"])


@pytest.mark.parametrize(
    ("status", "state", "cause"),
    [(200, "sent", ""), (503, "withdrawn", "Seen."), (0, "withdrawn", "Seen. It may have arrived all the same.")],
)
def test_a_message_that_is_withdrawn_as_it_leaves_gets_no_other_try(hook, service, monkeypatch, status, state, cause):
    service.statuses, collect = [status], sender._collect
    monkeypatch.setattr(
        sender, "_collect", lambda *given: (outbox.withdraw(Delivery.objects.all(), "Seen.", make.NOW), collect(*given))
    )
    delivery = call(hook)
    assert (delivery.state, delivery.cause, work(600).tries, len(service.received)) == (state, cause, 1, 1)


def test_a_hung_destination_delays_no_other_even_one_that_is_called_later(
    hook, service, other, people, settings, monkeypatch
):
    settings.CALLOUT_HOSTS["webhook"].append(other.host)
    well = standin.destination(people.owner.user, "webhook", other.url)
    monkeypatch.setattr(sender, "LONGEST_TRY", timedelta(hours=1))
    monkeypatch.setattr("portal.notify.wire.TIMEOUT", 100)
    service.answering.clear()
    other.on_request = service.answering.set  # so the first can be answered only after the second has arrived
    collect = sender._collect
    monkeypatch.setattr(sender, "_collect", lambda *given: (write(well), collect(*given)))
    call(hook)
    assert list(Delivery.objects.values_list("state", "tries")) == [("sent", 1)] * 2


def test_a_try_has_a_time_limit(hook, service, monkeypatch):
    monkeypatch.setattr(sender, "LONGEST_TRY", timedelta(0))
    monkeypatch.setattr(sender, "FIRST_RETRY", timedelta(hours=1))
    service.answering.clear()
    delivery = call(hook)
    assert (delivery.state, delivery.cause) == ("waiting", "The service did not answer.")
    wait_for(lambda: service.received, "the request that was given up")


def test_news_that_is_over_an_hour_old_is_recorded_and_not_sent(hook, service):
    write(hook)
    assert (work(3601).state, service.received) == ("failed", [])


@pytest.mark.parametrize("change", [{"is_active": False}, {"plants": ["ANOTHER"]}, {"role": "staff", "customer": None}])
def test_someone_who_has_lost_access_is_not_told(change, hook, service, people):
    write(hook, email_of(people.owner.user), plants=["RIDGE"])
    User.objects.filter(pk=hook.user_id).update(**change)
    assert (work().state, service.received, django_mail.outbox) == ("withdrawn", [], [])


def test_a_shared_channel_gets_no_other_customers_message(service, people):
    shared = standin.destination(people.owner.user, "webhook", service.url, people.owner.user.customer)
    outbox.send([(shared, outbox.Message("k", people.outsider.user.customer, SUBJECT, ""))], make.NOW)
    assert (work().state, service.received) == ("withdrawn", [])


def test_every_email_is_sent_though_only_a_few_go_at_once(people):
    users = [each.user for each in (people.owner, people.teammate, people.outsider, people.staff)]
    call(*map(email_of, users))
    assert sorted(each.to for each in django_mail.outbox) == sorted([each.email] for each in users)


def test_an_email_that_is_only_written_to_a_file_says_so(people, use):
    use("")
    assert "only written to a file" in call(email_of(people.owner.user)).cause


def test_a_refused_email_is_on_an_own_copys_status_page_and_can_be_sent_from_there(own, use):
    with smtp.running() as postbox:
        use(postbox.url)
        postbox.answers = {"RCPT": "550 No such mailbox"}
        assert call(email_of(own.owner.user)).cause == "The mail service refused it: 550 No such mailbox"
        postbox.answers = {}
        assert operations.retry(UndeliveredEmail.objects.all(), own.admin.user, make.NOW) == (1, 0)
        queue.run_due(lambda: make.NOW)
    assert [each["Subject"] for each in postbox.letters] == [SUBJECT]


def test_the_operators_staff_do_not_learn_whose_email_failed(people, use):
    with smtp.running() as postbox:
        use(postbox.url)
        postbox.answers = {"RCPT": "451 Later"}
        assert call(email_of(people.owner.user)).state == "waiting"
        postbox.answers = {"RCPT": "550 No such mailbox"}
        assert work(60).state == "failed"
    assert [*UndeliveredEmail.objects.all(), *queue.failed()] == []


def test_no_address_is_stored_or_logged_in_the_clear(hook, service, caplog, monkeypatch):
    caplog.set_level(logging.DEBUG)
    service.statuses, service.answer = [400], b"No hook at /hook/SECRETPATH"
    service.answer_headers = {"a header that urllib3 warns of": "with the address"}
    call(hook)
    monkeypatch.setattr(carriers, "send", lambda name, to, note: {}[to["fullpath"]])
    assert call(hook, key="order 2").cause == "Touchline met a fault of its own (KeyError)."
    stored = [list(model.objects.values()) for model in (Destination, Delivery, Entry, Job)]
    assert "answered 400" in caplog.text
    assert "SECRET" not in f"{stored} {caplog.text}"


def test_a_lost_key_is_named_as_the_cause(hook, settings):
    settings.SECRET_KEY = "another key"
    assert call(hook).cause == addresses.UNREADABLE
    assert operations.reseal() == (0, ["owner: Desk (Webhook)"])


@pytest.mark.slow
@pytest.mark.django_db(transaction=True)
def test_a_killed_worker_loses_nothing_and_repeats_only_what_it_was_sending(
    hook, service, other, people, settings, monkeypatch
):
    database.prepare()
    settings.CALLOUT_HOSTS["webhook"].append(other.host)
    well = standin.destination(people.owner.user, "webhook", other.url)
    monkeypatch.setenv("CALLOUT_SERVICES", "webhook")
    monkeypatch.setenv("CALLOUT_HOSTS", f"webhook={service.url} webhook={other.url}")
    monkeypatch.setenv("SECRET_KEY", settings.SECRET_KEY)
    service.answering.clear()
    with portal.worker():
        cut_off, finished = write(hook, well, subject="first", now=timezone.now())
        wait_for(lambda: service.received and Delivery.objects.get(pk=finished.pk).state == "sent", "the sending")
    write(well, key="order 2", subject="second", now=timezone.now())
    service.answering.set()
    with portal.worker():
        wait_for(lambda: not Delivery.objects.exclude(state="sent").exists(), "the next worker")
    assert [each.split()[-1] for each in titles(other)] == ["first", "second"]
    assert [each.startswith("[Possible repeat]") for each in titles(service)] == [False, True]
    assert len({each["id"] for each in service.posted}) == 1
    assert Delivery.objects.get(pk=cut_off.pk).may_repeat
