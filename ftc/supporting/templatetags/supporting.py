"""The supporting-data panel on a charge's page, which belongs to an app that cannot import this one."""

from datetime import datetime
from typing import Any

from django import template

from ftc.charges.models import Charge, Version
from ftc.supporting import queries, retention
from ftc.supporting.models import State
from portal.accounts import gate

register = template.Library()


@register.simple_tag
def supporting_data(viewer: gate.Viewer, charge: Charge, version: Version, now: datetime) -> dict[str, Any]:
    availability = retention.of_version(version, charge.resource.customer_id, now)
    return {
        "availability": availability,
        "allowed": gate.is_staff(viewer) or not availability.expired,
        "exports": queries.exports(viewer).filter(version__charge=charge, state=State.READY)[:20],
    }
