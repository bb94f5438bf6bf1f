"""Pages that the test client recorded, shown in Chromium with their real styles and scripts, on a stopped clock.

No server runs, so a screen can be tried in any state, and nothing depends on how long the browser takes.
"""

import os
import shutil
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest
from django.conf import settings
from django.contrib.staticfiles.storage import staticfiles_storage
from playwright.sync_api import sync_playwright

from tests.system.conftest import NAMES, QUIET

ORIGIN = "https://touchline.test"
STOPPED = "performance.now = () => 0; Date.now = () => 0;"


@contextmanager
def showing(pages, *, charts=False):
    """Yield a browser page whose requests are answered from `pages`, a response for each path and query.

    Django's database cannot be used until this ends.
    """
    program = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
    if not program:
        pytest.skip("Chromium is not on the PATH. Install it, or set CHROMIUM.")

    def answer(route):
        url = urlsplit(route.request.url)
        if (response := pages.get(route.request.url.removeprefix(ORIGIN))) is not None:
            route.fulfill(status=response.status_code, body=response.content, content_type=response["Content-Type"])
        elif url.path.startswith(settings.STATIC_URL) and (charts or "plotly" not in url.path):
            route.fulfill(path=staticfiles_storage.path(url.path.removeprefix(settings.STATIC_URL)))
        else:
            route.abort()

    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=program, args=QUIET) as browser:
        context = browser.new_context(base_url=ORIGIN, service_workers="block")
        context.route("**/*", answer)
        context.add_init_script(STOPPED)
        page = context.new_page()
        page.problems = []
        page.on("pageerror", lambda error: page.problems.append(str(error)))
        yield page
