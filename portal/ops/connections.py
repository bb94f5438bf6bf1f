"""Whether Postgres allows as many connections as the web processes can open."""

from django.db import connection

from portal.config import environment

MOST_PROCESSES = 64
PAGE_THREADS, POST_THREADS, LIVE_THREADS = 6, 3, 3  # see portal.site.pools
PER_WEB_PROCESS = PAGE_THREADS + POST_THREADS + LIVE_THREADS + 2  # two more build live pages
FOR_THE_REST = 14  # two workers at five each, a scheduler, and a few commands

# Limits on a role or a database are -1 when there is none, and bind no superuser.
_ALLOWED = """
    SELECT least(
        current_setting('max_connections')::int
            - current_setting('superuser_reserved_connections')::int
            - coalesce(current_setting('reserved_connections', true)::int, 0),
        CASE WHEN NOT rolsuper THEN least(nullif(rolconnlimit, -1), nullif(datconnlimit, -1)) END
    )
    FROM pg_roles, pg_database WHERE rolname = session_user AND datname = current_database()
"""


def web_processes() -> int:
    return environment.number("WEB_PROCESSES", 1, 1, MOST_PROCESSES)


def shortage(processes: int) -> str:
    """Return a warning if that many web processes can use up Postgres's connections, and otherwise nothing."""
    if connection.vendor != "postgresql":
        return ""
    with connection.cursor() as cursor:
        (allowed,) = cursor.execute(_ALLOWED).fetchone()
    needed, fit = processes * PER_WEB_PROCESS + FOR_THE_REST, (allowed - FOR_THE_REST) // PER_WEB_PROCESS
    if needed <= allowed:
        return ""
    return (
        f"With WEB_PROCESSES at {processes}, the portal can need {needed} connections, and Postgres allows {allowed}. "
        "Requests will fail when it is busy. Raise max_connections, or the role's or database's connection limit"
        + (f", or lower WEB_PROCESSES to {fit}." if fit > 0 else ".")
    )
