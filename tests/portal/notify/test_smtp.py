"""Email through a real SMTP server, and what staff do when it is refused."""

import re
from datetime import timedelta

import pytest
from django.utils import timezone

from portal.accounts.models import User
from portal.audit.models import Entry
from portal.jobs import queue
from portal.jobs.models import Job
from portal.notify import delivery
from portal.notify.models import UndeliveredEmail
from portal.signin import letters, links
from tests.support import make, smtp

pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data is deprecated")


@pytest.fixture
def postbox(use):
    with smtp.running() as running:
        use(running.url)
        yield running


def press(people, button, **form):
    page = people.staff.client.post(f"/status/emails/{button}/", form, follow=True).text
    queue.run_due(timezone.now)
    return page


@pytest.mark.parametrize("step", ["MAIL", "RCPT", "DATA"])
def test_a_permanent_refusal_is_given_up_and_shown_to_staff(people, postbox, write, step):
    postbox.answers[step] = "550 5.1.1 No <b>such\0 mailbox"
    write()
    assert not Job.objects.exists()
    page = people.staff.client.get("/status/").text
    for words in ("An email was not delivered", "owner@example.test", "Limit Level 1", "550 5.1.1 No &lt;b&gt;such"):
        assert words in page
    assert "40 MW" not in page


@pytest.mark.parametrize("step", ["MAIL", "RCPT", "DATA"])
def test_a_temporary_refusal_is_tried_again(postbox, write, step):
    postbox.answers[step] = "451 4.7.1 Try later"
    write()
    postbox.answers.clear()
    assert queue.run_due(lambda: make.NOW + timedelta(seconds=5)) == 1
    assert [each.get_content().splitlines()[0] for each in postbox.letters] == ["Stay at or below 40 MW, Åsa."]
    assert not UndeliveredEmail.objects.exists()


def test_a_temporary_refusal_is_given_up_after_three_days(postbox, write):
    postbox.answers["RCPT"] = "452 4.2.2 Mailbox full"
    write()
    for _ in range(delivery.MOST_TRIES - 1):
        due_at = Job.objects.get().due_at
        queue.run_due(lambda at=due_at: at)
    email = UndeliveredEmail.objects.get()
    assert ((email.given_up_at - email.written_at).days, "Mailbox full" in email.cause) == (3, True)


def test_a_retry_goes_once_to_the_mended_address_and_says_that_it_is_late(people, postbox, write):
    postbox.answers["RCPT"] = "550 No such mailbox"
    write()
    assert "1 email will be tried" in press(people, "retry", email=UndeliveredEmail.objects.get().pk)
    again = UndeliveredEmail.objects.get()
    postbox.answers.clear()
    User.objects.filter(username="owner").update(email="mended@example.test")
    press(people, "retry", email=again.pk)
    assert "Nothing changed" in press(people, "retry", email=again.pk)
    (letter,) = postbox.letters
    assert letter["To"] == "mended@example.test"
    assert letter.get_content().startswith("This email is late. It was written on Jun 30, 2025, 17:00 PDT")
    assert Entry.objects.filter(action="email.retried", user=people.staff.user).count() == 2


def test_a_retry_sends_nothing_to_someone_who_has_lost_access(people, postbox, write):
    postbox.answers["RCPT"] = "550 No such mailbox"
    write()
    postbox.answers.clear()
    User.objects.filter(username="owner").update(customer=people.outsider.user.customer)
    page = press(people, "retry", email=UndeliveredEmail.objects.get().pk)
    assert (postbox.letters, "1 email can no longer be sent" in page, "the access that" in page) == ([], True, True)


def test_retrying_a_withdrawn_link_says_to_send_a_new_one(people, postbox):
    postbox.answers["RCPT"] = "550 No such mailbox"
    links.offer(people.owner.user, people.staff.user, timezone.now())
    queue.run_due(timezone.now)
    links.revoke(people.owner.user, people.staff.user, timezone.now())
    page = press(people, "retry", email=UndeliveredEmail.objects.get(job_kind=links.SEND).pk)
    assert "Send a new one" in page
    assert not any(words in page for words in ("will be tried", "Nothing changed"))


