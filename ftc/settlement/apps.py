from django.apps import AppConfig


class SettlementConfig(AppConfig):
    name = "ftc.settlement"

    def ready(self) -> None:
        from ftc.settlement import changes, demo, ledger, ranges, tariff_values
        from ftc.supporting.ranges import RANGES
        from portal.billing import kinds
        from portal.demo.seed import seeded

        for kind in (ledger.Deviation(), ledger.Offset(), ledger.Intertie()):
            kinds.register(kind)
            RANGES[kind.key] = ranges.SettlementRange(kind.late_start)
        changes.connect()
        tariff_values.connect()
        seeded.connect(demo.add)
