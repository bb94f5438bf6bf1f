"""How the settlement pages write their times and tariff values."""

from typing import Any

from django import template

from ftc.evidence import settled
from ftc.rules.settlement import deviation, intertie, snapshots
from portal.core import clock
from portal.core.facts import TariffValue
from portal.core.tariff import PARAMETERS

register = template.Library()
register.filter("when", settled.when)
register.filter("row_label", settled.label)
register.filter("eastern", intertie.eastern)
register.filter("described", snapshots.describe)
register.filter("instant", clock.instant)


@register.filter
def mwh(kw_minutes: int) -> str:
    return f"{deviation.mwh(kw_minutes):,}"


@register.filter
def parameter(value: TariffValue) -> Any:
    return PARAMETERS[value.parameter]
