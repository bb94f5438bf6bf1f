"""Files in a folder, on a web server and on an SFTP server."""

import os
from datetime import timedelta

import asyncssh
import pytest
from django.utils import timezone

from portal.collector import plan, rows
from portal.collector.sources import files as source
from portal.collector.sources import places
from portal.core import clock
from tests.support import sources, tls
from tests.support.collecting import collector, files, read_once, spooled, write

HEAD = "resource,start,mw,seconds\n"


def meter(*mws, hour=13):
    return HEAD + "".join(f"RIDGE,2025-06-10 {hour}:{minute:02},{mw},60\n" for minute, mw in enumerate(mws))


def mws(found):
    return [float(row["mw"]) for row in found]


def test_a_bad_file_is_set_aside_until_it_changes_and_stops_no_other(tmp_path):
    (tmp_path / "a.csv").write_text(meter(1, "junk"))
    (tmp_path / "b.csv").write_text(meter(3, hour=14))
    (tmp_path / ".c.csv").write_text(meter(9, hour=15))
    path = write(tmp_path, files())
    found, report = read_once(path)
    assert mws(found) == [3]
    assert 'a.csv, row 3, column mw: "junk" is not a number' in report["refusals"][0]["cause"]
    (tmp_path / "a.csv").write_text(meter(1, 2))
    found, report = read_once(path)
    assert (mws(found), report["refusals"]) == ([1, 2, 3], [])


def test_a_later_file_corrects_an_earlier_one_that_is_still_in_the_spool(tmp_path):
    for age, name, text in ((1, "z.csv", meter(1, 2)), (2, "a.csv", meter(5))):
        (tmp_path / name).write_text(text)
        os.utime(tmp_path / name, (age, age))
    assert mws(read_once(write(tmp_path, files()))[0]) == [5, 2]


def test_other_options_read_the_files_again_and_advice_names_the_option(tmp_path):
    (tmp_path / "a.csv").write_text("Time,Output\n2025-06-10 13:00,1500\n")
    assert "options.resource" in read_once(write(tmp_path, files()))[1]["refusals"][0]["cause"]
    assert mws(read_once(write(tmp_path, files(options={"resource": "RIDGE", "unit": "kW"})))[0]) == [1.5]


def test_a_file_in_the_wrong_zone_is_refused_whole(tmp_path):
    times = [clock.iso(timezone.now() + timedelta(hours=hours)) for hours in (-1, 7)]
    (tmp_path / "a.csv").write_text(HEAD + "".join(f"RIDGE,{at},5,60\n" for at in times))
    found, report = read_once(write(tmp_path, files()))
    assert (found, "is in the future" in report["refusals"][0]["cause"]) == ([], True)


def test_a_file_waits_while_it_is_written_and_a_log_that_never_rests_gives_its_whole_lines(tmp_path, monkeypatch):
    def look(second, text):
        monkeypatch.setattr(source, "monotonic", lambda: second)
        if text:
            (tmp_path / "a.csv").write_text(text)
        source.look(made.plan.sources[0], made.outlets[0], places.Folder(tmp_path, tmp_path), ["*.csv"], watched)
        return mws(spooled(made))

    watched = {}
    with collector(write(tmp_path, files(settle_seconds=3))) as made:
        assert look(0, meter(1)) == look(3, meter(1, 2)) == look(5, "") == []
        assert look(6, "") == [1, 2]
        assert look(10, meter(1, 2, 3)) == [1, 2]
        assert look(71, meter(1, 2, 3, 4) + "RIDGE,2025-06-10 13:04,1") == [1, 2, 3, 4]


def test_only_what_changed_in_a_file_is_spooled_again(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "CHUNK", 2)
    (tmp_path / "a.csv").write_text(meter(1, 2, 3))
    read_once(path := write(tmp_path, files()))
    with collector(path) as made:
        made.spool.remove(made.spool.waiting())
    assert read_once(path)[0] == []
    (tmp_path / "a.csv").write_text(meter(1, 2, 3, 4))
    assert mws(read_once(path)[0]) == [3, 4]


