import gzip
import os
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from django.templatetags.static import static

from portal.web import static_files


@pytest.mark.parametrize("name", ["site.css", "live.js", "plotly/plotly.min.js"])
def test_a_static_file_is_hashed_compressed_and_cached_for_good(client, name):
    assert re.search(r"\.[0-9a-f]{12}\.\w+$", static(name))
    packed = client.get(static(name), headers={"Accept-Encoding": "gzip"})
    assert packed["Cache-Control"] == "max-age=315360000, public, immutable"
    assert gzip.decompress(packed.getvalue()) == client.get(static(name)).getvalue()


def test_a_plain_name_is_served_but_not_cached_for_good(client):
    response = client.get("/static/site.css")
    assert (response["Cache-Control"], bool(response.getvalue())) == ("max-age=60, public", True)


@pytest.fixture
def source(settings, tmp_path):
    folder = tmp_path / "source"
    folder.mkdir()
    (folder / "page.js").write_text('import { show } from "./part.js";')
    (folder / "part.js").write_text('new Worker(new URL("./worker.js", import.meta.url));')
    (folder / "worker.js").write_text("// one")
    settings.STATIC_BUILDS, settings.STATICFILES_DIRS = tmp_path / "builds", [folder]
    settings.STATICFILES_FINDERS = ["django.contrib.staticfiles.finders.FileSystemFinder"]
    return folder


def test_changing_a_script_renames_each_script_that_leads_to_it(source):
    before = static_files.Storage()
    (source / "worker.js").write_text("// two")
    after = static_files.Storage()
    assert after.url("page.js") != before.url("page.js")
    for name, named in (("page.js", "part.js"), ("part.js", "worker.js")):
        assert f'"./{after.stored_name(named)}"' in Path(after.path(after.stored_name(name))).read_text()
    assert before.exists(before.stored_name("page.js"))  # the release before may still be running


def test_those_that_start_together_or_later_share_one_build(source, monkeypatch):
    built, collect = [], static_files._collect
    monkeypatch.setattr(static_files, "_collect", lambda *given: built.append(collect(*given)))
    with ThreadPoolExecutor(6) as pool:
        urls = set(pool.map(lambda _: static_files.Storage().url("page.js"), range(6)))
    assert (urls, len(built)) == ({static_files.Storage().url("page.js")}, 1)


def test_a_build_that_failed_halfway_is_not_used(source):
    (source / "worker.js").unlink()
    with pytest.raises(ValueError, match=r"worker\.js"):
        static_files.Storage()
    with pytest.raises(ValueError, match=r"worker\.js"):
        static_files.Storage()
    (source / "worker.js").write_text("// back")
    storage = static_files.Storage()
    assert Path(storage.path("worker.js")).read_text() == "// back"


def test_only_the_last_three_builds_are_kept(source, settings):
    folders = []
    for number in range(5):
        (source / "worker.js").write_text(f"// {number}")
        folders.append(Path(static_files.Storage().location))
        os.utime(folders[-1], (number, number))
    assert set(settings.STATIC_BUILDS.glob("build-*")) == set(folders[2:])
