"""Turn each grant that waits for a second approver into a request under the one approval rule."""

from typing import Any

from django.db import migrations


def carry_over(apps: Any, schema_editor: Any) -> None:
    alias = schema_editor.connection.alias
    claims = apps.get_model("notices", "Claim").objects.using(alias).filter(proposal__isnull=False)
    entries = apps.get_model("audit", "Entry").objects.using(alias).filter(action="force_majeure.grant_proposed")
    for claim in claims.select_related("charge__resource").order_by("pk"):
        proposal, resource, link = claim.proposal, claim.charge.resource, f"/notices/force-majeure/{claim.pk}/"
        proposed = entries.filter(link=link).order_by("pk").last()
        kept = ("reason", "notified_at", "best_efforts", "intervals", "share", "amount")
        # It has no effect yet. The approval rule works that out, and shows it, before anyone can approve it.
        apps.get_model("approvals", "Request").objects.using(alias).create(
            action="force_majeure.decide",
            details={"claim": claim.pk} | {name: proposal[name] for name in kept},
            summary=f"Grant Force majeure {claim.pk}, for {resource.name}",
            why=proposal["reason"],
            link=link,
            done_link=link,
            customers=[resource.customer_id],
            author_id=proposal["by"],
            asked_at=proposed.at if proposed else claim.created_at,
            state="waiting",
        )


class Migration(migrations.Migration):
    dependencies = [("notices", "0001_initial"), ("approvals", "0001_initial"), ("audit", "0001_initial")]

    operations = [migrations.RunPython(carry_over, migrations.RunPython.noop)]
