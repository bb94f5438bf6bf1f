"""Early warnings of persistent deviation."""

from datetime import datetime

from django.urls import reverse

from ftc.rules.settlement import hours
from ftc.rules.settlement.warnings import EarlyWarning, early_warnings
from ftc.settlement import sources
from ftc.settlement.models import Warned
from portal import mail
from portal.accounts import gate
from portal.core import clock
from portal.core.facts import ResourceKind
from portal.core.frame import Frame
from portal.core.tariff import Tariff
from portal.records.models import Resource


def current(resource: Resource, tariff: Tariff, now: datetime) -> list[EarlyWarning]:
    """For the runs that reach the hour in progress. A wind plant pays nothing, and gets none."""
    if resource.kind == ResourceKind.WIND:
        return []
    hour = clock.down(clock.hour_of(now))
    frame = Frame(hour, hour + clock.HOUR)
    measured = sources.deviation_inputs(resource, frame, tariff).hours(Frame(hour - hours.reach(tariff), frame.stop))
    return list(early_warnings(measured, tariff))


def warn(resource: Resource, tariff: Tariff, now: datetime) -> None:
    """One email in the hour that would complete a tier. The caller holds the resource's lock."""
    urgent = [each for each in current(resource, tariff, now) if each.is_last_chance]
    if urgent and Warned.objects.get_or_create(resource=resource, hour_at=clock.hour_of(now))[1]:
        lines = [f"In the hour from {clock.wall(clock.hour_of(now))}, {resource} can still avoid a penalty.", ""]
        lines += [*(each.text for each in urgent), "", mail.link(reverse("deviation-resource", args=[resource.name]))]
        subject = f"{'[Simulated] ' * resource.customer.simulated}{resource}: {urgent[0].text.partition(';')[0]}"
        mail.send(gate.people(resource.customer_id, resource.name), subject, "\n".join(lines), now)
