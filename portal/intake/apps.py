from django.apps import AppConfig


class IntakeConfig(AppConfig):
    name = "portal.intake"

    def ready(self) -> None:
        from portal.intake import entered, jobs
        from portal.intake.voids import operations as voids

        jobs.connect()
        voids.connect()
        entered.connect()
