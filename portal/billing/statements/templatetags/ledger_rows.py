"""A line's parts, and a review's ticks. They are written here, because a template takes several times as long."""

from html import escape

from django import template
from django.template.defaultfilters import capfirst
from django.urls import reverse
from django.utils.safestring import SafeString

from portal.billing import money
from portal.billing.statements.drafts import Pending
from portal.billing.statements.rows import Row, Section
from portal.billing.statements.templatetags.ledger import direction, period
from portal.core.units import dollars

register = template.Library()


@register.simple_tag
def parts_table(section: Section) -> SafeString:
    figures = ("Before", "After", "Amount") if section.line.adjusts else ("Amount",)
    heads = " ".join(f'<th scope="col" class="figure">{label}</th>' for label in figures)
    rows = "\n".join(_part(row, figures) for row in section.rows)
    return SafeString(
        f'<table class="stack parts"><thead><tr><th scope="col">{escape(capfirst(section.line.of_kind.part_name))}</th>'
        f'<th scope="col">How</th> {heads}</tr></thead>\n<tbody>{rows}</tbody></table>'
    )


def _part(row: Row, figures: tuple[str, ...]) -> str:
    amounts = {"Before": row.before, "After": row.after, "Amount": row.amount}
    cells = " ".join(f'<td class="figure" data-label="{label}">{dollars(amounts[label])}</td>' for label in figures)
    return (
        f'<tr><th scope="row" class="wrap">{escape(row.label)}</th>'
        f'<td class="wide quiet">{escape(row.detail)}</td> {cells}</tr>'
    )


@register.simple_tag
def ticks(pendings: list[Pending], customer_id: int, ticked: set[str]) -> SafeString:
    return SafeString("\n".join(_tick(each, customer_id, each.token in ticked) for each in pendings))


def _tick(pending: Pending, customer_id: int, is_ticked: bool) -> str:
    line, cents, title = pending.line, pending.cents, escape(pending.line.title)
    state = " disabled" if pending.blocked else " checked" * is_ticked
    link, badge, notes = line.item_url, "", ""
    if pending.is_correction:
        link = reverse("correction", args=[customer_id, line.kind, line.item])
        badge = f'<span class="badge">{direction(cents).capitalize()}</span>'
    if pending.held:
        notes += _note("caution", "Not ready" if pending.blocked else "Provisional", pending.held)
    if pending.note:
        notes += _note("review", "For review", pending.note)
    return (
        ('<li class="held">' if pending.held else "<li>")
        + f'<input type="checkbox" name="lines-{customer_id}" value="{pending.token}" data-cents="{cents}" '
        f'aria-label="Issue {title}"{state}> <span><a href="{escape(link)}">{title}</a> {badge} '
        f'<span class="sub small quiet">{escape(line.of_kind.label)} · {period(line)}</span>{notes}</span> '
        f'<b class="figure">{money.text(cents)}</b></li>'
    )


def _note(tone: str, name: str, text: str) -> str:
    return f' <span class="sub small"><span class="badge {tone}">{name}</span> {escape(text)}</span>'
