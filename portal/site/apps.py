from django.apps import AppConfig


class PortalConfig(AppConfig):
    name, label = "portal.site", "portal"

    def ready(self) -> None:
        from portal.jobs import queue
        from portal.notify import mail
        from portal.records import transfers

        mail.connect()
        queue.on_sweep(transfers.sweep)
