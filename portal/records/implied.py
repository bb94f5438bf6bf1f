"""The stored orders that profiles and signals imply. They are worked out again whenever their source changes."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import pairwise

from django.db.models import Min, Q

from portal.accounts import installation
from portal.core import clock, codec, facts, profiles, signals
from portal.records import queries, reports, tenures
from portal.records.changes import Changes
from portal.records.merge.orders import replace_implied
from portal.records.models import Approval, Order, ProfileRow, Resource, SentHour

_HOUR = clock.HOUR * clock.MINUTE


def refresh(changes: Changes) -> None:
    """Bring the implied orders up to date with an import or a void. The caller holds their resources' locks."""
    for names in queries.batches(sorted(changes.tag_names)):
        _from_profiles(names, changes)
    _from_signals(changes)
    if "signals" in changes.tallies and not (changes.from_feed or changes.removes or installation.is_own()):
        changes.notices.append("in the grid operator's portal, signals are only a cross-check, and give no order")


def _from_profiles(tag_names: Sequence[str], changes: Changes) -> None:
    rows, history, stored = defaultdict(list), defaultdict(list), defaultdict(list)
    for action in Approval.objects.filter(tag_name__in=tag_names):
        history[action.tag_name].append(action.fact())
    for row in ProfileRow.objects.filter(tag_name__in=tag_names).select_related("resource").order_by("start_at"):
        rows[row.resource.name, row.tag_name].append(row.fact(row.resource.name))
    for order in Order.objects.filter(implied_by="profiles", tag_name__in=tag_names):
        stored[order.resource_id].append(order)
    wanted = [order for (_, tag), its in rows.items() for order in profiles.curtailments(_flat(its), history[tag])]
    for resource in Resource.objects.filter(Q(name__in={name for name, _ in rows}) | Q(pk__in=stored)).order_by("pk"):
        its = (resource.tenure.order(order) for order in wanted if order.resource == resource.name)
        replace_implied(resource, "profiles", stored[resource.pk], list(filter(None, its)), changes)


def _flat(rows: Sequence[facts.ProfileRow]) -> list[facts.ProfileRow]:
    """End each row where the next starts. Rows overlap only where a void has put one back under a later import's."""
    return [replace(row, stop=min(row.stop, after.start)) for row, after in pairwise(rows)] + [rows[-1]]


def _from_signals(changes: Changes) -> None:
    """Work out each hour that changed, and then each later one that keeps a changed value from it."""
    due: dict[datetime, dict[int, datetime]] = defaultdict(dict)  # by hour and resource: its first changed instant
    for each in changes.touched:
        if each.table == "signals" and each.resource_id and each.span:
            start, stop = each.span
            for hour in map(clock.instant, range(clock.down(clock.hour_of(start)), clock.up(stop), clock.HOUR)):
                due[hour][each.resource_id] = min(start, due[hour].get(each.resource_id, start))
    resources = Resource.objects.in_bulk({pk for its in due.values() for pk in its})
    while due:
        hour = min(due)
        moved = _summarise(hour, {resources[pk]: at for pk, at in due.pop(hour).items()}, changes)
        later = SentHour.objects.filter(resource__in=moved, start_at__gt=hour)
        for pk, next_hour in later.values_list("resource").annotate(Min("start_at")):
            due[next_hour][pk] = next_hour


def _summarise(hour: datetime, changed: Mapping[Resource, datetime], changes: Changes) -> list[Resource]:
    """Bring one hour's summaries and orders up to date. Return the resources whose summary has changed."""
    stored = SentHour.objects.filter(resource__in=changed, start_at=hour)
    names = {resource.pk: resource.name for resource in changed}
    if hour >= clock.hour_of(changes.at) - _HOUR:  # a live post may be adding to it
        tenures.lock_links({*names.values()})
    was = {row.resource_id: row.signals(names[row.resource_id]) for row in stored}
    # A live post only adds to the end of its hour, and then the summary stands for all that came before.
    added = {row.pk: at for row, at in changed.items() if row.pk in was and was[row.pk][-1].at < at}
    sent = _sent(names, added, min(added.values(), default=hour), hour + _HOUR)
    sent |= _sent(names, names.keys() - added.keys(), hour, hour + _HOUR)
    summaries, moved = [], []
    for resource in changed:
        old, rows = was.get(resource.pk, []), sent[resource.pk]
        if resource.pk in added:
            before, rows = None, [*old, *(row for row in rows if row.at > old[-1].at)]
        else:
            before = _held_before(resource, hour)
        new = signals.turning_points(rows, before)
        if new == old:
            continue
        if new and signals.is_new_state(new[-1], old[-1] if old else before):
            changes.new_states[resource] = new[-1]
        moved.append(resource)
        limits = signals.limits(new)
        if new:
            summary = SentHour(resource=resource, start_at=hour, turning_points=codec.plain(new))
            summary.is_eventful = any(any(signals.states(row)) for row in new)
            summary.lacks_target = any(each.without_target for each in limits)
            summaries.append(summary)
        else:
            stored.filter(resource=resource).delete()
        # In the grid operator's portal signals are only a cross-check, so that a plant cannot erase an order.
        if (wanted := signals.orders(limits)) != signals.orders(signals.limits(old)) and installation.is_own():
            its = resource.orders.filter(implied_by="signals", stop_at__gt=hour, start_at__lt=hour + _HOUR)
            replace_implied(resource, "signals", list(its), wanted, changes)
    SentHour.objects.bulk_create(
        summaries,
        update_conflicts=True,
        update_fields=["turning_points", "is_eventful", "lacks_target"],
        unique_fields=["resource", "start_at"],
    )
    return moved


def _sent(
    names: Mapping[int, str], resource_ids: Collection[int], start: datetime, stop: datetime
) -> dict[int, list[facts.Signal]]:
    found: dict[int, list[facts.Signal]] = {pk: [] for pk in resource_ids}
    for row in reports.between("signals", list(resource_ids), start, stop) if resource_ids else ():
        points = (getattr(row, name) for name in signals.POINTS)
        found[row.resource_id].append(facts.Signal(names[row.resource_id], row.at, *points))
    return found


def _held_before(resource: Resource, hour: datetime) -> facts.Signal | None:
    last = SentHour.objects.filter(resource=resource, start_at__lt=hour).order_by("start_at").last()
    return last.signals(resource.name)[-1] if last else None
