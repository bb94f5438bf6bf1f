from django.apps import AppConfig


class SettlementConfig(AppConfig):
    name = "ftc.settlement"

    def ready(self) -> None:
        from ftc.settlement import changes, demo, ledger, tariff_values
        from portal.billing import kinds
        from portal.demo.seed import seeded

        for kind in (ledger.Deviation(), ledger.Offset(), ledger.Intertie()):
            kinds.register(kind)
        changes.connect()
        tariff_values.connect()
        seeded.connect(demo.add)
