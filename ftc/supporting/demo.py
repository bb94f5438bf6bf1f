"""A simulated bill with a few faults to find, and a simulated customer's own meter."""

from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ftc.charges.models import Charge
from ftc.rules.billing import priced
from portal.core import clock, units
from portal.core.facts import Bill, Dataset, MeterSource
from portal.demo.history import BASALT
from portal.records import models
from portal.records import operations as records


def seed(now: datetime, **sent: Any) -> None:
    if models.Bill.objects.filter(resource__customer__simulated=True).exists():
        return
    charges = Charge.objects.filter(resource__customer__simulated=True, merged_into=None, current__is_open=False)
    dataset = Dataset()
    for charge in charges.select_related("resource__customer").order_by("start_at"):
        # The bill follows the first version, so that a later correction shows as a difference.
        version, name = charge.versions.earliest("number"), charge.resource.name
        for each in version.assessment().intervals:
            if each.kw_seconds:  # this bill forgets the allowance
                at, amount = clock.instant(each.start), each.charge or priced(each.kw_seconds, each.rate)
                kwh = Decimal(units.nearest(Fraction(each.kw_seconds, 3600)))
                dataset.bills.append(Bill(name, at, kwh, amount, f"SIM-{clock.wall(at, '%Y%m')}"))
        if charge.resource.customer.name == BASALT and version.cents and version.stop_at < now - timedelta(hours=2):
            bpa = version.assessed_from().readings
            dataset.meter = {(name, MeterSource.CUSTOMER): replace(bpa, value=bpa.value * 98 // 100)}
    records.store(dataset, "the demo's simulator", now, simulated=True)
