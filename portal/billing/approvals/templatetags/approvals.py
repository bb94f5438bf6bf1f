"""What other pages show of the approval rule."""

from typing import Any

from django import template

from portal.billing import money
from portal.billing.approvals import letters, queries
from portal.signin import approvers

register = template.Library()
register.filter("in_dollars", money.text)
register.filter("moves", letters.moves)
register.simple_tag(approvers.threshold, name="approval_threshold")


@register.inclusion_tag("approvals/waiting.html", takes_context=True)
def waiting_approvals(context: template.Context, link: str) -> dict[str, Any]:
    """List the requests that wait on the page with that path. Only staff see any."""
    return {"waiting": queries.waiting(context["user"]).filter(link=link)}
