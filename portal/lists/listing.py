"""A list as its address asks for it. A template draws the rows inside `{% listing %}`, which draws all the rest."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property, reduce
from operator import or_
from typing import Any

from django import forms
from django.core.paginator import Page, Paginator
from django.db.models import F, Q, QuerySet
from django.http import HttpRequest
from django.utils.http import urlencode

from portal.documents.cells import written
from portal.lists.columns import Column

AT_A_GLANCE = 10
COUNTED_AHEAD = 4000  # counting years of rows would take longer than all the rest, so it stops well past the page
Rows = QuerySet[Any] | Sequence[Any]


@dataclass
class Listing:
    """`rows` have passed the gate and the page's own `form`, and are in the order that the list opens in."""

    request: HttpRequest
    name: str
    columns: Sequence[Column]
    rows: Rows | Callable[[], Sequence[Any]]
    _: KW_ONLY
    form: forms.BaseForm | None = None
    size: int = 50
    complete: Callable[[list[Any]], Iterable[Any]] = list  # turns a batch of rows into what the columns read
    quick: Any = None  # the same rows, with a `count_to` and slices that cost less than they do
    known_count: int | None = None  # of the rows that match, where the page has totalled them anyway
    prefix: str = ""  # for a page's second list
    keeps: Sequence[str] = ()  # the page's other parameters
    old_sorts: Mapping[str, str] = field(default_factory=dict)  # released values of `sort`
    is_private: bool = False  # its download stays out of the audit trail, which the operator's staff read
    file_path: str = ""  # where it is downloaded, if that is not its page

    @cached_property
    def controls(self) -> forms.Form:
        sorts = [("", "The usual order")]
        for each in filter(self.can_sort, self.columns):
            sorts += [(each.key, f"{each.heading}, rising"), (f"-{each.key}", f"{each.heading}, falling")]
        data, sort = self.request.GET.copy(), self.param("sort")
        data[sort] = self.old_sorts.get(data.get(sort, ""), data.get(sort, ""))
        form = forms.Form(data, prefix=self.prefix, label_suffix="", auto_id=f"{self.prefix or 'list'}_%s")
        form.fields["find"] = forms.CharField(required=False, max_length=200, widget=forms.SearchInput)
        form.fields["sort"] = forms.ChoiceField(required=False, choices=sorts)
        return form

    def param(self, name: str) -> str:
        return f"{self.prefix}-{name}" if self.prefix else name

    def asked(self, name: str) -> str:
        return str(self.controls.cleaned_data[name]) if self.controls.is_valid() else ""

    def can_sort(self, column: Column) -> bool:
        return bool(column.key and column.heading and (column.lookup or not isinstance(self.rows, QuerySet)))

    @property
    def is_valid(self) -> bool:
        return self.controls.is_valid() and not (self.form and self.form.errors)

    @property
    def filters(self) -> list[str]:
        return [*(each.html_name for each in self.form or ()), self.param("find")]

    @property
    def is_narrowed(self) -> bool:
        return any(map(self.request.GET.get, self.filters))

    @property
    def is_long(self) -> bool:
        """Whether it has enough rows to be worth a search."""
        return self.page.paginator.count > AT_A_GLANCE

    def address(self, **changes: object) -> str:
        """Return the query that asks for this list, with some of its own parameters changed."""
        asked = {name: self.request.GET.get(name) for name in (*self.keeps, *self.filters, self.param("sort"))}
        changed = asked | {self.param(name): value for name, value in changes.items()}
        return f"?{urlencode({name: str(value) for name, value in changed.items() if value})}"

    @cached_property
    def matching(self) -> Rows:
        """The rows that have every word to find. An invalid address matches none, so no wrong total passes as right."""
        rows = self.rows() if callable(self.rows) else self.rows
        words, searched = self.asked("find").split(), [each for each in self.columns if each.searched]
        if not isinstance(rows, QuerySet):
            return [row for row in rows if not words or _has(words, searched, row)] if self.is_valid else []
        for word in words:
            rows = rows.filter(reduce(or_, (Q(**{f"{each.lookup}__icontains": word}) for each in searched)))
        return rows if self.is_valid else rows.none()

    @cached_property
    def ordered(self) -> Rows:
        rows, sort = self.matching, self.asked("sort")
        if not (column := next((each for each in self.columns if sort and each.key == sort.lstrip("-")), None)):
            return rows
        falling = sort.startswith("-")
        if isinstance(rows, QuerySet):
            order = F(column.lookup).desc if falling else F(column.lookup).asc
            return rows.order_by(order(nulls_last=column.optional or None), *rows.query.order_by, "pk")
        known = [row for row in rows if column.value(row) is not None]
        known.sort(key=column.value, reverse=falling)  # type: ignore[arg-type]
        return known + [row for row in rows if column.value(row) is None]

    @property
    def number(self) -> int:
        """The page that is asked for, which may be past the last."""
        asked = self.request.GET.get(self.param("page"), "")
        return max(int(asked[:9]), 1) if asked.isdecimal() else 1

    @cached_property
    def page(self) -> Page[Any]:
        is_plain = self.is_valid and not (self.asked("find") or self.asked("sort"))
        rows = self.quick if is_plain and self.quick else self.ordered
        most = (self.number + 1) * self.size + COUNTED_AHEAD
        if (count := self.known_count) is None:
            count = rows.count_to(most) if rows is self.quick else counted(rows, most)
        page: Page[Any] = Paginator(range(count), self.size).get_page(self.number)
        shown = rows[max(page.start_index() - 1, 0) : page.end_index()] if count else ()
        page.object_list = list(self.complete(list(shown)))
        vars(page)["or_more"] = count == most and self.known_count is None
        return page


def counted(rows: Rows, most: int) -> int:
    return rows.order_by().values("pk")[:most].count() if isinstance(rows, QuerySet) else len(rows)


def _has(words: Sequence[str], columns: Sequence[Column], row: Any) -> bool:
    said = " ".join(written(each.value(row)) for each in columns).casefold()
    return all(word.casefold() in said for word in words)
