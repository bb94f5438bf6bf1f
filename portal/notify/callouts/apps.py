from django.apps import AppConfig


class CalloutsConfig(AppConfig):
    name = "portal.notify.callouts"

    def ready(self) -> None:
        from portal.jobs import queue
        from portal.notify.callouts import operations

        queue.on_sweep(operations.sweep, queue.LIVE)
