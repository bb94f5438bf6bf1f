from django.apps import AppConfig


class DisputesConfig(AppConfig):
    name = "portal.billing.disputes"

    def ready(self) -> None:
        from portal.billing.disputes import deadlines, decisions
        from portal.jobs import queue

        decisions.connect()
        queue.on_sweep(deadlines.sweep)
