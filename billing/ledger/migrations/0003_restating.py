import django.db.models.deletion
from django.db import migrations, models

import utilitybo.db.guards


class Migration(migrations.Migration):
    dependencies = [
        ("ledger", "0002_us_spelling"),
    ]

    operations = [
        migrations.CreateModel(
            name="EntryLink",
            fields=[
                (
                    "entry",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="link",
                        serialize=False,
                        to="ledger.entry",
                    ),
                ),
                (
                    "replaces",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="replaced_by",
                        to="ledger.entry",
                    ),
                ),
                (
                    "taken_for",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="ledger.entry"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "constraints": [utilitybo.db.guards.AppendOnly(name="entry_links_are_final", set_once=[])],
            },
        ),
    ]
