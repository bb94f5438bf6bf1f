"""Make this release's fixtures: .venv/bin/python -m tests.releases.make

Raise the version in pyproject.toml first. A released folder is never made again, or it would prove nothing.
"""

import sqlite3
import sys
import tempfile
import tomllib
import zipfile
from contextlib import closing
from pathlib import Path

from tests.support.cases import ROOT
from tests.support.installation import Installation

KEY = "this key is public, and guards only the simulated data in the release fixtures"


def main():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    folder = Path(__file__).parent / version
    if folder.exists():
        sys.exit(f"{folder} exists already. Raise the version in pyproject.toml.")
    with tempfile.TemporaryDirectory() as scratch:
        made, home, own = (Path(scratch, name) for name in ("made", "home", "own"))
        made.mkdir()
        portal = _installation(home)
        portal.call("tests.releases.story.tell")
        portal.run("backup", made / "backup.zip")
        _pack(home, made / "home.zip")
        portal.call("tests.releases.promises.write", made)
        copy = _installation(own)
        copy.run("setup", "--own", "Ridge Wind LLC")
        copy.call("tests.releases.own_copy.tell")
        copy.run("backup", made / "own-backup.zip")
        copy.call("tests.releases.own_copy.write", made)
        (made / "names.txt").write_text(copy.call("tests.releases.names.record"))
        folder.mkdir()
        for path in made.iterdir():
            (folder / path.name).write_bytes(path.read_bytes())
            print(f"{path.stat().st_size:>9,} {folder.name}/{path.name}")


def _installation(home):
    home.mkdir()
    (home / "secret-key").write_text(KEY)
    return Installation(home)


def _pack(home, path):
    with closing(sqlite3.connect(home / "touchline.sqlite3")) as database:
        database.execute("VACUUM")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=9) as packed:
        for pattern in ("touchline.sqlite3", "secret-key", "attachments/*", "exports/*"):
            for file in sorted(home.glob(pattern)):
                packed.write(file, file.relative_to(home))


if __name__ == "__main__":
    main()
