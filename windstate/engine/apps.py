from django.apps import AppConfig


class EngineConfig(AppConfig):
    name = "windstate.engine"

    def ready(self) -> None:
        from windstate.engine import jobs

        jobs.connect()
