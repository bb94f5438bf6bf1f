"""How pages write the ledger's cents."""

from django import template

from ftc.statements import money

register = template.Library()
register.filter("cents", money.text)


@register.filter
def size(cents: int) -> str:
    """Without its sign, for beside the word credit or debit."""
    return money.text(abs(cents))


@register.filter
def direction(cents: int) -> str:
    return "credit" if cents < 0 else "debit" if cents else "restatement"