def test_a_source_learns_its_pace_and_its_gaps_from_its_files(tmp_path):
    first, path = clock.hour_of(timezone.now()) - timedelta(hours=2), write(tmp_path, files())
    for minute in (0, 5, 20):
        (tmp_path / f"{minute}.csv").write_text(f"{HEAD}RIDGE,{clock.iso(first + clock.MINUTE * minute)},7,300\n")
        report = read_once(path)[1]
    gap = {"of": "meter of RIDGE"} | {
        key: clock.iso(first + clock.MINUTE * n) for key, n in (("start", 10), ("stop", 20))
    }
    assert (report["pace_seconds"], report["gaps"], report["last_value"]) == (300, [gap], "meter of RIDGE: 7.000 MW")


def test_a_folder_that_is_gone_is_a_fault(tmp_path):
    assert "there is no folder" in read_once(write(tmp_path, files("share/{date:%Y}/*.csv")))[1]["faults"][0]


@pytest.mark.parametrize(("day", "hours"), [("2025-11-02", 24), ("2025-03-09", 23)])
def test_dates_in_a_path_name_each_hour_and_reach_back_to_the_last_look(tmp_path, day, hours):
    (its,) = plan.read(write(tmp_path, files("{date:%F}_{hour_ending:02}_{next:%d}", days=1))).sources
    midnight = rows.milliseconds(clock.pacific_midnight(clock.date.fromisoformat(day)))
    names = source.patterns(its, midnight - rows.DAY, midnight + 3 * rows.DAY)
    its_own = [name for name in names if name.startswith(day)]
    assert (len(its_own), {int(name[-2:]) for name in its_own}) == (hours, {int(day[-2:]) + 1})


def test_a_web_server_is_read_only_if_its_certificate_is_trusted(tmp_path, authority):
    today = f"/{clock.pacific_date(timezone.now()) - timedelta(days=1):%Y%m%d}.csv"
    server = sources.Web(lambda _, path, *__: (200, meter(4).encode()) if path == today else (404, b""))
    with tls.serving(server, authority):
        dated = files(server.url("https") + "/{date:%Y%m%d}.csv?key=hunter2", days=3)
        (fault,) = read_once(write(tmp_path, dated))[1]["faults"]
        assert ("CERTIFICATE_VERIFY_FAILED" in fault, "hunter2" in fault, server.requests) == (True, False, [])
        found, report = read_once(write(tmp_path, dated | {"ca_file": authority.path}))
        assert (mws(found), report["faults"]) == ([4], [])
        absent = files(server.url("https") + "/absent.csv", ca_file=authority.path)
        assert read_once(write(tmp_path, absent))[1]["faults"] == ["absent.csv: the server answered 404 Not Found"]


def test_a_redirect_to_plain_http_is_not_followed(tmp_path, authority):
    with sources.web(lambda *_: (200, meter(4).encode())) as plain:
        server = sources.Web(lambda *_: (302, b"", ("Location", plain.url())))
        with tls.serving(server, authority):
            report = read_once(write(tmp_path, files(server.url("https") + "/a.csv", ca_file=authority.path)))[1]
    assert ("not https" in report["faults"][0], plain.requests) == (True, [])


@pytest.mark.slow
@pytest.mark.once
def test_an_sftp_server_is_read_only_if_its_host_key_is_known(tmp_path, monkeypatch):
    class Door(asyncssh.SSHServer):
        def password_auth_supported(self):
            return True

        def validate_password(self, username, password):
            tried.append(password)
            return (username, password) == ("plant", "hunter2")

    async def listen():
        return await asyncssh.listen("127.0.0.1", 0, server_factory=Door, server_host_keys=[key], sftp_factory=True)

    async def close():
        server.close()

    key, other, tried = asyncssh.generate_private_key("ssh-ed25519"), asyncssh.generate_private_key("ssh-ed25519"), []
    monkeypatch.setenv("SFTP_PASSWORD", "hunter2")
    (tmp_path / "a.csv").write_text(meter(6, 7))
    with sources.event_loop() as run:
        server = run(listen())
        address = f"sftp://plant@127.0.0.1:{server.get_port()}{tmp_path}/*.csv"
        results = []
        for known in (None, other, key):
            line = f"[127.0.0.1]:{server.get_port()} {known.export_public_key().decode()}" if known else ""
            (tmp_path / "known").write_text(line)
            path = write(tmp_path, files(address, known_hosts="known", password_env="SFTP_PASSWORD"))
            found, report = read_once(path)
            results.append((mws(found), ["host key is not in" in each for each in report["faults"]], len(tried)))
        run(close())
    assert results == [([], [True], 0), ([], [True], 0), ([6, 7], [], 1)]
