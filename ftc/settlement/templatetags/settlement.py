"""How the settlement pages write their times and tariff values."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from django import template

from ftc.settlement import evidence as settled
from ftc.settlement.deviation.rules import deviation
from ftc.settlement.models import Archive, Version
from ftc.settlement.results import eastern
from ftc.settlement.tags import rules as snapshots
from portal.accounts import gate
from portal.core import clock, units
from portal.core.facts import TariffValue
from portal.core.tariff import PARAMETERS

register = template.Library()
register.filter("when", settled.when)
register.filter("row_label", settled.label)
register.filter("eastern", eastern)
register.filter("described", snapshots.describe)
register.filter("instant", clock.instant)


@register.filter
def eastern_day(at: datetime) -> str:
    return clock.day_text(at.astimezone(clock.EASTERN_STANDARD))


@register.filter
def mwh(kw_minutes: int) -> str:
    return f"{deviation.mwh(kw_minutes):,}"


@register.filter
def millionths_as_percent(millionths: int) -> str:
    return units.percent(Decimal(millionths).scaleb(-6))


@register.filter
def parameter(value: TariffValue) -> Any:
    return PARAMETERS[value.parameter]


@register.simple_tag
def settled_with_sum(viewer: gate.Viewer, digest: str) -> Version | None:
    """Return the version whose supporting data has a manifest with that digest."""
    found = gate.visible(viewer, Archive).filter(manifest_sha256=digest).first() if digest.isalnum() else None
    return found.version if found else None
