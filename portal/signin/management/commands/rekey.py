from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.db import transaction
from django.utils import timezone

from portal.accounts import operations
from portal.audit import trail
from portal.config import database
from portal.signin import factors


class Command(BaseCommand):
    help = "Encrypt every second factor under SECRET_KEY, so that the keys in SECRET_KEY_FALLBACKS can be dropped."

    def handle(self, *args: Any, **options: Any) -> None:
        database.prepare()
        with transaction.atomic():
            done, unreadable = factors.reseal()
            facts = {"encrypted": done, "unreadable": unreadable}
            trail.record(operations.command_user(), "sign_in.rekeyed", "second factors", timezone.now(), after=facts)
        self.stdout.write(f"Second factors now under the current key: {done}")
        if unreadable:
            raise CommandError(
                f"No key opens those of: {', '.join(unreadable)}. Put the old key in SECRET_KEY_FALLBACKS and run this "
                "again, or run resetfactor for each."
            )
