"""Fills a portal with the simulated month and its accounts, once."""

import json
import sys
from dataclasses import asdict
from datetime import datetime
from pathlib import Path

from django.conf import settings
from django.db import transaction
from django.dispatch import Signal

from portal.accounts import installation
from portal.accounts import operations as accounts
from portal.accounts.models import Customer, Installation, Role, Side, User
from portal.accounts.operations import Credentials
from portal.config import database, home, program
from portal.demo import history
from portal.jobs import queue
from portal.records import operations as records
from portal.records.models import Resource

ACCOUNTS = [
    ("demo-analyst", Role.ANALYST, history.BASALT),
    ("demo-operator", Role.OPERATOR, history.BASALT),
    ("demo-analyst-2", Role.ANALYST, history.SAGE),
    ("demo-staff", Role.STAFF, None),
    ("demo-staff-2", Role.STAFF, None),
    ("demo-feed", Role.FEED, None),
]
OWN_ACCOUNTS = [("demo-admin", Role.ADMIN, None), *(each for each in ACCOUNTS if each[1] != Role.STAFF)]
USERNAMES = {name for name, _, _ in (*ACCOUNTS, *OWN_ACCOUNTS)}

# Sent with `now` at each start of the demo, once its records, charges and accounts exist, for apps to add their own.
seeded = Signal()
_ELSEWHERE = "To try it, name an empty folder in TOUCHLINE_HOME."


class RefusedError(Exception):
    """The demo must not be put in this database."""


class NameTakenError(RefusedError):
    """The demo would have written simulated data over a real resource."""


def accounts_path() -> Path:
    return settings.HOME / "demo-accounts.json"


def refuse_in_production() -> None:
    if settings.PRODUCTION:
        raise RefusedError(f"The demo never runs in production. Use {program.NAME} serve, or {program.NAME} web.")


@transaction.atomic
def seed(now: datetime, *, own: bool = False) -> list[Credentials]:
    """Make whatever of the demo is not there yet, and return its accounts. With `own`, it is a customer's own copy."""
    refuse_in_production()
    database.lock("demo")
    is_new = not Customer.objects.filter(simulated=True).exists()
    if is_new and installation.is_own():
        # Its administrator sees every customer, so simulated dollars would join the real ones.
        print(f"This is a customer's own copy, so the demo is left out. {_ELSEWHERE}", file=sys.stderr)
        return []
    if own and not installation.is_own():
        if installation.side():
            raise RefusedError(f"This portal is the grid operator's. {_ELSEWHERE}")
        Installation.objects.create(side=Side.OWN, set_up_at=now)
    if is_new:
        print("Making the demo's simulated month. This happens once.", file=sys.stderr)
        _history(now)
    made = _accounts(now)
    seeded.send(sender=None, now=now)
    return made


def _accounts(now: datetime) -> list[Credentials]:
    wanted = OWN_ACCOUNTS if installation.is_own() else ACCOUNTS
    users = {user.username: user for user in User.objects.filter(username__in=[name for name, _, _ in wanted])}
    if len(users) == len(wanted) and (written := _written()):
        return written
    for user in users.values():
        user.is_active = True  # production may have shut it
    made = [
        accounts.reset_credentials(users[name], now)
        if name in users
        else accounts.add_user(name, role, Customer.objects.get(name=customer) if customer else None, now)
        for name, role, customer in wanted
    ]
    home.write_private(accounts_path(), json.dumps([asdict(each) for each in made], indent=1) + "\n")
    return made


def _history(now: datetime) -> None:
    month = history.month(now, own=installation.is_own())
    if taken := Resource.objects.filter(name__in=month.resources).first():
        raise NameTakenError(f"The demo needs the name {taken}, which a real resource has. Use {program.NAME} serve.")
    records.store(month, "the demo's simulator", now, simulated=True, issue_orders=True)
    queue.run_due()  # here and now, so that the correction finds a first version to follow
    records.store(history.correction(month, now), "the demo's simulator", now, simulated=True)
    queue.run_due()


def _written() -> list[Credentials]:
    try:
        return [Credentials(**each) for each in json.loads(accounts_path().read_text(encoding="utf-8"))]
    except (OSError, ValueError, TypeError):
        return []
