from django.apps import AppConfig


class NoticesConfig(AppConfig):
    name = "ftc.notices"

    def ready(self) -> None:
        from ftc.notices import claims, cost_changes, demo, ledger, reminders
        from ftc.notices.models import DECIDE
        from portal.billing import kinds
        from portal.billing.approvals import actions
        from portal.demo.seed import seeded
        from portal.jobs import queue

        kinds.register(ledger.Penalties())
        kinds.register(ledger.Measures())
        for action in (actions.Action(DECIDE, claims.perform), *cost_changes.ACTIONS):
            actions.register(action)
        queue.on_sweep(reminders.sweep)
        seeded.connect(demo.seed)
