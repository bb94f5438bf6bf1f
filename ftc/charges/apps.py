from django.apps import AppConfig


class ChargesConfig(AppConfig):
    name = "ftc.charges"

    def ready(self) -> None:
        from ftc.charges import demo, ftc_kind, ftc_panel, guidance, jobs, transfers
        from portal.billing import kinds
        from portal.billing.disputes import panels
        from portal.demo.seed import seeded
        from portal.live.guidance import provide, provide_charged

        kinds.register(ftc_kind.FailureToComply())
        panels.register(ftc_kind.KEY, ftc_panel.panel)
        seeded.connect(demo.add)
        jobs.connect()
        transfers.connect()
        provide(guidance.guidance)
        provide_charged(guidance.charged)
