from django.apps import AppConfig


class SettlementConfig(AppConfig):
    name = "ftc.settlement"

    def ready(self) -> None:
        from ftc.settlement import demo, jobs, ledger
        from portal.demo.seed import seeded

        jobs.connect()
        ledger.connect()
        seeded.connect(demo.add)
