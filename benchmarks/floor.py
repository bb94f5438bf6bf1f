"""The least that any judging of the fleet could cost: reading its blocks, and one pass over the readings."""

import numpy as np
from django.db import connection

from benchmarks import fleet
from benchmarks.site import Run, Site
from portal.records.models import ReadingBlock, Resource

LEVEL_KW = 100_000


def measured(site: Site) -> Run:
    """The quickest of three, as one slow run would flatter all that is held against it."""
    return min((site.call(site.once(fleet.seeded), read_and_sum) for _ in range(3)), key=lambda run: run.seconds)


def read_and_sum() -> int:
    total = 0
    for pk in Resource.objects.values_list("pk", flat=True):
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT data FROM {ReadingBlock._meta.db_table} WHERE resource_id = %s", [pk])
            values = b"".join(data[4 + 20 * int.from_bytes(data[:4], "little") :] for (data,) in cursor.fetchall())
        total += int((np.frombuffer(values, "<i4") - LEVEL_KW).clip(0).sum(dtype=np.int64))
    return total
