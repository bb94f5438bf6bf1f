"""Gives each proposed decision that is waiting its request under the one approval rule."""

from typing import Any

from django.db import migrations


def carry_over(apps: Any, schema_editor: Any) -> None:
    for dispute in apps.get_model("disputes", "Dispute").objects.exclude(proposal=None):
        proposal, link = dispute.proposal, f"/disputes/{dispute.pk}/"
        apps.get_model("approvals", "Request").objects.create(
            action="dispute.decide",
            details={
                "dispute": dispute.pk,
                "outcome": proposal.outcome,
                "relief": proposal.relief if proposal.outcome == "adjusted" else 0,
                "seen": proposal.seen,
                "once": proposal.event.once,
                "text": proposal.event.text,
            },
            summary=f"Decide dispute {dispute.number} of {dispute.customer.name}: {proposal.outcome}",
            why=proposal.event.text,
            link=link,
            done_link=link,
            customers=[dispute.customer_id],
            author_id=proposal.event.author_id,
            asked_at=proposal.event.at,
            state="waiting",
        )


class Migration(migrations.Migration):
    dependencies = [("disputes", "0002_freeze"), ("approvals", "0001_initial")]
    operations = [migrations.RunPython(carry_over, migrations.RunPython.noop)]
