from django.apps import AppConfig


class PortalConfig(AppConfig):
    name = "portal"

    def ready(self) -> None:
        from portal import mail
        from portal.jobs import queue
        from portal.records import transfers

        mail.connect()
        queue.on_sweep(transfers.sweep)
