from django.apps import AppConfig


class ChargesConfig(AppConfig):
    name = "ftc.charges"

    def ready(self) -> None:
        from ftc.charges import guidance, jobs, transfers
        from portal.guidance import provide, provide_charged

        jobs.connect()
        transfers.connect()
        provide(guidance.guidance)
        provide_charged(guidance.charged)
