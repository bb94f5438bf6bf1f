"""Drafting a letter and recording its steps, through the pages. `billing.charge` is $4,500 on June 10, 2025."""

from uuid import uuid4

from django.urls import reverse

from ftc.claims.models import Claim
from portal.records.models import Invoice
from tests.support import walk

OUTAGE = {
    "began_at": "2025-06-10 13:16",
    "told_at": "2025-06-10 13:20",
    "statement": "Lightning struck the controller.",
    "efforts": "A crew stopped turbines by hand.",
}


def post(who, url, **typed):
    return who.client.post(url, {"once": uuid4().hex, "to": "BPA", "signed": "Ada Moss"} | typed)


def form_of(subject, kind="dispute"):
    route = "invoice-claim" if isinstance(subject, Invoice) else "charge-claim"
    return reverse(route, args=[subject.pk], query={"kind": kind})


def draft(who, subject, kind="dispute", **typed):
    response = post(who, form_of(subject, kind), **typed)
    assert response.status_code == 302, response.context["form"].errors
    return Claim.objects.get(pk=response.url.split("/")[-2])


def step(who, claim, name, day="2025-07-10", **typed):
    response = post(who, claim.get_absolute_url(), step=name, day=day, **typed)
    claim.refresh_from_db()
    return response


def send(who, claim, **typed):
    assert step(who, claim, "sent", **{"amount": f"{(claim.cents or 0) / 100:.2f}"} | typed).status_code == 302
    return claim


def undo(who, claim, name):
    response = who.client.post(claim.get_absolute_url(), {"undo": claim.events.filter(step=name).last().pk})
    claim.refresh_from_db()
    return response


def files(who, claim):
    """The latest draft's files, by suffix."""
    rows = claim.events.filter(step="drafted").last().files.all()
    urls = {row.name.rpartition(".")[2]: reverse("claim-file", args=[claim.pk, row.pk]) for row in rows}
    return {suffix: who.client.get(url).content for suffix, url in urls.items()}


def letter(who, claim):
    return " ".join(walk.words(files(who, claim)["pdf"]).split())
