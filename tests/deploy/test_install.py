"""The wheel and `pip install git+file://...`, each used from outside the checkout."""

import json
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from importlib import metadata
from pathlib import Path

import pytest
import requests

from tests.support import cases
from tests.support.cases import ROOT
from tests.support.site import Site

pytestmark = [pytest.mark.once, pytest.mark.slow]
CASE = cases.FTC / "reload"


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=600, **options)
    if done.returncode and "No matching distribution found for hatchling" in done.stdout + done.stderr:
        pytest.skip("Building needs hatchling from a package index, and none answers.")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def copy(names, folder):
    folder.mkdir()
    for name in names:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__", "cases"))
        else:
            shutil.copy(ROOT / name, folder)
    return folder


def install(what, folder):
    """Into a new environment. To save a download it borrows requirements.txt's packages, but no development tool."""
    venv.create(folder, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": folder}))
    pinned = set(re.findall(r"^([\w.-]+)==", (ROOT / "requirements.txt").read_text(), re.MULTILINE))
    for each in metadata.distributions():
        if re.sub(r"[_.]", "-", each.name.lower()) in pinned:
            for top in {file.parts[0] for file in each.files} - {"..", "__pycache__"}:
                if not (packages / top).exists():
                    (packages / top).symlink_to(each.locate_file(top))
    call(sys.executable, "-m", "pip", "--python", folder / "bin/python", "install", what)
    (installed,) = metadata.distributions(name="touchline", path=[str(packages)])
    ours = (file for file in installed.files if file.hash and not re.match(r"\.\.|touchline-", str(file)))
    return folder / "bin/touchline", {str(file): file.hash.value for file in ours}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from only what the Dockerfile copies, which shows that list to be whole."""
    folder = tmp_path_factory.mktemp("wheel")
    copied = re.findall(r"^COPY ([^-].*) \S+$", (ROOT / "docker/Dockerfile").read_text(), re.MULTILINE)
    names = " ".join(copied).split()
    assert set(names) == set(re.findall(r"^!(.+)", (ROOT / "docker/Dockerfile.dockerignore").read_text(), re.MULTILINE))
    call(sys.executable, "-m", "build", "--wheel", "--outdir", folder, copy(names, folder / "source"))
    shutil.rmtree(folder / "source")
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def from_wheel(wheel, tmp_path_factory):
    return install(wheel, tmp_path_factory.mktemp("from-wheel"))


def test_the_wheel_adds_only_our_three_packages(wheel):
    with zipfile.ZipFile(wheel) as archive:
        tops = {name.split("/")[0] for name in archive.namelist() if ".dist-info/" not in name}
    assert tops == {"portal", "ftc", "windstate"}


def test_the_wheel_runs_the_demo_from_anywhere(from_wheel, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "portal.py").write_text("raise SystemExit('a file in the current folder was imported')")
    site = Site(tmp_path / "user/.local/share/touchline", program=from_wheel[0], from_scratch=True)
    site.home.mkdir(parents=True)
    site.env |= {"HOME": str(tmp_path / "user"), "TOUCHLINE_HOME": "", "XDG_DATA_HOME": "", "TOUCHLINE_STATIC": ""}
    with site.running(simulator=True) as process, requests.Session() as browser:
        browser.trust_env = False
        account = site.account("demo-analyst")
        browser.get(f"{site.url}/sign-in/")
        form = {name: account[name] for name in ("username", "password")}
        browser.post(f"{site.url}/sign-in/", form | {"csrfmiddlewaretoken": browser.cookies["touchline_csrf"]})
        charge = site.api("charges/", "demo-analyst")["results"][0]["id"]
        page = browser.get(f"{site.url}/charges/{charge}/").text
        assets = re.findall(r'"(/static/[^"]+)"', page)
        plain = {re.sub(r"\.[0-9a-f]{12}\.", ".", each) for each in assets}
        assert {"/static/site.css", "/static/plotly/plotly.min.js"} <= plain - set(assets)
        assert all("immutable" in browser.head(site.url + each).headers["Cache-Control"] for each in assets)
        (tmp_path / "charge.zip").write_bytes(
            browser.get(f"{site.url}/api/v1/charges/{charge}/supporting-data/").content
        )
        assert site.run("verify", "charge.zip").returncode == 0
        assert "PORT=8080 touchline" in site.run().stderr
        assert site.run("health", "worker").stdout == "ok\n"
    assert (process.returncode, "Traceback" in site.output) == (0, False)


def test_installing_from_git_gives_the_same_files_and_the_offline_commands(from_wheel, tmp_path):
    source = copy([".gitignore", *(each.name for each in ROOT.glob("[!._]*"))], tmp_path / "source")
    git = ["git", "-C", source, "-c", "user.name=Test", "-c", "user.email=test@example.test"]
    for arguments in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--no-verify", "-m", "Everything"]):
        call(*git, *arguments)
    command, files = install(f"git+{source.as_uri()}", tmp_path / "from-git")
    shutil.rmtree(source)
    assert files == from_wheel[1]
    assert json.loads(call(command, "ftc", CASE, "--json", cwd=tmp_path))["total"] == "1666.67"
    assert call(command, "--help", cwd=tmp_path).startswith("usage: touchline ")
    assert call(command, "ftc", "--help", cwd=tmp_path).startswith("usage: touchline ftc ")
