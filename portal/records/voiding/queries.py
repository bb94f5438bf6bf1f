"""Which imports are out of force, and records in words."""

from datetime import datetime

from portal.accounts import installation
from portal.core import clock, facts, units
from portal.core.tariff import PARAMETERS
from portal.records.models import Bill, Correction, Import, Invoice, Order, PostSpan, TariffValue, Void, Waiver
from portal.records.voiding.tables import Table, every_table

Record = Order | Waiver | TariffValue | Bill | Invoice
PENALTIES = {facts.Penalty.FTC.value: "Failure to Comply", facts.Penalty.DEVIATION.value: "Persistent deviation"}
SOURCES = {
    facts.MeterSource.BPA.value: "BPA's readings",
    facts.MeterSource.CUSTOMER.value: "the customer's own readings",
    facts.TARGETS: "the dispatch targets",
}


def sources() -> dict[str, str]:
    """Return each kind of readings in words. Both of an own copy's meters are the customer's."""
    own = {
        facts.MeterSource.BPA.value: "the main meter's readings",
        facts.MeterSource.CUSTOMER.value: "the second meter's readings",
    }
    return SOURCES | own if installation.is_own() else SOURCES


def voided() -> dict[int, Void]:
    """Return the void of each import that is out of force, by the import's id. An undone void is such an import."""
    found: dict[int, Void] = {}
    for void in Void.objects.exclude(target=None).order_by("-origin"):
        if void.target_id and void.origin_id not in found:
            found[void.target_id] = void
    return found


def replaced_another(record: Record) -> bool:
    """Say whether the import that brought a record overwrote an earlier value of it."""
    table = table_of(record)
    filed = {"table": table.name, "key": table.key_text(getattr(record, table.key))}
    return Correction.objects.filter(**filed, resource=getattr(record, "resource", None), origin=record.origin).exists()


def table_of(record: Record) -> Table:
    return next(each for each in every_table().values() if isinstance(record, each.model))


def described(record: Record) -> str:
    if isinstance(record, TariffValue):
        label = PARAMETERS[record.parameter].label
        return f"the tariff value “{label}” of {record.value} from {clock.moment_text(record.start_at)}"
    if isinstance(record, Bill):
        fact = record.fact(record.resource.name)
        return f"{fact.resource}'s bill row of {units.dollars(fact.charge)} for {clock.moment_text(fact.start)}"
    if isinstance(record, Invoice):
        return f"the total of {units.dollars(record.charge)} on {record}"
    if isinstance(record, Order):
        levels = ", ".join(dict.fromkeys(units.mw_text(step["kw"]) for step in record.steps))
        when = span_text(record.start_at, None) + " until released" if record.is_open else _span_of(record)
        return f"{record.resource}'s order {record.name} ({levels} {when})"
    share = units.percent(record.fact(record.resource.name).share)
    return f"{record.resource}'s waiver of {share} of {PENALTIES[record.penalty]} {_span_of(record)}"


def import_text(origin: Import) -> str:
    if span := PostSpan.objects.filter(origin=origin.pk).first():
        return f"{units.counted(span.count, 'post')} {span_text(origin.loaded_at, span.until)} ({origin.source})"
    return f"the import of {clock.moment_text(origin.loaded_at)} ({origin.source})"


def span_text(start: datetime, stop: datetime | None) -> str:
    return f"from {clock.moment_text(start)}" + (f" to {clock.moment_text(stop)}" if stop else "")


def _span_of(record: Order | Waiver) -> str:
    return span_text(record.start_at, record.stop_at)
