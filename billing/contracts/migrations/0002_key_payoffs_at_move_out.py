"""Give a key to each charge that settled financing at a move-out, so that undoing the move-out finds it."""

from django.db import migrations
from django.db.models import F


def key_payoffs(apps, schema_editor):
    financings = apps.get_model("contracts", "Financing").objects.using(schema_editor.connection.alias)
    for financing in financings.filter(settled_on=F("account__ends")):
        payoff = financing.instalments.latest("id")
        payoff.key = f"financing_at_move_out:{financing.pk}"
        payoff.save(update_fields=["key"])


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0001_initial"),
        ("bills", "0001_initial"),
        ("contracts", "0001_initial"),
    ]

    operations = [migrations.RunPython(key_payoffs, migrations.RunPython.noop)]
