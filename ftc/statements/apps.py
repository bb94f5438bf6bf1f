from django.apps import AppConfig


class StatementsConfig(AppConfig):
    name = "ftc.statements"

    def ready(self) -> None:
        from ftc.statements import ftc_kind, kinds

        kinds.register(ftc_kind.FailureToComply())
