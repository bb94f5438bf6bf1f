from django.apps import AppConfig


class StatementsConfig(AppConfig):
    name = "ftc.statements"

    def ready(self) -> None:
        from ftc.statements import ftc_kind, kinds, owed
        from portal.billing.approvals import amounts

        amounts.read_from(owed.Owed())
        kinds.register(ftc_kind.FailureToComply())
