"""Answering for a page that has lists: with the page, or with one list as a file."""

from collections.abc import Mapping
from itertools import chain

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from portal.accounts import gate
from portal.audit import downloads
from portal.core import clock
from portal.documents import csvfile, workbook
from portal.documents.names import file_name
from portal.lists.listing import Listing, counted
from portal.records.queries import batches

MOST_ROWS = 100_000


def respond(request: HttpRequest, template: str, context: Mapping[str, object], status: int = 200) -> HttpResponse:
    """Do as `render` does, unless the address asks to download one of the context's lists."""
    lists = [each for each in context.values() if isinstance(each, Listing)]
    if not all(each.is_valid for each in lists):
        return render(request, template, context, status=400)
    for each in lists if request.method == "GET" else ():
        if suffix := request.GET.get(each.param("download")):
            return download(each, suffix)
    return render(request, template, context, status=status)


def download(listing: Listing, suffix: str, name: str = "") -> HttpResponse:
    """Send every page of the list, filtered and sorted as it is shown."""
    request, now = listing.request, timezone.now()
    if suffix not in ("csv", "xlsx") or not listing.is_valid:
        raise Http404
    if counted(listing.ordered, MOST_ROWS + 1) > MOST_ROWS:
        return render(request, "lists/too_long.html", {"list": listing, "most": MOST_ROWS}, status=400)
    columns = [each for each in listing.columns if each.key]
    rows = chain.from_iterable(map(listing.complete, batches(listing.ordered)))
    cells = ([each.value(row) for each in columns] for row in rows)
    if suffix == "csv":
        content, kind = csvfile.for_excel(csvfile.build([each.key for each in columns], cells)), csvfile.CONTENT_TYPE
    else:
        looks = [workbook.Column(each.key, 14 if each.number_format else 28, each.number_format) for each in columns]
        content = workbook.build(listing.name, [workbook.Sheet("List", looks, cells)], now)
        kind = workbook.CONTENT_TYPE
    name = name or file_name(listing.name, str(clock.pacific_date(now)), suffix=suffix)
    if listing.is_private:
        return downloads.attachment(name, content, kind)
    return downloads.send(request, name, content, kind, gate.signed_in(request.user).customer_id, request.path)
