"""Every page that the demo of an own copy links to opens, and none speaks as BPA."""

import html
import re
from urllib.parse import urljoin, urlsplit

import pytest
from django.core import mail
from django.test import Client
from django.urls import resolve
from django.utils import timezone
from django.utils.html import strip_tags

from portal.accounts.models import User
from portal.billing.statements.models import Statement
from portal.demo import seed
from tests.support import walk

pytestmark = [pytest.mark.slow, pytest.mark.once]
AS_BPA = re.compile(r"(?i)BPA staff|only staff|staff can|second (person|approver)|(on|off) (a )?statement|not issued")


def crawl(username):
    """Return the words of one page or file for each route that the user can reach by links."""
    client, waiting, found = Client(), ["/"], {}
    client.force_login(User.objects.get(username=username))
    while waiting:
        url = waiting.pop(0)
        if (route := resolve(urlsplit(url).path).url_name) in found:
            continue
        response = client.get(url, follow=True)
        assert response.status_code == 200, f"{username} is offered {url}"
        text = walk.words(response.getvalue())
        found[route] = " ".join(strip_tags(text).split()) if "html" in response["Content-Type"] else text
        links = (urljoin(url, html.unescape(each)) for each in re.findall(r'<a [^>]*href="([^"#]+)', text))
        waiting += [each for each in links if each.startswith("/")]
    return found


def test_every_link_of_an_empty_copy_opens(own):
    assert {"manage-plants", "invoice-new", "report-workbook", "status"} <= crawl("admin").keys()
    assert "manage-plants" not in crawl("owner")


def test_the_demo_of_an_own_copy_never_speaks_as_bpa(empty_portal, client):
    roles = {each.role for each in seed.seed(timezone.now(), own=True)}
    assert (roles, Statement.objects.count()) == ({"admin", "analyst", "operator", "feed"}, 0)
    said = {("an email", each.subject): each.body for each in mail.outbox}
    for username, least in (("demo-admin", "manage-users"), ("demo-analyst", "report-pdf")):
        pages = crawl(username)
        assert {
            "charge",
            "invoice",
            "invoice-claim",
            "charge-claim",
            "claims",
            "charge-supporting-data",
            least,
        } <= pages.keys()
        said |= {(username, route): text for route, text in pages.items()}
    client.force_login(User.objects.get(username="demo-admin"))
    for path in (f"/{each}" for _, each in walk.routes() if re.fullmatch(r"api/v1/[\w/-]+", each)):
        said["the API", path] = client.get(path).text
    said = {where: text for where, text in said.items() if "schema" not in where[1]}  # it describes both sides
    assert {where: found[0] for where, text in said.items() if (found := AS_BPA.search(text))} == {}
