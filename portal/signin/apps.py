from django.apps import AppConfig


class SigninConfig(AppConfig):
    name = "portal.signin"

    def ready(self) -> None:
        from django.contrib.auth.signals import user_logged_in

        from portal.accounts import operations, tokens
        from portal.jobs import queue
        from portal.notify import delivery
        from portal.signin import consequences, factors, housekeeping, letters, links, sessions

        user_logged_in.connect(sessions.signed_in)
        operations.account_changed.connect(consequences.follow)
        tokens.objections.append(factors.token_objection)
        delivery.register(letters.NOTICE, letters.deliver_notice)
        delivery.register(links.SEND, links.deliver, links.objection)
        queue.register(links.FIND, links.find_accounts, queue=queue.MAIL)
        queue.on_sweep(housekeeping.clear_hourly)
