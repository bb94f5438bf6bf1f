"""Stores settlement results as versions, and keeps their supporting data."""

import hashlib
import json
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet

from ftc.settlement import download
from ftc.settlement import evidence as settled
from ftc.settlement.models import Archive, Charge, DeviationFigures, Version
from ftc.settlement.results import Found, SettlementKind
from portal.accounts.models import Customer
from portal.billing.versions import Computed, save_changed
from portal.config import database
from portal.core import codec
from portal.core.facts import Dataset


def sync(stored: QuerySet[Charge], found: Iterable[Found], tables: Sequence[str], now: datetime) -> None:
    """Make the charges of one scope agree with what was just worked out for it. The caller holds the scope's lock."""
    versions = save_changed(Version, _results(stored, found), settled.RULES_VERSION, tables, now)
    DeviationFigures.objects.bulk_create(
        DeviationFigures.of(version) for version in versions if version.charge.kind == SettlementKind.DEVIATION
    )


def _results(stored: QuerySet[Charge], found: Iterable[Found]) -> Iterator[Computed]:
    """Yield each result with its charge, and an empty result for each stored charge that no longer stands."""
    rows = stored.select_related("customer", "current").defer("current__packed_tables")
    charges = {(each.customer.name, each.subject, each.start_at, each.simulated): each for each in rows}
    for each in found:
        result = each.result
        charge = charges.pop((result.customer, result.subject, result.start, each.simulated), None)
        charge = charge or Charge.objects.create(
            kind=result.kind,
            customer=Customer.objects.get(name=result.customer),
            simulated=each.simulated,
            subject=result.subject,
            start_at=result.start,
            stop_at=result.stop,
        )
        yield _computed(charge, each)
    for charge in charges.values():
        if charge.current and charge.current.rows:
            gone = replace(charge.current.result(), rows=(), provisional="", blocked="", review="", tariff=())
            yield _computed(charge, Found(gone, charge.simulated, Dataset))


def _computed(charge: Charge, found: Found) -> Computed:
    text = json.dumps(codec.plain(found.result)).encode()

    def fields() -> dict[str, object]:
        return {
            "packed_result": zlib.compress(text),
            "packed_tables": zlib.compress(json.dumps(settled.tables(found.facts())).encode()),
            "rows": len(found.result.rows),
            **{name: getattr(found.result, name) for name in ("title", "cents", "provisional", "blocked", "review")},
        }

    return Computed(charge, hashlib.sha256(text).hexdigest(), fields)


def settled_from(version: Version) -> settled.Settled:
    about = version.charge_id, version.number, version.rules_version, version.created_at, version.charge.simulated
    return settled.Settled(*about, version.result())


def archive(version: Version) -> Archive:
    if made := Archive.objects.filter(version=version).first():
        return made
    data, digest = download.write(settled_from(version), version.tables())
    with transaction.atomic():
        database.lock("settlement archives")
        return Archive.objects.get_or_create(version=version, defaults={"data": data, "manifest_sha256": digest})[0]
