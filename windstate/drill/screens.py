"""Puts a drill on its customer's live pages, and takes it off again."""

from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from django.template.loader import render_to_string

from portal.accounts import gate
from portal.accounts.models import User
from portal.core import clock
from portal.live.frames import Own, milliseconds
from portal.records.models import Resource
from windstate.advisor.frames import ALERTS_LAST
from windstate.advisor.sources import STORED, Build
from windstate.drill import operations, queries, truth
from windstate.drill.models import Drill
from windstate.drill.sources import Played, played
from windstate.engine.queries import LATEST_STALE

MOST_ALERTS = 50


def stage(build: Build, user: User, now: datetime, arguments: dict[str, Any]) -> Own | None:
    """Build a page from the drill's facts, or from the real ones with a word about the drill.

    Each frame looks at the truth itself, so the screens come back even if no worker is running.
    """
    if not (drill := queries.on_screen(user, now - ALERTS_LAST)):
        return None

    def real(**about: str) -> Own:
        own = build(user, now, STORED, **arguments)
        news = [{"id": f"drill-{drill.pk}-over", "text": f"The drill is over. {drill.ending}"}] if drill.ending else []
        parts = {"region-drill": _banner("notice", drill, **about), "alerts": own.parts["alerts"] + news}
        return replace(own, parts=own.parts | parts)

    if drill.ended_at:
        return real()
    behind = truth.of_customer(drill.customer, drill.started_at, now)
    drill.ending = operations.ending(drill, behind, now)
    if drill.ending:
        return real() if now < drill.due_to_end_at + ALERTS_LAST else None
    source = played(drill, now)
    if "name" in arguments and not source.resources(user, now).filter(name=arguments["name"]).exists():
        return real(because="this plant takes no part in it")
    if user.sees_several:
        others = gate.visible(user, Resource).filter(held_until=None).exclude(customer=drill.customer_id)
        theirs = truth.of_plants(others, drill.started_at, now)
        if theirs.alarm:
            return real(because=f"at another customer of yours, {theirs.alarm}")
        behind = replace(behind, is_blind=behind.is_blind or theirs.is_blind)

    own = build(user, source.now, source, **arguments)
    # The area's shared parts are the real ones, so this frame has its own and shares none.
    parts, offset = own.common_now() | own.parts, drill.offset // timedelta(milliseconds=1)
    if not parts["sampled_at"]:  # the hour has no wind state, which is no fault of a feed's
        parts |= {"fresh_until": milliseconds(source.now + LATEST_STALE), "stale": False}
    banner = _banner("banner", drill, now=source.now, truth=behind, several=user.sees_several)
    parts |= {"drill": {"offset": offset}, "region-drill": banner, "alerts": _alerts(user, source)}
    return Own(parts | {"fresh_until": parts["fresh_until"] - offset})


def _banner(name: str, drill: Drill, **context: object) -> str:
    return render_to_string(f"drill/{name}.html", {"drill": drill, **context})


def _alerts(user: User, source: Played) -> list[dict[str, str]]:
    drill, view = source.drill, source.area
    news = {"start": "A drill has started"}
    for event in [each for each in view.events if each.is_event and each.at >= drill.opens_at][-1:]:
        news = {f"event-{milliseconds(event.at)}": f"{view.shown.label} at {clock.time_text(event.at)}"}
    standing = queries.alerts(user, drill).filter(ended_at=None).reverse()[:MOST_ALERTS]
    news |= {f"alert-{alert.pk}": alert.text for alert in standing}
    return [{"id": f"drill-{drill.pk}-{key}", "text": f"Drill: {text}"} for key, text in news.items()]
