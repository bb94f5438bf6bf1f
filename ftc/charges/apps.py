from django.apps import AppConfig


class ChargesConfig(AppConfig):
    name = "ftc.charges"

    def ready(self) -> None:
        from ftc.charges import jobs

        jobs.connect()
