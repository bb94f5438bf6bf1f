import logging

from django.apps import AppConfig
from django.conf import settings


class OpsConfig(AppConfig):
    name = "portal.ops"

    def ready(self) -> None:
        from portal.jobs import presence, queue
        from portal.notify.callouts import operations as callouts
        from portal.ops import feeds, heartbeats, space

        presence.alive.connect(heartbeats.beat)
        queue.on_sweep(feeds.sweep, queue.LIVE)
        callouts.on_sweep(feeds.end_alerts)
        queue.on_sweep(space.sweep, queue.LIVE)
        if settings.PRODUCTION:
            from portal.demo.shut import shut_accounts

            logging.captureWarnings(True)  # or they would break the log's format
            queue.on_sweep(shut_accounts)  # they can also arrive later, by a restore or a stray start of the demo
