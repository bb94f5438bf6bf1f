"""The simulated fleet, written straight into the tables, with no job waiting."""

from concurrent.futures import ThreadPoolExecutor

from django.db import connection, transaction
from django.utils import timezone

from benchmarks import generate
from benchmarks.site import Site
from portal.core import clock, facts
from portal.jobs.models import Job
from portal.records import operations
from portal.records.changes import Changes
from portal.records.merge.orders import merge_orders
from portal.records.merge.series import merge_readings
from portal.records.models import Resource, Tag, TagStep

SOURCE = "the benchmarks' generator"


def seeded(site: Site) -> str:
    """The database's name. Take it through `site.once`, and copy it before writing to it."""
    return seed(site, site.size.plants, site.size.days)


def seed(site: Site, plants: int, days: int) -> str:
    name = site.new_database()
    resources = {each.name: each for each in map(generate.resource, range(plants))}
    operations.store(facts.Dataset(resources, prices=generate.prices(site.seed, days)), SOURCE, timezone.now())
    Job.objects.all().delete()
    if plants < 10:
        add_plants(site.seed, list(range(plants)), days)
    else:
        with ThreadPoolExecutor() as pool:
            halves = [list(range(first, plants, 2)) for first in (0, 1)]
            list(pool.map(lambda half: site.call(name, add_plants, site.seed, half, days), halves))
    site.settle(name)
    return name


def add_plants(seed: int, numbers: list[int], days: int) -> None:
    for number in numbers:
        plant, changes = generate.plant(seed, number, days), Changes(SOURCE, timezone.now())
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET LOCAL session_replication_role = replica")  # checking each key would double the time
            resource = Resource.objects.get(name=plant.resource.name)
            merge_orders(resource, plant.orders, changes)
            merge_readings(resource, generate.BPA, plant.readings, changes)
            _add_tags(resource, plant, changes.origin.pk)


def _add_tags(resource: Resource, plant: generate.Plant, origin_id: int) -> None:
    names = plant.tag_ids()
    tags = {tag.name: tag.pk for tag in Tag.objects.bulk_create(Tag(name=n, resource=resource) for n in names[::24])}
    columns = "tag_id, start_at, stop_at, kw, position, resource_id, origin_id, status, reason"
    at = [str(clock.instant(hour)) for hour in range(plant.first, generate.LAST_MINUTE + 1, clock.HOUR)]
    lines = (
        f"{tags[name]}\t{at[hour]}\t{at[hour + 1]}\t{kw}\t{hour % 24}\t{resource.pk}\t{origin_id}\tapproved\t\n"
        for hour, (name, kw) in enumerate(zip(names, plant.scheduled.tolist(), strict=True))
    )
    with connection.cursor() as cursor, cursor.copy(f"COPY {TagStep._meta.db_table} ({columns}) FROM STDIN") as copy:
        copy.write("".join(lines))


def offline(site: Site, number: int, days: int) -> facts.Dataset:
    """One plant's facts, as the offline commands would have them."""
    dataset = generate.plant(site.seed, number, days).dataset()
    dataset.prices = generate.prices(site.seed, days)
    return dataset
