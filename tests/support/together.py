"""People acting in the same instant, each on a connection of their own."""

import threading
from concurrent.futures import ThreadPoolExecutor

from django.core.exceptions import ValidationError
from django.db import connection

from portal.billing.statements.operations import RefusedError


def at_once(*calls):
    """What each returns, or None where it is refused."""
    barrier = threading.Barrier(len(calls))

    def run(call):
        try:
            connection.ensure_connection()
            barrier.wait()
            return call()
        except (RefusedError, ValidationError):
            return None
        finally:
            connection.close()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(run, calls))
