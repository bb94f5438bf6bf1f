from django.apps import AppConfig


class SupportingConfig(AppConfig):
    name = "ftc.supporting"

    def ready(self) -> None:
        from ftc.supporting import demo, jobs
        from portal.demo.seed import seeded

        jobs.connect()
        seeded.connect(demo.seed)
