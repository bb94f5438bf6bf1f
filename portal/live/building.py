"""The hub's work on the database: who may still look, and each frame's parts as JSON."""

import json
import logging
import time
from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.contrib.sessions.models import Session
from django.http import Http404
from django.utils import timezone

from portal.accounts.models import User
from portal.live import frames
from portal.live.among import Among

logger = logging.getLogger(__name__)

Encoded = dict[str, str]  # each part of a frame, as JSON
Common = Callable[[datetime], frames.Parts]


@dataclass(frozen=True, slots=True)
class Built:
    parts: Encoded
    topics: frozenset[str] | None
    common: Common | None
    common_parts: Encoded  # empty if the hub has them already
    seconds: float  # of this thread's processor time


def standing(sessions: Sequence[tuple[str, User]]) -> list[User | None]:
    """Return each session's user as they are now, or None where the session is over."""
    open_now = Session.objects.filter(Among("pk", (key for key, _ in sessions)), expire_date__gt=timezone.now())
    keys = set(open_now.values_list("pk", flat=True))
    active = User.objects.filter(Among("pk", {user.pk for _, user in sessions}), is_active=True)
    users = {user.pk: user for user in active}
    return [
        user if (user := users.get(then.pk)) and key in keys and user.password == then.password else None
        for key, then in sessions
    ]


def own(builder: frames.Builder, user: User, arguments: dict[str, Any], known: Collection[Hashable]) -> Built | None:
    """Build a user's frame, or return None if they may not have it. The common parts in `known` are not built."""
    began, now = time.thread_time(), timezone.now()
    try:
        if isinstance(builder, frames.Layered):
            made = builder.own(user, now, **arguments)
        else:
            made = frames.Own(builder(user, now, **arguments))
        common = {} if made.common in known else made.common_now()
    except Http404:
        return None
    except Exception:  # one page's fault must not stop the others
        logger.exception("A live frame could not be built")
        return None
    return Built(_encoded(made.parts), made.topics, made.common, _encoded(common), time.thread_time() - began)


def commons(wanted: Collection[Common]) -> dict[Hashable, Encoded]:
    now = timezone.now()
    return {common: _encoded(common(now)) for common in wanted}


def _encoded(parts: frames.Parts) -> Encoded:
    return {name: json.dumps(part, separators=(",", ":")) for name, part in parts.items()}
