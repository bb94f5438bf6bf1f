"""Retired template tags. Each renders the template that took its place."""

from typing import Any

from django import template
from django.template.loader import render_to_string

register = template.Library()


@register.simple_tag
def minute_rows(minutes: list[Any], has_floor: bool) -> str:
    return render_to_string("charges/minute_rows.html", {"minutes": minutes, "has_floor": has_floor})


@register.simple_tag
def parts_table(section: Any) -> str:
    return render_to_string("statements/parts.html", {"section": section})


@register.simple_tag
def ticks(pendings: list[Any], customer_id: int, ticked: set[str]) -> str:
    context = {"pendings": pendings, "customer_id": customer_id, "ticked": ticked}
    return render_to_string("statements/ticks.html", context)


@register.simple_tag(takes_context=True)
def fleet_rows(context: Any, rows: list[Any]) -> str:
    shared = {name: context.get(name) for name in ("replay", "customers", "area")}
    return render_to_string("advisor/fleet_rows.html", shared | {"rows": rows})


@register.filter
def ack_badge(ack: Any) -> str:
    return render_to_string("advisor/ack_badge.html", {"ack": ack})
