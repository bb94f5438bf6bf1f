"""Alerts, with their calls and deliveries."""

from django.db.models import QuerySet

from portal.notify.callouts.models import Alert, Cause


def standing(*causes: Cause) -> QuerySet[Alert]:
    """Return everyone's real alerts of those causes that have not ended. A page must go through the gate instead."""
    return Alert.objects.filter(cause__in=causes, ended_at=None, is_drill=False)
