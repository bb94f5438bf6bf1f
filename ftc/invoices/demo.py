"""A simulated month's total for each of the demo's customers, billed as though there were no Higher Of."""

from datetime import datetime, timedelta
from typing import Any

from ftc.charges.inputs import for_period
from ftc.rules import months
from ftc.rules.variants import Variant
from portal.accounts.models import Customer
from portal.core import clock, facts
from portal.records import operations as records
from portal.records import queries as stored
from portal.records.models import Invoice


def seed(now: datetime, **sent: Any) -> None:
    if Invoice.objects.filter(customer__simulated=True).exists():
        return
    month = (clock.pacific_date(now).replace(day=1) - timedelta(days=1)).replace(day=1)
    period, tariff, dataset = months.minutes_of(month), stored.tariff(), facts.Dataset()
    for customer in Customer.objects.filter(simulated=True).order_by("pk"):
        episodes = months.judged((for_period(each, period, tariff) for each in customer.resources.all()), period)
        if billed := months.total(months.charges(episodes, {Variant.NO_HIGHER_OF})):
            dataset.invoices.append(facts.Invoice(customer.name, month, billed, invoice=f"SIM-{month:%Y%m}"))
    records.store(dataset, "the demo's simulator", now, simulated=True)
