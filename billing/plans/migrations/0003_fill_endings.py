import re
from decimal import Decimal

from django.db import migrations


def fill_endings(apps, schema_editor):
    """Earlier versions kept, only in words, what ended a plan and the therms that its first amount went by."""
    budgets = apps.get_model("plans", "Budget").objects.using(schema_editor.connection.alias)
    budgets.filter(why_ended="Service ended", account__ends__isnull=False).update(ended_by="service")
    budgets.filter(for_arrears=True, why_ended__regex=r"^[A-Za-z -]+, order [0-9]+$").update(ended_by="collection")
    for budget_id, working in list(budgets.filter(ends=None).values_list("pk", "working")):
        if not working:
            continue
        _day, label, how, _figure = working[0]
        therms = re.match(r"([0-9.]+) therms", how)
        if label == "Average month" and therms:
            budgets.filter(pk=budget_id).update(monthly_therms=Decimal(therms[1]))


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0001_initial"),
        ("plans", "0002_endings"),
    ]

    operations = [migrations.RunPython(fill_endings, migrations.RunPython.noop)]
