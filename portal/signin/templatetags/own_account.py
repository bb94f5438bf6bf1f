from typing import Any

from django import template
from django.conf import settings

from portal.accounts.models import User
from portal.signin import factors, oidc

register = template.Library()


@register.simple_tag
def ways_in(user: User) -> dict[str, Any]:
    """List the user's ways to sign in. This is a tag because the account page's view is in a lower layer."""
    provider = settings.OIDC and settings.OIDC["name"]
    return {"factor": factors.of(user), "provider": provider, "linked": oidc.is_linked(user)}
