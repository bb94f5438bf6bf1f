import socketserver
import threading
from contextlib import contextmanager

import pytest
from django.core import mail

from portal.accounts.models import User
from portal.config import email_url
from portal.core import facts
from portal.jobs import queue
from portal.jobs.models import Job
from portal.records import operations
from tests.support import make, wind
from tests.support.services import free_port
from tests.windstate.advisor.reading import alerts, inbox, letters, orders

LIMIT = ("13:05", "13:06", -95)


def test_an_operator_gets_one_email_for_the_state_and_one_for_its_own_order(area, people):
    area.feed(LIMIT, LIMIT)
    assert sorted(inbox("teammate")) == [
        "RIDGE: limited to 120 MW from 13:05 PDT",
        "Wind state: Limit Level 1 at 13:05 PDT",
    ]
    assert len(mail.outbox) == 2
    assert not any("VALE" in message.body for message in mail.outbox)


def test_anyone_can_choose_and_an_ended_order_is_no_alert(area, people):
    people.teammate.client.post("/advisor/alerts/")
    people.outsider.client.post("/advisor/alerts/", {"by_email": "on"})
    area.post(make.order("OLD", "09:00", ("09:00", "10:00", 5), resource="VALE"))
    area.feed(LIMIT)
    assert (inbox("teammate"), len(inbox("outsider"))) == ([], 2)


def test_a_simulated_state_is_not_sent_to_a_real_customer(area, people):
    people.staff.client.post("/advisor/alerts/", {"by_email": "on"})
    area.feed(LIMIT, simulated=True)
    assert [message.subject for message in mail.outbox] == ["[Simulated] Wind state: Limit Level 1 at 13:05 PDT"]


def test_a_waiting_email_is_dropped_when_its_reader_loses_access(area, people):
    operations.store(make.dataset(make.order("L1", "12:00", ("13:00", "14:00", 5))), "a test", area.now)
    assert Job.objects.filter(kind="mail.send").count() == 1
    User.objects.filter(username="teammate").update(customer=people.outsider.user.customer)
    area.at("12:01")
    assert mail.outbox == []


class Postbox(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                self.server.letters.append(b"".join(iter(self.rfile.readline, b".\r\n")).decode())
            self.wfile.write(b"250 ok\r\n")


@contextmanager
def mail_server(port):
    with socketserver.TCPServer(("127.0.0.1", port), Postbox) as server:
        server.letters = []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server.letters
        server.shutdown()


def test_email_is_tried_again_until_the_mail_server_takes_it(area, people, settings, tmp_path):
    port = free_port()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    for name, value in email_url.settings(f"smtp://127.0.0.1:{port}", tmp_path).items():
        setattr(settings, name, value)
    warning = facts.Dataset(reserves=wind.samples(("13:05", "13:05:30", 86)))
    operations.store(warning, "a feed", make.at("13:05:31"), from_feed=True)
    assert queue.run_due(lambda: make.at("13:05:31")) == 0
    with mail_server(port) as taken:
        assert queue.run_due(lambda: make.at("13:05:40")) == 1
    assert ["Subject: Wind state: Curtail Warning" in letter for letter in taken] == [True]
    assert not Job.objects.exists()


@pytest.mark.parametrize("url", ["http://mail.example", "smtp://", "smtp://host:port"])
def test_an_email_url_that_cannot_be_read_stops_the_start(url, tmp_path):
    with pytest.raises(SystemExit, match="EMAIL_URL must look like"):
        email_url.settings(url, tmp_path)


def test_an_order_sent_again_is_an_alert_if_it_asks_for_more_and_not_if_it_is_released(area, people):
    for steps in (
        [("12:00", "14:00", 120)],
        [("12:00", "12:05", 120), ("12:05", "14:00", 40)],
        [("12:00", "12:03", 120)],
    ):
        area.post(make.order("L1", "12:00", *steps))
    assert inbox("teammate")[1:] == ["RIDGE: limited to 120 MW from 12:00 PDT, then 40 MW from 12:05 PDT"]


@pytest.mark.parametrize(
    ("steps", "is_news"),
    [
        ([("12:00", "12:30", 120)], False),  # released
        ([("11:58", "14:00", 120)], False),
        ([("12:00", "14:00", 130)], False),
        ([("12:00", "12:01", 50), ("12:01", "14:00", 120)], False),  # lower only in the past
        ([("12:00", "14:00", 110)], True),
        ([("12:00", "15:00", 120)], True),
    ],
)
def test_a_corrected_order_alerts_by_email_and_on_the_page_only_if_it_asks_for_more(area, people, steps, is_news):
    area.post(make.order("L1", "11:55", ("12:00", "14:00", 120)))
    first = set(alerts(people.teammate))
    area.post(make.order("L1", "11:55", *steps), now="12:02")
    assert (len(inbox("teammate")), len(set(alerts(people.teammate)) - first)) == (1 + is_news, is_news)


def test_a_reload_and_a_lower_floor_are_no_alert(area, people):
    tag_id = wind.schedule().tag_id
    area.post(
        make.curtailment("C1", "12:00", ("13:00", "14:00", 50), tag_id=tag_id),
        make.order("U1", "12:00", ("15:00", "16:00", 90), kind="redispatch_up"),
    )
    area.post(
        make.curtailment("C2", "12:01", ("13:00", "14:00", 100), tag_id=tag_id),
        make.order("U1", "12:00", ("15:00", "16:00", 80), kind="redispatch_up"),
        now="12:01",
    )
    assert (len(inbox("teammate")), len(alerts(people.teammate))) == (1, 2)


def test_a_netted_group_alerts_once_for_its_limit_and_again_only_for_a_deep_drop(area, people):
    area.post(wind.resource(group="NET"), wind.resource("VALE", "Vale Power", group="NET"))
    heard = {}
    for minute, vale in enumerate([60, 63, 61, 65, 62, 66, 100], 5):
        span = f"13:{minute - 1:02}", f"13:{minute:02}"
        for name, mw in (("RIDGE", 200), ("VALE", vale)):
            area.post(meter=make.readings((*span, mw)), of=name, now=f"13:{minute:02}:01")
        area.feed((f"13:{minute:02}:02", f"13:{minute:02}:32", -95))
        area.at(f"13:{minute + 1:02}")
        heard |= alerts(people.teammate)
    assert len(orders()) > 3
    assert [each.split(" from")[0] for each in inbox("teammate", "RIDGE")] == [
        "RIDGE: limited to 180 MW",
        "RIDGE: limited to 140 MW",
    ]
    assert len(heard) == 3
    assert "Small moves give no alert" in letters("teammate", "RIDGE")[0].body


def test_of_two_states_only_the_one_that_stands_is_news(area, people):
    area.post(reserves=wind.samples(("13:04", "13:04:50", 86), ("13:05", "13:05:30", 95)))
    assert inbox("teammate") == ["Wind state: Curtail Level 1 at 13:05 PDT"]
    area.feed(("13:06", "13:06", 95, 3))
    assert list(alerts(people.teammate).values()) == ["Curtail Level 2.1 at 13:06 PDT"]
