from typing import Any

from django.apps import AppConfig
from django.db.backends.signals import connection_created


class PortalConfig(AppConfig):
    name, label = "portal.site", "portal"

    def ready(self) -> None:
        from portal.jobs import queue
        from portal.notify import mail
        from portal.records import transfers

        mail.connect()
        queue.on_sweep(transfers.sweep)
        connection_created.connect(_read_instants_quickly)


def _read_instants_quickly(connection: Any, **kwargs: Any) -> None:
    if connection.vendor == "postgresql":
        from portal.config.timestamps import InstantLoader  # here, so that a portal on SQLite never loads the driver

        connection.connection.adapters.register_loader("timestamptz", InstantLoader)
