"""The product's settings, pointed away from any real data: a throw-away home, and only the runner's own services."""

import atexit
import os
import shutil
import tempfile
from pathlib import Path

os.environ["TOUCHLINE_HOME"] = tempfile.mkdtemp(prefix="touchline-tests-")
atexit.register(shutil.rmtree, os.environ["TOUCHLINE_HOME"], ignore_errors=True)
# Every run, and every server that a test starts, shares one build of the static files.
os.environ["TOUCHLINE_STATIC"] = str(Path(__file__).parent.parent / ".pytest_cache" / "static")
for name in ("TOUCHLINE_ENV", "DATABASE_URL_FILE", "REDIS_URL_FILE", "EMAIL_URL", "EMAIL_URL_FILE"):
    os.environ.pop(name, None)
os.environ["POST_WAIT_SECONDS"] = "120"  # so that no post is refused merely because the machine is busy
# With --services, the runner starts one Postgres and one Redis for each parallel worker.
worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
for name in ("DATABASE_URL", "REDIS_URL"):
    urls = os.environ.get(f"TOUCHLINE_TEST_{name}", "").split()
    os.environ[name] = urls[worker] if urls else ""

from portal.settings import *  # noqa: E402, F403
from portal.settings import DATABASES  # noqa: E402

# Under its usual name, so that a worker process with the same environment finds it.
DATABASES["default"]["TEST"] = {"NAME": DATABASES["default"]["NAME"]}
if not os.environ["DATABASE_URL"]:
    DATABASES["default"]["OPTIONS"]["init_command"] = "PRAGMA synchronous=OFF"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
