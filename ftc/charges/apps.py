from django.apps import AppConfig


class ChargesConfig(AppConfig):
    name = "ftc.charges"

    def ready(self) -> None:
        from ftc.charges import demo, fleet_guidance, ftc_kind, guidance, transfers, unreleased, working
        from portal.billing import kinds
        from portal.demo.seed import seeded
        from portal.jobs import queue
        from portal.live.guidance import provide, provide_charged, provide_for_each, provide_from_facts

        kinds.register(ftc_kind.FailureToComply())
        seeded.connect(demo.add)
        transfers.connect()
        queue.on_sweep(working.freeze_ended)
        queue.on_sweep(unreleased.remind)
        provide(guidance.guidance)
        provide_for_each(fleet_guidance.for_each)
        provide_charged(guidance.charged)
        provide_from_facts(guidance.from_facts)
