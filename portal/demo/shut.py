"""In production, the demo's accounts stop working. A database can arrive with them: their passwords were printed."""

import logging
from datetime import datetime

from django.conf import settings
from django.db import transaction

from portal.accounts.models import User
from portal.audit import trail
from portal.demo import seed

logger = logging.getLogger(__name__)


def shut_accounts(now: datetime) -> None:
    still_open = User.objects.filter(username__in=seed.USERNAMES, is_active=True)
    if not settings.PRODUCTION or not still_open.exists():
        return
    with transaction.atomic():
        for user in still_open.select_for_update(no_key=True).order_by("pk"):
            user.is_active = False
            user.set_unusable_password()
            user.save(update_fields=["is_active", "password"])
            user.tokens.all().delete()
            why = "A demo account does not work in production."
            trail.record("the portal", "account.shut", user.username, now, why=why, customer_id=user.customer_id)
            logger.warning("The demo account %s is now shut, because this is production.", user.username)
    seed.accounts_path().unlink(missing_ok=True)
