"""Draws a list around its rows."""

from django import template
from django.template.loader import render_to_string
from django.utils.http import urlencode

from portal.lists.listing import Listing

register = template.Library()


@register.simple_block_tag
def listing(content: str, shown: Listing, noun: str, empty: str = "", note: str = "", table: bool = True) -> str:
    """`noun` names one row, and `empty` says why there are none when no filter is set."""
    page, sort, asked = shown.page, shown.asked("sort"), shown.request.GET
    kept, headings = {name: asked[name] for name in shown.keeps if asked.get(name)}, []
    for each in (column for column in shown.columns if column.heading):
        order = {each.key: "ascending", f"-{each.key}": "descending"}.get(sort, "") if each.key else ""
        falls_next = order == "ascending" or bool(each.number_format and not order)  # figures start with the largest
        link = shown.address(sort=f"-{each.key}" if falls_next else each.key) if shown.can_sort(each) else ""
        headings.append((each, order, link))
    context = {
        "list": shown,
        "page": page,
        "rows": content,
        "headings": headings if table else None,
        "kept": kept,
        "kept_query": urlencode(kept),
        "noun": noun,
        "empty": empty or f"There is no {noun} yet.",
        "note": note,
        "files": [(label, shown.address(download=suffix)) for label, suffix in (("CSV", "csv"), ("Workbook", "xlsx"))],
        "previous": page.has_previous() and shown.address(page=page.number - 1),
        "next": page.has_next() and shown.address(page=page.number + 1),
    }
    return render_to_string("lists/list.html", context)
