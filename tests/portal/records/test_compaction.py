"""RIDGE's feed posts a reading and an ACK every four seconds. Compaction must lose none of it."""

import random
from datetime import timedelta
from importlib import import_module

import numpy as np
import pytest
from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext

from portal.core import clock, facts
from portal.core.series import Series
from portal.jobs.models import Job
from portal.records import blocks, compaction, differences, queries, reports, spans, transfers
from portal.records.models import Ack, Correction, Import, PostSpan, ReadingBlock, ReportBlock, ReserveSample, Resource
from portal.records.voiding import operations as voiding
from tests.support import feed, make
from tests.support.portal import assess, standing, store

START, STOP, LATER = make.at("13:00"), make.at("13:02"), make.at("16:00")
ALL = make.at("00:00"), make.NOW


@pytest.fixture
def ridge(db):
    store(make.resource())
    return Resource.objects.get(name="RIDGE")


def ack(at, now=None, **points):
    return feed.post(now or at + timedelta(seconds=1), acks=[facts.Ack("RIDGE", at, **points)])


def play(start="13:00", stop="13:02", late=0.25):
    """Return the imports of the readings and ACKs."""
    made = []
    for index, at in enumerate(feed.every(start, stop)):
        made.append(feed.reading(at, 100 + index, late).origin)
        made.append(ack(at, level1=index > 9, dec_echo_kw=-index if index % 3 else None).origin)
    return made


def held(ridge):
    readings = queries.decoded(ReadingBlock.objects.all())
    return readings.series.rows(), readings.origin.tolist(), reports.between("acks", [ridge.pk], *ALL)


def test_any_whole_numbers_come_back_from_their_differences():
    columns = np.random.default_rng(1).integers(-(2**63), 2**63, (3, 50)) >> np.arange(50)
    for some in (columns, columns[:, :1], columns.T):
        assert (differences.unpack(differences.pack(some), len(some)) == some).all()


def test_settled_posts_become_a_span_and_their_reports_a_block(ridge):
    posts = play()
    before = held(ridge)

    feed.work(make.at("14:59"))
    assert (Ack.objects.count(), PostSpan.objects.count()) == (30, 0)
    feed.work(make.at("15:00"))

    assert held(ridge) == before
    assert (Ack.objects.count(), ReportBlock.objects.count(), Import.objects.filter(source=feed.SOURCE).count()) == (
        0,
        1,
        1,
    )
    assert (PostSpan.objects.get().count, PostSpan.objects.get().until) == (60, posts[-2].loaded_at)
    compaction.sweep(LATER)
    assert not Job.objects.exists()


def test_a_post_keeps_its_source_and_its_second_or_if_late_its_exact_time(ridge):
    prompt = feed.reading(START, 1, late=0.25).origin
    late = feed.reading(STOP, 1, late=70.123456, source="feed historian").origin

    compaction.compact(LATER)

    found = spans.find([prompt.pk, late.pk, 10**9])
    assert not Import.objects.filter(pk__in=found).exists()
    assert {pk: (each.source, each.loaded_at) for pk, each in found.items()} == {
        prompt.pk: (feed.SOURCE, make.at("13:00:04")),
        late.pk: ("feed historian", make.at("13:03:14.123456")),
    }


def test_a_post_that_corrects_or_holds_more_than_telemetry_keeps_its_row(ridge):
    first = feed.reading(START, 1).origin
    kept = [feed.reading(START, 2).origin]
    kept.append(
        feed.post(
            START, acks=[facts.Ack("RIDGE", START, True)], orders=[make.order("L", "12:00", ("13:00", "14:00", 1))]
        ).origin
    )

    compaction.compact(LATER)

    assert list(Import.objects.filter(pk__in=[each.pk for each in (first, *kept)]).order_by("pk")) == kept
    (correction,) = spans.with_sources(Correction.objects.all())
    assert (correction.before_origin.pk, correction.before_origin.loaded_at) == (first.pk, first.loaded_at)


def test_a_backlog_of_old_telemetry_is_compacted_at_once(ridge, monkeypatch):
    monkeypatch.setattr(compaction, "BACKLOG", 3)
    monkeypatch.setattr(spans, "MOST_POSTS", 2)
    for at in feed.every("13:00", "13:00:12"):
        assert not feed.work(LATER)
        ack(at, LATER, level1=True)

    feed.work(LATER)

    assert list(PostSpan.objects.order_by("pk").values_list("count", flat=True)) == [2, 1]


def test_a_packed_report_can_be_sent_again_corrected_and_joined_by_a_late_one(ridge):
    play()
    compaction.compact(LATER)

    assert not ack(START, LATER, level1=False).any
    assert not Ack.objects.exists()
    corrected = ack(START, LATER, level1=True)
    ack(START + timedelta(seconds=1.5), LATER, level2=True)

    assert corrected.tallies["acks"].corrected == 1
    first, second, *others = reports.between("acks", [ridge.pk], *ALL)
    assert (first.level1, first.origin_id, second.level2, len(others)) == (True, corrected.origin.pk, True, 29)
    assert reports.latest("acks", ridge.pk, others[0].at, 3) == [others[0], second, first]
    assert len(reports.tables()["acks"].unpack(ReportBlock.objects.get())) == 29


