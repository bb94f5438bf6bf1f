"""Guidance on a resource's current orders, from its stored records."""

from dataclasses import replace
from datetime import datetime

from ftc.charges.inputs import gather, groups
from ftc.rules import guidance as rules
from portal.core.guidance import Guidance
from portal.core.tariff import Tariff
from portal.records.models import Resource


def guidance(resource: Resource, tariff: Tariff, now: datetime) -> Guidance | None:
    """For the first episode that still asks something of the resource, or else for the one in progress."""
    found, horizon = None, rules.horizon(now)
    for group in groups(resource):
        if group.stop > now and group.start < horizon:
            guide = rules.guide(*gather(resource, group, tariff, horizon), now)
            guide = replace(guide, charge_id=min(group.charge_ids, default=None))
            if guide.instructions:
                return guide
            found = found or guide
    return found
