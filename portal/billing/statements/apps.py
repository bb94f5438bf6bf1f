from django.apps import AppConfig


class StatementsConfig(AppConfig):
    name = "portal.billing.statements"

    def ready(self) -> None:
        from portal.billing.approvals import amounts
        from portal.billing.statements import operations, owed
        from portal.jobs import queue

        amounts.read_from(owed.Owed())
        queue.register(operations.MARK_SETTLED, operations.mark_in_job)
