from django.apps import AppConfig


class NoticesConfig(AppConfig):
    name = "ftc.notices"

    def ready(self) -> None:
        from ftc.notices import demo, ledger, reminders
        from ftc.statements import kinds
        from portal.demo.seed import seeded
        from portal.jobs import queue

        kinds.register(ledger.Penalties())
        kinds.register(ledger.Measures())
        queue.on_sweep(reminders.sweep)
        seeded.connect(demo.seed)
