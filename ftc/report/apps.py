from django.apps import AppConfig


class ReportConfig(AppConfig):
    name = "ftc.report"

    def ready(self) -> None:
        from ftc.report import emails, outcomes
        from portal.jobs import queue
        from portal.live.outcomes import provide
        from portal.notify import delivery

        delivery.register(emails.SEND, emails.deliver, emails.objection)
        queue.on_sweep(emails.sweep)
        provide(outcomes)
