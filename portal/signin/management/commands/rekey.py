from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.db import transaction
from django.utils import timezone

from portal.accounts import operations
from portal.audit import trail
from portal.config import database
from portal.notify import operations as destinations
from portal.signin import factors


class Command(BaseCommand):
    help = "Encrypt second factors and destinations under SECRET_KEY, so that SECRET_KEY_FALLBACKS can be dropped."

    def handle(self, *args: Any, **options: Any) -> None:
        database.prepare()
        with transaction.atomic():
            done, unreadable = factors.reseal()
            addresses, lost = destinations.reseal()
            facts = {"encrypted": done, "unreadable": unreadable}
            trail.record(operations.command_user(), "sign_in.rekeyed", "second factors", timezone.now(), after=facts)
        self.stdout.write(f"Second factors now under the current key: {done}")
        self.stdout.write(f"Destinations now under the current key: {addresses}")
        again, problems = "Put the old key in SECRET_KEY_FALLBACKS and run this again", []
        if unreadable:
            problems.append(f"No key opens those of: {', '.join(unreadable)}. {again}, or run resetfactor for each.")
        if lost:
            problems.append(f"No key opens these destinations: {'; '.join(lost)}. {again}, or have them added again.")
        if problems:
            raise CommandError("\n".join(problems))
