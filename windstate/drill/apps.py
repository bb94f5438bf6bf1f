from django.apps import AppConfig


class DrillConfig(AppConfig):
    name = "windstate.drill"

    def ready(self) -> None:
        from portal.jobs import queue
        from portal.notify.callouts import operations as callouts
        from windstate.advisor import sources
        from windstate.drill import operations, screens

        sources.provide(screens.stage)
        callouts.on_sweep(operations.watch)  # so that a drill ends before its next person is called
        queue.on_sweep(operations.play)  # not in the live queue, where a real order could wait behind it
