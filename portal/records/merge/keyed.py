"""Tables in which a key names one row: a row with a stored key replaces it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from portal.core import clock, facts
from portal.files.errors import quoted
from portal.records import models
from portal.records.changes import Changes
from portal.records.merge.tariff import END_OF_TIME
from portal.records.models import Resource


@dataclass(frozen=True, slots=True)
class Row:
    resource: Resource | None
    key: dict[str, Any]  # its first entry is an instant
    values: dict[str, Any]
    span: clock.Span | None = None  # the time that it bears on


def merge_rows(table: str, model: Any, rows: Sequence[Row], changes: Changes, *, partial: bool = False) -> list[int]:
    """Return the positions of the rows that were news. With `partial`, a None leaves the stored value as it is."""
    if not rows:
        return []
    names, tally = list(rows[0].key), changes.tallies[table]
    near: dict[str, Any] = {
        f"{names[0]}__range": (min(row.key[names[0]] for row in rows), max(row.key[names[0]] for row in rows))
    }
    # The unique index starts with one of these, so naming them keeps a live post from scanning the table.
    leading = {name: {row.key[name] for row in rows} for name in ("simulated", "resource_id") if name in names}
    near |= {f"{name}__in": values for name, values in leading.items() if None not in values}
    stored = {tuple(getattr(each, name) for name in names): each for each in model.objects.filter(**near)}
    added, news = [], []
    for position, row in enumerate(rows):
        old = stored.get(tuple(row.key.values()))
        if old:
            before = {name: getattr(old, name) for name in row.values}
            after = before | {name: value for name, value in row.values.items() if value is not None or not partial}
            if after == before:
                tally.unchanged += 1
                continue
            tally.corrected += 1
            # A span puts it in the history of the FTC charges there.
            span = row.span if row.key.get("penalty") == facts.Penalty.FTC else None
            key, row_key = clock.iso(row.key[names[0]]), {n: row.key[n] for n in names[1:] if n != "resource_id"}
            changes.correct(table, row.resource, key, span, before, after, old.origin_id, row_key)
            if row.span and "stop_at" in before:  # the time that it no longer covers has changed too
                changes.touch(table, row.resource, (row.span[0], before["stop_at"]))
            model.objects.filter(pk=old.pk).update(**after, origin=changes.origin)
        else:
            tally.added += 1
            added.append(model(**row.key, **row.values, origin=changes.origin))
        news.append(position)
        if row.span:
            changes.touch(table, row.resource, row.span)
    model.objects.bulk_create(added, batch_size=500)
    return news


def merge_keyed(dataset: facts.Dataset, resources: Mapping[str, Resource], changes: Changes) -> None:
    def row(fact: Any, key: dict[str, Any], values: dict[str, Any], span: clock.Span | None = None) -> Row:
        resource = resources.get(fact.resource)
        return Row(resource, key | {"resource_id": resource and resource.pk}, values, span)

    waivers = [
        row(
            w,
            {"start_at": w.start, "stop_at": w.stop, "penalty": penalty.value},
            {"reason": w.reason, "millionths": int(w.share * 10**6)},
            (w.start, w.stop),
        )
        for penalty, its in ((facts.Penalty.FTC, dataset.waivers), (facts.Penalty.DEVIATION, dataset.deviation_waivers))
        for w in its
    ]
    bills = [
        row(
            b,
            {"start_at": b.start},
            {"wh": int(b.kwh * 1000), "cents": int(b.charge * 100)} | _only(b, "invoice", "invoice_date"),
        )
        for b in dataset.bills
    ]
    allocations = [
        row(a, {"start_at": a.start}, _only(a, "inc_kw", "dec_kw", "group"), (a.start, END_OF_TIME))
        for a in dataset.allocations
    ]
    supplemental = [
        row(
            s,
            {"start_at": s.start} | _only(s, "group", "direction"),
            {"stop_at": s.stop, "kw": s.kw},
            (s.start, END_OF_TIME),
        )
        for s in dataset.supplemental
    ]
    acks = [row(a, {"at": a.at}, _without(a, "resource", "at")) for a in dataset.acks]
    samples = [Row(None, {"at": s.at, "simulated": changes.simulated}, _without(s, "at")) for s in dataset.reserves]

    for position in merge_rows("waivers", models.Waiver, waivers, changes):
        _warn_of_other_waivers(waivers[position], changes)
    merge_rows("bills", models.Bill, bills, changes)
    merge_rows("allocations", models.Allocation, allocations, changes)
    merge_rows("supplemental", models.Supplemental, supplemental, changes)
    # A link may report its points for one instant in several posts.
    merge_rows("acks", models.Ack, acks, changes, partial=True)
    news = merge_rows("reserves", models.ReserveSample, samples, changes)
    changes.samples = dataset.reserves if changes.issue_orders else [dataset.reserves[position] for position in news]


def _warn_of_other_waivers(row: Row, changes: Changes) -> None:
    """A share of 0 withdraws only the waiver with the very same span."""
    if row.values["millionths"]:
        return
    others = models.Waiver.objects.filter(resource=row.resource, penalty=row.key["penalty"], millionths__gt=0)
    for other in others.filter(start_at__lt=row.key["stop_at"], stop_at__gt=row.key["start_at"]):
        changes.notices.append(
            f"the waiver of {quoted(str(row.resource))} from {clock.wall(other.start_at)} to "
            f"{clock.wall(other.stop_at)} still stands, because a share of 0 withdraws only a waiver with the same "
            "start and stop. Void it on the Waivers page"
        )


def _only(fact: Any, *names: str) -> dict[str, Any]:
    return {name: getattr(fact, name) for name in names}


def _without(fact: Any, *names: str) -> dict[str, Any]:
    return _only(fact, *(field.name for field in fields(fact) if field.name not in names))
