from django.apps import AppConfig


class SettlementConfig(AppConfig):
    name = "ftc.settlement"

    def ready(self) -> None:
        from ftc.settlement import changes, demo, jobs, ledger, tariff_values
        from portal.demo.seed import seeded

        changes.connect()
        jobs.connect()
        ledger.connect()
        tariff_values.connect()
        seeded.connect(demo.add)
