from django.apps import AppConfig


class AdvisorConfig(AppConfig):
    name = "windstate.advisor"

    def ready(self) -> None:
        from portal.jobs import queue
        from windstate.advisor import watching

        # The live queue gives orders, which must not wait for this, and the calculation queue can be busy for minutes.
        queue.on_sweep(watching.sweep, queue.MAIL)
