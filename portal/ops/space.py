"""Emailing those who run the portal, once, when its disk is nearly full."""

import logging
from datetime import datetime

from django.conf import settings
from django.template.defaultfilters import filesizeformat
from django.urls import reverse

from portal.accounts import gate
from portal.config import disk
from portal.notify import mail

logger = logging.getLogger(__name__)

NEARLY_FULL = "The data folder's disk is nearly full."


def sweep(now: datetime) -> None:
    told = settings.HOME / "disk-warning-sent"
    if not disk.is_low(margin=disk.LOW // 2):  # the margin keeps a disk that hovers at the mark from sending more
        told.unlink(missing_ok=True)
    elif disk.is_low() and not told.exists():
        body = (
            f"{NEARLY_FULL} It has {filesizeformat(disk.free())} free. Below {filesizeformat(disk.KEPT_BACK)}, the "
            f"portal refuses uploads and reports that it is not ready. See {mail.link(reverse('status'))}"
        )
        logger.warning("%s", body)
        mail.send(gate.managers(), "The portal's disk is nearly full", body, now)
        told.touch()
