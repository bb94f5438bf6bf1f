"""Settings for a site whose clock runs ahead by the seconds in its home's `clock-ahead` file."""

from datetime import UTC, datetime, timedelta

from django.utils import timezone

from portal.settings import *  # noqa: F403
from portal.settings import HOME

timezone.now = lambda: datetime.now(UTC) + timedelta(seconds=float((HOME / "clock-ahead").read_text()))
