from django.apps import AppConfig


class InvoicesConfig(AppConfig):
    name = "ftc.invoices"

    def ready(self) -> None:
        from ftc.invoices import demo
        from portal.demo.seed import seeded

        seeded.connect(demo.seed)