def test_a_span_or_one_of_its_posts_can_be_voided_and_put_back(ridge, people):
    posts = play()
    feed.reading(START, 7, late=600)
    ack(START, make.at("13:10"), level1=True)
    compaction.compact(LATER)
    whole, signed = held(ridge), (people.staff.user, "Test data.", LATER)

    one = voiding.void_import(spans.find([posts[2].pk])[posts[2].pk], *signed)
    without_one = held(ridge)
    assert [len(each) for each in without_one] == [29, 29, 30]
    span = voiding.void_import(PostSpan.objects.get().origin, *signed)

    readings, _, acks = held(ridge)
    assert ([kw for *_, kw in readings], [each.level1 for each in acks]) == ([7000], [True])
    assert span.what.startswith("60 posts from ")
    with pytest.raises(ValidationError, match="voided already"):
        voiding.void_import(spans.find([posts[5].pk])[posts[5].pk], *signed)
    compaction.compact(LATER)
    voiding.undo(span, *signed)
    assert held(ridge) == without_one
    compaction.compact(LATER)
    voiding.undo(one, *signed)
    assert held(ridge) == whole


def test_voiding_a_correction_puts_back_what_a_rolled_up_post_gave(ridge, people):
    play()
    before = held(ridge)
    compaction.compact(LATER)
    corrections = [feed.reading(START, 7, late=20_000).origin, ack(START, LATER, level1=True).origin]

    for each in corrections:
        voiding.void_import(each, people.staff.user, "A mistake.", make.NOW)

    assert held(ridge) == before


def test_staff_find_and_void_a_span_or_an_old_id_on_the_pages(ridge, people):
    posts = play()
    compaction.compact(LATER)
    span, staff = PostSpan.objects.get(), people.staff

    assert "Added telemetry in 60 posts" in staff.client.get("/data/imports/?way=telemetry").text
    newest = staff.api.get("/api/v1/imports/?way=telemetry").json()["results"][0]
    assert (newest["id"], newest["posts"], newest["source"]) == (span.pk, 60, feed.SOURCE)
    assert "60 posts stored" in staff.client.get(f"/voids/import/{span.pk}/").text
    assert "Feed scada, stored on" in staff.client.get(f"/voids/import/{posts[0].pk}/").text
    assert people.owner.client.get(f"/voids/import/{posts[0].pk}/").status_code == 404
    assert staff.client.get(f"/voids/import/{10**30}/").status_code == 404


def test_a_charge_shows_each_readings_source_and_when_it_was_known_after_compaction(ridge, people):
    assess(make.order("L1", "12:00", ("13:00", "13:02", 1)))
    first = play(stop="13:01")[0]
    feed.reading(make.at("13:01"), 5, late=70)
    feed.reading(START, 6, late=600, source="feed historian")
    feed.work(LATER)
    page = f"/charges/{standing()[0].pk}/"

    staff, owner = (each.client.get(f"{page}sources/").text for each in (people.staff, people.owner))
    listed = people.owner.api.get("/api/v1/readings/?resource=RIDGE&day=2025-06-10").json()["results"]

    assert all(words in staff for words in ("Feed historian", "13:10:04 PDT", "Feed scada", "13:02:14 PDT"))
    assert ("13:02:14 PDT" in owner, "A feed" in owner, "scada" in owner) == (True, True, False)
    assert [each["known_at"][11:19] for each in (*listed[:2], listed[-1])] == ["13:10:04", "13:00:08", "13:02:14"]
    assert listed[1]["import_id"] == first.pk + 2
    assert "from feed scada" in people.staff.client.get(page).text
    assert len(people.staff.api.get(f"/api/v1{page}corrections/").json()["results"]) == 1


def test_packed_reports_follow_a_change_of_owner(ridge, people):
    play()
    compaction.compact(LATER)

    buyer = transfers.transfer("RIDGE", people.outsider.user.customer, START.date(), "a test", "", make.NOW)

    assert [len(reports.between("acks", [each.pk], *ALL)) for each in (ridge, buyer)] == [0, 30]


@pytest.mark.django_db
@pytest.mark.parametrize("day", ["2025-03-09", "2025-11-02"])
def test_reserves_are_packed_by_the_hour_on_a_short_or_long_day(day):
    start = make.at(f"{day} 00:00")
    samples = [
        facts.ReserveSample(start + timedelta(minutes=2 * n), -n, 900, 1000, state=n % 2 or None) for n in range(120)
    ]
    feed.post(start + timedelta(days=1), reserves=samples)
    before = reports.between("reserves", [False], start, start + timedelta(days=1))

    compaction.compact(start + timedelta(days=1))

    assert (ReserveSample.objects.count(), ReportBlock.objects.count(), len(before)) == (0, 4, 120)
    assert reports.between("reserves", [False], start, start + timedelta(days=1)) == before
    assert reports.latest("reserves", False, samples[61].at, 6) == before[61:55:-1]
    assert not reports.latest("reserves", True, samples[61].at)


