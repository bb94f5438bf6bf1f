"""The examples in the wind and settlement rules run, and the manual's links find their functions."""

import doctest
import re
from importlib import import_module

import pytest

from tests.support.cases import ROOT

WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts)
    for folder in ("windstate", "ftc/settlement")
    for path in sorted((ROOT / folder).rglob("*.py"))
    if ">>>" in path.read_text(encoding="utf-8")
]


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_give_what_they_show(module):
    failed, attempted = doctest.testmod(import_module(module))
    assert attempted
    assert not failed


@pytest.mark.parametrize("name", ["wind-rules.md", "settlement-rules.md"])
def test_the_manual_links_to_real_functions(name):
    page = ROOT / "docs" / name
    links = re.findall(r"\[`(\w+)`\]\(([\w./]+\.py)\)", page.read_text(encoding="utf-8"))
    assert len(links) > 15
    sources = {path: (page.parent / path).read_text(encoding="utf-8") for _, path in links}
    assert [name for name, path in links if not re.search(rf"(def|class) {name}\b", sources[path])] == []
