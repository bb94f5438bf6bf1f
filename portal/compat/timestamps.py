"""A retired loader of Postgres's instants. Django's own loader now reads them."""

from datetime import UTC, datetime

from psycopg.abc import Buffer
from psycopg.adapt import Loader


class InstantLoader(Loader):
    timezone = UTC  # Django puts its own loader back unless this is the connection's

    def load(self, data: Buffer) -> datetime:
        return datetime.fromisoformat(str(data, "ascii")).astimezone(UTC)
