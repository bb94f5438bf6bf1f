from django.apps import AppConfig


class StatementsConfig(AppConfig):
    name = "portal.billing.statements"

    def ready(self) -> None:
        from portal.billing.approvals import amounts
        from portal.billing.statements import owed

        amounts.read_from(owed.Owed())
