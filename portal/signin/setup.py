"""Setting up an empty portal, from the `setup` command or from its first page."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from django.core import signing
from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse

from portal.accounts import installation, operations
from portal.accounts.models import Customer, Installation, Side, User
from portal.audit import trail
from portal.config import database, program
from portal.notify import mail
from portal.signin.people import CustomerForm

LIFE = timedelta(days=7)
_SALT = "setup"


def link() -> str:
    """Return the address of the first page. It works for a week, and only until the portal is set up."""
    return mail.link(f"{reverse('setup')}?key={signing.dumps('', salt=_SALT)}")


def invitation() -> str:
    """Return what a server prints as it starts, which is nothing once the portal is set up."""
    return "" if installation.side() else f"This portal is empty. Set it up at this link, which works once: {link()}"


def opens(key: str) -> bool:
    try:
        signing.loads(key, salt=_SALT, max_age=LIFE)
    except signing.BadSignature:
        return False
    return installation.side() is None


@transaction.atomic
def set_up(side: Side, companies: Iterable[str], username: str, email: str, by: str, now: datetime) -> User:
    """Say whose portal this is, and return its first account, which has no password yet. Raises ValidationError."""
    database.lock("first admin")
    refuse_if_set_up()
    customers = [_customer(name) for name in companies]
    if side == Side.OWN and not customers:
        raise ValidationError("A customer's own copy needs the name of at least one company.")
    Installation.objects.create(side=side, set_up_at=now)
    trail.record(by, "portal.set_up", side.label, now, after={"customers": sorted({each.name for each in customers})})
    return operations.add_account(username, installation.MANAGER[side], None, now, email, by=by, why="setup")


def refuse_if_set_up() -> None:
    if not (side := installation.side()):
        return
    elsewhere = "To set up another, name an empty folder in TOUCHLINE_HOME, as in: export TOUCHLINE_HOME=~/touchline"
    if Customer.objects.filter(simulated=True).exists():
        raise ValidationError(f"This portal holds the demo. {elsewhere}")
    first = User.objects.filter(role=installation.MANAGER[side]).order_by("pk").first()
    way_back = f" To get back in, run: {program.NAME} adduser {first} --reset\n" if first else " "
    raise ValidationError(f"This portal is set up already, as {side.label.lower()}.{way_back}{elsewhere}")


def _customer(name: str) -> Customer:
    """Return the customer of that name, which `load` may have stored already."""
    form = CustomerForm({"name": name}, Customer.objects.filter(name__iexact=" ".join(name.split())).first())
    if form.has_error("name"):
        raise ValidationError(f"{name!r} cannot be a company's name. {form.errors['name'][0]}")
    return Customer.objects.get_or_create(name=form.own or form.cleaned_data["name"])[0]
