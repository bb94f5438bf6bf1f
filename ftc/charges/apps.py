from django.apps import AppConfig


class ChargesConfig(AppConfig):
    name = "ftc.charges"

    def ready(self) -> None:
        from ftc.charges import guidance, jobs
        from portal.guidance import provide

        jobs.connect()
        provide(guidance.guidance)
