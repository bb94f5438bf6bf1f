from django.apps import AppConfig


class ApprovalsConfig(AppConfig):
    name = "portal.billing.approvals"

    def ready(self) -> None:
        from portal.billing.approvals import effects, operations
        from portal.jobs import queue
        from portal.records.changes import records_changed

        records_changed.connect(effects.note_import)
        queue.register(operations.CARRY_OUT, operations.work, atomic=False)