def test_discarding_all_spares_a_newer_email_and_can_be_undone(people, postbox, write):
    postbox.answers["DATA"] = "554 Refused"
    for subject in ("First", "Second"):
        write(subject)
    seen = re.search(r'name="all_through" value="(\d+)"', people.staff.client.get("/status/").text)[1]
    write("Third")
    postbox.answers.clear()
    page = press(people, "discard", all_through=seen)
    assert ("2 emails were discarded" in page, "An email was not delivered" in page) == (True, True)
    assert "not delivered" not in press(people, "discard", email=UndeliveredEmail.objects.get(subject="Third").pk)
    press(people, "retry", all_through=seen)
    press(people, "retry", email=UndeliveredEmail.objects.get(subject="First").pk)
    assert [each["Subject"] for each in postbox.letters] == ["First"]
    assert Entry.objects.filter(action="email.discarded").count() == 3


@pytest.mark.parametrize("form", [{}, {"email": "x"}, {"email": "9" * 30}, {"all_through": "-1"}])
def test_a_form_that_names_no_email_changes_nothing(people, postbox, write, form):
    postbox.answers["DATA"] = "554 Refused"
    write()
    assert "Nothing changed" in press(people, "discard", **form)


def test_a_refused_reset_and_account_notice_are_given_up_and_no_key_is_stored(people, postbox, client):
    postbox.answers["DATA"] = "554 Refused"
    links.offer(people.owner.user, people.staff.user, timezone.now())
    letters.notify("old@example.test", people.owner.user, "Your address changed.", timezone.now())
    queue.run_due(timezone.now)
    assert (Job.objects.count(), UndeliveredEmail.objects.count()) == (0, 2)
    assert "/welcome/" not in str(list(UndeliveredEmail.objects.values()))
    postbox.answers.clear()
    press(people, "retry", all_through=UndeliveredEmail.objects.latest("pk").pk)
    reset, notice = postbox.letters
    assert "New password" in client.get(re.search(r"/welcome/\S+", reset.get_content())[0], follow=True).text
    assert notice["To"] == "old@example.test"


@pytest.mark.parametrize("scheme", ["smtp+tls", "smtps"])
@pytest.mark.parametrize(
    ("trusted", "name", "sent"), [(True, "127.0.0.1", 1), (False, "127.0.0.1", 0), (True, "other.test", 0)]
)
def test_the_servers_certificate_and_name_are_checked(authority, use, write, monkeypatch, scheme, trusted, name, sent):
    if trusted:
        monkeypatch.setenv("SSL_CERT_FILE", authority.path)
    with smtp.running(scheme, authority.server_context(name)) as postbox:
        use(postbox.url)
        write()
    assert len(postbox.letters) == sent
    assert ["CERTIFICATE_VERIFY_FAILED" in job.error for job in Job.objects.all()] == [True] * (1 - sent)


def test_a_server_that_offers_no_tls_gets_nothing(postbox, use, write):
    use(postbox.url.replace("smtp://", "smtp+tls://"))
    write()
    assert (postbox.letters, "STARTTLS" in Job.objects.get().error) == ([], True)


def test_a_refused_password_is_given_up(authority, use, write, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", authority.path)
    with smtp.running("smtp+tls", authority.server_context()) as postbox:
        use(postbox.url.replace(smtp.PASSWORD, "another"))
        write()
    assert UndeliveredEmail.objects.get().cause.startswith("535 ")


def test_staff_are_warned_of_a_password_that_is_sent_without_tls(people, use):
    for scheme, warned in (("smtp", True), ("smtp+tls", False)):
        use(f"{scheme}://user:password@127.0.0.1")
        assert ("without TLS" in people.staff.client.get("/status/").text) == warned
