"""How pages write the ledger's cents and times."""

from django import template

from portal.billing import money
from portal.billing.statements.models import Line
from portal.core import clock
from portal.web.templatetags.figures import span

register = template.Library()
register.filter("cents", money.text)


@register.filter
def period(line: Line) -> str:
    return span(line.start_at, line.stop_at) if line.stop_at else clock.day_text(clock.pacific_date(line.start_at))


@register.filter
def size(cents: int) -> str:
    """Write an amount without its sign, to go beside the word credit or debit."""
    return money.text(abs(cents))


@register.filter
def direction(cents: int) -> str:
    return "credit" if cents < 0 else "debit" if cents else "restatement"
