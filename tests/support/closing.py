"""Short ways to make exceptions, and to work the close's page."""

from datetime import date

from ftc.charges.models import Charge
from tests.support import billing, make
from tests.support.portal import assess

JUNE, PAGE = date(2025, 6, 1), "/close/2025/6/"


def provisional(name, customer="Ridge Wind LLC", mw=112):
    """A charge of 15 minutes with no reading for the last five. At 112 MW it is $1,000."""
    order = billing.limit(stop="13:15", resource=name, mw=100)
    assess(
        make.resource(name, customer), order, meter=make.readings(("12:00", "13:10", mw)), midc=billing.INDEX, of=name
    )
    return Charge.objects.get(resource__name=name, merged_into=None)


def exceptions(people):
    return people.staff.client.get(PAGE).context["exceptions"].rows


def judge(people, action, entries=None, reason="The meter's log is lost for good."):
    keys = [each.key for each in (exceptions(people) if entries is None else entries)]
    return people.staff.client.post(PAGE, {"action": action, "keys": keys, "reason": reason})


def issue(people):
    return people.staff.client.post(PAGE, {"action": "issue", "seen": people.staff.client.get(PAGE).context["seen"]})
