"""Timing the feeds, and telling people once when one falls silent and once when it is back."""

import logging
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import F, QuerySet
from django.urls import reverse

from portal.accounts import gate, installation
from portal.accounts.models import Customer, Role, User
from portal.audit import trail
from portal.config import database
from portal.core import clock
from portal.notify import mail
from portal.notify.callouts import letters
from portal.notify.callouts import operations as callouts
from portal.notify.callouts.models import Alert, Call, Cause
from portal.notify.callouts.queries import standing
from portal.ops.models import Feed

logger = logging.getLogger(__name__)

# The other tables come only when something happens, so their silence means nothing unless staff say so.
ALERT_MINUTES = {"reserves": 5, "meter": 15}
MOST_MINUTES = 60 * 24 * 62
# A feed's times are stored this coarsely, which spares most posts a second commit.
GRAIN = timedelta(seconds=10)
_ALERT_KEY = "feed "
_watchers: dict[str, Callable[[datetime], str]] = {}


def watched_elsewhere(table: str, fault: Callable[[datetime], str]) -> None:
    """Register an app that itself tells staff when a table's data stops. Its `fault` is blank while all is well."""
    _watchers[table] = fault


def faults(now: datetime) -> dict[str, str]:
    """Return the faults that those apps have reported, by table."""
    return {table: text for table, fault in _watchers.items() if (text := fault(now))}


def current() -> QuerySet[Feed]:
    return Feed.objects.filter(user__is_active=True, user__role=Role.FEED)


def heard(user: User, table: str, now: datetime, *, new: bool, simulated: bool) -> None:
    def alert_minutes() -> int | None:
        is_collector = Feed.objects.filter(user=user, table="").exists()
        return None if is_collector else ALERT_MINUTES.get(table)

    first = {"heard_at": now, "alert_minutes": alert_minutes, "simulated": simulated}
    feed, _ = Feed.objects.get_or_create(user=user, table=table, defaults=first)
    news = new and (not feed.new_data_at or now - feed.new_data_at >= GRAIN)
    if news or now - feed.heard_at >= GRAIN:
        changes = {"heard_at": now, "simulated": simulated} | ({"new_data_at": now} if new else {})
        Feed.objects.filter(pk=feed.pk, heard_at__lte=now).update(**changes)


@transaction.atomic
def reported(user: User, reports: Sequence[dict[str, Any]], now: datetime) -> None:
    """Store what a collector says of its sources. Each is then watched at its own pace, in place of its tables."""
    database.lock(f"sources of {user.pk}")
    known = {feed.source: feed for feed in Feed.objects.filter(user=user, table="")}
    for report in reports:
        heard_at = min(datetime.fromisoformat(report["heard_at"]), now) if report["heard_at"] else None
        if not (feed := known.get(report["name"])):
            first = {"heard_at": heard_at or now, "alert_minutes": _alert_minutes(report), "report": report}
            feed = known[report["name"]] = Feed.objects.create(user=user, source=report["name"], **first)
            Feed.objects.filter(user=user, table__in=report["tables"]).update(alert_minutes=None, silent_since=None)
        changes = {"report": report, "reported_at": now, "heard_at": max(feed.heard_at, heard_at or feed.heard_at)}
        if feed.alert_minutes == _alert_minutes(feed.report) != _alert_minutes(report):  # nobody has set another
            changes["alert_minutes"] = _alert_minutes(report)
        Feed.objects.filter(pk=feed.pk).update(**changes)


def _alert_minutes(report: dict[str, Any]) -> int:
    """Allow a source to miss one delivery, and to be five minutes late with the next. 0 is an unknown pace."""
    return min(2 * int(report["pace_seconds"] or 300) // 60 + 5, MOST_MINUTES)


@transaction.atomic
def forget(feed: Feed, by: User, now: datetime) -> None:
    """Stop watching a source. It comes back if its collector reports it again."""
    trail.record(by, "feed.forgotten", str(feed), now, link=reverse("sources"))
    feed.delete()


@transaction.atomic
def set_alert(feed: Feed, minutes: int | None, by: User, now: datetime) -> None:
    if minutes != feed.alert_minutes:
        Feed.objects.filter(pk=feed.pk).update(alert_minutes=minutes)
        before, after = ({"alert after minutes": each or "never"} for each in (feed.alert_minutes, minutes))
        trail.record(by, "feed.alert_changed", str(feed), now, before=before, after=after, link=reverse("sources"))


def sweep(now: datetime) -> None:
    # Looking first spares an idle sweep from taking SQLite's write lock.
    if not any(_changes(now)):
        return
    with transaction.atomic():
        database.lock("feeds")
        silent, back = _changes(now)
        if back:
            lines = [f"{feed} posted at {_when(feed.heard_at)}." for feed in back]
            Feed.objects.filter(pk__in=[feed.pk for feed in back]).update(silent_since=None)
            _tell("Feed is back", back, [*lines, "", "Check that it sends what it missed."], now)
        if silent:
            for feed in silent:
                Feed.objects.filter(pk=feed.pk).update(silent_since=feed.heard_at)
            lines = [f"{feed} has posted nothing since {_when(feed.heard_at)}." for feed in silent]
            calls = _call_out(dict(zip(silent, lines, strict=True)), now) if installation.is_own() else []
            _tell("Feed is silent", silent, [*lines, "", "You will get one more message, when it is back."], now, calls)


def _call_out(silent: dict[Feed, str], now: datetime) -> list[Call]:
    """Alert each company of an own copy. In the grid operator's portal, the feeds are staff's business alone."""
    found = [
        Alert(customer=customer, cause=Cause.FEED, key=f"{_ALERT_KEY}{feed.pk}", text=text)
        for customer in Customer.objects.filter(simulated=False)
        for feed, text in silent.items()
    ]
    return callouts.raise_alerts(found, now)


def end_alerts(now: datetime) -> None:
    """End the alerts of feeds that are back, or that are no longer watched."""
    alerts = standing(Cause.FEED).filter(key__startswith=_ALERT_KEY)
    if installation.is_own() and alerts.exists():
        silent = current().filter(silent_since__gte=F("heard_at"), alert_minutes__isnull=False)
        callouts.end(alerts.exclude(key__in=[f"{_ALERT_KEY}{pk}" for pk in silent.values_list("pk", flat=True)]), now)


def _changes(now: datetime) -> tuple[list[Feed], list[Feed]]:
    """Return the feeds that have fallen silent, and those that are back, since staff were last told."""
    feeds = list(Feed.objects.filter(simulated=False).defer("report").order_by("user_id", "table", "source"))
    silent = [feed for feed in feeds if not feed.silent_since and feed.is_silent(now)]
    in_use = set(current().values_list("pk", flat=True)) if silent else ()
    told = faults(now) if silent else {}
    back = [feed for feed in feeds if feed.silent_since and feed.heard_at > feed.silent_since]
    return [feed for feed in silent if feed.pk in in_use and feed.table not in told], back


def _tell(news: str, feeds: list[Feed], lines: list[str], now: datetime, calls: Sequence[Call] = ()) -> None:
    subject = f"{news}: {', '.join(map(str, feeds))}"
    closing = f"See each feed, and set how long it may be silent, at {mail.link(reverse('sources'))}"
    letters.email(gate.managers(), subject, "\n".join([*lines, closing]), now, simulated=False, calls=calls)
    logger.warning("%s", subject)


def _when(at: datetime) -> str:
    return clock.moment_text(at)
