"""The form for a month's total, and the one for BPA's supporting data."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from pathlib import PurePath
from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS

from ftc.charges.uploads import MOST_BYTES, ReadingsForm, TableForm, other_names
from ftc.rules import months
from ftc.rules.beside import Supplied, supplied_in
from ftc.rules.gaps import listed
from portal.accounts import gate
from portal.accounts.models import User
from portal.billing import money
from portal.billing.disputes.forms import DollarsField
from portal.core import clock, facts
from portal.core.minute_range import MinuteRange
from portal.files import archives, folder, limits, recognise
from portal.files.options import Options
from portal.files.reading import Alone
from portal.files.schema import candidates
from portal.files.tables import table_in
from portal.files.tables.invoices import month_of
from portal.records.models import Resource
from portal.web.forms import DayField


class TotalForm(forms.Form):
    scope = forms.ChoiceField(label="For")
    month = forms.CharField(
        help_text="The month of the orders, and not that of the invoice.",
        max_length=40,
        widget=forms.TextInput({"type": "month", "placeholder": "YYYY-MM"}),
    )
    charge = DollarsField("Failure to Comply charge, $", "The month's total, as the invoice gives it.")
    kwh = forms.DecimalField(
        label="kWh billed (optional)", required=False, min_value=0, max_value=limits.BILLED, decimal_places=3
    )
    invoice = forms.CharField(label="Invoice number (optional)", required=False, max_length=limits.NAME_LENGTH)
    invoice_date = DayField(label="Invoice date (optional)", required=False)
    replace = forms.BooleanField(label="Replace the total that is stored", required=False)

    def __init__(self, data: Any, user: User, now: datetime, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial, label_suffix="")
        self.today, self.fields["charge"].required = clock.pacific_date(now), True
        owned = gate.visible(user, Resource).order_by("customer__name", "name")
        self.scopes: dict[str, tuple[str, str]] = {}
        for customer_id, customer, plant in owned.values_list("customer", "customer__name", "name"):
            if not user.plants:  # or the total would be of plants that the user cannot see
                self.scopes[scope(customer_id, "")] = customer, ""
            self.scopes[scope(customer_id, plant)] = customer, plant
        choices = [
            (key, f"{plant} only ({name})" if plant else f"All of {name}") for key, (name, plant) in self.scopes.items()
        ]
        several = len({name for name, _ in self.scopes.values()}) > 1
        self.fields["scope"] = forms.ChoiceField(label="For", choices=[("", "Choose")] * several + choices)

    @property
    def shown(self) -> list[forms.BoundField]:
        asks = self["replace"].value() or self.has_error(NON_FIELD_ERRORS, "exists")
        return [field for field in self if asks or field.name != "replace"]

    def clean_month(self) -> date:
        try:
            month = month_of(self.cleaned_data["month"])
        except ValueError as error:
            raise forms.ValidationError(f"That {error}.") from None
        if month > self.today:
            raise forms.ValidationError("That month has not begun.")
        return month

    def clean_charge(self) -> int:
        cents: int = self.cleaned_data["charge"]
        if cents > limits.BILLED * 100:
            raise forms.ValidationError(f"That is beyond the limit of ${limits.BILLED:,}.")
        return cents

    def clean_invoice_date(self) -> date | None:
        day: date | None = self.cleaned_data["invoice_date"]
        if day and day > self.today:
            raise forms.ValidationError("That day is in the future.")
        return day

    def total(self) -> facts.Invoice:
        given = self.cleaned_data
        customer, plant = self.scopes[given["scope"]]
        more = given["kwh"], " ".join(given["invoice"].split()), given["invoice_date"]
        return facts.Invoice(customer, given["month"], money.amount(given["charge"]), plant, *more)


def scope(customer_id: int, plant: str) -> str:
    return f"{customer_id}:{plant}"


_TABLES = {
    "meter": "Readings",
    "orders": "Orders",
    "tags": "Tags",
    "profiles": "Tag profiles",
    "prices": "The price index",
}
_COMPARED = {*_TABLES, "terminations", "approvals", "signals", "resources"}


class _Supplier(Alone):
    """What BPA's data is read against. It may name tags that we lack, and our plants by their other names."""

    def __init__(self, resources: Collection[str]) -> None:
        self.ours = resources

    def other_names(self) -> Mapping[str, str]:
        return other_names(self.ours)


class SuppliedForm(TableForm):
    OPTIONS = ("table", "resource", *ReadingsForm.OPTIONS)

    def __init__(self, data: Any, files: Any, month: date, resources: Sequence[Resource]) -> None:
        super().__init__(data, files)
        self.month, self.resources = month, resources
        self.fields["file"].help_text = f"A .csv, a workbook or a ZIP of tables, of at most {MOST_BYTES >> 20} MB."
        tables = [("", "Work it out"), *_TABLES.items()]
        plants = [("", "The file says"), *{row.name: row.name for row in resources}.items()]
        self.fields["table"] = forms.ChoiceField(label="What it holds", required=False, choices=tables)
        self.fields["resource"] = forms.ChoiceField(label="Plant or load", required=False, choices=plants)

    def held(self, data: bytes) -> dict[Resource, Supplied]:
        """Return what the file holds for each of the bill's resources. Raises ValidationError."""
        names = {row.name for row in self.resources}
        with self.asking(names) as (name, _):
            reading = folder.read_bytes(name, data, self._options(name, data), _Supplier(names))
        self.notices = list(map(self._for_page, reading.notices))
        if unused := [table for table in reading.files if table not in _COMPARED]:
            self.notices.append(f"These tables are not compared, and were left out: {listed(unused)}.")
        ours = {row.name: row.fact() for row in self.resources}
        theirs, month = supplied_in(reading.dataset, ours), months.minutes_of(self.month)
        held = {row: theirs[row.name].around(_held_in(month, row)) for row in self.resources if row.name in theirs}
        if not (held := {row: its for row, its in held.items() if its.counted}):
            cause = f"It holds no reading, order, tag or index for {listed(ours, 'or')} in {self.month:%B %Y}"
            raise forms.ValidationError({"file": f"{cause}. Check the month, and the name that it gives the plant."})
        return held

    def _options(self, name: str, data: bytes) -> Options:
        """Return the reader's options, with what the bill itself settles: the plant, and that MW are readings."""
        options = self.reader_options()
        if not options.table and (archives.is_zip(data) or recognise.sheet_tables(name, data)):
            return options  # it holds several tables, each under its name
        names_plant = not archives.is_zip(data) and candidates(recognise.headers(name, data, options.sheet), "resource")
        is_lone = len({row.name for row in self.resources}) == 1
        with_plant = replace(options, resource=self.resources[0].name) if is_lone and not names_plant else options
        if not (table := options.table or table_in(PurePath(name).stem)):
            fits = recognise.tables(name, data, options, None) or recognise.tables(name, data, with_plant, None)
            table = "meter" if "meter" in fits else fits[0] if len(fits) == 1 else None
        return replace(options if table == "prices" else with_plant, table=table)


def _held_in(month: MinuteRange, resource: Resource) -> MinuteRange:
    start, stop = map(clock.down, resource.tenure.span)
    return MinuteRange(max(month.start, start), min(month.stop, stop))
