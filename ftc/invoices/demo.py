"""A simulated month's total for some of the demo's plants. Like the demo's bill, it forgets the allowance."""

from datetime import datetime
from typing import Any

from ftc.charges.inputs import for_period
from ftc.charges.models import Charge
from ftc.rules import months
from ftc.rules.variants import Variant
from portal.core import clock, facts
from portal.records import operations as records
from portal.records import queries as stored
from portal.records.models import Invoice, Resource


def seed(now: datetime, **sent: Any) -> None:
    if Invoice.objects.filter(customer__simulated=True).exists():
        return
    tariff, dataset = stored.tariff(), facts.Dataset()
    # A corrected plant's bill by interval follows its first versions, so a total from today's would contradict it.
    plants = Resource.objects.filter(customer__simulated=True).exclude(charges__current__number__gt=1)
    for plant in plants.select_related("customer").order_by("pk"):
        if first := Charge.objects.filter(resource=plant, current__cents__gt=0).order_by("start_at").first():
            month = clock.pacific_date(first.start_at).replace(day=1)
            period = months.minutes_of(month)
            episodes = months.judged([for_period(plant, period, tariff)], period)
            billed = months.total(months.charges(episodes, {Variant.NO_ALLOWANCE}))
            dataset.invoices.append(
                facts.Invoice(plant.customer.name, month, billed, plant.name, None, f"SIM-{month:%Y%m}")
            )
    records.store(dataset, "the demo's simulator", now, simulated=True)
