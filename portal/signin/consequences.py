"""What a change to an account makes void, and what its holder is told."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from portal.accounts.models import User
from portal.signin import letters, visits
from portal.signin.models import Identity

_NEWS = {
    "password_changed": "Your password was changed.",
    "password_reset": "Your password was changed through an emailed link.",
    "credentials_reset": "Your password and API tokens were replaced.",
    "second_factor_added": "An authenticator app was set up for your account.",
    "second_factor_replaced": "Your second factor was moved to another authenticator app.",
    "second_factor_removed": "Your second factor was turned off.",
    "second_factor_reset": "Your second factor was removed.",
    "recovery_code_used": "One of your recovery codes was used to sign in.",
    "recovery_codes_replaced": "Your recovery codes were replaced.",
    "identity_linked": "Single sign-on was linked to your account.",
}


def follow(
    user: User,
    verb: str,
    by: User | str,
    now: datetime,
    before: Mapping[str, Any],
    after: Mapping[str, Any],
    **sent: Any,
) -> None:
    changed = set(after) if verb in ("changed", "email_changed") else set()
    replaced = verb in ("credentials_reset", "password_reset")
    # A new role ends sessions too, as they may have begun without the second factor that the role needs.
    if replaced or verb == "second_factor_reset" or changed & {"role", "is_active"}:
        visits.sessions_of(user).delete()
    if replaced or verb == "password_changed" or changed & {"email", "is_active"}:
        user.links.all().delete()
    if replaced:  # whoever had the old password may have linked an identity of their own
        Identity.objects.filter(user=user).delete()
    doer = f" It was done by {by}." if by != user else ""
    if "email" in changed:
        letters.notify(before["email"], user, f"Your account's email no longer comes to this address.{doer}", now)
    elif verb in _NEWS:
        letters.notify(user.email, user, _NEWS[verb] + doer, now)
