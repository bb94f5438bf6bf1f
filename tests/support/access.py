"""Trying a route as every role. Each tests/*/test_access.py lists its routes in ROUTES."""


def as_everyone(people, nobody, url):
    """The responses for the owner, a teammate, an outsider, staff, a feed, and nobody, in that order."""
    callers = {name: each.api if url.startswith("/api/v1/") else each.client for name, each in vars(people).items()}
    return {name: caller.get(url) for name, caller in (callers | {"nobody": nobody}).items()}
