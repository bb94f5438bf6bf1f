"""How live pages write ages and countdowns. static/live.js keeps them moving."""

from datetime import datetime
from typing import Any
from urllib.parse import quote

from django import template
from django.urls import reverse
from django.utils.html import format_html, format_html_join

from portal.core import clock, projection, units
from portal.core.facts import Direction
from portal.core.guidance import Instruction
from portal.live.frames import milliseconds
from portal.web.templatetags.figures import time_of_day
from windstate.advisor.plants import PlantView
from windstate.rules.limits import RESHARE_KW
from windstate.rules.states import State

register = template.Library()
register.filter("roughly", projection.about)
register.filter("iso", clock.iso)
register.filter("milliseconds", milliseconds)


@register.simple_tag(takes_context=True)
def age(context: Any, at: datetime, old_after: int = 0) -> str:
    """Write a time that the script shows as an age, and marks as old after `old_after` seconds. A replay has none."""
    text = f"at {time_of_day(at.replace(microsecond=0))}"
    if context.get("replay"):
        return text
    return format_html('<time datetime="{}" data-age="{}">{}</time>', clock.iso(at), old_after, text)


@register.simple_tag
def countdown(at: datetime) -> str:
    return format_html('<time datetime="{}" data-countdown role="timer"></time>', clock.iso(at))


@register.filter
def plant_links(names: list[str]) -> str:
    fleet = reverse("advisor-fleet")
    return format_html_join(", ", '<a href="{}{}/">{}</a>', ((fleet, quote(name), name) for name in names))


@register.filter
def tone(state: State) -> str:
    return "alarm" if state.is_limit else "review" if state.is_curtail else "caution" if state else "calm"


@register.filter
def share_of(part: Any, whole: Any) -> str:
    return f"{min(part / whole, 1) if whole else 1:.0%}"


@register.filter
def mw_or_dash(kw: int | None) -> str:
    return "–" if kw is None else units.live_mw(kw)


@register.filter
def level(instruction: Instruction, kw: int | None = None) -> str:
    """Write an order's level, or another on the same side, rounded so that the figure shown complies."""
    written = units.live_mw_up if instruction.is_floor else units.live_mw_down
    return written(instruction.kw if kw is None else kw)


@register.filter
def to_the_minute(at: datetime) -> datetime:
    return at.replace(second=0, microsecond=0)


@register.filter
def group_service(view: PlantView, side: str) -> str:
    """Name the Supplemental Service that the plant's group has bought, if the target shown rests on it.

    Its size is part of the group's target, so only a viewer who sees every member is told that.
    """
    direction, area = Direction(side), view.area
    if direction is Direction.DEC:
        target, is_shared_out, at = view.dec, area.state.is_limit, area.now
    else:
        target, is_shared_out, at = view.inc, bool(view.frozen_at), view.frozen_at or area.now
    is_ours = target and f"{side}_target_kw" not in view.sent
    if not (is_ours and view.group and (view.shows_share or is_shared_out)):
        return ""
    kw = view.plant.bought(direction, at, by_group=True)
    size = f"{units.live_mw_down(kw)} of " if view.sees_group else ""
    return f"{view.group}'s {size}Supplemental Service" if kw else ""


@register.filter
def differing_share(view: PlantView) -> int | None:
    """Return a member's share in kW where its target is not just that, so that the group's figures add up."""
    share = view.shares.get(view.row.name)
    return share if view.dec and share is not None and abs(view.dec.share_kw - share) > RESHARE_KW else None
