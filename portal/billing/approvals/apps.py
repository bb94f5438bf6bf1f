from django.apps import AppConfig


class ApprovalsConfig(AppConfig):
    name = "portal.billing.approvals"

    def ready(self) -> None:
        from portal.billing.approvals import operations
        from portal.jobs import queue

        queue.register(operations.CARRY_OUT, operations.work, atomic=False)
