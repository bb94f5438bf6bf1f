"""One plain worker serves every queue, and none of them waits for another."""

import socket

import pytest
from django.utils import timezone

from portal.config import database
from portal.jobs.models import Job
from portal.notify import mail
from tests.support import make, portal
from tests.support.services import wait_for

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.slow]


def test_charges_are_worked_out_while_the_mail_server_hangs(people, monkeypatch):
    database.prepare()
    for number in range(100):  # each takes the mail server's whole time limit
        mail.send([people.owner.user], f"Alert {number}", "", timezone.now())
    with socket.create_server(("127.0.0.1", 0)) as silent:
        silent.settimeout(120)
        monkeypatch.setenv("EMAIL_URL", f"smtp://127.0.0.1:{silent.getsockname()[1]}")
        with portal.worker(), silent.accept()[0]:
            order, readings = make.order("L1", "12:00", ("13:00", "13:30", 100)), make.readings(("13:00", "14:00", 112))
            portal.store(make.resource(), order, meter=readings)
            wait_for(lambda: [charge.current.total for charge in portal.standing()] == [3000], "the charge")
            assert Job.objects.filter(kind=mail.SEND, attempts=0).exists()
