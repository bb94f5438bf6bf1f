from typing import Any

from django import template
from django.conf import settings

from portal.accounts.models import User
from portal.signin import factors, oidc

register = template.Library()


@register.simple_tag
def ways_in(user: User) -> dict[str, Any]:
    """For the account page, whose view is in a layer below this one."""
    provider = settings.OIDC and settings.OIDC["name"]
    return {"factor": factors.of(user), "provider": provider, "linked": oidc.is_linked(user)}
