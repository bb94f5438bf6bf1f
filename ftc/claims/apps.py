from django.apps import AppConfig


class ClaimsConfig(AppConfig):
    name = "ftc.claims"

    def ready(self) -> None:
        from ftc.claims import reminders
        from portal.jobs import queue

        queue.on_sweep(reminders.send_due)
