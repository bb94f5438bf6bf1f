"""The file of sources, and how its mistakes are named."""

import re
import shutil

import pytest

from portal.collector import plan, settings
from portal.files.errors import InputError
from tests.support.cases import ROOT
from tests.support.collecting import files, point, write

SCADA = {"kind": "opcua", "url": "opc.tcp://127.0.0.1:4840", "points": [point("ns=2;s=NetKW")]}
BROKER = {"kind": "mqtt", "url": "mqtt://broker.test", "points": [point("ridge/mw")]}


def mistakes(path):
    with pytest.raises(InputError) as caught:
        plan.read(path)
    return str(caught.value)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ({"kind": "modbus"}, "kind: must be one of files, opcua, mqtt, pi"),
        ({"kind": "files", "table": "meter"}, "path: it is missing"),
        (files(tabel="meter"), "tabel: there is no such key here. Is it table?"),
        (files(table="metre"), "table: must be one of resources,"),
        (files(options={"unit": "GW"}), "options: unit: invalid choice"),
        (files(options={"units": "kW"}), "options: units: there is no such option"),
        (files(options={"series": "lmp"}), "options: series does not apply to the meter table"),
        (files("{day}.csv"), "path: only {date:%Y%m%d}"),
        (files("http://reports.test/a.csv"), "path: plain http is only for this machine's own address"),
        (files("https://reports.test/*.csv"), "path: a web server lists no files"),
        (files("sftp://me:hunter2@files.test/a.csv"), "path: holds a password"),
        (files(password="hunter2"), "password: there is no such key here. Is it password_env?"),
        (files(password_env="hunter2"), "password_env: the environment variable that it names is not set"),
        (files(timezone="Mars"), "timezone: invalid timezone"),
        (files(ca_file="absent.pem"), "ca_file: there is no file"),
        (SCADA | {"points": []}, "points: "),
        (SCADA | {"points": [point("a", "kw")]}, "point 1, column: must be one of mw"),
        (SCADA | {"points": [point("a", table="tags")]}, "point 1, table: must be one of meter, targets,"),
        (SCADA | {"points": [point("a", resource=None)]}, "point 1, resource: it is missing"),
        (SCADA | {"points": [point("a"), point("b", scale="big")]}, "point 2, scale: must be a valid decimal"),
        (SCADA | {"points": [point("a"), point("b")]}, "point 2, column: meter RIDGE mw is already fed by point 1"),
        (SCADA | {"points": [point("a", "balancing_mw", "reserves", None)]}, "points: a row of reserves also needs"),
        (SCADA | {"seconds": 7}, "seconds: must divide a minute"),
        (SCADA | {"url": "opc.tcp://scada.test:4840"}, "server_certificate: it is missing"),
        (SCADA | {"url": "opc.tcp://scada.test", "security": "none", "password_env": "PATH"}, "password_env: a pass"),
        (BROKER | {"password_env": "PATH"}, "url: a password or a certificate needs TLS"),
        (BROKER | {"points": [point("ridge/#")]}, "point 1, point: must be one topic"),
        (BROKER | {"kind": "pi", "url": "http://pi.test/piwebapi"}, "url: plain http is only"),
    ],
)
def test_a_mistake_is_named_by_source_and_key_and_no_secret_is_repeated(tmp_path, source, words):
    said = mistakes(write(tmp_path, source))
    assert f'sources.toml: source "Plant", {words}' in said
    assert "hunter2" not in said


@pytest.mark.parametrize("url", ["http://portal.test", "http://127.0.0.1.portal.test", "http://localhost@portal.test"])
def test_a_token_goes_over_plain_http_only_to_this_machine(tmp_path, url):
    assert "portal, url: plain http is only" in mistakes(write(tmp_path, files(), url=url))


def test_every_mistake_is_named_at_once(tmp_path):
    said = mistakes(write(tmp_path, files(), files(), {"name": "", "kind": "pi"}, token_env="tl_secret"))
    assert all(each in said for each in ("token_env: must be the name", "source 3, url", "name: another source"))
    assert "tl_secret" not in said


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_windows_saved_is_read(tmp_path, encoding):
    path = write(tmp_path, files(options={"where": {"Unit": "A"}, "missing": [-9999], "between": "hold"}))
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode(encoding))
    options = plan.read(path).sources[0].options
    assert (options.where, options.missing, options.between) == ([("Unit", "A")], ["-9999"], "hold")


def test_a_backslash_in_double_quotes_is_explained(tmp_path):
    (tmp_path / "sources.toml").write_text('path = "C:\\exports"')
    assert "'single quotes'" in mistakes(tmp_path / "sources.toml")


def test_a_missing_library_is_named_with_the_command_that_installs_it(tmp_path, monkeypatch):
    monkeypatch.setattr(plan, "find_spec", lambda name: None)
    assert re.search(r"kind: opcua needs asyncua\. .* -m pip install .* asyncua", mistakes(write(tmp_path, SCADA)))


@pytest.mark.parametrize("example", sorted(ROOT.glob("examples/*.toml")), ids=lambda path: path.name)
def test_each_example_is_sound(tmp_path, monkeypatch, example):
    text = example.read_text()
    for name in re.findall(r'_env = "(\w+)"', text):
        monkeypatch.setenv(name, "set")
    for name in re.findall(r'"([\w-]+\.(?:pem|der|key))"', text):
        (tmp_path / name).touch()
    assert plan.read(tmp_path / shutil.copy(example, tmp_path)).sources


def test_every_key_is_in_the_manual():
    kinds = settings.Portal, settings.MqttPoint, *settings.KINDS.values()
    listed = set(re.findall(r"`(\w+)`", (ROOT / "docs/reference/sources.md").read_text()))
    assert {key for kind in kinds for key in kind.model_fields} <= listed
