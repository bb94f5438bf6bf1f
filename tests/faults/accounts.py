"""Run inside the portal under test, where one process is quicker than two of `adduser`."""

from django.utils import timezone

from portal.accounts import operations


def add():
    for role in ("staff", "feed"):
        made = operations.add_user(role, role, None, timezone.now())
        print(role, made.password, made.token)
