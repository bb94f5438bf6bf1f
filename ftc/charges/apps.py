from django.apps import AppConfig


class ChargesConfig(AppConfig):
    name = "ftc.charges"

    def ready(self) -> None:
        from ftc.charges import guidance, jobs, transfers
        from portal.guidance import provide

        jobs.connect()
        transfers.connect()
        provide(guidance.guidance)
