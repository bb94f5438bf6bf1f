from django.apps import AppConfig


class IntakeConfig(AppConfig):
    name, label = "portal.intake", "voids"  # ftc.intake has the label "intake"

    def ready(self) -> None:
        from portal.intake import operations

        operations.connect()
