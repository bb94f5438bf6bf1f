"""The place of the standing orders' banner on a page that is not live."""

from typing import Any

from django import template
from django.utils import timezone

from portal.accounts.models import CUSTOMERS_PEOPLE, User
from windstate.advisor import standing

register = template.Library()


@register.inclusion_tag("advisor/standing_place.html")
def standing_orders(user: User) -> dict[str, Any]:
    return {"user": user, "banner": standing.banner(user, timezone.now())} if user.role in CUSTOMERS_PEOPLE else {}