def test_a_page_reads_only_the_reports_that_tell_it_something(ridge):
    play()

    changes = reports.changes("acks", [ridge.pk], START, STOP, "level1")
    last = reports.last_of_each("acks", [ridge.pk], START, STOP - timedelta(seconds=10))

    assert [((each.at - START).seconds, each.level1) for each in changes] == [(0, False), (40, True)]
    assert [((each.at - START).seconds, each.dec_echo_kw) for each in last] == [(104, -26), (108, None)]


def test_a_post_with_an_old_time_reads_nothing_that_came_since(ridge, monkeypatch):
    store(meter=make.readings(("01:00", "12:00", 1), seconds=30))
    feed.post(START, acks=[facts.Ack("RIDGE", at, True) for at in feed.every("01:00", "12:00", 600)])
    read = []
    for model in (Ack, ReadingBlock):
        monkeypatch.setattr(model, "from_db", lambda *row, made=model.from_db: read.append(row) or made(*row))
    old, new = clock.second_of(make.at("00:30")), clock.second_of(START)

    feed.post(STOP, acks=[facts.Ack("RIDGE", clock.at_second(each), True) for each in (old, new)])
    feed.post(STOP, meter={("RIDGE", facts.MeterSource.BPA): Series.of([(old, old + 4, 1), (new, new + 4, 1)])})

    assert read == []


def test_a_posted_reading_takes_few_queries(ridge):
    play(stop="13:00:08")
    with CaptureQueriesContext(connection) as made:
        feed.reading(make.at("13:00:08"), 1)

    assert len([each for each in made if "SAVEPOINT" not in each["sql"]]) <= 7


def test_the_blocks_of_an_earlier_release_are_written_again(ridge, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(blocks, "_MOST_RUNS", 10**6)
        play()
    ReadingBlock.objects.update(first_origin=None, last_origin=None)
    before, size = held(ridge), len(ReadingBlock.objects.get().data)

    feed.work(STOP)

    block = ReadingBlock.objects.get()
    assert (held(ridge), block.first_origin, block.last_origin) == (before, before[1][0], before[1][-1])
    assert len(block.data) < size / 4


def test_the_upgrade_marks_the_posts_that_only_added_telemetry(ridge):
    migration = import_module("portal.records.migrations.0010_spans_and_blocks")
    posts = [feed.reading(START, 1, late=0.5).origin, ack(START, level1=True).origin]
    feed.reading(START, 2)
    feed.post(START, orders=[make.order("L", "12:00", ("13:00", "14:00", 1))])
    Import.objects.update(reports_from=None)

    migration.mark_posts(apps, None)

    assert list(spans.waiting(LATER).order_by("pk")) == posts
    compaction.compact(LATER)
    assert spans.find([posts[0].pk])[posts[0].pk].loaded_at == posts[0].loaded_at


def test_an_hour_of_a_busy_fleet_takes_its_share_of_80_mb_a_plant_year(ridge):
    """Readings and both echoes are noisy, and other plants' posts take most of the ids."""
    chance, kw, pk, rows, acks, posts = random.Random(1), 50_000, 100, [], [], []
    for at in feed.every("13:00", "14:00"):
        kw += chance.randint(-500, 500)
        for _ in range(2):
            pk += chance.randint(45, 55)
            arrived = at + timedelta(seconds=chance.uniform(4, 5))
            posts.append(Import(pk=pk, source=feed.SOURCE, loaded_at=arrived, reports_from=at))
        rows.append((clock.second_of(at), clock.second_of(at) + 4, kw))
        echoes = {"inc_echo_kw": kw - 9_000, "dec_echo_kw": kw + 12_000}
        acks.append(Ack(resource=ridge, at=at, level1=False, level2=False, origin_id=pk, **echoes))
    Import.objects.bulk_create(posts)
    Ack.objects.bulk_create(acks)
    readings = blocks.Sourced(Series.of(rows), np.array([post.pk for post in posts[::2]]))

    compaction.compact(LATER)

    sizes = [len(blocks.encode(rows[0][0], readings)), *(len(m.objects.get().data) for m in (ReportBlock, PostSpan))]
    assert (Ack.objects.count(), Import.objects.filter(source=feed.SOURCE).count()) == (0, 1)
    assert sum(sizes) * 24 * 365 < 60e6, sizes


def test_no_table_is_searched_when_a_posts_row_is_deleted():
    keys = [field for model in apps.get_models() for field in model._meta.fields if field.related_model is Import]
    assert len(keys) > 20
    assert not [field for field in keys if field.db_constraint and not (field.db_index or field.unique)]
