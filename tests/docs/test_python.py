"""The manual's page of Python names is true."""

import pkgutil
import re
import subprocess
import sys

from tests.support.cases import ROOT

PAGE = (ROOT / "docs/reference/python.md").read_text(encoding="utf-8")


def test_the_example_prints_what_the_page_says_without_django():
    script, printed = re.findall(r"(?ms)^```(?:python|text)\n(.*?)^```", PAGE)
    without_django = "import sys; sys.modules['django'] = None\n"
    done = subprocess.run([sys.executable, "-c", without_django + script], cwd=ROOT, capture_output=True, text=True)
    assert (done.stderr, done.stdout) == ("", printed)


def test_each_name_on_offer_is_where_the_page_says():
    names = re.findall(r"(?m)^\| `([\w.]+)` \|", PAGE)
    assert len(names) >= 9
    found = map(pkgutil.resolve_name, names)
    assert [f"{each.__module__}.{each.__name__}" for each in found] == names
