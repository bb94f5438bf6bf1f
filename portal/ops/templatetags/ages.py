from datetime import datetime

from django import template

register = template.Library()


@register.filter
def age(at: datetime, now: datetime) -> str:
    """Write an age in the largest unit of which there are at least two."""
    seconds = max(int((now - at).total_seconds()), 0)
    for size, unit in ((86400, "days"), (3600, "h"), (60, "min")):
        if seconds >= 2 * size:
            return f"{seconds // size:,} {unit}"
    return f"{seconds} s"
