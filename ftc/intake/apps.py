from django.apps import AppConfig


class IntakeConfig(AppConfig):
    name = "ftc.intake"

    def ready(self) -> None:
        from ftc.intake import entered, jobs
        from ftc.settlement import tariff_values

        jobs.connect()
        entered.connect()
        tariff_values.connect()
