from django.apps import AppConfig


class DisputesConfig(AppConfig):
    name = "ftc.disputes"

    def ready(self) -> None:
        from ftc.disputes import deadlines, decisions, demo, ftc_panel, panels
        from ftc.statements import ftc_kind
        from portal.demo.seed import seeded
        from portal.jobs import queue

        decisions.connect()
        queue.on_sweep(deadlines.sweep)
        panels.register(ftc_kind.KEY, ftc_panel.panel)
        seeded.connect(demo.add)
