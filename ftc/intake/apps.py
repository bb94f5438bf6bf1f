from django.apps import AppConfig


class IntakeConfig(AppConfig):
    name = "ftc.intake"

    def ready(self) -> None:
        from ftc.intake import entered, jobs

        jobs.connect()
        entered.connect()
