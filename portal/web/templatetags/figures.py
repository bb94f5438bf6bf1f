"""How pages write money, power and time."""

from datetime import date, datetime
from decimal import Decimal

from django import template
from django.utils import timezone

from portal.core import clock, units

register = template.Library()
register.filter("dollars", units.dollars)
register.filter("price", units.price_text)
register.filter("trimmed", units.trimmed)
register.filter("live_mw", units.live_mw)
register.filter("live_mw_down", units.live_mw_down)
register.filter("live_mw_up", units.live_mw_up)


@register.filter
def mw(kw: int | None) -> str:
    return "" if kw is None else f"{units.mw(kw):,}"


@register.filter
def mw_text(kw: int) -> str:
    return units.mw_text(kw)


@register.filter
def kwh(amount: Decimal) -> str:
    return f"{amount:,.3f}"


@register.filter
def time_of_day(at: datetime) -> str:
    return clock.time_text(at)


@register.filter
def moment(at: datetime) -> str:
    return clock.minute_text(at)


@register.filter
def to_the_second(at: datetime) -> str:
    return f"{clock.day_text(clock.pacific_date(at))}, {clock.wall(at, '%H:%M:%S %Z')}"


@register.simple_tag
def span(start: datetime, stop: datetime) -> str:
    """Write a span of time, with the date and the zone once where both ends share them."""
    first, last = start.astimezone(clock.PACIFIC), stop.astimezone(clock.PACIFIC)
    if first.date() != last.date():
        return f"{moment(start)} – {moment(stop)}"
    same_zone = first.tzname() == last.tzname()
    return f"{clock.day_text(first)}, {first.strftime('%H:%M' if same_zone else '%H:%M %Z')}–{time_of_day(stop)}"


@register.filter
def time_near(at: datetime, anchor: datetime) -> str:
    """Write the time, with its date and year if the day is not the anchor's."""
    return clock.time_near_text(at, anchor)


@register.filter
def short_day(day: date) -> str:
    """Write a date where a page has little room: "Jun 10", with the year unless it is this one."""
    return f"{day:%b} {day.day}" if day.year == timezone.localdate().year else clock.day_text(day)
