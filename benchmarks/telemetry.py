"""What a plant's link posts every four seconds, and a database that has taken it for a long time."""

import random
from datetime import datetime, timedelta
from unittest import mock

from django.db import connection, transaction
from django.db.models import Model
from django.test import Client

from benchmarks import generate, report
from benchmarks.site import Site
from portal.core import clock
from portal.jobs.models import Job
from portal.records import compaction
from portal.records.models import Import, PostSpan, ReadingBlock, ReportBlock, Resource

SECONDS = 4
EVERY = timedelta(seconds=SECONDS)
A_DAY = timedelta(days=1) // EVERY
Row = dict[str, object]


def _mw(plant: str, at: datetime) -> float:
    """It drifts through each hour, with half a MW of noise, and is given to the kW."""
    return round(90 + at.minute / 6 + random.Random(f"{plant} {at}").uniform(-0.5, 0.5), 3)


def reading(plant: str, at: datetime) -> Row:
    """The one that ends at that time."""
    return {"resource": plant, "start": clock.iso(at - EVERY), "seconds": SECONDS, "mw": _mw(plant, at)}


def ack(plant: str, at: datetime) -> Row:
    """Its INC echo follows the plant's output, so no two are alike."""
    echoes = {"inc_echo_mw": round(_mw(plant, at) + 20, 3), "dec_echo_mw": 120}
    return {"resource": plant, "time": clock.iso(at), "level1": False, "level2": False, **echoes}


def sample(at: datetime) -> Row:
    return {"time": clock.iso(at), "balancing_mw": 200 + at.second, "inc_max_mw": 1000, "dec_max_mw": 1000}


def age(site: Site, token: str) -> int:
    """Give each plant its days of telemetry, before its other history, and return the bytes that they take.

    One plant's hour is posted to the real route and compacted. Every other hour of every plant is a copy of it.
    """
    days, plant = site.size.telemetry_days, Resource.objects.earliest("name")
    start, before = clock.instant(generate.LAST_MINUTE - (site.size.days + days) * clock.DAY), _bytes()
    _play(plant.name, start, 30 if site.size.name == "tiny" else A_DAY // 24, token)
    compaction.compact(start + timedelta(hours=3))
    Job.objects.all().delete()
    hours = (
        f"generate_series(0, {days * 24 - 1}) AS n, {Resource._meta.db_table} AS p WHERE (n, p.id) <> (0, {plant.pk})"
    )
    span = PostSpan.objects.latest("count")
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
        for model in (ReadingBlock, ReportBlock):
            block = model._default_manager.get(resource=plant, start_at=start)
            cursor.execute(_copies(block, hours, resource_id="p.id"))
        imports = f"WITH made AS ({_copies(span.origin, hours)} RETURNING id, loaded_at) "
        ends = {"first_id": "0", "last_id": "0", "until": "made.loaded_at + interval '1 hour'"}
        cursor.execute(imports + _copies(span, "made WHERE true", origin_id="made.id", **ends))
    return _bytes() - before


def _play(plant: str, start: datetime, count: int, token: str) -> None:
    client, pick = Client(headers={"Authorization": f"Bearer {token}", "Host": "127.0.0.1"}), random.Random(1)
    for at in (start + number * EVERY for number in range(count)):
        for table, row in (("meter", reading(plant, at + EVERY)), ("acks", ack(plant, at))):
            with connection.cursor() as cursor:  # the posts of 50 other plants would have taken the ids between
                ids = f"pg_get_serial_sequence('{Import._meta.db_table}', 'id')"
                cursor.execute(f"SELECT setval({ids}, nextval({ids}) + {pick.randint(45, 55)})")
            with mock.patch("django.utils.timezone.now", return_value=at + EVERY + pick.random() * clock.SECOND):
                answer = client.post(f"/api/v1/ingest/{table}/", [row], "application/json")
            report.check_equal(f"the status of a post to {table}", answer.status_code, 200)


def _copies(row: Model, each: str, **changed: str) -> str:
    """The SQL that copies a row for `each`, with its times `n` hours later."""
    table, values = row._meta.db_table, {}
    for field in (field for field in row._meta.concrete_fields if field.column != "id"):
        later = " + n * interval '1 hour'" * (field.get_internal_type() == "DateTimeField")
        values[f'"{field.column}"'] = changed.get(str(field.column), f'one."{field.column}"{later}')
    source = f"{table} AS one, {each} AND one.{row._meta.pk.column} = {row.pk}"
    return f"INSERT INTO {table} ({', '.join(values)}) SELECT {', '.join(values.values())} FROM {source}"


def _bytes() -> int:
    tables = (model._meta.db_table for model in (ReadingBlock, ReportBlock, PostSpan, Import))
    with connection.cursor() as cursor:
        cursor.execute("SELECT " + " + ".join(f"pg_total_relation_size('{table}')" for table in tables))
        return int(cursor.fetchone()[0])
