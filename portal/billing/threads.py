"""What every message thread shares, whether a dispute's or a notice's: frozen posts, their files and their emails."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

from django.db import models
from django.db.models import QuerySet, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from portal.accounts import gate
from portal.accounts.models import User
from portal.audit import downloads
from portal.audit.frozen import Frozen
from portal.billing import attachments
from portal.billing.attachments import Upload
from portal.notify import mail


class Post(Frozen):
    """One step in a thread. A subclass adds its author and what the thread is about."""

    at = models.DateTimeField()
    text = models.TextField(blank=True)

    class Meta:
        abstract = True
        ordering = ["pk"]


class PostedFile(Frozen):
    """A file that came with a post. A subclass adds the foreign key to its post."""

    name = models.CharField(max_length=150)
    size = models.PositiveBigIntegerField()
    sha256 = models.CharField(max_length=64)

    class Meta:
        abstract = True
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name


def fits(uploads: Sequence[Upload], earlier: QuerySet[Any], most_bytes: int) -> bool:
    """Return whether the uploads and the earlier files come to no more than the limit."""
    used: int = earlier.aggregate(size=Sum("size", default=0))["size"]
    return used + sum(len(upload.content) for upload in uploads) <= most_bytes


def download(request: HttpRequest, file: Any, subject: Any) -> HttpResponse:
    """Send a file of the subject's thread, or a page that says that its bytes are lost."""
    if (content := attachments.read(file.sha256)) is None:
        return render(request, "disputes/lost.html", {"attachment": file, "dispute": subject}, status=503)
    # Never the type that it claims, so that no browser shows or runs it as part of the portal.
    content_type = "application/octet-stream"
    return downloads.send(request, file.name, content, content_type, subject.customer_id, subject.get_absolute_url())


def attach(files: "models.Manager[Any]", uploads: Iterable[Upload]) -> None:
    """Keep each upload on disk, and add it to a post's files."""
    for upload in uploads:
        attachments.keep(upload)
        files.create(name=upload.plain_name, size=len(upload.content), sha256=upload.sha256)


def all_staff() -> list[User]:
    return list(gate.managers())


def email(users: Iterable[User], subject: str, paragraphs: Sequence[str], path: str, now: datetime) -> None:
    """Email the paragraphs that are not empty, and a link to the thread."""
    mail.send(users, subject, "\n\n".join(filter(None, [*paragraphs, mail.link(path)])), now)
