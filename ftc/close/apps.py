from django.apps import AppConfig


class CloseConfig(AppConfig):
    name = "ftc.close"

    def ready(self) -> None:
        from ftc.close import issuing, waiving
        from portal.billing.approvals import actions

        actions.register(issuing.ACTION)
        actions.register(waiving.ACTION)
