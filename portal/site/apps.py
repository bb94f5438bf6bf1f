from django.apps import AppConfig
from django.db.backends.signals import connection_created


class PortalConfig(AppConfig):
    name, label = "portal.site", "portal"

    def ready(self) -> None:
        from portal.config import database, turns
        from portal.jobs import queue
        from portal.notify import mail, sender
        from portal.records import compaction, transfers

        connection_created.connect(turns.keep_order)
        connection_created.connect(database.tune)
        mail.connect()
        sender.connect()
        queue.on_sweep(transfers.sweep)
        compaction.connect()
